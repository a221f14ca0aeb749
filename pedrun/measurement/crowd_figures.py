"""Figures of any crowd on any floor, by which two sets of trajectories are compared."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.measurement.paths import Line, Paths, Rows, Span, quantile
from pedrun.world.shapes import ring_edges
from pedrun_kernels.geometry import Floats

STEADY = (0.1, 0.9)  # the shares of the crowd between which it counts as steady
PERCENTILES = {
    "travel_time": (10, 50, 90),
    "wall_distance": (1, 10, 50),
    "neighbour_distance": (1, 5, 50),
}
_UNDER_WAY = 0.5  # m/s
_SAMPLE = 20_000  # positions that a distribution of distances is taken from


def track_times(paths: Paths) -> tuple[Floats, Floats]:
    """When each person was first and last seen."""
    starts = np.flatnonzero(np.diff(paths.ids, prepend=paths.ids[0] - 1))
    return paths.times[starts], paths.times[np.append(starts[1:], len(paths.ids)) - 1]


def cut_off(paths: Paths, starts_whole: bool) -> Rows:
    """For each person, whether the file ends before they leave, or begins after they set off.

    Someone who is alone in the first or last frame is where the file was trimmed to. A file in
    which all are there from the start is taken to begin with the run, and so is one that
    `starts_whole`.
    """
    (first, last), rows = track_times(paths), np.diff(paths.ids, prepend=paths.ids[0] - 1) != 0
    at_start, at_end = first == first.min(), last == last.max()
    walking = at_start & (paths.speeds[rows] > _UNDER_WAY)
    is_late = not starts_whole and 1 < at_start.sum() < len(first)
    found: Rows = (walking & is_late) | (at_end & (at_end.sum() > 1))
    return found


def steady_span(paths: Paths, line: Line | None) -> Span:
    """From the 10 % to the 90 % crossing of the line, or without one, of the tracks' ends."""
    times = paths.crossings(line).times if line else track_times(paths)[1]
    return quantile(times, STEADY[0]), quantile(times, STEADY[1])


def inside(paths: Paths, area: BaseGeometry | None) -> Rows:
    if area is None:
        return np.ones(len(paths.ids), bool)
    return np.asarray(shapely.contains_xy(area, paths.x, paths.y))


def density_and_speed(paths: Paths, area: BaseGeometry | None, span: Span) -> tuple[float, float]:
    """Means over a time span. Without an area, the speed is that of everyone."""
    return paths.means_in(inside(paths, area), area.area if area else math.nan, span)


def wall_distances(paths: Paths, floor: BaseGeometry) -> Floats:
    """From an even sample of the positions to the nearest wall; negative off the floor."""
    rows = _sample(inside(paths, None))
    edges = ring_edges(floor).reshape(-1, 2, 2)
    for boundary in (0, paths.period) if paths.period else ():
        edges = edges[~np.isclose(edges[:, :, 0], boundary).all(axis=1)]
    walls: Any = shapely.linestrings(edges)
    x, y = paths.x[rows], paths.y[rows]
    tree = shapely.STRtree(walls)
    distances = tree.query_nearest(shapely.points(x, y), return_distance=True, all_matches=False)[1]
    return np.where(shapely.intersects_xy(floor, x, y), distances, -distances)


def neighbour_distances(paths: Paths, area: BaseGeometry | None) -> Floats:
    """From an even sample of the positions in the area to the nearest other person."""
    return paths.neighbour_distances(_sample(inside(paths, area)))


def percentiles(name: str, values: Floats, which: Sequence[int] = ()) -> dict[str, float]:
    return {f"{name}_{p}": quantile(values, p / 100) for p in which or PERCENTILES[name]}


def _sample(rows: Rows) -> Rows:
    chosen = np.zeros(len(rows), bool)
    chosen[np.flatnonzero(rows)[:: rows.sum() // _SAMPLE + 1]] = True
    return chosen
