"""The shipped experiments, as targets. docs/validation.md describes their set-ups."""

import dataclasses
from functools import partial
from typing import Any

from pedrun.analysis import experiments as measured
from pedrun.calibration import set_ups
from pedrun.calibration.targets import Target
from pedrun.io.yaml_file import Document
from pedrun.measurement import experiment_measures as measures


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
        at_door=True,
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


def _liddle_paths() -> list[Target]:
    """They share their run with `liddle_flow`."""
    width, distances = 1.4, measured.LIDDLE_NEIGHBOURS.points
    measure = partial(measures.door_paths, width=width, length=_LIDDLE["length"])
    approach = _at_door("liddle_approach", measured.LIDDLE_APPROACH, "approach", **_LIDDLE)
    approach = dataclasses.replace(
        approach, measures={width: measure}, relative=False, tolerance=0.2
    )
    wall = dataclasses.replace(
        approach,
        name="liddle_wall_distance",
        metric="wall_distance",
        values=measured.LIDDLE_WALL_DISTANCE.points,
        tolerance=0.07,
    )
    neighbours = dataclasses.replace(
        approach,
        name="liddle_neighbours",
        metric="neighbour_distance",
        x="percentile",
        values=distances,
        settings=dict.fromkeys(distances, approach.settings[width]),
        measures=dict.fromkeys(distances, measure),
        columns={p: f"neighbour_distance_{p}" for p in distances},
        tolerance=0.03,
    )
    return [approach, wall, neighbours]


def _corner() -> list[Target]:
    settings = {
        1.34: set_ups.corner(56, 1.34, (-1.85, -0.5)),
        2.23: set_ups.corner(106, 2.23, (-2.05, -0.3)),
        3.20: set_ups.corner(107, 3.20, (-2.05, -0.25)),
        3.69: set_ups.corner(161, 3.69, (-2.15, -0.2)),
    }
    shared: dict[str, Any] = {"x": "inflow", "settings": settings, "relative": False}
    shared["measures"] = dict.fromkeys(settings, measures.corner)
    return [
        _target(name, source, set_ups.PLAN, metric=metric, tolerance=tolerance, **shared)
        for name, source, metric, tolerance in (
            ("corner_speed_before", measured.CORNER_SPEED_BEFORE, "speed_before", 0.12),
            ("corner_speed_after", measured.CORNER_SPEED_AFTER, "speed_after", 0.12),
            ("corner_distance", measured.CORNER_DISTANCE, "corner_distance_50", 0.2),
        )
    ]


def _counterflow() -> list[Target]:
    settings = {
        0.98: set_ups.basigo_counterflow(
            (231, (0, 33.3, 57.0, 83.3, 105.4, 118.8)), (249, (2.2, 35.6, 58.5, 81.7, 105.8, 116.9))
        ),
        2.24: set_ups.hermes_counterflow(
            1.9,
            (166, (0.4, 15.2, 25.5, 37.0, 52.7, 61.2)),
            (140, (0, 11.6, 20.1, 30.7, 41.6, 49.4)),
        ),
        2.66: set_ups.hermes_counterflow(
            2.7, (163, (0, 9.2, 17.6, 28.5, 41.3, 53.9)), (141, (0.3, 9.1, 15.3, 24.3, 33.7, 39.9))
        ),
    }
    widths = {0.98: 4.0, 2.24: 3.6, 2.66: 3.6}
    shared: dict[str, Any] = {"x": "real_density", "settings": settings, "relative": True}
    shared["measures"] = {x: partial(measures.counterflow, width=w) for x, w in widths.items()}
    return [
        _target(name, source, set_ups.PLAN, metric=metric, tolerance=tolerance, **shared)
        for name, source, metric, tolerance in (
            ("counterflow_flow", measured.COUNTERFLOW_FLOW, "steady_flow", 0.08),
            ("counterflow_time", measured.COUNTERFLOW_TIME, "travel_time", 0.12),
        )
    ]


def _gate() -> Target:
    return _target(
        "gate_flow",
        measured.GATE_FLOW,
        set_ups.PLAN,
        metric="gate_flow",
        x="scenario.width",
        settings={0.5: set_ups.gate()},
        measures={0.5: measures.gate},
        relative=True,
        tolerance=0.10,
    )


def _wide_doors() -> list[Target]:
    widths = measured.WIDE_DOOR_FLOW.points
    scenario = {
        "scenario": {"type": "hall", "length": 12, "room_width": 20},
        "agents": {"desired_speed": measured.ZHANG_FREE_SPEED},
        "time": {"limit": 120},
    }
    shared: dict[str, Any] = {
        "x": "scenario.width",
        "settings": {w: {"scenario.width": w, "scenario.count": round(80 * w)} for w in widths},
        "measures": {w: partial(measures.wide_door, width=w) for w in widths},
        "relative": False,
        "at_door": True,
        "every_point": True,
    }
    return [
        _target(name, source, scenario, metric=metric, tolerance=tolerance, **shared)
        for name, source, metric, tolerance in (
            ("wide_door_flow", measured.WIDE_DOOR_FLOW, "steady_specific_flow", 0.25),
            ("wide_door_use", measured.WIDE_DOOR_USE, "middle_share", 0.15),
        )
    ]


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
        *_liddle_paths(),
        *_corner(),
        *_counterflow(),
        _gate(),
        *_wide_doors(),
        _single_file("single_file_india", measured.INDIAN_SINGLE_FILE),
    )
}
