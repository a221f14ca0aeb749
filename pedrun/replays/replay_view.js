// One run on a canvas. Drawing is in metres, with y upwards.

const TRAIL_SECONDS = 4;
const TRAIL_POINTS = 10;
const ARROW = new Path2D("M -14 -1 H 5 V -5 L 14 0 L 5 5 V 1 H -14 Z");

function shortest(step, period) {
  return period ? step - period * Math.round(step / period) : step;
}

function pathOf(lines) {
  const path = new Path2D();
  for (const line of lines) line.forEach(([x, y], k) => (k ? path.lineTo(x, y) : path.moveTo(x, y)));
  return path;
}

class View {
  constructor(clip, data) {
    const section = document.getElementById("view").content.firstElementChild.cloneNode(true);
    document.querySelector("main").append(section);
    Object.assign(this, { clip, data, people: [], followed: null });
    this.part = (selector) => section.querySelector(selector);
    this.part("h1").textContent = clip.title;
    this.part(".note").textContent = clip.note;
    this.canvas = this.part("canvas");
    this.pen = this.canvas.getContext("2d", { alpha: false });
    this.levels = clip.levels.map((own) => ({ ...own, floor: pathOf(own.floor), walls: pathOf(own.walls) }));
    this.exits = clip.exits.map((own) => ({ ...own, outline: pathOf(own.outline) }));
    this.doors = clip.doors.map((own) => ({ ...own, lines: pathOf(own.lines) }));
    this.recentre();
  }

  recentre() {
    [this.x, this.y] = this.clip.size.map((length) => length / 2);
    this.followed = null;
  }

  /** Pixels to the metre at which the whole floor shows. */
  fittingScale() {
    const [across, up] = this.clip.size;
    return 0.94 * Math.min(this.canvas.clientWidth / across, this.canvas.clientHeight / up);
  }

  /** Of a pointer, in pixels right of and above the middle. */
  offset(event) {
    const box = this.canvas.getBoundingClientRect();
    return [event.clientX - box.x - box.width / 2, box.y + box.height / 2 - event.clientY];
  }

  /** Follow whoever is under the pointer, or nobody. */
  pick(event, scale) {
    const [right, up] = this.offset(event);
    let nearest = Infinity;
    this.followed = null;
    for (const p of this.people) {
      const distance = Math.hypot(p.x - this.x - right / scale, p.y - this.y - up / scale);
      if (distance < Math.min(nearest, Math.max(p.a, p.b, 8 / scale))) {
        [nearest, this.followed] = [distance, p.person];
      }
    }
  }

  draw({ time, scale, colour, walls, exits, trails, hidden }) {
    const { clip, pen, canvas } = this;
    // A stair shows while one of the levels that it joins does.
    const shown = this.levels.map((own) => (own.joins ?? [own.name]).some((n) => !hidden.levels.has(n)));
    const groups = this.data.groups.map((group) => !hidden.groups.has(group.name));
    const present = clip.at(time);
    this.people = present.filter((p) => shown[p.level] && groups[clip.groups[p.person]]);
    const levels = this.levels.filter((_, k) => shown[k]);
    const waysOut = this.exits.filter((exit) => exits && shown[exit.level]);
    const followed = this.people.find((p) => p.person === this.followed);
    if (followed) [this.x, this.y] = [followed.x, followed.y];
    this.describe(time, scale, followed, present.length);

    const width = Math.round(canvas.clientWidth * devicePixelRatio);
    const height = Math.round(canvas.clientHeight * devicePixelRatio);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    pen.save();
    pen.fillStyle = walls && clip.levels[0].floor.length ? "#dddddd" : "white";
    pen.fillRect(0, 0, width, height);
    const k = scale * devicePixelRatio;
    pen.setTransform(k, 0, 0, -k, width / 2 - k * this.x, height / 2 + k * this.y);
    pen.fillStyle = "white";
    for (const level of levels) pen.fill(level.floor);
    pen.fillStyle = "#f7e7a6";
    for (const level of levels) if (level.joins) pen.fill(level.floor);
    // An exit may be a strip too thin to see, so its outline is drawn too.
    for (const exit of waysOut) {
      const own = this.data.exitColours[+this.isClosed(exit, time)];
      Object.assign(pen, { fillStyle: own, strokeStyle: own, lineWidth: 3 / scale });
      pen.fill(exit.outline);
      pen.stroke(exit.outline);
    }
    Object.assign(pen, { strokeStyle: "black", lineWidth: 1.5 / scale });
    for (const level of walls ? levels : []) pen.stroke(level.walls);
    for (const door of this.doors) if (walls && shown[door.level]) this.drawDoor(door, time, scale);
    for (const arrow of clip.arrows) if (walls && shown[arrow.level]) this.drawArrow(arrow, scale);
    if (clip.period) {
      pen.beginPath();
      pen.rect(0, -2, clip.period, clip.size[1] + 4);
      pen.clip();
    }

    pen.lineWidth = 1 / scale;
    if (trails) {
      const trail = clip.trails(time, TRAIL_SECONDS, TRAIL_POINTS);
      for (const p of this.people) this.drawTrail(p, this.colourOf(p, colour), trail);
    }
    if (followed) this.drawTrail(followed, "#d55e00", clip.trails(time, Infinity, Infinity));
    pen.strokeStyle = "#222222";
    for (const p of this.people) {
      pen.fillStyle = this.colourOf(p, colour);
      const reach = Math.max(p.a, p.b);
      this.drawBody(p, p.x, scale);
      // A body on the periodic boundary shows at both ends.
      if (clip.period && p.x < reach) this.drawBody(p, p.x + clip.period, scale);
      if (clip.period && p.x > clip.period - reach) this.drawBody(p, p.x - clip.period, scale);
    }
    if (followed) {
      Object.assign(pen, { strokeStyle: "#d55e00", lineWidth: 3 / scale });
      pen.beginPath();
      pen.arc(followed.x, followed.y, Math.max(followed.a, followed.b) + 4 / scale, 0, 2 * Math.PI);
      pen.stroke();
    }
    pen.restore();
    for (const exit of waysOut) this.drawName(exit, scale);
  }

