"""The shortest paths from each corner to each goal, and the tables for choosing between them."""

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from pedrun.compile_cache import compiled
from pedrun.world.doorways import Doorways
from pedrun.world.layout import Goal, Layout
from pedrun.world.route_cache import solved
from pedrun.world.routing import Graph
from pedrun.world.shapes import polygons_of
from pedrun.world.walls import Outline, boxes_round, edges_of, padded, segment_grid
from pedrun_kernels.building.choice import measure_links
from pedrun_kernels.simd.vectors import WIDTH
from pedrun_kernels.space.geometry import Floats
from pedrun_kernels.state import (
    EXIT,
    FAR,
    LATER,
    NO_STAIRS,
    NONE,
    WITHIN_ROOM,
    GoalEdge,
    Roadmap,
    Route,
)

_GOAL_DEPTH = 0.15  # m; people aim this far into a goal, so that they cannot pass by its edge
_BEFORE, _FROM_JAMBS = 0.005, 0.3  # m; where the route to a doorway ends


class _Aim(NamedTuple):
    """A part of the end of a route."""

    edges: Floats
    level: int
    doorway: int = NONE


def rules_of(layout: Layout) -> list[int]:
    """People take open doors if they can, and otherwise wait at one that will open."""
    return [0, LATER] if any(door.open for door in layout.building.controls) else [0]


def roadmap_of(
    layout: Layout,
    walls: Outline,
    graph: Graph,
    doorways: Doorways,
    widths: Sequence[float],
    choice_width: float,
) -> Roadmap:
    """The routes to each goal for each width, and for those who choose, to each doorway."""
    aims: list[_Aim] = []
    routes: list[tuple[int, int, float, int]] = []  # with the aims' range in place of the edges'
    exits, rules = set(layout.exit_goal_names()), rules_of(layout)
    for name, goal in layout.goals.items():
        if not goal.opening:
            first, barred = len(aims), 0 if goal.by_stairs else NO_STAIRS
            aims += _aims(goal, doorways.exits if name in exits else {})
            routes += [(first, len(aims), w, rule + barred) for w in widths for rule in rules]
    for aim in _doorway_aims(layout, doorways) if layout.has_choices else ():
        routes.append((len(aims), len(aims) + 1, choice_width, WITHIN_ROOM))
        aims.append(aim)

    counts = [len(aim.edges) for aim in aims]
    starts, rows, edge_rows = (
        np.cumsum([0, *counts]),
        Route.zeros(len(routes)),
        GoalEdge.zeros(sum(counts)),
    )
    rows[:] = [(starts[first], starts[last], width, rule) for first, last, width, rule in routes]
    edge_rows["level"] = np.repeat([aim.level for aim in aims], counts)
    edge_rows["doorway"] = np.repeat([aim.doorway for aim in aims], counts)

    barriers, openings, door_at, level_at, corner_at = _barriers(walls, graph, doorways)
    grid = walls.grid
    if len(barriers) > len(walls.lines):
        grid = segment_grid(barriers, layout.walkable.bounds, level_at, len(layout.floors))
    edges = np.concatenate([np.empty((0, 4)), *(aim.edges for aim in aims)])
    roadmap = Roadmap(
        barriers=barriers,
        openings=openings,
        door_at=door_at,
        level_at=level_at,
        passable=doorways.passable(),
        corner_at=corner_at,
        grid=grid,
        corners=graph.corners,
        nodes=padded([graph.corners["x"], graph.corners["y"]]),
        goal_edges=edges,
        edge_boxes=boxes_round(edges),
        edge_rows=edge_rows,
        routes=rows,
        width_classes=len(widths) * len(rules),
        distances=np.full((len(rows), len(graph.corners) + WIDTH), FAR),
        successors=np.empty((len(rows), len(graph.corners)), np.int32),
        waiting=np.full(len(graph.corners) + WIDTH, FAR),
        building=doorways.building,
    )
    return solved(roadmap) if len(graph.corners) else roadmap


def link_lengths(layout: Layout, roadmap: Roadmap) -> Floats:
    """See Choices.lengths."""
    if not layout.has_choices:
        return np.empty((0, 0))
    levels, count = roadmap.building.levels, len(roadmap.building.doorways)
    lengths = np.full((count, (levels["first_exit"] - levels["first_doorway"]).max()), FAR)
    compiled(measure_links)(roadmap, len(roadmap.routes) - count, lengths)
    return lengths


def _barriers(walls: Outline, graph: Graph, doorways: Doorways) -> list[np.ndarray]:
    """Their lines, openings, doors, levels and corners."""
    rows = doorways.building.doorways
    lined = (rows["kind"] != EXIT) & (
        (rows["level"] != rows["beyond"]) | (rows["reverse"] > np.arange(len(rows)))
    )
    # A jamb of a stair starts a wall on one level. On the other, it is a barrier of no length.
    jambs = (walls.levels != walls.levels_before) & (graph.corner_at != NONE)
    points = walls.lines[jambs][:, [0, 1, 0, 1]]
    kinds = [
        (walls.lines, 0.0, NONE, walls.levels, graph.corner_at),
        (graph.gaps, graph.gap_widths, NONE, graph.gap_levels, NONE),
        (doorways.lines[lined], FAR, rows["door"][lined], rows["level"][lined], NONE),
        (points, FAR, NONE, walls.levels_before[jambs], graph.corner_at[jambs]),
    ]
    lines = np.ascontiguousarray(np.concatenate([kind[0] for kind in kinds]))
    return [lines] + [
        np.concatenate([np.full(len(kind[0]), kind[k], dtype) for kind in kinds])
        for k, dtype in enumerate((np.float64, np.int32, np.int32, np.int32), 1)
    ]


def _aims(goal: Goal, exits: dict[str, int]) -> list[_Aim]:
    if goal.aim:
        return [_Aim(_aimed_edges(goal.aim), 0)]
    return [
        _Aim(_aimed_edges(region), goal.levels.get(name, 0), exits.get(name, NONE))
        for name, region in goal.regions.items()
    ]


def _doorway_aims(layout: Layout, doorways: Doorways) -> Iterator[_Aim]:
    exits = {doorways.exits[name]: region for name, (_, region) in layout.exit_regions().items()}
    for k, row in enumerate(doorways.building.doorways):
        if k in exits:
            yield _Aim(_aimed_edges(exits[k]), row["level"])
            continue
        middle = np.array([row["x"] - _BEFORE * row["nx"], row["y"] - _BEFORE * row["ny"]])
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
