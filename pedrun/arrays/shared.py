"""A layout as the arrays that the kernels read. All runs of the layout share them."""

import functools
from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np
from shapely.geometry.base import BaseGeometry

from pedrun.arrays import graph
from pedrun.arrays.goals import Access, access_of, goal_rows
from pedrun.arrays.journeys import Journeys
from pedrun.arrays.portals import connections_of, portals_of
from pedrun.arrays.roadmap import link_lengths, roadmap_of, timed_zones, waits_of
from pedrun.config.models import Model
from pedrun.world.layout import Layout
from pedrun.world.walls import Outline, outline_of, regions_of
from pedrun_kernels import state
from pedrun_kernels.geometry import Floats
from pedrun_kernels.routing.choice import BINS
from pedrun_kernels.routing.look_ahead import BORDER, TIMES
from pedrun_kernels.state import (
    FAR,
    NONE,
    Choices,
    Connections,
    Records,
    Roadmap,
    Walls,
    Wayfinding,
)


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
    connections: Connections
    link_lengths: Floats
    narrow_places: Records
    map_levels: Records

    def wayfinding(self, journeys: Journeys, people: int, looks_ahead: bool = False) -> Wayfinding:
        """For one run, with its own copy of all that changes when a connection opens or closes."""
        roadmap, shared = self.roadmap, self.connections
        if len(shared.rows):
            changing = ("passable", "distances", "successors", "waiting")
            roadmap = roadmap._replace(**{name: getattr(roadmap, name).copy() for name in changing})
        portals = len(roadmap.building.portals)
        connections = shared._replace(
            rows=shared.rows.copy(),
            passes=np.zeros((people, len(shared.rows)), np.uint8),
            times=np.full((people, shared.times.shape[1]), np.nan),
            has_queue=np.zeros(portals, bool),
            queues=np.zeros(portals, np.int64),
        )
        places = (self.goals, self.regions, self.edges, self.zones)
        streams = state.Stream.zeros(2 * len(self.narrow_places))
        is_end = roadmap.building.portals["stream"] != NONE
        turns = state.Turns(self.narrow_places.copy(), streams, is_end)
        tables = self._choices(), turns, self._crowd_map(people if looks_ahead else 0)
        return Wayfinding(journeys.stages, journeys.spots, *places, roadmap, connections, *tables)

    def _crowd_map(self, people: int) -> state.CrowdMap:
        """Memory is taken only for the cells that are drawn on."""
        levels = self.map_levels[: None if people else 0]
        cells = np.zeros(((levels["columns"] * levels["rows"]).sum(), TIMES, 3), np.float32)
        return state.CrowdMap(levels, cells, np.full((people, 1 + TIMES), NONE, np.int32))

    def _choices(self) -> Choices:
        portals = len(self.link_lengths)
        tables = (np.count_nonzero(self.goals["choice"] != NONE), portals)
        return Choices(
            first_route=len(self.roadmap.routes) - portals,
            lengths=self.link_lengths,
            approaching=np.zeros((portals, BINS), np.int32),
            waits=np.zeros(portals),
            onward=np.full(tables, FAR),
            delays=np.zeros(tables),
            approach=np.zeros(tables),
            following=np.full(tables, NONE, np.int32),
            pending=np.zeros(portals, np.int32),
            is_pending=np.zeros(portals, bool),
        )


def arrays_of(layout: Layout, model: Model) -> LayoutArrays:
    """Routes depend on the model only where a gap is too narrow for its bodies."""
    bodies = [group.model(model).body_width() for group in layout.groups]
    wanted = [max(width, layout.routing.min_width) for width in bodies]
    routed = any(not goal.opening for goal in layout.goals.values())
    # Rounded up, so that a sweep over the body's size shares one graph.
    widest = float(np.ceil(2 * max(wanted)) / 2) if routed else 0.0
    classes = graph.width_classes(_graph(_floor_of(layout), widest), [*wanted, *bodies, 0.0])
    widths = tuple(sorted(set(classes), reverse=True))
    return _arrays(layout, widest, widths, tuple(map(widths.index, classes[: len(wanted)])))


class _Floor:
    """A layout that equals all others with the same walls, whatever their people and goals."""

    def __init__(self, layout: Layout) -> None:
        self.layout, stairs = layout, layout.building.stairs
        ends = [(end.level, end.points.tobytes()) for s in stairs for end in (s.top, s.bottom)]
        shapes = [shape.wkb for shape in (layout.walkable, *layout.floors)]
        self.key = (*shapes, *ends, layout.period, layout.single_file)

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Floor) and self.key == other.key


