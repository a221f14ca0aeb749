"""Each person's desired direction and speed, between the updates of their path."""

from typing import Any

from pedrun_kernels.compiler.jit import inline, unsigned
from pedrun_kernels.geometry import norm
from pedrun_kernels.simd.vectors import Mask, mask_of, sqrt, where
from pedrun_kernels.space.regions import People, holds
from pedrun_kernels.state import (
    DELAYED,
    FAR,
    TRAPPED,
    WAITING,
    Block,
    Goal,
    Level,
    Person,
    Wayfinding,
)

_SLOWING = 1.0  # m; within this of their place, waiting people slow to a halt
_IDLE_SPEED = 0.2  # m/s; people who stand bring their path up to date as if they walked this fast


@inline
def follow_plan(me: People, dt: float) -> Any:
    """Count my last step as part of my path. True if that is due to be brought up to date."""
    me.remaining -= me.dx * me.ex + me.dy * me.ey
    me.plan_run -= abs(me.dx) + abs(me.dy) + _IDLE_SPEED * dt
    return me.plan_run <= 0.0


@inline
def needs_steering(ways: Wayfinding, people: Block) -> Mask:
    """Whether `steer` might give another speed than the desired one."""
    special = (people.activity <= TRAPPED) | (people.pace < FAR)
    if len(ways.connections.rows):
        special = special | (people.level >= ways.roadmap.building.floors)
    return mask_of(-1) if ways.zones else special


@inline
def steer(ways: Wayfinding, me: Person) -> None:
    """Set my desired direction and speed: for my path, the ground, and what I am doing."""
    speed, building = me.desired_speed, ways.roadmap.building
    if me.activity < TRAPPED:
        me.pace, me.turn_cos, me.turn_sin = FAR, 1.0, 0.0
    if ways.goals[0].route >= 0:
        me.ex = me.turn_cos * me.route_x - me.turn_sin * me.route_y
        me.ey = me.turn_cos * me.route_y + me.turn_sin * me.route_x
    if me.activity == DELAYED or (me.activity == TRAPPED and me.pace == FAR):
        speed = 0.0
    elif me.level >= building.floors:
        speed = _speed_on_stair(building.levels[unsigned(me.level)], me)
    me.v0 = speed
    for zone in range(ways.zones):
        if holds(ways.regions[zone], ways.edges, me):
            me.v0 = speed * ways.regions[zone].speed_factor
    if me.activity == WAITING:
        dx, dy = ways.spots[me.spot, 0] - me.x, ways.spots[me.spot, 1] - me.y
        distance = norm(dx, dy)
        if distance > 0.0:
            me.ex, me.ey = me.route_x, me.route_y = dx / distance, dy / distance
        me.v0 *= min(distance / _SLOWING, 1.0)
    me.free_speed, me.v0 = me.v0, min(me.v0, me.pace)


@inline
def _speed_on_stair(flight: Level, me: Person) -> float:
    """The horizontal part of it."""
    down = me.route_x * flight.down_x + me.route_y * flight.down_y >= 0.0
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
