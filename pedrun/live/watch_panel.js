// The panel beside the floor: flow and density against time, and the parameters.

const MOST_POINTS = 400;

/** One quantity, at the place that is chosen in its list. */
class Chart {
  constructor(name) {
    const figure = byId(name);
    figure.append(byId("chart").content.cloneNode(true));
    this.part = (selector) => figure.querySelector(selector);
    Object.assign(this, { name, points: [], before: [] });
    this.part("select").onchange = () => this.draw();
  }

  begin(frame, unit) {
    if (this.points.length > 1) this.before = this.points;
    Object.assign(this, { unit, points: [], spacing: 0.2 });
    const [select, places] = [this.part("select"), Object.keys(frame[this.name])];
    const chosen = select.value;
    select.replaceChildren(...places.map((place) => new Option(place, place, false, place === chosen)));
  }

  add(frame) {
    this.latest = [frame.time, frame[this.name]];
    if (!(frame.time < this.points.at(-1)?.[0] + this.spacing)) {
      this.points.push(this.latest);
      if (this.points.length > MOST_POINTS) {
        this.points = this.points.filter((_, k) => k % 2 === 0);
        this.spacing *= 2;
      }
    } else if (frame.playing && frame.status === "running") {
      return;
    }
    this.draw();
  }

  draw() {
    const place = this.part("select").value;
    const of = (points) => points.map(([t, all]) => [t, all[place]]).filter(([, v]) => Number.isFinite(v));
    const lines = { ".before": of(this.before), ".now": of([...this.points, this.latest]) };
    const [end, top] = [10, 0.1].map((least, k) => {
      const most = Math.max(least, ...Object.values(lines).flat().map((point) => point[k]));
      const decade = 10 ** Math.floor(Math.log10(most));
      return Number((Math.ceil(most / decade) * decade).toPrecision(2));
    });
    for (const [selector, line] of Object.entries(lines)) {
      const placed = line.map(([t, v]) => `${30 + (266 * t) / end},${70 - (64 * v) / top}`);
      this.part(selector).setAttribute("points", placed.join(" "));
    }
    this.part(".top").textContent = top;
    this.part(".end").textContent = `${end} s`;
    this.part("output").textContent = `${this.latest[1][place]?.toFixed(2) ?? "–"} ${this.unit}`;
  }
}

/** The boxes are kept if their keys are the same, so that the one in use keeps the focus. */
function showParameters(parameters, changes, set) {
  const [list, keys] = [byId("parameters"), Object.keys(parameters)];
  if (String([...list.querySelectorAll("input")].map((box) => box.name)) !== String(keys)) {
    list.replaceChildren();
    for (const key of keys) {
      const box = make("input", { type: "number", step: "any", name: key });
      box.onchange = () => Number.isFinite(box.valueAsNumber) && set(key, box.valueAsNumber);
      list.appendChild(make("label", { title: parameters[key].about ?? "" })).append(key, box);
    }
  }
  for (const box of list.querySelectorAll("input")) {
    box.value = parameters[box.name].value;
    box.parentElement.classList.toggle("changed", box.name in changes);
  }
  const words = Object.entries(changes).map(([key, value]) => `--set ${key}=${value}`);
  byId("changed").firstElementChild.textContent = words.join(" ");
  byId("changed").hidden = !words.length;
}