_floor_of = functools.lru_cache(maxsize=8)(_Floor)


@functools.lru_cache(maxsize=8)
def _outline(floor: _Floor) -> Outline:
    return outline_of(floor.layout)


@functools.lru_cache(maxsize=8)
def _graph(floor: _Floor, widest: float) -> graph.Graph:
    walls = _outline(floor)
    if not widest:
        return graph.empty_graph(walls)
    return graph.graph_of(walls, floor.layout.floors, widest)


@functools.lru_cache(maxsize=8)
def _arrays(
    layout: Layout, widest: float, widths: Sequence[float], classes: Sequence[int]
) -> LayoutArrays:
    outline, nodes = _outline(_floor_of(layout)), _graph(_floor_of(layout), widest)
    if slow := [(level, shape) for level, shape, factor in timed_zones(layout) if factor < 1]:
        nodes = graph.with_zones(nodes, slow, layout.floors, widest)
    portals = portals_of(layout, nodes)
    rows = goal_rows(layout)
    accesses = list(dict.fromkeys(access for _, access in rows))
    connections = connections_of(layout, portals, [access.barred for access in accesses])
    choosing = [widths[k] for k, g in zip(classes, layout.groups, strict=True) if g.quickest]
    roadmap = roadmap_of(
        layout, outline, nodes, portals, connections, widths, max(choosing, default=0.0)
    )

    shapes = [shape for shape, _ in layout.zones] + list(layout.areas.values())
    levels = [*layout.zone_levels, *layout.area_levels] or [0] * len(shapes)
    names, ends, firsts = [""] * len(shapes), [NONE] * len(shapes), {}
    for key, goal in layout.goals.items():
        firsts[key] = len(shapes)
        shapes += goal.regions.values()
        names += goal.regions
        levels += [goal.levels.get(name, 0) for name in goal.regions]
        ends += [portals.ends.get((goal.is_exit, name), NONE) for name in goal.regions]
    regions, edges = regions_of(shapes, levels)
    regions["speed_factor"][: len(layout.zones)] = [factor for _, factor in layout.zones]
    regions["portal"] = ends

    goals = _goals(layout, rows, firsts, roadmap.width_classes)
    goals["access"] = [accesses.index(access) for _, access in rows]
    return LayoutArrays(
        walls=outline.walls(portals.building),
        goals=goals,
        regions=regions,
        region_names=names,
        edges=edges,
        zones=len(layout.zones),
        roadmap=roadmap,
        width_classes=[k * len(waits_of(layout)) for k in classes],
        connections=connections,
        link_lengths=link_lengths(layout, roadmap),
        narrow_places=portals.narrow_places,
        map_levels=_map_levels(layout.floors[: portals.building.floors if widest else 0]),
    )


def _map_levels(floors: Sequence[BaseGeometry]) -> Records:
    levels, bounds = (
        state.MapLevel.zeros(len(floors)),
        np.reshape([f.bounds for f in floors], (-1, 4)),
    )
    levels["x0"], levels["y0"] = bounds[:, :2].T - BORDER
    levels["columns"], levels["rows"] = np.ceil(bounds[:, 2:] - bounds[:, :2]).T + 2 * BORDER + 1
    sizes = levels["columns"] * levels["rows"]
    levels["first_cell"] = np.cumsum(sizes) - sizes
    return levels


def _goals(
    layout: Layout, rows: dict[tuple[str, Access], int], firsts: dict[str, int], routes: int
) -> Records:
    """Given the first region of each of the layout's goals, and the number of routes to each."""
    goals, route = state.Goal.zeros(len(rows)), 0
    for row, (name, access) in zip(goals, rows, strict=True):
        goal = layout.goals[name]
        row["first"], row["last"] = firsts[name], firsts[name] + len(goal.regions)
        row["fallback"], row["choice"] = rows.get((goal.fallback or "", access), NONE), NONE
        if goal.opening:
            for field, value in (asdict(goal.opening) | {"route": -1}).items():
                row[field] = value
        else:
            row["route"], route = route, route + routes
    chosen = {
        rows[name, access_of(layout, group)]
        for group in layout.groups
        for name in (layout.goals_of(group) if group.quickest else ())
    }
    goals["choice"][sorted(chosen)] = np.arange(len(chosen))
    return goals
