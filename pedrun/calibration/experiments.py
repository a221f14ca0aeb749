"""The shipped experiments, as targets. docs/validation.md describes their set-ups."""

import dataclasses
from functools import partial
from typing import Any

from pedrun.analysis import experiments as measured
from pedrun.calibration import rebuilt_recordings as rebuilt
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
    runs = {x: (settings[x], partial(measures.counterflow, width=w)) for x, w in widths.items()}
    return _sharing(
        set_ups.PLAN,
        "real_density",
        runs,
        ("counterflow_flow", measured.COUNTERFLOW_FLOW, "steady_flow", 0.08),
        ("counterflow_time", measured.COUNTERFLOW_TIME, "travel_time", 0.12),
    )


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


def _sharing(scenario: Any, x: str, runs: Any, *rows: tuple[str, Any, str, float]) -> list[Target]:
    """Targets with relative errors on the same runs: for each x, its keys and its measure."""
    settings, measured_by = ({at: run[k] for at, run in runs.items()} for k in (0, 1))
    shared: dict[str, Any] = {"x": x, "settings": settings, "measures": measured_by}
    return [
        _target(name, source, scenario, metric=metric, tolerance=most, relative=True, **shared)
        for name, source, metric, most in rows
    ]


def _corridors() -> list[Target]:
    one_way = {
        2.92: (1.8, 0.7, (-0.13, 2.04), (148, (0, 3.6, 10.2, 17.3, 27.3, 43.4, 53.7))),
        2.40: (1.8, 0.95, (-0.13, 1.96), (159, (0, 4.1, 12.8, 23.0, 36.9, 51.0, 59.6))),
        2.05: (1.8, 1.2, (-0.11, 1.96), (170, (0, 4.4, 12.2, 21.5, 32.2, 45.6, 55.2))),
        1.65: (1.8, 1.8, (0.6, 2.36), (220, (0, 8.2, 20.9, 34.9, 50.0, 63.7, 73.7))),
        2.31: (3.0, 2.0, (0.03, 3.04), (351, (0, 5.1, 16.9, 29.6, 47.6, 65.9, 76.4))),
        1.82: (3.0, 3.0, (0.03, 2.94), (349, (0, 5.0, 16.2, 28.6, 40.6, 53.9, 64.4))),
    }
    both_ways = {
        1.79: (
            3.0,
            1.45,
            2.95,
            (125, (0, 5.7, 16.0, 26.2, 38.3, 48.5, 54.5)),
            (105, (0.2, 5.0, 13.6, 23.2, 32.0, 42.9, 47.1)),
        ),
        2.58: (
            3.6,
            2.45,
            2.95,
            (142, (0, 4.0, 11.0, 19.4, 28.4, 37.7, 44.2)),
            (166, (0.4, 4.3, 12.4, 21.9, 32.7, 45.8, 55.4)),
        ),
    }
    kinds: Any = ((rebuilt.corridor, one_way), (rebuilt.counterflow, both_ways))
    runs = {
        x: (build(*own), partial(measures.flow_and_density, y=0, area=(0, -2, own[0], 2)))
        for build, table in kinds
        for x, own in table.items()
    }
    return _sharing(
        rebuilt.RECORDING,
        "real_density",
        runs,
        ("corridor_flow", measured.CORRIDOR_FLOW, "steady_flow", 0.05),
        ("corridor_time", measured.CORRIDOR_TIME, "travel_time", 0.08),
        ("corridor_density", measured.CORRIDOR_DENSITY, "steady_density", 0.15),
    )


def _liao() -> list[Target]:
    measure = partial(measures.flow_and_density, y=0, area=(-1.5, -2.5, 1.5, -0.5))
    return _sharing(
        set_ups.PLAN,
        "scenario.width",
        {3.0: (set_ups.liao(3.0), measure)},
        ("liao_flow", measured.LIAO_FLOW, "steady_flow", 0.08),
        ("liao_density", measured.LIAO_DENSITY, "steady_density", 0.2),
    )


def _junction() -> list[Target]:
    keys = rebuilt.junction(
        (100, (0, 3.5, 11.5, 20.9, 29.5, 38.9, 43.4)), (105, (0, 5.7, 15.9, 26.2, 36.1, 46.1, 51.9))
    )
    return _sharing(
        rebuilt.RECORDING,
        "inflow",
        {4.2: (keys, partial(measures.flow_and_density, y=2, area=(0.5, -2.4, 3, 0)))},
        ("junction_time", measured.JUNCTION_TIME, "travel_time", 0.08),
        ("junction_density", measured.JUNCTION_DENSITY, "steady_density", 0.15),
    )


def _circle() -> list[Target]:
    run = rebuilt.circle(64, 10, measured.CIRCLE_SPEED), partial(measures.circle, radius=10)
    row = "circle_time", measured.CIRCLE_TIME, "crossing_time", 0.12
    return _sharing(rebuilt.RECORDING, "scenario.count", {64: run}, row)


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
        *_corridors(),
        *_liao(),
        *_junction(),
        *_circle(),
        _single_file("single_file_india", measured.INDIAN_SINGLE_FILE),
    )
}
