// The replay's clock. All views share one time.

const data = JSON.parse(byId("data").textContent);
const clips = await Promise.all(data.clips.map((clip) => Clip.load(clip, data.steps)));
const state = { time: data.start, playing: false, shownAt: 0 };
const stage = new Stage(draw);

function draw(now) {
  if (state.playing) {
    // A tab that was hidden goes on where it stopped.
    const seconds = clamp((now - state.shownAt) / 1000, 0, 0.5);
    state.time = Math.min(state.time + seconds * byId("pace").value, data.end);
    state.playing = state.time < data.end;
    stage.redraw();
  }
  state.shownAt = now;
  stage.draw(state.time);
  byId("play").textContent = state.playing ? "Pause" : "Play";
  byId("scrub").value = state.time;
  byId("clock").textContent = `${state.time.toFixed(2)} / ${data.end.toFixed(2)} s`;
}

function seek(time) {
  state.time = clamp(time, data.start, data.end);
  stage.redraw();
}

function playOrPause() {
  state.playing = !state.playing;
  state.shownAt = performance.now();
  seek(state.playing && state.time >= data.end ? data.start : state.time);
}

Object.assign(stage.keys, {
  " ": playOrPause,
  ArrowLeft: () => seek(state.time - byId("pace").value),
  ArrowRight: () => seek(state.time + Number(byId("pace").value)),
});
Object.assign(byId("scrub"), { min: data.start, max: data.end });
byId("scrub").oninput = (event) => seek(Number(event.target.value));
byId("colour").value = data.colour;
Object.assign(byId("play"), { onclick: playOrPause, disabled: false });
stage.show(clips, data);
