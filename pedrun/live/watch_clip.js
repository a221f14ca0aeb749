// The latest frames of a run that is still going on. To a view, it is like a replay's clip.

const MOST_FRAMES = 200;
const MOST_POSITIONS = 1_000_000;

function floats(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = letters.charCodeAt(k);
  return new Float32Array(bytes.buffer);
}

/** A person's row in a frame, or -1. */
function rowOf({ person: people }, person) {
  let [low, high] = [0, people.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (people[middle] < person) low = middle + 1;
    else high = middle;
  }
  return people[low] === person ? low : -1;
}

class LiveClip {
  constructor(described) {
    Object.assign(this, described, { frames: [], times: [] });
  }

  /** The oldest frames are dropped, so memory stays the same however long the run is. */
  add(time, columns) {
    if (time <= this.times.at(-1)) return;
    const frame = { time };
    for (const name in columns) frame[name] = floats(columns[name]);
    const most = clamp(Math.floor(MOST_POSITIONS / (frame.x.length + 1)), 3, MOST_FRAMES);
    this.frames = [...this.frames, frame].slice(-most);
    this.times = this.frames.map((each) => each.time);
  }

  /** The people at a moment, between frames too. */
  at(time) {
    const tick = Math.max(this.times.findLastIndex((own) => own <= time), 0);
    const [now, later = now] = this.frames.slice(tick, tick + 2);
    const share = later === now ? 0 : clamp((time - now.time) / (later.time - now.time), 0, 1);
    return Array.from(now.person, (person, row) => {
      const next = rowOf(later, person);
      const mix = (name, period) =>
        now[name][row] + (next < 0 ? 0 : share * shortest(later[name][next] - now[name][row], period));
      const x = mix("x", this.period);
      return {
        person,
        level: now.level[row],
        x: this.period ? (x + this.period) % this.period : x,
        y: mix("y"),
        heading: mix("heading", 2 * Math.PI),
        speed: mix("speed"),
        a: mix("a"),
        b: mix("b"),
      };
    });
  }

  /** A function that visits about so many of a person's places in the last seconds, latest first. */
  trails(time, seconds, points) {
    // The first frame of each span of time is taken, so that the trails do not flicker.
    const span = (k) => (points < Infinity ? Math.floor((this.times[k] * points) / seconds) : k);
    const frames = this.frames
      .filter((frame, k) => frame.time <= time && frame.time >= time - seconds && span(k) !== span(k - 1))
      .reverse();
    return (p, visit) => {
      for (const frame of frames) {
        const row = rowOf(frame, p.person);
        if (row < 0) break;
        visit(frame.x[row], frame.y[row]);
      }
    };
  }
}
