"""Whether people can get from their starts to their goals."""

import functools
import weakref
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.config.models import Model
from pedrun.config.section import Problem
from pedrun.world.building import StairEnd
from pedrun.world.layout import Goal, Group, Layout
from pedrun.world.shapes import location, polygons_of
from pedrun_kernels.space.geometry import Floats

NOTABLE_AREA = 0.05  # m2
_NARROWEST = 0.2  # m; a narrower gap is a crack in the drawing, and counts as a wall
_TOLERANCE = 1e-3  # m; a gap that is this much too narrow still counts as wide enough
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
    find: Finder, layout: Layout, level: int, goals: Iterable[Goal], width: float
) -> BaseGeometry:
    """`walled_off` or `cut_off` for one level. The ends of stairs that lead on count as goals."""
    if not layout.building.levels:
        return find(layout.walkable, goals, width)
    ways = [_ways_on(find, layout, goal, width)[level] for goal in goals]
    return find(layout.floors[level], ways, width)


def _ways_on(find: Finder, layout: Layout, goal: Goal, width: float) -> list[Goal]:
    """For each level, the regions on it from which a goal is reached."""
    key = (find, width, goal.by_stairs, *goal.regions.items(), *goal.levels.items())
    known = _WAYS.setdefault(layout, {})
    if key in known:
        return known[key]
    floors, widths = layout.floors, dict(goal.door_widths)
    regions: list[dict[str, BaseGeometry]] = [{} for _ in layout.building.levels]
    for name, region in goal.regions.items():
        regions[goal.levels[name]][name] = region
    stairs = layout.building.stairs if goal.by_stairs else []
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
    width = layout.routing.min_width
    causes = (
        (walled_off, "walls close off every way there"),
        (cut_off, f"no way there is {width:g} m wide throughout (routing.min_width)"),
    )
    for k, group, name in _journeys(layout):
        goal = layout.goals[name]
        for find, cause in causes:
            part = on_level(find, layout, group.level, [goal], width)
            if start := _first_in(places[k], part) or _starts_in(group, part):
                there = location(next(iter(goal.regions.values())))
                message = f"the {name} at {there} is out of reach from {location(start)}"
                if layout.building.levels:
                    message += f" on level {layout.building.levels[group.level].name!r}"
                if layout.building.stairs and not goal.by_stairs:
                    cause = f"the group has `stairs: false`, and on this level {cause}"
                yield group.key, f"{message}: {cause}"
                break


def bodies_too_wide(layout: Layout, model: Model) -> Iterator[Problem]:
    """Groups with no way as wide as their bodies. Soft bodies may still squeeze through."""
    for _, group, name in _journeys(layout):
        width = group.model(model).body_width()
        closed = on_level(cut_off, layout, group.level, [layout.goals[name]], width)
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
    # Those who can use stairs come first, so their goal is the one that is tested.
    for _, group, name in sorted(_journeys(layout), key=lambda found: not found[1].stairs.allowed):
        if len((choice := layout.goals[name]).regions) > 1:
            for exit_name in choice.regions:
                users.setdefault(exit_name, (choice.only(exit_name), []))[1].append(group)
    least = layout.routing.min_width
    for name, (one, groups) in users.items():
        goal, region = [one], one.regions[name]
        widths = [max(group.model(model).body_width(), least) for group in groups]
        if any(
            _has_a_way(g, on_level(cut_off, layout, g.level, goal, w))
            for g, w in zip(groups, widths, strict=True)
        ):
            continue
        whose = "routing.min_width" if min(widths) == least else "the narrowest body"
        cause = f"no way through it is {min(widths):.2f} m wide ({whose})"
        if not any(
            _has_a_way(g, on_level(walled_off, layout, g.level, goal, least)) for g in groups
        ):
            cause = "walls close off every way there"
        yield name, f"nobody can pass the exit at {location(region)}: {cause}"


def _has_a_way(group: Group, closed: BaseGeometry) -> bool:
    if group.area is not None:
        return closed.is_empty or (group.area - closed).area > min(
            NOTABLE_AREA, group.area.area / 2
        )
    return not shapely.intersects_xy(closed, np.array(group.positions, float)).all()
