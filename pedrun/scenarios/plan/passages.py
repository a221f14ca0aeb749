"""Exits drawn on a wall. Each becomes a short passage, so that its jambs limit the flow."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry
from shapely.ops import substring

from pedrun.world.shapes import polygons_of
from pedrun.world.walls import edges_of, rings_of
from pedrun_kernels.geometry import Floats

TOLERANCE = 0.05  # m; an exit that comes this near to a wall is on it
# Those who have left no longer slow the people behind them, so a shorter passage raises the flow.
DEPTH = 1.7  # m; a passage of 1.5 m, and the exit at its end
_EXIT_DEPTHS = (0.05, 0.2)  # m; the least and the most
# A skew exit, or a straight one on a curved wall, may deviate this far from the wall.
_MAX_DEVIATION = 0.2  # m
_PARALLEL = 0.94  # the cosine of 20 degrees
_WALL = 0.01  # m; what is left standing between a passage and other floor
_EPSILON = 1e-3  # m; far above rounding errors, and too little to matter to a person


@dataclass(frozen=True)
class WallOpening:
    """A nearly straight stretch of wall, with the floor on its left, and the passage behind it."""

    wall: shapely.LineString
    depth: float = DEPTH

    @functools.cached_property
    def ends(self) -> Floats:
        return shapely.get_coordinates(self.wall)[[0, -1]]

    @functools.cached_property
    def width(self) -> float:
        return float(np.linalg.norm(self.ends[1] - self.ends[0]))

    @functools.cached_property
    def along(self) -> Floats:
        along: Floats = (self.ends[1] - self.ends[0]) / self.width
        return along

    @functools.cached_property
    def outwards(self) -> Floats:
        return np.array([self.along[1], -self.along[0]])

    def between(self, near: float, far: float, margin: float = 0.0) -> BaseGeometry:
        """The door's width and a margin on each side, between two distances behind the wall."""
        sides = self.ends + np.outer([-margin, margin], self.along)
        return shapely.Polygon([*sides + near * self.outwards, *sides[::-1] + far * self.outwards])

    def behind_wall(self, near: float, far: float, margin: float = 0.0) -> BaseGeometry:
        """Like `between`, but the near side follows the wall where that is curved."""
        wall = shapely.get_coordinates(self.wall) + near * self.outwards
        wall[[0, -1]] += np.outer([-margin, margin], self.along)
        back = wall[[-1, 0]] + (far - near) * self.outwards
        return shapely.union_all(polygons_of(shapely.make_valid(shapely.Polygon([*wall, *back]))))

    def passage(self) -> BaseGeometry:
        """It overlaps the floor a little, or rounding would leave a crack between the two."""
        inner = shapely.get_coordinates(substring(self.wall, _WALL, self.wall.length - _WALL))
        start, end = self.ends
        back = self.ends[::-1] + self.depth * self.outwards
        outline = shapely.Polygon([start, *inner - _EPSILON * self.outwards, end, *back])
        return shapely.union_all(polygons_of(shapely.make_valid(outline)))

    def exit(self) -> BaseGeometry:
        """The far end of the passage. That of a very short one begins just before the wall."""
        return self.between(self.depth - float(np.clip(self.depth / 6, *_EXIT_DEPTHS)), self.depth)


def doors_along(line: BaseGeometry, floor: BaseGeometry) -> list[WallOpening]:
    """The stretches of wall on which a line lies. Of a thin wall, the nearer face counts."""
    points = [shapely.get_coordinates(part) for part in shapely.get_parts(line)]
    edges = np.concatenate([np.hstack([p[:-1], p[1:]]) for p in points])
    doors = _doors(np.concatenate([edges, edges[:, [2, 3, 0, 1]]]), floor)
    gaps = [line.distance(door.wall.centroid) for door in doors]

    def is_far_face(door: WallOpening, gap: float) -> bool:
        return any(
            other_gap < gap - _EPSILON
            and door.along @ other.along < -_PARALLEL
            and door.wall.distance(other.wall) < 2 * _MAX_DEVIATION
            for other, other_gap in zip(doors, gaps, strict=True)
        )

    return [door for door, gap in zip(doors, gaps, strict=True) if not is_far_face(door, gap)]


def doors_beside(polygon: BaseGeometry, floor: BaseGeometry) -> list[WallOpening]:
    """The stretches of wall that a polygon touches from outside. None if it is on the floor."""
    inside = polygon & floor
    if inside.area > 0.6 * polygon.area:
        return []
    doors = _doors(edges_of(polygon)[:, [2, 3, 0, 1]], floor)
    rims = shapely.union_all([door.wall.buffer(TOLERANCE + _EPSILON) for door in doors])
    return doors if doors and (inside - rims).area < 1e-6 else []


def beside_doors(line: BaseGeometry, doors: Sequence[WallOpening]) -> BaseGeometry:
    """The parts of a line that belong to none of its doors."""
    return line - shapely.union_all(
        [
            shapely.Polygon(),
            *(door.between(-_MAX_DEVIATION, _MAX_DEVIATION, _EPSILON) for door in doors),
        ]
    )


