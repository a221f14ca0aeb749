"""Whether people can get from their starts to their goals."""

import functools
import itertools
import weakref
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.config.models import Model
from pedrun.config.section import Problem
from pedrun.errors import abridged
from pedrun.world.access import sections_of
from pedrun.world.building import StairEnd
from pedrun.world.layout import Goal, Group, Layout
from pedrun.world.shapes import location, polygons_of
from pedrun_kernels.geometry import Floats

NOTABLE_AREA = 0.05  # m2
_NARROWEST = 0.2  # m; a narrower gap is a crack in the drawing, and counts as a wall
_TOLERANCE = 1e-3  # m; a gap that is this much too narrow still counts as wide enough
_WALLS = "walls close off every way there"
_WAYS: weakref.WeakKeyDictionary[Layout, dict[Any, list[Goal]]] = weakref.WeakKeyDictionary()


class _Rooms:
    """The parts of a floor that gaps narrower than a width divide it into."""

    def __init__(self, floor: BaseGeometry, width: float) -> None:
        self.floor, self.half = floor, (width - _TOLERANCE) / 2
        self.cores: Any = np.array(polygons_of(floor.buffer(-self.half, quad_segs=8)), object)
        # Each room gets back the strip along its walls, but stays on its own side of them.
        self.rooms = self._widened(self.cores, self.half - _TOLERANCE)
        shapely.prepare(self.rooms)
        # Where two narrow gaps cross, there is a spot that is wide enough, but it is no room.
        self.is_room = shapely.area(self.cores) > (NOTABLE_AREA if width > _NARROWEST else 0)
        self.known: dict[bytes, BaseGeometry] = {}

    @staticmethod
    def _widened(cores: Any, by: float) -> Any:
        return shapely.buffer(cores, by, join_style="mitre", mitre_limit=1.5)

    def cut_off(self, target: BaseGeometry) -> BaseGeometry:
        """The floor with no way to the target. Narrow gaps belong to the rooms they open into."""
        leads = shapely.intersects(self.rooms, target)
        if (key := leads.tobytes()) not in self.known:
            self.known[key] = self._apart_from(leads)
            shapely.prepare(self.known[key])
        return self.known[key]

    def _apart_from(self, leads: Any) -> BaseGeometry:
        rest = self.floor
        if (closed := self.is_room & ~leads).any():
            others = shapely.union_all(self._widened(self.cores[closed], self.half + _TOLERANCE))
            rest -= others - shapely.union_all(self.cores[leads])
        cores = shapely.STRtree(self.cores[leads])
        kept = [part for part in polygons_of(rest) if len(cores.query(part, "intersects"))]
        if rest is self.floor and len(kept) == len(polygons_of(rest)):
            return shapely.Polygon()
        return self.floor - shapely.union_all([shapely.Polygon(), *kept])


_rooms = functools.lru_cache(maxsize=16)(_Rooms)


def _target(goal: Goal, width: float) -> BaseGeometry:
    """A room reaches a little into a door that is too narrow, and a thin wall's exit is there."""
    names = [k for k in goal.regions if goal.door_widths.get(k, width) > width - _TOLERANCE]
    return shapely.union_all([shapely.Polygon(), *(goal.regions[name] for name in names)])


def walled_off(floor: BaseGeometry, goals: Iterable[Goal], width: float) -> BaseGeometry:
    """The floor that walls cut off from one of the goals. `width` only says what is a crack."""
    rooms = _rooms(floor, width := min(width, _NARROWEST))
    return shapely.union_all([rooms.cut_off(_target(goal, width)) for goal in goals])


def cut_off(floor: BaseGeometry, goals: Iterable[Goal], width: float) -> BaseGeometry:
    """The floor from which one of the goals cannot be reached through gaps of this width."""
    goals, rooms = list(goals), _rooms(floor, width)
    parts = [rooms.cut_off(_target(goal, width)) for goal in goals]
    return shapely.union_all([*parts, walled_off(floor, goals, width)])


Finder = Callable[[BaseGeometry, Iterable[Goal], float], BaseGeometry]


