// The live page's clock and buttons. It asks for the next frame only when it has taken the last.

const LAG = 0.15; // s by which the picture follows the latest frame at least, so that motion is even

const stage = new Stage(draw);
const charts = [new Chart("flow"), new Chart("density")];
const state = { frame: { number: -1 }, scene: null, clip: null, time: 0, shownAt: 0, paces: [] };

const isMoving = ({ playing, status, busy }) => playing && status === "running" && !busy;

function draw(now) {
  const { clip, frame } = state;
  if (!clip) return;
  const latest = clip.times.at(-1);
  const lag = Math.max(LAG, 4 / Math.max(state.paces.length, 8)); // two frames, if they are rare
  const share = isMoving(frame) ? 1 - Math.exp(-Math.max(now - state.shownAt, 0) / 1000 / lag) : 1;
  state.time = Math.max(latest - (1 - share) * (latest - state.time), clip.times[0]);
  state.shownAt = now;
  stage.draw(state.time);
  byId("clock").textContent = `${state.time.toFixed(3)} s`;
  if (isMoving(frame)) stage.redraw();
}

// Commands are sent one after another, so that they arrive in order.
let sending = Promise.resolve();
function send(command) {
  const post = () => fetch("command", { method: "POST", body: JSON.stringify(command) });
  sending = sending.then(post).then((reply) => reply.text()).catch(() => {});
}

async function get(address) {
  const reply = await fetch(address);
  if (!reply.ok) throw new Error(await reply.text());
  return reply.json();
}

function showText(id, text) {
  if (byId(id).textContent !== text) Object.assign(byId(id), { textContent: text, hidden: !text });
}

function listParameters() {
  showParameters(state.scene.parameters, state.frame.changes, (key, value) => send({ do: "set", key, value }));
}

function begin(scene, frame) {
  Object.assign(state, { scene, clip: new LiveClip(scene.clip), time: frame.time });
  stage.show([state.clip], scene);
  for (const chart of charts) chart.begin(frame, scene.units[chart.name]);
  showText("notes", scene.notes.map((note) => `Note: ${note}`).join("\n"));
  listParameters();
}

/** Says so if, over the last two seconds, the run was slower than was asked for. */
function statusOf(frame) {
  const now = performance.now() / 1000;
  const recent = state.paces.filter(([at, , pace]) => at > now - 2 && pace === frame.pace);
  state.paces = isMoving(frame) ? [...recent, [now, frame.time, frame.pace]] : [];
  if (frame.busy) return "starting; a model's first use takes up to a minute";
  if (frame.status !== "running") return frame.status ?? "not started";
  if (!frame.playing) return "paused";
  const [at, time] = state.paces[0];
  const reached = (frame.time - time) / (now - at);
  const isSlow = now - at > 1 && reached >= 0 && reached < 0.8 * frame.pace;
  return isSlow ? `running, but only at ${reached.toPrecision(2)}×` : "running";
}

async function take(frame) {
  const before = state.frame;
  const scene = frame.run && frame.run !== state.scene?.run ? await get("scene") : state.scene;
  if (scene && scene.run !== frame.run) return; // yet another run has begun
  state.frame = frame;
  if (scene !== state.scene) begin(scene, frame);
  else if (scene && before.starts !== frame.starts) listParameters(); // a change was refused
  if (scene) {
    state.clip.add(frame.time, frame.columns);
    state.clip.filledAt = frame.filledAt;
    for (const chart of charts) chart.add(frame);
  }
  if (frame.pace !== before.pace) byId("pace").value = frame.pace;
  showText("error", frame.error);
  showText("status", statusOf(frame));
  showText("play", frame.playing ? "Pause" : "Play");
  byId("play").disabled = byId("step").disabled = frame.status !== "running";
  byId("restart").disabled = false;
  stage.redraw();
}

stage.keys[" "] = byId("play").onclick = () => send({ do: state.frame.playing ? "pause" : "play" });
stage.keys.ArrowRight = byId("step").onclick = () => send({ do: "step" });
byId("restart").onclick = () => send({ do: "restart" });
byId("reset").onclick = () => send({ do: "reset" });
byId("pace").onchange = (event) => send({ do: "pace", value: Number(event.target.value) });

for (;;) {
  try {
    await take(await get(`frame?after=${state.frame.number}`));
  } catch {
    state.frame = { ...state.frame, number: -1, playing: false };
    showText("status", "no connection; is pedrun watch still running?");
    await new Promise((resolve) => setTimeout(resolve, 1000));
  }
}
