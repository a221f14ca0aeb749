"""The figures by which a run is compared with a published experiment, measured on its paths.

Each function expects its experiment's own coordinates. docs/validation.md has the definitions.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pedrun.measurement.paths import Box, Crossings, Line, Paths, Span, mean, quantile

Figures = dict[str, float]
Measure = Callable[[Paths], Figures]

NEIGHBOUR_PERCENTILES = (1, 5, 50)
_FAR = 50.0  # m; beyond the walls of all these set-ups


def door_paths(paths: Paths, width: float, length: float) -> Figures:
    """People walk along +x through a passage that starts at x = 0, centred on y = 0."""

    def spread(x: float) -> float:
        return quantile(np.abs(paths.crossings(_across_x(x)).along - _FAR), 0.9)

    steady = paths.crossings(_across_x(0)).span(0.1, 0.9)
    queue = paths.within((-3, -2.5, 0, 2.5)) & paths.during(steady)
    distances = paths.neighbour_distances(queue)
    return {
        "approach": spread(-0.5) - width / 2,
        "wall_distance": width / 2 - spread(length / 2),
        **{f"neighbour_distance_{p}": quantile(distances, p / 100) for p in NEIGHBOUR_PERCENTILES},
    }


def wide_door(paths: Paths, width: float) -> Figures:
    """People walk along +x through a door at x = 0, centred on y = 0."""
    door = paths.crossings(_across_x(0))
    return {
        "steady_specific_flow": door.flow(0.1, 0.9) / width,
        "middle_share": mean((np.abs(door.along - _FAR) < width / 4).astype(float)),
    }


def gate(paths: Paths) -> Figures:
    """People walk along -y through a gate that starts at y = 0 and is 1.1 m long."""
    return {"gate_flow": paths.crossings(_across_y(-0.5)).flow(0, 1)}


def corner(paths: Paths, width: float = 2.4) -> Figures:
    """People walk along -x, and turn into +y round the inner corner at (0, 0)."""
    entry, bend, way_out = _across_x(3), paths.crossings((-_FAR, 0, 0, 0)), _across_y(3)
    steady = bend.span(0.2, 0.8)
    before = paths.density_and_speed((1, -width, 3, 0), steady)
    after = paths.density_and_speed((-width, 1, 0, 3), steady)
    # The diagonal starts inside the wall, as tracked heads can lean over the corner.
    distances = paths.crossings((1, 1, -_FAR, -_FAR)).along - math.sqrt(2)
    return {
        "inflow": paths.crossings(entry).flow(0.1, 0.9),
        "outflow": paths.crossings(way_out).flow(0.1, 0.9),
        "density_before": before[0],
        "speed_before": before[1],
        "density_after": after[0],
        "speed_after": after[1],
        "travel_time": _travel_time(paths, entry, way_out, bend, steady),
        **{f"corner_distance_{p}": quantile(distances, p / 100) for p in (10, 50, 90)},
    }


def counterflow(paths: Paths, width: float) -> Figures:
    """People walk both ways along y, between walls at x = 0 and x = `width`."""
    middle = paths.crossings(_across_y(0))
    steady = middle.span(0.3, 0.8)
    density, speed = paths.density_and_speed((0, -1, width, 1), steady)
    return {
        "steady_flow": middle.flow(0.3, 0.8),
        "middle_density": density,
        "middle_speed": speed,
        "travel_time": _travel_time(paths, _across_y(-4), _across_y(4), middle, steady),
    }


def flow_and_density(paths: Paths, y: float, area: Box) -> Figures:
    """The flow across a line along x, and the density in an area while that flow is steady."""
    crossings = paths.crossings(_across_y(y))
    density, _ = paths.density_and_speed(area, crossings.span(0.2, 0.8))
    return {"steady_flow": crossings.flow(0.1, 0.9), "steady_density": density}


def circle(paths: Paths, radius: float) -> Figures:
    """People cross a circle round (0, 0). Its first and last 0.5 m do not count."""
    _, starts, counts = np.unique(paths.ids, return_index=True, return_counts=True)
    x, y = (v[starts].repeat(counts) for v in (paths.x, paths.y))
    along = radius - (paths.x * x + paths.y * y) / radius
    own = replace(paths, x=along, y=np.zeros(len(along)))
    entered, ends = own.crossings(_across_x(0.5)), starts + counts - 1
    # A track's last frame may come just before the last line, so the rest is walked at its speed.
    arrived = paths.times[ends] + (2 * radius - 0.5 - along[ends]) / paths.speeds[ends]
    return {"crossing_time": mean(arrived) - mean(entered.times)}


def _travel_time(paths: Paths, one: Line, other: Line, middle: Crossings, span: Span) -> float:
    """The mean time between two lines, of those who cross the middle line within the span."""
    ids, times = paths.travel_times(one, other)
    chosen = middle.ids[(middle.times >= span[0]) & (middle.times <= span[1])]
    return mean(times[np.isin(ids, chosen)])


def _across_x(x: float) -> Line:
    return x, -_FAR, x, _FAR


def _across_y(y: float) -> Line:
    return -_FAR, y, _FAR, y
