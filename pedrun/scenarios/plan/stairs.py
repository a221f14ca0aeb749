"""Stairs, fitted to the edges of the floors that they join."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from pedrun.config.section import Problem
from pedrun.errors import InputError
from pedrun.scenarios.plan.passages import TOLERANCE
from pedrun.world.building import Level, Line, Stair, StairEnd, length_of, line_between
from pedrun.world.shapes import location
from pedrun.world.walls import wall_rings
from pedrun_kernels.geometry import Floats

_NARROWEST, _SHORTEST = 0.3, 0.2  # m
_STEEPEST = 60.0  # degrees
# A flight is this much narrower at each side, so that a piece of the floor's edge is left between
# its wall and the wall of the stairwell or of the next flight.
_JAMB = 0.005  # m


def stair_end(levels: Sequence[Level], index: int, line: Line, other: Line) -> StairEnd:
    """The part of a level's edge on which a line lies. `other` is the stair's other end."""
    level, points = levels[index], np.reshape(line, (2, 2))
    drawn, towards = shapely.LineString(points), np.reshape(other, (2, 2)).mean(axis=0)
    if drawn.length < _NARROWEST:
        raise InputError(f"is {drawn.length:.2f} m long; a stair is at least {_NARROWEST} m wide")
    rings = wall_rings(level.floor)[0]
    starts = np.concatenate(rings)
    ends = np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
    walls = shapely.linestrings(np.stack([starts, ends], axis=1))
    gaps = np.max([shapely.distance(walls, shapely.Point(point)) for point in points], axis=0)
    at = f"at {location(drawn.centroid)}"
    if gaps.min() > TOLERANCE:
        gap = drawn.distance(level.floor)
        how = f"is {gap:.2f} m from" if gap > TOLERANCE else "is not on one straight edge of"
        raise InputError(
            f"{at} meets no floor: it {how} the floor of level {level.name!r}. Both of its points "
            f"must be within {TOLERANCE:g} m of an edge; for a stairwell, give the floor a hole"
        )
    along, ahead = ends - starts, towards - starts
    gaps[along[:, 0] * ahead[:, 1] >= along[:, 1] * ahead[:, 0]] = np.inf
    if gaps.min() > TOLERANCE:
        raise InputError(
            f"{at} is on an edge of level {level.name!r}, but the flight must lead away from "
            "that floor, and the stair's other end is on the floor's side"
        )
    start, end = starts[gaps.argmin()], ends[gaps.argmin()]
    length = length_of(line_between(start, end))
    low, high = sorted(((points - start) * (end - start)).sum(axis=1) / length)
    a = start if low < TOLERANCE else start + (end - start) * (low / length)
    b = end if high > length - TOLERANCE else start + (end - start) * (high / length)
    return StairEnd(index, line_between(a, b), level.elevation)


def stair_between(name: str, top: StairEnd, bottom: StairEnd) -> Stair:
    if top.elevation <= bottom.elevation:
        raise InputError(
            f"its top, at an elevation of {top.elevation:g} m, must be above its bottom, "
            f"at {bottom.elevation:g} m"
        )
    stair = Stair(name, top, bottom, 0.0)
    runs = np.append(top.distances(*bottom.points.T), bottom.distances(*top.points.T))
    at = location(shapely.MultiPoint(stair.ring).centroid)
    if runs.min() < _SHORTEST:
        raise InputError(
            f"at {at} is no straight flight: its two lines must face each other, at least "
            f"{_SHORTEST} m apart. Make a turn from two flights and a landing"
        )
    if stair.degrees > _STEEPEST:
        raise InputError(
            f"at {at} rises {stair.rise:g} m over {stair.run:.2f} m, which is "
            f"{stair.degrees:.0f} degrees; the limit is {_STEEPEST:g}"
        )
    # Across the direction of walking, which matters where the lines are not opposite each other.
    across = np.array([stair.descent[1], -stair.descent[0]]) / stair.run
    widths = [abs(((end.points[1] - end.points[0]) * across).sum()) for end in (top, bottom)]
    return replace(stair, width=float(min(widths)))


def overlapping_ends(stairs: Sequence[Stair]) -> Iterator[Problem]:
    ends = [(stair.name, key, getattr(stair, key)) for stair in stairs for key in ("top", "bottom")]
    for (first, _, one), (name, key, other) in itertools.combinations(ends, 2):
        if one.level == other.level and np.abs(one.distances(*other.points.T)).max() < 1e-6:
            along = (one.points[1] - one.points[0]) / length_of(one.line)
            start, end = (other.points - one.points[0]) @ along
            if min(end, length_of(one.line)) - max(start, 0) > _JAMB:
                at = location(shapely.LineString(other.points).centroid)
                yield ("stairs", name, key), f"at {at} overlaps an end of the stair {first!r}"


def with_jambs(stairs: Sequence[Stair], levels: Sequence[Level]) -> list[Stair]:
    """The stairs, a little narrower, except where a wall of the floor leads on along the flight."""
    ends = [end for stair in stairs for end in (stair.top, stair.bottom)]
    inner = [_inner_corners(level) for level in levels]

    def narrowed(end: StairEnd) -> StairEnd:
        others = [p for o in ends if o is not end and o.level == end.level for p in o.points]
        points, step = end.points, (end.points[1] - end.points[0]) * _JAMB / length_of(end.line)
        for point, sign in zip(points, (1, -1), strict=True):
            shared = any((point == other).all() for other in others)
            if shared or not (inner[end.level] == point).all(axis=1).any():
                point += sign * step
        return replace(end, line=line_between(points[0], points[1]))

    return [replace(s, top=narrowed(s.top), bottom=narrowed(s.bottom)) for s in stairs]


def _inner_corners(level: Level) -> Floats:
    corners = []
    for ring in wall_rings(level.floor)[0]:
        before, after = ring - np.roll(ring, 1, axis=0), np.roll(ring, -1, axis=0) - ring
        corners.append(ring[before[:, 0] * after[:, 1] > before[:, 1] * after[:, 0]])
    return np.concatenate(corners)


def levels_without_exit(
    levels: Sequence[Level], stairs: Sequence[Stair], with_exit: set[int]
) -> Iterator[Problem]:
    reached = set(with_exit)
    for _ in levels:
        for stair in stairs:
            if reached & (joined := {stair.top.level, stair.bottom.level}):
                reached |= joined
    for k, level in enumerate(levels):
        if k not in reached:
            message = "has no way out: it has no exit, and no stairs lead to a level with one"
            yield ("levels", level.name), message
