"""A layout as the arrays that the kernels read. All runs of the layout share them."""

import functools
from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np
from shapely.geometry.base import BaseGeometry

from pedrun.config.models import Model
from pedrun.world import routing
from pedrun.world.layout import Layout
from pedrun.world.walls import build_walls, edges_of
from pedrun_kernels import state
from pedrun_kernels.space.geometry import Floats
from pedrun_kernels.state import Records, Region, Roadmap, Routes, Walls


@dataclass(frozen=True)
class LayoutArrays:
    walls: Walls
    goals: Records
    regions: Records
    region_names: list[str]
    edges: Floats
    zones: int
    roadmap: Roadmap
    width_classes: list[int]  # of each group

    def routes(self, stops: Records) -> Routes:
        return Routes(stops, self.goals, self.regions, self.edges, self.zones, self.roadmap)


def arrays_of(layout: Layout, model: Model) -> LayoutArrays:
    """Routes depend on the model only where a gap is too narrow for its bodies."""
    bodies = [group.model(model).body_width() for group in layout.groups]
    wanted = [max(width, layout.routing.min_width) for width in bodies]
    # Rounded up, so that a sweep over the body's size shares one graph.
    widest = float(np.ceil(2 * max(wanted)) / 2) if _routed_goals(layout) else 0.0
    classes = routing.width_classes(_graph(layout, widest), [*wanted, *bodies, 0.0])
    widths = tuple(sorted(set(classes), reverse=True))
    return _arrays(layout, widest, widths, tuple(map(widths.index, classes[: len(wanted)])))


def _routed_goals(layout: Layout) -> list[list[BaseGeometry]]:
    routed = (goal for goal in layout.goals.values() if not goal.opening)
    return [[goal.aim] if goal.aim else list(goal.regions.values()) for goal in routed]


_walls = functools.lru_cache(maxsize=8)(build_walls)


@functools.lru_cache(maxsize=8)
def _graph(layout: Layout, widest: float) -> routing.Graph:
    walls = _walls(layout)
    if not widest:
        corners, none = state.Corner.zeros(0), np.full(len(walls.lines), -1, np.int32)
        return routing.Graph(corners, none, np.empty((0, 4)), np.empty(0))
    return routing.graph_of(walls, widest)


@functools.lru_cache(maxsize=8)
def _arrays(
    layout: Layout, widest: float, widths: Sequence[float], classes: Sequence[int]
) -> LayoutArrays:
    shapes = [shape for shape, _ in layout.zones] + list(layout.areas.values())
    names = [""] * len(shapes)
    goals, route = state.Goal.zeros(len(layout.goals)), 0
    for row, goal in zip(goals, layout.goals.values(), strict=True):
        row["first"], row["last"] = len(shapes), len(shapes) + len(goal.regions)
        shapes += goal.regions.values()
        names += goal.regions
        if goal.opening:
            for name, value in (asdict(goal.opening) | {"route": -1}).items():
                row[name] = value
        else:
            row["route"], route = route, route + len(widths)

    edges = [edges_of(shape) for shape in shapes]
    regions, ends = Region.zeros(len(shapes)), np.cumsum([0, *map(len, edges)])
    regions["x0"], regions["y0"], regions["x1"], regions["y1"] = np.transpose(
        [shape.bounds for shape in shapes]
    )
    regions["first"], regions["last"] = ends[:-1], ends[1:]
    regions["is_box"] = [shape.equals(shape.envelope) for shape in shapes]
    regions["speed_factor"][: len(layout.zones)] = [factor for _, factor in layout.zones]

    walls, graph = _walls(layout), _graph(layout, widest)
    roadmap = routing.roadmap_of(layout.walkable, walls, graph, _routed_goals(layout), widths)
    zones = len(layout.zones)
    return LayoutArrays(
        walls, goals, regions, names, np.concatenate(edges), zones, roadmap, list(classes)
    )
