"""Where each person wants to go, how fast, and whether they have arrived."""

import math
from typing import Any

from pedrun_kernels.compiler.jit import inline, unsigned
from pedrun_kernels.routing.planning import plan
from pedrun_kernels.simd.vectors import Mask, bits_of, lowest, mask_of, sqrt, where
from pedrun_kernels.space.geometry import NO_CROSSING, Floats, crossing, encloses, gap_to_box, norm
from pedrun_kernels.state import (
    FAR,
    NO_PATH,
    NONE,
    OPEN,
    OUT,
    Block,
    Goal,
    Level,
    Person,
    Region,
    Routes,
)

People = Any  # a Person or a Block: the same formula serves both

_SLOWING = 1.0  # m; within this of their place, waiting people slow to a halt
_PROGRESS = 0.1  # m; less than this nearer to the goal is no progress
_PATIENCE = 3.0  # s without progress after which people squeeze past walls
_IDLE_SPEED = 0.2  # m/s; people who stand bring their path up to date as if they walked this fast


@inline
def follow_plan(me: People, dt: float) -> Any:
    """Count my last step as part of my path. True if that is due to be brought up to date."""
    me.remaining -= me.dx * me.ex + me.dy * me.ey
    me.plan_run -= abs(me.dx) + abs(me.dy) + _IDLE_SPEED * dt
    return me.plan_run <= 0.0


@inline
def needs_steering(routes: Routes, people: Block, time: float) -> Mask:
    """Whether `steer` might give another speed than the desired one."""
    special = time < people.resume
    if len(routes.doors):
        on_stair = people.level >= routes.roadmap.building.floors
        special = special | on_stair | (people.target == NO_PATH)
    return mask_of(-1) if routes.zones else special


@inline
def steer(routes: Routes, me: Person, time: float) -> None:
    """Set my desired direction, desired speed and remaining distance."""
    goal = routes.goals[unsigned(me.goal)]
    if goal.route < 0:
        head_for_opening(goal, me, True)
    elif me.plan_run <= 0.0 and (time >= me.resume or me.target == NO_PATH):
        plan(routes, me)

    speed = me.desired_speed
    if len(routes.doors):
        building = routes.roadmap.building
        if me.target == NO_PATH:  # every way is closed
            speed = 0.0
        elif me.level >= building.floors:
            speed = _speed_on_stair(building.levels[unsigned(me.level)], me)
    me.v0 = speed
    for zone in range(routes.zones):
        if holds(routes.regions[zone], routes.edges, me):
            me.v0 = speed * routes.regions[zone].speed_factor
    if time < me.resume:
        distance = 0.0
        if me.at_waypoint:
            place = routes.stops[me.stop - 1]
            distance = norm(place.x - me.x, place.y - me.y)
            if distance > 0.0:
                me.ex, me.ey = (place.x - me.x) / distance, (place.y - me.y) / distance
        me.v0 *= min(distance / _SLOWING, 1.0)


@inline
def _speed_on_stair(flight: Level, me: Person) -> float:
    """The horizontal part of it."""
    down = me.ex * flight.down_x + me.ey * flight.down_y >= 0.0
    own = me.speed_down if down else me.speed_up
    if own > 0.0:
        return own * flight.cosine
    return me.desired_speed * (flight.down_factor if down else flight.up_factor)


@inline
def head_for_opening(goal: Goal, me: People, chosen: Any) -> None:
    """Strategies 0 (half_width 0) and 1 of Chraibi et al. 2011, fig. 6, for those chosen."""
    to_entrance = goal.entrance - me.x
    dx = where(goal.sign * to_entrance > 0.0, to_entrance, goal.outlet - me.x)
    dy = goal.axis - me.y
    slanted = (goal.sign * dx > 0.0) & (abs(dy) + me.radius > goal.half_width)
    distance = sqrt(dx * dx + dy * dy)
    remaining = goal.sign * (goal.end - me.x) + where(slanted, distance - abs(dx), 0.0)
    me.ex = where(chosen, where(slanted, dx * (1.0 / distance), goal.sign), me.ex)
    me.ey = where(chosen, where(slanted, dy * (1.0 / distance), 0.0), me.ey)
    me.remaining = where(chosen, remaining, me.remaining)


