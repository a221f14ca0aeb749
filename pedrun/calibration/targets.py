"""Targets: a scenario, a metric, and the values measured for it on real crowds."""

from dataclasses import dataclass, field
from typing import Any

from pedrun.analysis import experiments as measured
from pedrun.design.expansion import make_design
from pedrun.design.runs import Design
from pedrun.io.yaml_file import Document


@dataclass(frozen=True)
class Target:
    name: str
    credit: str
    scenario: Document  # without model, sweep, replicates and seed
    metric: str
    x: str  # what `values` is a function of: a swept key, or `density`
    values: dict[float, float]
    settings: dict[float, dict[str, Any]]  # for each x that is run, the dotted keys that give it
    relative: bool  # errors are shares of the measured value, and not in its unit
    tolerance: float
    weight: float = 1.0
    held_out: frozenset[float] = field(default_factory=frozenset)

    def design(self, model: dict[str, Any], xs: list[float], replicates: int, seed: int) -> Design:
        keys = self.settings[xs[0]]
        together = {key: [self.settings[x][key] for x in xs] for key in keys}
        own = {"model": model, "sweep": {"together": together}, "replicates": replicates}
        base = self.scenario
        data = base.data | own | {"seed": seed}
        return make_design(Document(data, base.name, base.places, [], base.folder, base.files))


def _target(name: str, source: measured.Experiment, scenario: Any, **rest: Any) -> Target:
    return Target(name, source.credit, Document(scenario, name), values=source.points, **rest)


def _at_door(name: str, source: measured.Experiment, metric: str, **room: float) -> Target:
    # A run that takes over twice as long as real people did counts as unfinished.
    limits = {w: round(20 + 2 * room["count"] / (1.7 * w)) for w in source.points}
    return _target(
        name,
        source,
        {"scenario": {"type": "bottleneck", **room}},
        metric=metric,
        x="scenario.width",
        settings={w: {"scenario.width": w, "time.limit": limit} for w, limit in limits.items()},
        relative=True,
        tolerance=0.10 if metric == "flow" else 0.25,
    )


def _single_file(name: str, source: measured.Experiment) -> Target:
    # The 17.3 m are stretched by up to 3 %, so that whole people give the measured densities.
    counts = {density: round(17.3 * density) for density in source.points}
    settings = {d: {"scenario.count": n, "scenario.length": n / d} for d, n in counts.items()}
    scenario = {"scenario": {"type": "ring"}, "time": {"limit": 90, "warmup": 50}}
    return _speeds(name, source, scenario, settings, 0.10)


def _open_corridor(name: str, source: measured.Experiment, width: float, share: float) -> Target:
    """Fed with the flows that were measured, up to the highest. Denser states need a blockage."""
    flows = {density: density * speed * width for density, speed in source.points.items()}
    peak = max(flows, key=lambda density: flows[density])
    settings = {d: {"scenario.inflow": round(flow, 3)} for d, flow in flows.items() if d <= peak}
    corridor = {"length": 12, "width": width, "counterflow": share, "boundary": "open"}
    scenario = {
        "scenario": {"type": "corridor", **corridor},
        "agents": {"desired_speed": measured.ZHANG_FREE_SPEED},
        "time": {"limit": 70, "warmup": 20, "stall": 10},
    }
    return _speeds(name, source, scenario, settings, 0.15)


def _weidmann() -> Target:
    curve = {k / 20: measured.weidmann_speed(k / 20) for k in range(1, 109)}
    scenario = {
        "scenario": {"type": "corridor", "length": 12, "width": 3},
        "time": {"limit": 50, "warmup": 25},
    }
    settings = {k / 2: {"scenario.density": k / 2} for k in range(1, 9)}
    return _speeds(
        "weidmann", measured.Experiment("Weidmann 1993", curve), scenario, settings, 0.12
    )


def _speeds(
    name: str, source: measured.Experiment, scenario: Any, settings: Any, tolerance: float
) -> Target:
    kind = {"metric": "mean_speed", "x": "density", "relative": False}
    return _target(name, source, scenario, settings=settings, tolerance=tolerance, **kind)


# Seyfried's room width and Liddle's start density are not published with the flows.
_SEYFRIED = {"count": 60, "length": 2.8, "room_width": 4, "density": 3.3, "start_distance": 3}
_LIDDLE = {"count": 176, "length": 4, "room_width": 7, "density": 3.0, "start_distance": 4}

EXPERIMENTS = {
    target.name: target
    for target in (
        _at_door("seyfried_flow", measured.SEYFRIED_FLOW, "flow", **_SEYFRIED),
        _at_door("liddle_flow", measured.LIDDLE_FLOW, "flow", **_LIDDLE),
        _at_door("liddle_density", measured.LIDDLE_DENSITY, "density", **_LIDDLE),
        _single_file("single_file", measured.GERMAN_SINGLE_FILE),
        _weidmann(),
        _open_corridor("zhang_one_way", measured.ZHANG_ONE_WAY, 3.0, 0.0),
        _open_corridor("zhang_counterflow", measured.ZHANG_COUNTERFLOW, 3.6, 0.5),
        _single_file("single_file_india", measured.INDIAN_SINGLE_FILE),
    )
}