def on_level(
    find: Finder, layout: Layout, group: Group, goals: Iterable[Goal], width: float
) -> BaseGeometry:
    """`walled_off` or `cut_off` for a group's level. Stairs that lead on count as goals."""
    if not layout.building.levels:
        return find(layout.walkable, goals, width)
    ways = [
        _ways_on(find, layout, goal, width, layout.barred_to(group))[group.level] for goal in goals
    ]
    return find(layout.floors[group.level], ways, width)


def barred_off(layout: Layout, group: Group, goals: Iterable[Goal]) -> BaseGeometry:
    """The floor of a group's level that one-way and reserved connections cut off from a goal."""
    sections = sections_of(layout, layout.barred_to(group))
    parts = [sections.cut_off(group.level, goal) for goal in goals] if sections else []
    return shapely.union_all([shapely.Polygon(), *parts])


def _ways_on(
    find: Finder, layout: Layout, goal: Goal, width: float, barred: frozenset[str]
) -> list[Goal]:
    """For each level, the regions on it from which a goal is reached."""
    key = (find, width, barred, *goal.regions.items(), *goal.levels.items())
    known = _WAYS.setdefault(layout, {})
    if key in known:
        return known[key]
    floors, widths = layout.floors, dict(goal.door_widths)
    regions: list[dict[str, BaseGeometry]] = [{} for _ in layout.building.levels]
    for name, region in goal.regions.items():
        regions[goal.levels[name]][name] = region
    stairs = [stair for stair in layout.building.stairs if f"stair.{stair.name}" not in barred]
    needed = min(width, _NARROWEST) if find is walled_off else width
    todo = [level for level, own in enumerate(regions) if own]
    while todo:
        level = todo.pop()
        closed = find(floors[level], [Goal(regions[level], door_widths=widths)], width)
        for stair in (stair for stair in stairs if stair.width > needed - _TOLERANCE):
            for near, far in ((stair.top, stair.bottom), (stair.bottom, stair.top)):
                name = f"\n{stair.name}"  # unlike that of any exit
                is_new = near.level == level and name not in regions[far.level]
                if is_new and (_threshold(near) & floors[level]).difference(closed).area > 1e-4:
                    regions[far.level][name] = _threshold(far)
                    todo.append(far.level)
    known[key] = [Goal(own, door_widths=widths) for own in regions]
    return known[key]


def _threshold(end: StairEnd) -> BaseGeometry:
    """A strip of the floor along the end of a stair."""
    return shapely.LineString(end.points).buffer(0.02, single_sided=True)


def _starts_in(group: Group, part: BaseGeometry) -> BaseGeometry | None:
    """A place in this part of the floor at which some replicate starts one of the group."""
    if group.area is not None:
        shared = polygons_of(group.area & part)
        largest = max(shared, key=lambda piece: piece.area, default=None)
        return largest if largest is not None and largest.area > NOTABLE_AREA else None
    return _first_in(np.array(group.positions, float), part)


def _first_in(points: Floats, part: BaseGeometry) -> BaseGeometry | None:
    inside = points[shapely.intersects_xy(part, points[:, 0], points[:, 1])]
    return shapely.Point(inside[0]) if len(inside) else None


def _journeys(layout: Layout) -> Iterator[tuple[int, Group, str]]:
    """Each group that walks, with its number and each of its goals."""
    for k, group in enumerate(layout.groups):
        if group.walks and group.count:
            yield from ((k, group, name) for name in group.goal_names)


def unreachable_goals(layout: Layout, places: list[Floats]) -> Iterator[Problem]:
    """Everyone who walks must be able to reach each of their goals."""
    width, problems = layout.routing.min_width, False
    for k, group, name in _journeys(layout):
        goal = layout.goals[name]
        for part, cause in _obstacles(layout, group, goal, width):
            if start := _first_in(places[k], part) or _starts_in(group, part):
                cause = cause or _barred_by(layout, group, group.level, start)
                yield group.key, f"{_out_of_reach(layout, name, start, group.level)}: {cause}"
                problems = True
                break
    if not problems:
        yield from _dead_ends(layout)


def _obstacles(
    layout: Layout, group: Group, goal: Goal, width: float
) -> Iterator[tuple[BaseGeometry, str]]:
    """The floor that each cause cuts off. Connections come without words: those depend on where."""
    walled, barred = on_level(walled_off, layout, group, [goal], width), layout.barred_to(group)
    if not any(key.startswith("stair.") for key in barred):
        yield walled, _WALLS
    yield barred_off(layout, group, [goal]), ""
    yield walled, _WALLS
    narrow = f"no way there is {width:g} m wide throughout (routing.min_width)"
    yield on_level(cut_off, layout, group, [goal], width), narrow


