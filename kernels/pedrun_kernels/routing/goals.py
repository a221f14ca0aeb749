"""Where each person wants to go, how fast, and whether they have arrived."""

import math

from pedrun_kernels.compiler.jit import inline, unsigned
from pedrun_kernels.routing.planning import plan
from pedrun_kernels.space.geometry import NO_CROSSING, Floats, crossing, encloses, gap_to_box, norm
from pedrun_kernels.state import FAR, NO_PATH, NONE, OPEN, OUT, Goal, Level, Person, Region, Routes

_SLOWING = 1.0  # m; within this of their place, waiting people slow to a halt
_PROGRESS = 0.1  # m; less than this nearer to the goal is no progress
_PATIENCE = 3.0  # s without progress after which people squeeze past walls
_IDLE_SPEED = 0.2  # m/s; people who stand bring their path up to date as if they walked this fast


@inline
def follow_plan(routes: Routes, me: Person, dt: float) -> bool:
    """Count my last step as part of my path. True if that is due to be brought up to date."""
    if routes.goals[unsigned(me.goal)].route < 0:
        return False
    me.remaining -= me.dx * me.ex + me.dy * me.ey
    me.plan_run -= abs(me.dx) + abs(me.dy) + _IDLE_SPEED * dt
    return me.plan_run <= 0.0


@inline
def steer(routes: Routes, me: Person, time: float) -> None:
    """Set my desired direction, desired speed and remaining distance."""
    goal = routes.goals[unsigned(me.goal)]
    if goal.route < 0:
        _through_opening(goal, me)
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
def _through_opening(goal: Goal, me: Person) -> None:
    """Strategies 0 (half_width 0) and 1 of Chraibi et al. 2011, fig. 6."""
    me.ex, me.ey, me.remaining = goal.sign, 0.0, goal.sign * (goal.end - me.x)
    aim = goal.entrance if goal.sign * (goal.entrance - me.x) > 0.0 else goal.outlet
    dx, dy = aim - me.x, goal.axis - me.y
    if goal.sign * dx > 0.0 and abs(dy) + me.radius > goal.half_width:
        distance = norm(dx, dy)
        me.ex, me.ey = dx * (1.0 / distance), dy * (1.0 / distance)
        me.remaining += distance - abs(dx)


@inline
def makes_progress(me: Person, time: float) -> bool:
    """Whether I am nearer to my goal than ever, or am waiting on purpose."""
    if me.remaining < me.best - _PROGRESS:
        me.best, me.progress_time = me.remaining, time
        return True
    if time < me.resume or me.waits:
        me.progress_time = time
        return True
    # Walls on both sides of a gap can repel more strongly than a slow walker is driven.
    if time - me.progress_time > _PATIENCE:
        me.squeeze_until = time + _PATIENCE
    return False


@inline
def holds(region: Region, edges: Floats, me: Person) -> bool:
    x, y = me.x, me.y
    if region.level != me.level or x < region.x0 or x > region.x1 or y < region.y0 or y > region.y1:
        return False
    return region.is_box or encloses(edges, region.first, region.last, x, y)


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
