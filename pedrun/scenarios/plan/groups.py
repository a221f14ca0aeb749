"""A plan's groups and sources: where they start, and the goals that they head for."""

from dataclasses import replace
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.config.people import Duration
from pedrun.config.stairs import StairUse
from pedrun.errors import InputError
from pedrun.scenarios.plan.keys import Choice, GroupKeys, PlanKeys, SourceKeys
from pedrun.scenarios.plan.shapes import PlanShapes, on_floor
from pedrun.world.building import Building
from pedrun.world.entrances import entrances_near
from pedrun.world.layout import Goal, Group, Inflow, Layout, Leg
from pedrun.world.reachability import NOTABLE_AREA, barred_off, cut_off, on_level, walled_off
from pedrun.world.shapes import location, polygons_of
from pedrun.world.walls import wall_rings

NEAREST = "nearest exit"


def group_of(
    key: tuple[str, int],
    people: GroupKeys | SourceKeys,
    plan: PlanKeys,
    shapes: PlanShapes,
    drawn: BaseGeometry,
    floor: BaseGeometry,
    mean_speed: float,
) -> Group:
    """`drawn` is their level's floor, and `floor` the same with the passages behind exits."""
    level, stairs = plan.level_index(people.level), people.stairs or StairUse()
    legs = [_leg("waypoint", leg.to, leg.wait) for leg in people.journey]
    legs.append(_leg("exit", people.exit))
    area = on_floor(drawn, shapes.polygon(people.area)) if people.area else drawn
    shared: dict[str, Any] = {
        "name": people.name_at(key),
        "key": key,
        "legs": legs,
        "room": drawn,
        "level": level,
        "quickest": people.exit_choice == "quickest",
        "stairs": stairs,
        "stair_speeds": _stair_speeds(people, mean_speed),
        "speed": people.desired_speed,
        "eager": people.eager,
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
    barred = barred_off(layout, group, own)
    closed = on_level(cut_off, layout, group, own, width)
    closed = closed if barred.is_empty else closed | barred
    lost = polygons_of(group.area & closed)
    kept = shapely.union_all(polygons_of(group.area - closed))
    size = sum(part.area for part in lost)
    walled = on_level(walled_off, layout, group, own, width) | barred
    too_narrow = size - (group.area & walled).area
    # If a narrow door holds back most of the crowd, placing them behind it would hide that.
    if size < 1e-6 or kept.area < max(too_narrow, NOTABLE_AREA):
        return group
    if size > NOTABLE_AREA:
        way = f"way of {width:g} m (routing.min_width)" if too_narrow > NOTABLE_AREA else "way"
        at = location(max(lost, key=lambda part: part.area))
        message = f"{size:,.2f} m2 of its floor, at {at}, have no {way} to its goals"
        layout.warnings.append((group.key, f"{message}. Nobody is placed there"))
    return replace(group, area=kept, count=round(density * kept.area) if density else group.count)


def _goal_names(kind: str, choice: Choice | None) -> dict[str, tuple[float, list[str]]]:
    """The goals of a leg by their names, each with its weight and its places; none for all."""
    if choice is None:
        return {NEAREST: (1.0, [])}
    if isinstance(choice, list) and len(choice) > 1:
        return {f"nearest of the {kind}s {', '.join(map(repr, choice))}": (1.0, choice)}
    weights = dict.fromkeys(choice, 1.0) if isinstance(choice, list) else choice
    return {f"{kind} {name}": (weight, [name]) for name, weight in weights.items() if weight > 0}


def _leg(kind: str, choice: Choice | None, wait: Duration | None = None) -> Leg:
    return Leg({name: weight for name, (weight, _) in _goal_names(kind, choice).items()}, wait)


def _stair_speeds(people: GroupKeys | SourceKeys, mean_speed: float) -> tuple[float, float]:
    on_floor = people.desired_speed.mean if people.desired_speed else mean_speed
    stairs = people.stairs or StairUse()
    down, up = (
        speed.mean / on_floor if speed and on_floor else 0.0
        for speed in (stairs.speed_down, stairs.speed_up)
    )
    return down, up


def visited_goals(
    plan: PlanKeys, exits: Goal, waypoints: Goal, building: Building
) -> dict[str, Goal]:
    """The goals that someone may head for. If no way leads to their own exit, people take any."""
    can_bar = any(own.can_bar for own in building.connections.values())
    own_exits = replace(exits, fallback=NEAREST if can_bar else None)
    goals = {f"exit {name}": own_exits.only(name) for name in exits.regions} | {NEAREST: exits}
    goals |= {f"waypoint {name}": waypoints.only(name) for name in waypoints.regions}
    visited = set()
    for _, people in plan.groups_and_sources():
        legs = [("waypoint", waypoints, leg.to) for leg in people.journey]
        for kind, every, choice in [*legs, ("exit", own_exits, people.exit)]:
            for name, (_, places) in _goal_names(kind, choice).items():
                visited |= {name, goals.setdefault(name, every.only(*places)).fallback}
    return {name: goal for name, goal in goals.items() if name in visited}
