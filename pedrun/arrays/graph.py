"""The visibility graph of a floor: its corners, and the narrow gaps between its walls."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.world.walls import Outline, rings_of
from pedrun_kernels.geometry import Floats
from pedrun_kernels.routing.shortest_paths import OFFSET
from pedrun_kernels.simd.vectors import Indices
from pedrun_kernels.state import NONE, Corner, Records

_ROOM = 6.0  # m; the widest passage that a crowd spreads over
_SLANT = 0.25  # a wall within about 15 degrees of the directions opposite a corner limits its room
_JAMB = 0.3  # m; a wall that ends this near to the point opposite a corner makes a door with it
_WIDEST_BOTTLENECK = 3.0  # m
_NEWEL = 1.5  # m; the widest well between two flights
_STRAIGHT = 1e-5  # radians
_TOLERANCE = 1e-3  # m; a gap that is this much too narrow still counts as wide enough
_BESIDE_ZONE = 0.01  # m between a slow zone and the nodes at its corners
_ANY_WIDTH = 1e-9  # m; only walls are narrower


class Graph(NamedTuple):
    """What all goals and bodies on one floor share."""

    corners: Records[Corner]
    corner_at: Indices  # [wall]
    gaps: Floats  # segments from a corner to a wall opposite
    gap_widths: Floats
    gap_levels: Indices
    bottlenecks: Floats  # segments from jamb to jamb, where a queue may form
    bottleneck_levels: Indices
    narrows: Floats  # the same from any corner to the wall opposite
    narrow_levels: Indices


def empty_graph(walls: Outline) -> Graph:
    lines, levels = np.empty((0, 4)), np.empty(0, np.int32)
    corner_at = np.full(len(walls.lines), NONE, np.int32)
    return Graph(
        Corner.zeros(0), corner_at, lines, np.empty(0), levels, lines, levels, lines, levels
    )


def graph_of(walls: Outline, floors: Sequence[BaseGeometry], widest: float) -> Graph:
    """The convex corners of the walls, and the gaps narrower than `widest` between them."""
    lines = walls.lines
    after = lines[:, 2:] - lines[:, :2]
    after /= np.sqrt((after * after).sum(axis=1, keepdims=True))
    before = np.column_stack([walls.segments["before_x"], walls.segments["before_y"]]).astype(float)
    at_stair = walls.levels != walls.levels_before  # there, a straight wall may go on as another
    convex = np.flatnonzero(
        before[:, 0] * after[:, 1] < before[:, 1] * after[:, 0] - _STRAIGHT * at_stair
    )
    points, before, after = lines[convex, :2], before[convex], after[convex]

    corners = Corner.zeros(len(convex))
    outwards = before - after
    outwards /= np.sqrt((outwards * outwards).sum(axis=1, keepdims=True))
    height = np.maximum(after[:, 0] * outwards[:, 1] - after[:, 1] * outwards[:, 0], 0.1)
    corners["x"], corners["y"] = (points + outwards * (OFFSET / height)[:, None]).T
    corners["before_x"], corners["before_y"] = before.T
    corners["after_x"], corners["after_y"] = after.T

    both = np.sort([walls.levels[convex], walls.levels_before[convex]], axis=0)
    on_flight = shapely.contains_xy(np.array(floors, object)[both[1]], corners["x"], corners["y"])
    corners["is_newel"] = _newels(walls, convex)
    corners["level"] = levels = np.where(on_flight, both[1], both[0])

    corner, wall, offset = _nearest_points(points, lines, max(_ROOM, widest))
    level_with = walls.levels[wall] == levels[corner]
    corner, wall, offset = corner[level_with], wall[level_with], offset[level_with]
    distance = np.sqrt((offset * offset).sum(axis=1))
    # A point is opposite a corner if no point of the corner's own two walls is nearer to it.
    behind = np.maximum(
        -(offset * before[corner]).sum(axis=1), (offset * after[corner]).sum(axis=1)
    )
    apart = distance > _ANY_WIDTH

    facing = np.flatnonzero(apart & (behind <= _SLANT * distance))
    facing = facing[np.lexsort((wall[facing], distance[facing], corner[facing]))]
    nearest = facing[np.unique(corner[facing], return_index=True)[1]]
    corners["room"] = _ROOM
    corners["room"][corner[nearest]] = np.minimum(distance[nearest], _ROOM)
    opposite: Any = shapely.points(points[corner[nearest]] + offset[nearest])
    tree = shapely.STRtree(np.asarray(shapely.points(points)))
    one, other = tree.query(opposite, "dwithin", _JAMB)
    jambs = np.unique(nearest[one[(both[:, other] == levels[corner[nearest[one]]]).any(axis=0)]])
    corners["is_jamb"][corner[jambs]] = True

    def spanning(rows: Any) -> tuple[Floats, Indices]:
        rows = rows[distance[rows] <= _WIDEST_BOTTLENECK]
        starts = points[corner[rows]]
        return np.hstack([starts, starts + offset[rows]]), levels[corner[rows]]

    narrow = apart & (behind <= 1e-6 * distance) & (distance < widest - _TOLERANCE)
    starts, reach = points[corner[narrow]], offset[narrow] * (1e-6 / distance[narrow])[:, None]
    gaps = np.hstack([starts - reach, starts + offset[narrow] + reach])  # into both walls
    order, corner_at = np.argsort(levels, kind="stable"), np.full(len(lines), NONE, np.int32)
    corner_at[convex[order]] = np.arange(len(convex))
    corners[:] = corners[order]
    widths, gap_levels = distance[narrow] + _TOLERANCE, levels[corner[narrow]]
    return Graph(corners, corner_at, gaps, widths, gap_levels, *spanning(jambs), *spanning(nearest))


def with_zones(
    graph: Graph,
    zones: Sequence[tuple[int, BaseGeometry]],
    floors: Sequence[BaseGeometry],
    width: float,
) -> Graph:
    """With the convex corners of some zones, each given with its level, as further nodes.

    Only those count that leave a way of this width beside the walls.
    """
    found = []
    for level, zone in zones:
        for ring in rings_of(zone.buffer(_BESIDE_ZONE, join_style="mitre")):
            points = ring[::-1]  # as for a wall, the floor is on the left
            after = np.roll(points, -1, axis=0) - points
            after /= np.sqrt((after * after).sum(axis=1, keepdims=True))
            before = np.roll(after, 1, axis=0)
            room = shapely.distance(floors[level].boundary, shapely.points(points))
            usable = shapely.contains_xy(floors[level], *points.T) & (room >= width)
            usable &= before[:, 0] * after[:, 1] < before[:, 1] * after[:, 0]
            columns = np.column_stack([points, before, after, np.minimum(room, _ROOM)])
            found += [(*row, False, False, True, level) for row in columns[usable].tolist()]
    corners = Corner.zeros(len(graph.corners) + len(found))
    corners[: len(graph.corners)], corners[len(graph.corners) :] = graph.corners, found or 0
    order = np.argsort(corners["level"], kind="stable")
    corners[:] = corners[order]
    rows = np.append(np.argsort(order), NONE).astype(np.int32)
    return graph._replace(corners=corners, corner_at=rows[graph.corner_at])


def _newels(walls: Outline, convex: Any) -> Any:
    """Whether each corner is an end of a short wall between two flights."""
    # Flights have higher numbers than floors.
    lines, level, before = walls.lines[convex], walls.levels[convex], walls.levels_before[convex]
    flight_starts = {(*lines[k, :2], before[k]): k for k in np.flatnonzero(level > before)}
    newels = np.zeros(len(convex), bool)
    for k in np.flatnonzero((level < before) & (walls.segments["length"][convex] <= _NEWEL)):
        if (other := flight_starts.get((*lines[k, 2:], level[k]))) is not None:
            newels[[k, other]] = True
    return newels


def _nearest_points(points: Floats, lines: Floats, within: float) -> tuple[Any, Any, Floats]:
    """Each pair of a point and a nearby segment, and the vector from the one to the other."""
    shapes: Any = shapely.linestrings(lines.reshape(-1, 2, 2))
    boxes = shapely.box(*(points - within).T, *(points + within).T)
    point, line = shapely.STRtree(shapes).query(boxes)
    start, step = lines[line, :2] - points[point], lines[line, 2:] - lines[line, :2]
    share = np.clip(-(start * step).sum(axis=1) / (step * step).sum(axis=1), 0, 1)
    return point, line, start + share[:, None] * step


def width_classes(graph: Graph, widths: Sequence[float]) -> list[float]:
    """For each width, the least one that the same gaps are too narrow for."""
    gaps = graph.gap_widths
    return [float(gaps[gaps < width].max(initial=0.0)) + _ANY_WIDTH for width in widths]