def _dead_ends(layout: Layout) -> Iterator[Problem]:
    """Behind a one-way connection, a waypoint may have no way on to the next goal."""
    for group in (group for group in layout.groups if group.walks and group.count):
        if not (sections := sections_of(layout, layout.barred_to(group))):
            continue
        for leg, following in itertools.pairwise(group.legs):
            goals = [layout.goals[name] for name in leg.weights]
            stops = [(k, g.levels[k], region) for g in goals for k, region in g.regions.items()]
            for (stop, level, region), name in itertools.product(stops, following.weights):
                if (region - sections.cut_off(level, layout.goals[name])).area < 0.01 * region.area:
                    start = region.representative_point()
                    message = _out_of_reach(layout, name, start, level, f"the waypoint {stop} at ")
                    yield group.key, f"{message}: {_barred_by(layout, group, level, start)}"


def _out_of_reach(
    layout: Layout, goal: str, start: BaseGeometry, level: int, what: str = ""
) -> str:
    there = location(next(iter(layout.goals[goal].regions.values())))
    on = f" on level {layout.building.levels[level].name!r}" if layout.building.levels else ""
    return f"the {goal} at {there} is out of reach from {what}{location(start)}{on}"


def _barred_by(layout: Layout, group: Group, level: int, start: BaseGeometry) -> str:
    barred, causes = layout.barred_to(group), []
    sections = sections_of(layout, barred)
    for key in sections.in_the_way(level, start) if sections else ():
        kind, _, name = key.partition(".")
        if kind == "stair" and not group.stairs.allowed:
            causes.append("the group has `stairs: false`")
        else:
            why = f"is not `for` {group.name!r}" if key in barred else "leads only the other way"
            causes.append(f"the {kind} {name!r} {why}")
    if not causes and any(key.startswith("exit.") for key in barred):
        return f"no exit that they can reach is `for` {group.name!r}"
    return (
        f"{abridged(dict.fromkeys(causes), 4)}, and no other way leads there" if causes else _WALLS
    )


def bodies_too_wide(layout: Layout, model: Model) -> Iterator[Problem]:
    """Groups with no way as wide as their bodies. Soft bodies may still squeeze through."""
    for _, group, name in _journeys(layout):
        width = group.model(model).body_width()
        closed = on_level(cut_off, layout, group, [layout.goals[name]], width)
        if start := _starts_in(group, closed):
            yield (
                group.key,
                f"has bodies {width:.2f} m wide, and every way from {location(start)} to the "
                f"{name} is narrower. They will get stuck, or creep through too slowly for "
                "the times to mean anything",
            )


def impassable_exits(layout: Layout, model: Model) -> Iterator[tuple[str, str]]:
    """The exits that no route leads to, although people may choose them, each with the reason."""
    users: dict[str, tuple[Goal, list[Group]]] = {}
    for _, group, name in _journeys(layout):
        if (choice := layout.goals[name]).is_exit and len(choice.regions) > 1:
            for exit_name in choice.regions:
                users.setdefault(exit_name, (choice.only(exit_name), []))[1].append(group)
    least = layout.routing.min_width
    for name, (one, groups) in users.items():
        goal, region = [one], one.regions[name]
        widths = [max(group.model(model).body_width(), least) for group in groups]
        if any(
            _has_a_way(g, on_level(cut_off, layout, g, goal, w))
            for g, w in zip(groups, widths, strict=True)
        ):
            continue
        whose = "routing.min_width" if min(widths) == least else "the narrowest body"
        cause = f"no way through it is {min(widths):.2f} m wide ({whose})"
        if not any(_has_a_way(g, on_level(walled_off, layout, g, goal, least)) for g in groups):
            cause = _WALLS
        yield name, f"nobody can pass the exit at {location(region)}: {cause}"


def _has_a_way(group: Group, closed: BaseGeometry) -> bool:
    if group.area is not None:
        return closed.is_empty or (group.area - closed).area > min(
            NOTABLE_AREA, group.area.area / 2
        )
    return not shapely.intersects_xy(closed, np.array(group.positions, float)).all()