def _doors(edges: Floats, floor: BaseGeometry) -> list[WallOpening]:
    """The stretches of wall that run beside these edges, in the same direction."""
    edges = edges[(edges[:, :2] != edges[:, 2:]).any(axis=1)]
    drawn = shapely.multilinestrings(edges.reshape(-1, 2, 2))
    doors = []
    for k in np.flatnonzero(shapely.dwithin(_outlines(floor), drawn, TOLERANCE + _EPSILON)):
        ring, once = rings_of(floor)[k], _outlines(floor)[k]
        twice = shapely.LineString([*ring, *ring, ring[0]])
        for start, end in _merged(sorted(_spans(ring, edges)), once.length):
            stretch: Any = substring(twice, start, end)
            if shapely.dwithin(stretch, drawn, TOLERANCE + _EPSILON):
                doors += [WallOpening(wall) for wall in _straight_parts(stretch)]
    return [door for door in doors if door.width > 2 * TOLERANCE + _EPSILON]


@functools.lru_cache(maxsize=16)
def _outlines(floor: BaseGeometry) -> list[shapely.LinearRing]:
    return [shapely.LinearRing(ring) for ring in rings_of(floor)]


def _spans(ring: Floats, edges: Floats) -> Iterator[tuple[float, float]]:
    """Where each edge runs beside the ring, as distances along the ring."""
    steps = np.roll(ring, -1, axis=0) - ring
    lengths = np.linalg.norm(steps, axis=1)
    units, before = steps / lengths[:, None], np.cumsum(lengths) - lengths
    for start, end in edges.reshape(-1, 2, 2):
        along = (end - start) / np.linalg.norm(end - start)
        low = np.maximum(((start - ring) * units).sum(axis=1), 0)
        high = np.minimum(((end - ring) * units).sum(axis=1), lengths)
        beside = (units @ along > _PARALLEL) & (high > low)
        for at in (low, high):
            beside &= (
                np.abs((ring + units * at[:, None] - start) @ [along[1], -along[0]])
                <= _MAX_DEVIATION
            )
        yield from zip((before + low)[beside], (before + high)[beside], strict=True)


def _merged(spans: list[tuple[float, float]], length: float) -> list[list[float]]:
    """Sorted spans on a ring of this length, joined where they nearly meet."""
    merged: list[list[float]] = []
    for start, end in spans:
        if merged and start - merged[-1][1] < TOLERANCE:
            merged[-1][1] = max(merged[-1][1], end)
        else:
            merged.append([start, end])
    if len(merged) > 1 and merged[0][0] + length - merged[-1][1] < TOLERANCE:
        merged[-1][1] = merged[0][1] + length
        del merged[0]
    return merged


def _straight_parts(wall: shapely.LineString) -> Iterator[shapely.LineString]:
    points = shapely.get_coordinates(shapely.remove_repeated_points(wall, 1e-6))
    corners = shapely.get_coordinates(shapely.LineString(points).simplify(_MAX_DEVIATION))[1:-1]
    cuts = [int(np.flatnonzero((points == corner).all(axis=1))[0]) for corner in corners]
    for first, last in itertools.pairwise([0, *cuts, len(points) - 1]):
        yield shapely.LineString(points[first : last + 1])


def fitted(doors: Sequence[WallOpening], floor: BaseGeometry) -> list[WallOpening]:
    """The doors, with passages so short that they touch neither other floor nor each other."""
    doors = [_with_side_walls(door, doors, floor) for door in doors]
    doors = [replace(door, depth=_free_depth(door, floor)) for door in doors]
    while True:
        passages = [door.between(0, door.depth, _EPSILON) if door.depth else None for door in doors]
        shapes: Any = np.array(passages, object)
        one, other = shapely.STRtree(shapes).query(shapes, "dwithin", _EPSILON)
        if not (clashing := set(one[one != other].tolist())):
            return doors
        for k in clashing:
            depth = 0.9 * doors[k].depth
            doors[k] = replace(doors[k], depth=depth if depth > _WALL / 2 else 0.0)


def _with_side_walls(
    door: WallOpening, doors: Sequence[WallOpening], floor: BaseGeometry
) -> WallOpening:
    """A door that ends at other floor or at another door gives up a little width for a wall."""
    cuts, others = [], [other.wall for other in doors if other is not door]
    for end, sign in zip(door.ends, (-1, 1), strict=True):
        beside = shapely.Point(end + _WALL / 2 * (sign * door.along + door.outwards))
        at_door = (shapely.distance(others, shapely.Point(end)) < _WALL).any()
        cuts.append(_WALL if at_door or floor.intersects(beside) else 0.0)
    wall: Any = substring(door.wall, cuts[0], door.wall.length - cuts[1])
    return WallOpening(wall) if any(cuts) else door


def _free_depth(door: WallOpening, floor: BaseGeometry) -> float:
    behind = floor & door.behind_wall(2 * _EPSILON, DEPTH + _WALL, _EPSILON)
    if behind.is_empty:
        return DEPTH
    free = float(((shapely.get_coordinates(behind) - door.ends[0]) @ door.outwards).min())
    return free - _WALL if free > 1.5 * _WALL else 0.0


def with_passages(floor: BaseGeometry, doors: Sequence[WallOpening]) -> BaseGeometry:
    if not (passages := [door.passage() for door in doors if door.depth]):
        return floor
    whole = shapely.union_all([floor, *passages])
    shapely.prepare(whole)
    return whole
