// The clock, buttons, pointer and keys. All views share one time and one scale.

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

const data = JSON.parse(byId("data").textContent);
const clips = await Promise.all(data.clips.map((clip) => Clip.load(clip, data.steps)));
document.querySelector("main").classList.toggle("stacked", data.stacked);
const views = clips.map((clip) => new View(clip, data));
const state = { time: data.start, zoom: 1, playing: false, shownAt: 0, requested: false };

const scale = () => state.zoom * Math.max(Math.min(...views.map((v) => v.fittingScale())), 0.01);

function redraw() {
  if (!state.requested) requestAnimationFrame(draw);
  state.requested = true;
}

function draw(now) {
  state.requested = false;
  if (state.playing) {
    // A tab that was hidden goes on where it stopped.
    const seconds = clamp((now - state.shownAt) / 1000, 0, 0.5);
    state.time = Math.min(state.time + seconds * byId("pace").value, data.end);
    state.playing = state.time < data.end;
    redraw();
  }
  state.shownAt = now;
  const look = { colour: byId("colour").value, trails: byId("trails").checked };
  for (const view of views) view.draw({ time: state.time, scale: scale(), ...look });
  byId("play").textContent = state.playing ? "Pause" : "Play";
  byId("scrub").value = state.time;
  byId("clock").textContent = `${state.time.toFixed(2)} / ${data.end.toFixed(2)} s`;
}

function seek(time) {
  state.time = clamp(time, data.start, data.end);
  redraw();
}

function playOrPause() {
  state.playing = !state.playing;
  state.shownAt = performance.now();
  seek(state.playing && state.time >= data.end ? data.start : state.time);
}

/** What lies `right` and `up` pixels from the middle stays there. */
function zoom(factor, [right, up] = [0, 0]) {
  const before = scale();
  state.zoom = clamp(state.zoom * factor, 0.25, Math.max((1000 * state.zoom) / before, 1));
  for (const view of views) {
    view.x += right / before - right / scale();
    view.y += up / before - up / scale();
  }
  redraw();
}

function fit() {
  state.zoom = 1;
  for (const view of views) view.recentre();
  redraw();
}

function showLegend() {
  const swatch = (background, className = "") => {
    const element = Object.assign(document.createElement("i"), { className });
    element.style.background = background;
    return element;
  };
  const gradient = `linear-gradient(to right, ${data.speedColours})`;
  const parts =
    byId("colour").value === "speed"
      ? ["0", swatch(gradient, "scale"), `${data.topSpeed} m/s`]
      : data.groups.slice(0, 14).flatMap((group) => [swatch(group.colour), group.name]);
  byId("legend").replaceChildren(...parts);
  redraw();
}

function listen(view) {
  const { canvas } = view;
  let held = null;
  let dragged = false;
  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    [held, dragged] = [view.offset(event), false];
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (!held) return;
    const now = view.offset(event);
    const [right, up] = [now[0] - held[0], now[1] - held[1]];
    dragged ||= Math.hypot(right, up) > 4;
    if (!dragged) return;
    for (const each of views) {
      each.x -= right / scale();
      each.y -= up / scale();
    }
    [held, view.followed] = [now, null];
    redraw();
  };
  canvas.onpointerup = (event) => {
    if (held && !dragged) view.pick(event, scale());
    held = null;
    redraw();
  };
  canvas.onpointercancel = () => (held = null);
  canvas.onwheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    zoom(Math.exp(-0.002 * pixels), view.offset(event));
  };
  new ResizeObserver(redraw).observe(canvas);
}

const KEYS = {
  " ": playOrPause,
  ArrowLeft: () => seek(state.time - byId("pace").value),
  ArrowRight: () => seek(state.time + Number(byId("pace").value)),
  "+": () => zoom(1.5),
  "-": () => zoom(1 / 1.5),
  Escape: fit,
};

document.onkeydown = (event) => {
  const taken = event.target.matches(event.key === " " ? "button, select, #trails" : "select");
  if (!KEYS[event.key] || taken || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  KEYS[event.key]();
};
Object.assign(byId("scrub"), { min: data.start, max: data.end });
byId("scrub").oninput = (event) => seek(Number(event.target.value));
byId("colour").value = data.colour;
byId("colour").onchange = showLegend;
byId("trails").onchange = redraw;
byId("zoom-in").onclick = KEYS["+"];
byId("zoom-out").onclick = KEYS["-"];
byId("fit").onclick = fit;
Object.assign(byId("play"), { onclick: playOrPause, disabled: false });
views.forEach(listen);
showLegend();