@inline
def makes_progress(people: Block, time: float) -> Mask:
    """Whether each is nearer to their goal than ever, or is waiting on purpose."""
    nearer = people.remaining < people.best - _PROGRESS
    progress: Mask = nearer | (time < people.resume) | (people.waits != 0.0)
    people.best = where(nearer, people.remaining, people.best)
    people.progress_time = where(progress, time, people.progress_time)
    # Walls on both sides of a gap can repel more strongly than a slow walker is driven.
    stuck = time - people.progress_time > _PATIENCE
    people.squeeze_until = where(stuck, time + _PATIENCE, people.squeeze_until)
    return progress


@inline
def _in_box(region: Region, me: People) -> Any:
    across = (me.x >= region.x0) & (me.x <= region.x1)
    return across & (me.y >= region.y0) & (me.y <= region.y1) & (me.level == region.level)


@inline
def holds(region: Region, edges: Floats, me: Person) -> bool:
    if not _in_box(region, me):
        return False
    return region.is_box or encloses(edges, region.first, region.last, me.x, me.y)


@inline
def held(region: Region, edges: Floats, people: Block, elements: int) -> int:
    """A bit for each of these people whom a region holds."""
    within = elements & bits_of(_in_box(region, people))
    untested = 0 if region.is_box else within
    while untested:
        if not holds(region, edges, people[lowest(untested)]):
            within &= ~(1 << lowest(untested))
        untested &= untested - 1
    return within


@inline
def gap_to_goal(routes: Routes, me: Person) -> float:
    """No part of my goal is nearer than this."""
    goal, gap = routes.goals[unsigned(me.goal)], FAR
    for index in range(unsigned(goal.first), unsigned(goal.last)):
        box = routes.regions[index]
        gap = min(gap, gap_to_box(me.x, me.y, box.x0, box.y0, box.x1, box.y1))
    return gap


@inline
def arrive(routes: Routes, me: Person, time: float, dt: float) -> float:
    """Move on in my journey if this step enters my goal. Returns the share of the step inside."""
    goal = routes.goals[unsigned(me.goal)]
    for index in range(unsigned(goal.first), unsigned(goal.last)):
        share = entry(routes.regions[index], routes.edges, me, 1.0)
        if share == NO_CROSSING or time < me.resume:
            continue
        if me.stop == me.last_stop:
            if not _may_leave(routes, routes.regions[index].doorway, me):
                continue
            me.state, me.exit, me.exit_time = OUT, index, time + share * dt
            return share
        me.resume = time + share * dt + routes.stops[me.stop].wait
        me.stop += 1
        me.goal, me.at_waypoint, me.best = routes.stops[me.stop].goal, 1, FAR
        me.target, me.plan_run = NO_PATH, 0.0
        break
    return 1.0


@inline
def _may_leave(routes: Routes, doorway: int, me: Person) -> bool:
    if doorway == NONE:
        return True
    door = routes.doors[routes.roadmap.building.doorways[doorway].door]
    return door.state == OPEN and (door.max_flow == math.inf or me.permit == doorway)


@inline
def entry(region: Region, edges: Floats, me: Person, steps: float) -> float:
    """The share of so many steps at which they are first inside. No thin strip can be jumped."""
    x, y = me.x + steps * me.dx, me.y + steps * me.dy
    if region.level != me.level or max(me.x, x) < region.x0 or min(me.x, x) > region.x1:
        return NO_CROSSING
    if max(me.y, y) < region.y0 or min(me.y, y) > region.y1:
        return NO_CROSSING
    if holds(region, edges, me):
        return 0.0
    first = NO_CROSSING
    for k in range(region.first, region.last):
        share = crossing(me.x, me.y, x, y, edges[k])
        if share != NO_CROSSING and (first == NO_CROSSING or share < first):
            first = share
    return first
