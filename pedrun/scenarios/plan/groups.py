"""A plan's groups and sources: where they start, and the goals that they head for."""

import math
from dataclasses import replace
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.config.stairs import StairUse
from pedrun.errors import InputError
from pedrun.scenarios.plan.keys import GroupKeys, PlanKeys, SourceKeys
from pedrun.scenarios.plan.shapes import PlanShapes, on_floor
from pedrun.world.building import Building
from pedrun.world.entrances import entrances_near
from pedrun.world.layout import Goal, Group, Inflow, Layout, Leg
from pedrun.world.reachability import NOTABLE_AREA, cut_off, on_level, walled_off
from pedrun.world.shapes import location, polygons_of
from pedrun.world.walls import wall_rings

NEAREST = "nearest exit"
_NO_STAIRS = " (without stairs)"


def group_of(
    key: tuple[str, int],
    people: GroupKeys | SourceKeys,
    plan: PlanKeys,
    shapes: PlanShapes,
    drawn: BaseGeometry,
    floor: BaseGeometry,
) -> Group:
    """`drawn` is their level's floor, and `floor` the same with the passages behind exits."""
    level, stairs = plan.level_index(people.level), people.stairs or StairUse()
    suffix = _NO_STAIRS if plan.stairs and not stairs.allowed else ""
    legs = [Leg(_named("waypoint", leg.to, suffix), leg.wait) for leg in people.journey]
    exits = _named("exit", people.exit, suffix) if people.exit else {NEAREST + suffix: 1.0}
    legs.append(Leg(exits))
    area = on_floor(drawn, shapes.polygon(people.area)) if people.area else drawn
    shared: dict[str, Any] = {
        "name": people.name or f"{key[0][:-1]} {key[1]}",
        "key": key,
        "legs": legs,
        "room": drawn,
        "level": level,
        "quickest": people.exit_choice == "quickest",
        "stairs": stairs,
        "speed": people.desired_speed,
        "parameters": people.model,
    }
    if isinstance(people, SourceKeys):
        stop = people.start + people.total / people.rate
        inflow = Inflow(people.start, stop, people.arrivals == "random")
        return Group(**shared, count=people.total, area=area, inflow=inflow, stream=(1, key[1]))
    shared |= {"delay": people.delay, "stream": (0, key[1])}
    if people.positions:
        positions = shapes.points(people.positions)
        if people.make_room:
            near = entrances_near(floor, positions)
            positions = [(x, y) for x, y in near.places.tolist()]
            return Group(**shared, count=len(positions), positions=positions, entrances=near)
        points: Any = shapely.points(positions)
        walls = floor.boundary
        shapely.prepare(walls)
        wrong = ~shapely.contains(drawn, points) | shapely.dwithin(
            walls, points, wall_rings(floor)[1]
        )
        if wrong.any():
            raise InputError(f"the start at {location(points[wrong][0])} is in a wall or outside")
        return Group(**shared, count=len(points), positions=positions)
    count = round(people.density * area.area) if people.density else people.count or 0
    return Group(**shared, count=count, area=area)


def within_reach(group: Group, layout: Layout, density: float | None) -> Group:
    """The group without the part of its area that has no way to its goals.

    A dead end is left as it is, for `unreachable_goals` to refuse. This adds to the
    layout's warnings.
    """
    if group.area is None or not group.walks:
        return group
    own, width = [layout.goals[name] for name in group.goal_names], layout.routing.min_width
    closed = on_level(cut_off, layout, group.level, own, width)
    lost = polygons_of(group.area & closed)
    kept = shapely.union_all(polygons_of(group.area - closed))
    size = sum(part.area for part in lost)
    too_narrow = size - (group.area & on_level(walled_off, layout, group.level, own, width)).area
    # If a narrow door holds back most of the crowd, placing them behind it would hide that.
    if size < 1e-6 or kept.area < max(too_narrow, NOTABLE_AREA):
        return group
    if size > NOTABLE_AREA:
        way = f"way of {width:g} m (routing.min_width)" if too_narrow > NOTABLE_AREA else "way"
        at = location(max(lost, key=lambda part: part.area))
        message = f"{size:,.2f} m2 of its floor, at {at}, have no {way} to its goals"
        layout.warnings.append((group.key, f"{message}. Nobody is placed there"))
    return replace(group, area=kept, count=round(density * kept.area) if density else group.count)


def _named(kind: str, weights: dict[str, float], suffix: str) -> dict[str, float]:
    return {f"{kind} {name}{suffix}": weight for name, weight in weights.items() if weight > 0}


def visited_goals(
    goals: dict[str, Goal], groups: list[Group], building: Building
) -> dict[str, Goal]:
    """The goals that someone may head for. If their own exit closes, people take the nearest."""
    closes, every = any(door.close < math.inf for door in building.controls), {}
    for suffix in ("", _NO_STAIRS):
        for name, goal in goals.items():
            fallback = NEAREST + suffix if closes and name.startswith("exit ") else None
            every[name + suffix] = replace(goal, by_stairs=not suffix, fallback=fallback)
    names = {name for group in groups for name in group.goal_names}
    fallbacks = {every[name].fallback for name in names}
    return {name: goal for name, goal in every.items() if name in names or name in fallbacks}
