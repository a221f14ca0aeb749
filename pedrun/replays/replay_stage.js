// The views of a page, with their zoom, legend and switches. The replay and the live page share it.

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const make = (tag, properties = {}) => Object.assign(document.createElement(tag), properties);

class Stage {
  /** `paint` is called once for each picture that is needed. It should call `draw`. */
  constructor(paint) {
    Object.assign(this, { paint, views: [], zoomed: 1, requested: false });
    this.hidden = { groups: new Set(), levels: new Set() }; // by name
    this.keys = { "+": () => this.zoom(1.5), "-": () => this.zoom(1 / 1.5), Escape: () => this.fit() };
    byId("zoom-in").onclick = this.keys["+"];
    byId("zoom-out").onclick = this.keys["-"];
    byId("fit").onclick = this.keys.Escape;
    byId("colour").onchange = () => this.showLegend();
    for (const id of ["walls", "exits", "trails"]) byId(id).onchange = () => this.redraw();
    document.onkeydown = (event) => this.press(event);
    this.resizing = new ResizeObserver(() => this.redraw());
  }

  /** Show these clips in place of any earlier ones. Zoom and pan stay if the floor's size does. */
  show(clips, data) {
    const [before] = this.views;
    const main = document.querySelector("main");
    main.replaceChildren();
    main.classList.toggle("stacked", Boolean(data.stacked));
    this.resizing.disconnect();
    this.data = data;
    this.views = clips.map((clip) => new View(clip, data));
    this.views.forEach((view) => this.listen(view));
    if (String(before?.clip.size) === String(clips[0].size)) {
      Object.assign(this.views[0], { x: before.x, y: before.y });
    } else {
      this.zoomed = 1;
    }
    const floors = clips.flatMap((clip) => clip.levels.filter((level) => !level.joins));
    // Storeys that overlap would look like one crowd, so only the lowest of them shows at first.
    if (!before) clips.flatMap((clip) => clip.hiddenAtFirst).forEach((n) => this.hidden.levels.add(n));
    this.showSwitches("groups", data.groups);
    this.showSwitches("levels", floors.filter((level) => level.name));
    byId("exits").parentElement.hidden = !clips.some((clip) => clip.exits.length);
    this.showLegend();
  }

  /** Pixels to the metre. All views share it. */
  get scale() {
    return this.zoomed * Math.max(Math.min(...this.views.map((v) => v.fittingScale())), 0.01);
  }

  redraw() {
    if (this.requested) return;
    this.requested = true;
    requestAnimationFrame((now) => {
      this.requested = false;
      this.paint(now);
    });
  }

  draw(time) {
    const look = { time, scale: this.scale, colour: byId("colour").value, hidden: this.hidden };
    for (const id of ["walls", "exits", "trails"]) look[id] = byId(id).checked;
    for (const view of this.views) view.draw(look);
  }

  /** What lies `right` and `up` pixels from the middle stays there. */
  zoom(factor, [right, up] = [0, 0]) {
    const before = this.scale;
    this.zoomed = clamp(this.zoomed * factor, 0.25, Math.max((1000 * this.zoomed) / before, 1));
    for (const view of this.views) {
      view.x += right / before - right / this.scale;
      view.y += up / before - up / this.scale;
    }
    this.redraw();
  }

  fit() {
    this.zoomed = 1;
    for (const view of this.views) view.recentre();
    this.redraw();
  }

  /** A box for each group or each level, if there are two or more. */
  showSwitches(kind, items) {
    const names = [...new Set(items.map((item) => item.name))];
    const hidden = this.hidden[kind];
    if (names.length < 2) hidden.clear();
    const boxes = names.map((name) => {
      const box = make("input", { type: "checkbox", checked: !hidden.has(name) });
      box.onchange = () => {
        hidden[box.checked ? "delete" : "add"](name);
        this.redraw();
      };
      const label = make("label");
      label.append(box, ` ${name}`);
      return label;
    });
    byId(kind).replaceChildren(byId(kind).firstElementChild, ...boxes);
    byId(kind).hidden = names.length < 2;
  }

  showLegend() {
    const { speedColours, topSpeed, groups } = this.data;
    const swatch = (background, className = "") => {
      const element = make("i", { className });
      element.style.background = background;
      return element;
    };
    const gradient = `linear-gradient(to right, ${speedColours})`;
    const parts =
      byId("colour").value === "speed"
        ? ["0", swatch(gradient, "scale"), `${topSpeed} m/s`]
        : groups.slice(0, 14).flatMap((group) => [swatch(group.colour), group.name]);
    byId("legend").replaceChildren(...parts);
    this.redraw();
  }

  press(event) {
    const { key, target, ctrlKey, metaKey, altKey } = event;
    const taken = "select, [type=number]" + (key === " " ? ", button, [type=checkbox]" : "");
    if (!this.keys[key] || target.matches(taken) || ctrlKey || metaKey || altKey) return;
    event.preventDefault();
    this.keys[key]();
  }

  listen(view) {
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
      for (const each of this.views) {
        each.x -= right / this.scale;
        each.y -= up / this.scale;
      }
      [held, view.followed] = [now, null];
      this.redraw();
    };
    canvas.onpointerup = (event) => {
      if (held && !dragged) view.pick(event, this.scale);
      held = null;
      this.redraw();
    };
    canvas.onpointercancel = () => (held = null);
    canvas.onwheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      this.zoom(Math.exp(-0.002 * pixels), view.offset(event));
    };
    this.resizing.observe(canvas);
  }
}
