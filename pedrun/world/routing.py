"""The visibility graph of a floor, and the shortest paths on it to each goal."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.compile_cache import compiled
from pedrun.world.shapes import polygons_of
from pedrun.world.walls import edges_of, segment_grid
from pedrun_kernels.routing.shortest_paths import OFFSET, solve
from pedrun_kernels.simd.vectors import Indices
from pedrun_kernels.space.geometry import Floats
from pedrun_kernels.state import Corner, Records, Roadmap, Route, Walls

_ROOM = 6.0  # m; the widest passage that a crowd spreads over
_SLANT = 0.25  # a wall within about 15 degrees of the directions opposite a corner limits its room
_JAMB = 0.3  # m; a wall that ends this near to the point opposite a corner makes a door with it
_TOLERANCE = 1e-3  # m; a gap that is this much too narrow still counts as wide enough
_ANY_WIDTH = 1e-9  # m; only walls are narrower
_GOAL_DEPTH = 0.15  # m; people aim this far into a goal, so that they cannot pass by its edge


class Graph(NamedTuple):
    """What all goals and bodies on one floor share."""

    corners: Records[Corner]
    corner_at: Indices  # [wall]
    gaps: Floats  # segments from a corner to a wall opposite
    gap_widths: Floats


def graph_of(walls: Walls, widest: float) -> Graph:
    """The convex corners of the walls, and the gaps narrower than `widest` between them."""
    lines = walls.lines
    after = lines[:, 2:] - lines[:, :2]
    after /= np.sqrt((after * after).sum(axis=1, keepdims=True))
    before = np.column_stack([walls.segments["before_x"], walls.segments["before_y"]]).astype(float)
    convex = np.flatnonzero(before[:, 0] * after[:, 1] < before[:, 1] * after[:, 0])
    points, before, after = lines[convex, :2], before[convex], after[convex]
    corner_at = np.full(len(lines), -1, np.int32)
    corner_at[convex] = np.arange(len(convex))

    corners = Corner.zeros(len(convex))
    outwards = before - after
    outwards /= np.sqrt((outwards * outwards).sum(axis=1, keepdims=True))
    height = np.maximum(after[:, 0] * outwards[:, 1] - after[:, 1] * outwards[:, 0], 0.1)
    corners["x"], corners["y"] = (points + outwards * (OFFSET / height)[:, None]).T
    corners["before_x"], corners["before_y"] = before.T
    corners["after_x"], corners["after_y"] = after.T

    corner, wall, offset = _nearest_points(points, lines, max(_ROOM, widest))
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
    jambs = shapely.STRtree(np.asarray(shapely.points(points))).query(opposite, "dwithin", _JAMB)[0]
    corners["is_jamb"][corner[nearest[jambs]]] = True

    narrow = apart & (behind <= 1e-6 * distance) & (distance < widest - _TOLERANCE)
    starts, reach = points[corner[narrow]], offset[narrow] * (1e-6 / distance[narrow])[:, None]
    gaps = np.hstack([starts - reach, starts + offset[narrow] + reach])  # into both walls
    return Graph(corners, corner_at, gaps, distance[narrow] + _TOLERANCE)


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


def roadmap_of(
    floor: BaseGeometry,
    walls: Walls,
    graph: Graph,
    goals: Sequence[Sequence[BaseGeometry]],
    widths: Sequence[float],
) -> Roadmap:
    """The routes to each goal's regions, for each width from wide to narrow."""
    barriers = np.concatenate([walls.lines, graph.gaps])
    edges = [np.concatenate([_aimed_edges(region) for region in regions]) for regions in goals]
    ends = np.cumsum([0, *map(len, edges)])
    routes = Route.zeros(len(goals) * len(widths))
    routes["first_edge"] = np.repeat(ends[:-1], len(widths))
    routes["last_edge"] = np.repeat(ends[1:], len(widths))
    routes["width"] = np.tile(widths, len(goals))
    roadmap = Roadmap(
        barriers=barriers,
        openings=np.concatenate([np.zeros(len(walls.lines)), graph.gap_widths]),
        corner_at=np.concatenate([graph.corner_at, np.full(len(graph.gaps), -1, np.int32)]),
        grid=segment_grid(barriers, floor.bounds) if len(graph.gaps) else walls.grid,
        corners=graph.corners,
        goal_edges=np.concatenate([np.empty((0, 4)), *edges]),
        routes=routes,
        width_classes=len(widths),
        distances=np.empty((len(routes), len(graph.corners))),
        successors=np.empty((len(routes), len(graph.corners)), np.int32),
    )
    for route in range(len(routes) if len(graph.corners) else 0):
        compiled(solve)(roadmap, route, np.empty(len(graph.corners), bool))
    return roadmap


@functools.lru_cache(maxsize=256)
def _aimed_edges(region: BaseGeometry) -> Floats:
    """The outline of a region, drawn in a little."""
    edges = []
    for part in polygons_of(region):
        # No polygon's inscribed circle is smaller than its area over its perimeter.
        depth = min(_GOAL_DEPTH, 0.9 * part.area / part.length)
        core = part.buffer(-depth, join_style="mitre")
        edges.append(edges_of(part if core.is_empty else core))
    return np.concatenate(edges)