  isClosed({ key, closed }, time) {
    return time >= this.clip.filledAt[key] || closed.some(([from, to = Infinity]) => from <= time && time < to);
  }

  /** An open door is dashed, and a closed door or stair is a solid bar. */
  drawDoor(door, time, scale) {
    const [pen, closed] = [this.pen, this.isClosed(door, time)];
    if (door.isStair && !closed) return;
    pen.save();
    Object.assign(pen, { strokeStyle: this.data.doorColours[+closed], lineWidth: (closed ? 5 : 1.5) / scale });
    pen.setLineDash(closed ? [] : [4 / scale, 3 / scale]);
    pen.stroke(door.lines);
    pen.restore();
  }

  /** Its size is in pixels. */
  drawArrow({ at: [x, y], direction: [dx, dy] }, scale) {
    const { pen } = this;
    pen.save();
    pen.transform(dx / scale, dy / scale, -dy / scale, dx / scale, x, y);
    pen.fillStyle = this.data.arrowColour;
    pen.fill(ARROW);
    pen.restore();
  }

  /** In pixels, so that the text keeps its size. */
  drawName({ name, at: [x, y] }, scale) {
    const { pen, canvas } = this;
    pen.save();
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
    Object.assign(pen, { fillStyle: "#00543d", strokeStyle: "white", lineWidth: 3, lineJoin: "round" });
    const [width, half] = [canvas.clientWidth, pen.measureText(name).width / 2 + 2];
    let across = width / 2 + (x - this.x) * scale;
    if (across > 0 && across < width) across = Math.min(Math.max(across, half), width - half);
    const down = canvas.clientHeight / 2 - (y - this.y) * scale;
    pen.strokeText(name, across, down);
    pen.fillText(name, across, down);
    pen.restore();
  }

  colourOf(p, colour) {
    const { groups, speedColours, topSpeed } = this.data;
    if (colour === "group") return groups[this.clip.groups[p.person]].colour;
    return speedColours[Math.round(Math.min(p.speed / topSpeed, 1) * (speedColours.length - 1))];
  }

  drawBody({ y, a, b, heading }, x, scale) {
    const { pen } = this;
    const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
    const least = 1 / scale; // nobody vanishes on a large floor
    pen.beginPath();
    if (this.clip.outline && b > 2 * least) {
      for (const [[xa, xb], [ya, yb]] of this.clip.outline) {
        const [along, across] = [xa * a + xb * b, ya * a + yb * b];
        pen.lineTo(x + along * cos - across * sin, y + along * sin + across * cos);
      }
      pen.closePath();
    } else {
      pen.ellipse(x, y, Math.max(a, least), Math.max(b, least), heading, 0, 2 * Math.PI);
    }
    pen.fill();
    if (b > 5 * least) {
      pen.lineTo(x, y); // both outlines end at the front, so this shows the heading
      pen.stroke();
    }
  }

  /** `trail` comes from the clip's `trails`. */
  drawTrail(p, colour, trail) {
    const { clip, pen } = this;
    pen.strokeStyle = colour;
    pen.beginPath();
    pen.moveTo(p.x, p.y);
    let last = p.x;
    trail(p, (x, y) => {
      if (clip.period && Math.abs(x - last) > clip.period / 2) pen.moveTo(x, y);
      pen.lineTo((last = x), y);
    });
    pen.stroke();
  }

  describe(time, scale, followed, present) {
    const { clip, people } = this;
    const end = clip.times.at(-1);
    this.part(".count").textContent =
      (people.length < present ? `${people.length} of ` : "") +
      `${present} ${present === 1 ? "person" : "people"}` +
      (time < clip.times[0] - 1e-6 ? ` until ${clip.times[0].toFixed(1)} s` : "") +
      (time > end + 1e-6 ? ` when it ended at ${end.toFixed(1)} s` : "");
    let text = this.followed === null ? "" : `Person ${clip.ids[this.followed]}`;
    if (followed) {
      const [x, y] = [followed.x, followed.y].map((v, k) => (v + clip.origin[k]).toFixed(2));
      const group = this.data.groups[clip.groups[followed.person]].name;
      text += ` (${group}): x ${x} m, y ${y} m, ${followed.speed.toFixed(2)} m/s`;
    } else if (text) {
      text += " is not here";
    }
    this.part(".followed").textContent = text;
    const decade = 10 ** Math.floor(Math.log10(140 / scale));
    const metres = [5, 2, 1].map((k) => k * decade).find((m) => m * scale <= 140) ?? decade;
    this.part(".ruler").textContent = `${Number(metres.toPrecision(1))} m`;
    this.part(".ruler").style.width = `${metres * scale}px`;
  }
}
