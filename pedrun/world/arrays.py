"""A layout as the arrays that the kernels read. All runs of the layout share them."""

import functools
from dataclasses import astuple, dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.world.layout import Layout
from pedrun.world.routing import floor_fields
from pedrun.world.walls import build_walls, edges_of
from pedrun_kernels import state
from pedrun_kernels.space.geometry import Floats
from pedrun_kernels.state import FloorFields, Records, Region, Routes, Walls


@dataclass(frozen=True)
class LayoutArrays:
    walls: Walls
    goals: Records
    regions: Records
    region_names: list[str]
    edges: Floats
    zones: int
    fields: FloorFields

    def routes(self, stops: Records) -> Routes:
        return Routes(stops, self.goals, self.regions, self.edges, self.zones, self.fields)


@functools.lru_cache(maxsize=8)
def arrays_of(layout: Layout) -> LayoutArrays:
    shapes = [shape for shape, _ in layout.zones] + list(layout.areas.values())
    names = [""] * len(shapes)
    goals = state.Goal.zeros(len(layout.goals))
    targets: list[BaseGeometry] = []
    for k, goal in enumerate(layout.goals.values()):
        first = len(shapes)
        shapes += goal.regions.values()
        names += goal.regions
        if goal.opening:
            goals[k] = (first, len(shapes), -1, *astuple(goal.opening))
        else:
            goals[k] = (first, len(shapes), len(targets), 0, 0, 0, 0, 0, 0)
            targets.append(shapely.union_all(shapes[first:]))

    edges = [edges_of(shape) for shape in shapes]
    regions, last = Region.zeros(len(shapes)), 0
    for k, shape in enumerate(shapes):
        first, last = last, last + len(edges[k])
        factor = layout.zones[k][1] if k < len(layout.zones) else 1.0
        regions[k] = (*shape.bounds, first, last, shape.equals(shape.envelope), factor)

    routing = layout.routing
    fields = floor_fields(layout.walkable, tuple(targets), routing.cell, routing.min_width)
    return LayoutArrays(
        build_walls(layout), goals, regions, names, np.concatenate(edges), len(layout.zones), fields
    )
