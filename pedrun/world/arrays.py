"""A layout as the arrays that the kernels read. All runs of the layout share them."""

import functools
from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from pedrun.config.models import Model
from pedrun.world import routing
from pedrun.world.doorways import doorways_of
from pedrun.world.layout import Layout
from pedrun.world.roadmap import link_lengths, roadmap_of, rules_of
from pedrun.world.walls import Outline, edges_of, outline_of
from pedrun_kernels import state
from pedrun_kernels.building.choice import BINS
from pedrun_kernels.space.geometry import Floats
from pedrun_kernels.state import FAR, NONE, Choices, Records, Region, Roadmap, Routes, Walls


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
    doors: Records
    link_lengths: Floats

    def routes(self, stops: Records, people: int = 1) -> Routes:
        """For one run, with its own copy of all that changes when a door opens or closes."""
        roadmap = self.roadmap
        if len(self.doors):
            changing = ("passable", "distances", "successors", "waiting")
            roadmap = roadmap._replace(**{name: getattr(roadmap, name).copy() for name in changing})
        times = np.full((people, np.count_nonzero(self.doors["counter"] != NONE)), np.nan)
        shared = (self.goals, self.regions, self.edges, self.zones)
        return Routes(stops, *shared, roadmap, self.doors.copy(), times, self._choices())

    def _choices(self) -> Choices:
        doorways = len(self.link_lengths)
        tables = (np.count_nonzero(self.goals["choice"] != NONE), doorways)
        return Choices(
            first_route=len(self.roadmap.routes) - doorways,
            lengths=self.link_lengths,
            queues=np.zeros((doorways, BINS), np.int32),
            waits=np.zeros(doorways),
            onward=np.full(tables, FAR),
            delays=np.zeros(tables),
            following=np.full(tables, NONE, np.int32),
            pending=np.zeros(doorways, np.int32),
            is_pending=np.zeros(doorways, bool),
        )


def arrays_of(layout: Layout, model: Model) -> LayoutArrays:
    """Routes depend on the model only where a gap is too narrow for its bodies."""
    bodies = [group.model(model).body_width() for group in layout.groups]
    wanted = [max(width, layout.routing.min_width) for width in bodies]
    routed = any(not goal.opening for goal in layout.goals.values())
    # Rounded up, so that a sweep over the body's size shares one graph.
    widest = float(np.ceil(2 * max(wanted)) / 2) if routed else 0.0
    classes = routing.width_classes(_graph(_floor_of(layout), widest), [*wanted, *bodies, 0.0])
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
def _graph(floor: _Floor, widest: float) -> routing.Graph:
    walls = _outline(floor)
    if not widest:
        return routing.empty_graph(walls)
    return routing.graph_of(walls, floor.layout.floors, widest)


@functools.lru_cache(maxsize=8)
def _arrays(
    layout: Layout, widest: float, widths: Sequence[float], classes: Sequence[int]
) -> LayoutArrays:
    outline, graph = _outline(_floor_of(layout)), _graph(_floor_of(layout), widest)
    doorways = doorways_of(
        layout, graph.corners["level"], graph.bottlenecks, graph.bottleneck_levels
    )
    choosing = [widths[k] for k, g in zip(classes, layout.groups, strict=True) if g.quickest]
    roadmap = roadmap_of(layout, outline, graph, doorways, widths, max(choosing, default=0.0))

    shapes = [shape for shape, _ in layout.zones] + list(layout.areas.values())
    levels = [*layout.zone_levels, *layout.area_levels] or [0] * len(shapes)
    names, exits, exit_goals = (
        [""] * len(shapes),
        [NONE] * len(shapes),
        set(layout.exit_goal_names()),
    )
    goals, route = _goals(layout), 0
    for row, (key, goal) in zip(goals, layout.goals.items(), strict=True):
        row["first"], row["last"] = len(shapes), len(shapes) + len(goal.regions)
        shapes += goal.regions.values()
        names += goal.regions
        levels += [goal.levels.get(name, 0) for name in goal.regions]
        exits += [doorways.exits.get(k, NONE) if key in exit_goals else NONE for k in goal.regions]
        if goal.opening:
            for name, value in (asdict(goal.opening) | {"route": -1}).items():
                row[name] = value
        else:
            row["route"], route = route, route + roadmap.width_classes

    edges = [edges_of(shape) for shape in shapes]
    regions, ends = Region.zeros(len(shapes)), np.cumsum([0, *map(len, edges)])
    regions["x0"], regions["y0"], regions["x1"], regions["y1"] = np.transpose(
        [shape.bounds for shape in shapes]
    )
    regions["first"], regions["last"] = ends[:-1], ends[1:]
    regions["is_box"] = [shape.equals(shape.envelope) for shape in shapes]
    regions["speed_factor"][: len(layout.zones)] = [factor for _, factor in layout.zones]
    regions["level"], regions["doorway"] = levels, exits

    return LayoutArrays(
        walls=outline.walls(doorways.building),
        goals=goals,
        regions=regions,
        region_names=names,
        edges=np.concatenate(edges),
        zones=len(layout.zones),
        roadmap=roadmap,
        width_classes=[k * len(rules_of(layout)) for k in classes],
        doors=doorways.doors,
        link_lengths=link_lengths(layout, roadmap),
    )


def _goals(layout: Layout) -> Records:
    """The goals' rows, with their fallbacks and their tables of choices."""
    goals, names = state.Goal.zeros(len(layout.goals)), list(layout.goals)
    goals["fallback"] = [
        names.index(goal.fallback) if goal.fallback else NONE for goal in layout.goals.values()
    ]
    goals["choice"] = NONE
    if choosing := [group for group in layout.groups if group.quickest]:
        for table, name in enumerate(layout.exit_goal_names(choosing)):
            goals["choice"][names.index(name)] = table
    return goals
