"""From settings to a layout, and from a layout to the arrays that all its runs share."""

import functools
from dataclasses import astuple, dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.config.floor_plan import FloorPlan
from pedrun.config.scenarios import Bottleneck, Corridor, Hall, Ring
from pedrun.config.settings import Settings
from pedrun.world import builtin
from pedrun.world.floor_plan import floor_plan
from pedrun.world.layout import Layout
from pedrun.world.routing import floor_fields
from pedrun.world.walls import build_walls, edges_of
from pedrun_kernels.space.geometry import Floats
from pedrun_kernels.state import FloorFields, Goal, Records, Region, Routes, Walls

_LAYOUTS: dict[tuple[str, float, float], Layout] = {}
_KEPT = 32


@dataclass(frozen=True)
class Site:
    walls: Walls
    goals: Records
    regions: Records
    region_names: list[str]
    edges: Floats
    zones: int
    fields: FloorFields

    def routes(self, stops: Records) -> Routes:
        return Routes(stops, self.goals, self.regions, self.edges, self.zones, self.fields)


def layout_of(settings: Settings) -> Layout:
    """Raises SettingsError, relative to `scenario`, for a plan that cannot be used."""
    scenario, speed = settings.scenario, settings.agents.desired_speed.mean
    key = (scenario.model_dump_json(), speed, settings.limit)
    if key not in _LAYOUTS:
        match scenario:
            case Bottleneck():
                layout = builtin.bottleneck(scenario)
            case Hall():
                layout = builtin.hall(scenario)
            case Ring():
                layout = builtin.ring(scenario)
            case Corridor():
                layout = builtin.corridor(scenario, speed, settings.limit)
            case FloorPlan():
                layout = floor_plan(scenario)
        if len(_LAYOUTS) >= _KEPT:
            del _LAYOUTS[next(iter(_LAYOUTS))]
        _LAYOUTS[key] = layout
    return _LAYOUTS[key]


@functools.lru_cache(maxsize=8)
def site_of(layout: Layout) -> Site:
    shapes = [shape for shape, _ in layout.zones] + list(layout.areas.values())
    names = [""] * len(shapes)
    goals = Goal.zeros(len(layout.goals))
    targets: list[BaseGeometry] = []
    for k, goal in enumerate(layout.goals.values()):
        first = len(shapes)
        shapes += goal.regions.values()
        names += goal.regions
        if goal.gate:
            goals[k] = (first, len(shapes), -1, *astuple(goal.gate))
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
    return Site(
        build_walls(layout), goals, regions, names, np.concatenate(edges), len(layout.zones), fields
    )
