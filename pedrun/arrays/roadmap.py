"""The shortest paths from each corner to each goal, and the tables for choosing between them."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.arrays.goals import Access, goal_rows
from pedrun.arrays.graph import Graph
from pedrun.arrays.portals import Portals
from pedrun.arrays.route_cache import solved
from pedrun.compile_cache import compiled
from pedrun.world.layout import Goal, Layout
from pedrun.world.shapes import polygons_of
from pedrun.world.walls import Outline, boxes_round, edges_of, padded, regions_of, segment_grid
from pedrun_kernels.geometry import Floats
from pedrun_kernels.journeys.connections import set_up
from pedrun_kernels.routing.choice import BESIDE_LINE, measure_links
from pedrun_kernels.simd.vectors import WIDTH
from pedrun_kernels.state import (
    END,
    FAR,
    NONE,
    ON_FLOORS,
    WITHIN_ROOM,
    Building,
    Connections,
    GoalEdge,
    Roadmap,
    Route,
    rule_of,
)

_GOAL_DEPTH = 0.15  # m; people aim this far into a goal, so that they cannot pass by its edge
_FROM_JAMBS = 0.3  # m; the route to a portal ends no nearer to them


class _Aim(NamedTuple):
    """A part of the end of a route."""

    edges: Floats
    level: int
    portal: int = NONE


def waits_of(layout: Layout) -> list[bool]:
    """People take open connections if they can, and otherwise wait at one that will open."""
    return [False] + [True] * any(own.opens_late for own in layout.building.connections.values())


def timed_zones(layout: Layout) -> list[tuple[int, BaseGeometry, float]]:
    """The zones that timed routes count: level, shape and speed factor. None overlaps another."""
    levels, zones = layout.zone_levels or [0] * len(layout.zones), []
    for k, (shape, factor) in enumerate(layout.zones if layout.has_choices else ()):
        later = [z for (z, _), on in zip(layout.zones, levels, strict=True) if on == levels[k]]
        for other in later[levels[: k + 1].count(levels[k]) :]:
            shape = shapely.union_all([shapely.Polygon(), *polygons_of(shape - other)])
        zones += [(levels[k], shape, factor)] * (factor != 1 and not shape.is_empty)
    return zones


def roadmap_of(
    layout: Layout,
    walls: Outline,
    graph: Graph,
    portals: Portals,
    connections: Connections,
    widths: Sequence[float],
    choice_width: float,
) -> Roadmap:
    """The routes to each goal for each width, and for those who choose, to each portal.

    This gives the connections their state at time 0.
    """
    aims: list[_Aim] = []
    routes: list[tuple[Any, ...]] = []  # with the aims' range in place of the edges'
    goals, waits, zones = goal_rows(layout), waits_of(layout), timed_zones(layout)
    accesses = list(dict.fromkeys(access for _, access in goals))
    slowness = np.stack([_slowness(portals.building, own) for own in (Access(), *accesses)])
    stretches = max([1.0, *(factor for *_, factor in zones)]) / slowness.min(axis=(1, 2))
    spans: dict[str, tuple[int, int]] = {}
    for name, goal in layout.goals.items():
        own = [] if goal.opening else _aims(goal, portals.ends)
        spans[name] = len(aims), len(aims) + len(own)
        aims += own
    for name, access in goals:
        k = accesses.index(access)
        cost = (True, k + 1, stretches[k + 1]) if access.timed else (False, ON_FLOORS, 1.0)
        for width in () if layout.goals[name].opening else widths:
            routes += [(*spans[name], width, rule_of(k, later), later, *cost) for later in waits]
    for aim in _portal_aims(layout, portals) if layout.has_choices else ():
        cost = (bool(zones), ON_FLOORS, stretches[ON_FLOORS])
        routes.append((len(aims), len(aims) + 1, choice_width, WITHIN_ROOM, False, *cost))
        aims.append(aim)

    counts = [len(aim.edges) for aim in aims]
    starts, rows, edge_rows = (
        np.cumsum([0, *counts]),
        Route.zeros(len(routes)),
        GoalEdge.zeros(sum(counts)),
    )
    rows[:] = [(starts[first], starts[last], *rest) for first, last, *rest in routes]
    edge_rows["level"] = np.repeat([aim.level for aim in aims], counts)
    edge_rows["portal"] = np.repeat([aim.portal for aim in aims], counts)

    barriers, openings, portal_at, level_at, corner_at = _barriers(walls, graph, portals)
    grid = walls.grid
    if len(barriers) > len(walls.lines):
        grid = segment_grid(barriers, layout.walkable.bounds, level_at, len(layout.floors))
    edges = np.concatenate([np.empty((0, 4)), *(aim.edges for aim in aims)])
    zone_rows, zone_edges = regions_of([z[1] for z in zones], [z[0] for z in zones])
    zone_rows["speed_factor"] = [factor for *_, factor in zones]
    roadmap = Roadmap(
        barriers=barriers,
        openings=openings,
        portal_at=portal_at,
        level_at=level_at,
        passable=np.zeros((rule_of(len(accesses), False), len(portals.lines)), bool),
        corner_at=corner_at,
        grid=grid,
        corners=graph.corners,
        nodes=padded([graph.corners["x"], graph.corners["y"]]),
        goal_edges=edges,
        edge_boxes=boxes_round(edges),
        edge_rows=edge_rows,
        routes=rows,
        width_classes=len(widths) * len(waits),
        distances=np.full((len(rows), len(graph.corners) + WIDTH), FAR),
        successors=np.empty((len(rows), len(graph.corners)), np.int32),
        waiting=np.full(len(graph.corners) + WIDTH, FAR),
        slowness=slowness,
        zones=zone_rows,
        zone_edges=zone_edges,
        building=portals.building,
    )
    if len(connections.rows):
        compiled(set_up)(connections, roadmap)
    return solved(roadmap) if len(graph.corners) else roadmap


def _slowness(building: Building, access: Access) -> Floats:
    """[level, down or up]; see Roadmap.slowness."""
    flights, slowness = building.levels[building.floors :], np.ones((len(building.levels), 2))
    for k, usual in enumerate(("down_factor", "up_factor") if access.timed else ()):
        own = access.stair_speeds[k] * flights["cosine"]
        slowness[building.floors :, k] = 1 / np.where(own > 0, own, flights[usual])
    return slowness


def link_lengths(layout: Layout, roadmap: Roadmap) -> Floats:
    """See Choices.lengths."""
    if not layout.has_choices:
        return np.empty((0, 0))
    levels, count = roadmap.building.levels, len(roadmap.building.portals)
    lengths = np.full((count, (levels["first_end"] - levels["first_portal"]).max()), FAR)
    compiled(measure_links)(roadmap, len(roadmap.routes) - count, lengths)
    return lengths


def _barriers(walls: Outline, graph: Graph, portals: Portals) -> list[np.ndarray]:
    """Their lines, openings, portals, levels and corners."""
    rows = portals.building.portals
    lined = (rows["kind"] != END) & (
        (rows["level"] != rows["beyond"]) | (rows["reverse"] > np.arange(len(rows)))
    )
    # A jamb of a stair starts a wall on one level. On the other, it is a barrier of no length.
    jambs = (walls.levels != walls.levels_before) & (graph.corner_at != NONE)
    points = walls.lines[jambs][:, [0, 1, 0, 1]]
    kinds = [
        (walls.lines, 0.0, NONE, walls.levels, graph.corner_at),
        (graph.gaps, graph.gap_widths, NONE, graph.gap_levels, NONE),
        (portals.lines[lined], FAR, np.flatnonzero(lined), rows["level"][lined], NONE),
        (points, FAR, NONE, walls.levels_before[jambs], graph.corner_at[jambs]),
    ]
    lines = np.ascontiguousarray(np.concatenate([kind[0] for kind in kinds]))
    return [lines] + [
        np.concatenate([np.full(len(kind[0]), kind[k], dtype) for kind in kinds])
        for k, dtype in enumerate((np.float64, np.int32, np.int32, np.int32), 1)
    ]


def _aims(goal: Goal, ends: dict[tuple[bool, str], int]) -> list[_Aim]:
    if goal.aim:
        return [_Aim(_aimed_edges(goal.aim), 0)]
    return [
        _Aim(_aimed_edges(region), goal.levels.get(name, 0), ends.get((goal.is_exit, name), NONE))
        for name, region in goal.regions.items()
    ]


def _portal_aims(layout: Layout, portals: Portals) -> Iterator[_Aim]:
    regions = {True: layout.exit_regions(), False: layout.waypoint_regions()}
    ends = {k: regions[is_exit][name][1] for (is_exit, name), k in portals.ends.items()}
    for k, row in enumerate(portals.building.portals):
        if k in ends:
            yield _Aim(_aimed_edges(ends[k]), row["level"])
            continue
        middle = np.array([row["x"], row["y"]]) - BESIDE_LINE * np.array([row["nx"], row["ny"]])
        half = max(row["half_width"] - _FROM_JAMBS, 0.01) * np.array([-row["ny"], row["nx"]])
        yield _Aim(np.append(middle - half, middle + half)[None], row["level"])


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
