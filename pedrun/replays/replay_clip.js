// One run's positions, and who is where at any moment. Rows are sorted by person, then tick.

/** The reverse of `_packed` in page.py. */
async function unpack(text, stepsPerUnit) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = letters.charCodeAt(k);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const n = planes.length / 4;
  const values = new Float32Array(n);
  for (let row = 0, sum = 0; row < n; row++) {
    const code =
      planes[row] | (planes[n + row] << 8) | (planes[2 * n + row] << 16) | (planes[3 * n + row] << 24);
    sum += (code >>> 1) ^ -(code & 1);
    values[row] = sum / stepsPerUnit;
  }
  return values;
}

class Clip {
  static async load({ columns, ...described }, steps) {
    const clip = Object.assign(new Clip(), described);
    for (const name in columns) clip[name] = await unpack(columns[name], steps[name]);
    clip.person = new Int32Array(clip.tick.length);
    clip.rowsAt = clip.times.map(() => []);
    let row = 0;
    clip.lengths.forEach((length, person) => {
      for (const end = row + length; row < end; row++) {
        clip.person[row] = person;
        clip.rowsAt[clip.tick[row]].push(row);
      }
    });
    return clip;
  }

  /** The last tick that is not after a time, or -1. */
  tickAt(time) {
    let [low, high] = [-1, this.times.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.times[middle] <= time + 1e-6) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  goesOn(row) {
    return this.person[row + 1] === this.person[row] && this.tick[row + 1] === this.tick[row] + 1;
  }

  /** The people at a moment, between ticks too. After the last tick, as they ended. */
  at(time) {
    const tick = this.tickAt(time);
    if (tick < 0) return [];
    const since = time - this.times[tick];
    const between = since > 1e-6 && tick + 1 < this.times.length;
    const share = between ? since / (this.times[tick + 1] - this.times[tick]) : 0;
    const people = [];
    for (const row of this.rowsAt[tick]) {
      if (between && !this.goesOn(row)) continue;
      const next = between ? row + 1 : row;
      const mix = (column, period) =>
        column[row] + share * shortest(column[next] - column[row], period);
      const x = mix(this.x, this.period);
      people.push({
        row,
        person: this.person[row],
        level: this.level?.[row] ?? 0,
        x: this.period ? (x + this.period) % this.period : x,
        y: mix(this.y),
        heading: mix(this.heading, 2 * Math.PI),
        speed: mix(this.speed),
        a: mix(this.a),
        b: mix(this.b),
      });
    }
    return people;
  }

  /** A function that visits about so many of a person's places in the last seconds, latest first. */
  trails(time, seconds, points) {
    const ticks = this.tickAt(time) - this.tickAt(time - seconds);
    const stride = Math.max(Math.ceil(ticks / points), 1);
    return (p, visit) => {
      for (let row = p.row; p.row - row <= ticks; row--) {
        if (this.tick[row] % stride === 0) visit(this.x[row], this.y[row]);
        if (!this.goesOn(row - 1)) break;
      }
    };
  }
}
