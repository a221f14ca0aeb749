"""Who gets nearer to their goal, who stands in a queue, and who is stuck."""

from pedrun_kernels.compiler.jit import inline, kernel, signed
from pedrun_kernels.geometry import norm
from pedrun_kernels.routing.next_portal import next_on_way
from pedrun_kernels.simd.vectors import Mask, where
from pedrun_kernels.state import (
    NO_PATH,
    NONE,
    OPEN,
    OPENS_LATER,
    QUEUE_SPEED,
    QUEUEING,
    TRAPPED,
    WAITING,
    WALKING,
    Block,
    Building,
    Crowd,
    Person,
    RunState,
    Wayfinding,
    present_person,
)

_PROGRESS = 0.1  # m; less than this nearer to the goal is no progress
_PATIENCE = 3.0  # s without progress after which people squeeze past walls
_STRETCH = 1.5  # m; a queue ends at the first stretch of this length that holds none of its people
_LAST_STRETCH = 61
_IN_THE_WAY, _STEPPING_ASIDE = 2.0, 1.0  # m, and s
_DIAGONAL = 0.5**0.5


@inline
def makes_progress(people: Block, time: float) -> Mask:
    """Whether each is nearer to their goal than ever. Only those who walk can be stuck."""
    nearer = people.remaining < people.best - _PROGRESS
    people.best = where(nearer, people.remaining, people.best)
    people.progress_time = where(nearer | (people.activity != WALKING), time, people.progress_time)
    # Walls on both sides of a gap can repel more strongly than a slow walker is driven.
    stuck = time - people.progress_time > _PATIENCE
    people.squeeze_until = where(stuck, time + _PATIENCE, people.squeeze_until)
    progress: Mask = nearer & (people.activity > WAITING)
    return progress


@kernel
def find_queues(run: RunState, crowd: Crowd, ways: Wayfinding) -> None:
    """Tell those who queue from those who walk.

    A queue begins at a connection that will open, or whose max_flow keeps people waiting. It takes
    in all whose way leads through there, up to the first gap among them.
    """
    time, connections, portals = run.step * run.dt, ways.connections, ways.roadmap.building.portals
    for index in range(len(portals)):
        connections.has_queue[index], connections.queues[index] = False, 1
    any_queue = False
    for index in range(len(portals)):
        portal = portals[index]
        own = connections.rows[portal.connection]
        holds = own.state == OPENS_LATER or (own.state == OPEN and time < own.busy_until)
        if holds and portal.controlled:
            connections.has_queue[portal.opening] = any_queue = True
    for k in range(run.present):
        me = present_person(crowd, k)
        me.queue = NONE
        if any_queue and me.activity > TRAPPED and me.target != NO_PATH:
            if ways.roadmap.routes[me.route].later and me.desired_speed > 0.0:
                run.progress_time = time  # however long the wait is, it ends
            me.queue, distance = next_on_way(ways, me, connections.has_queue)
            me.to_queue = min(int(max(distance, 0.0) / _STRETCH), _LAST_STRETCH)
            if me.queue != NONE:
                connections.queues[me.queue] |= 1 << signed(me.to_queue)
    for k in range(run.present):
        me = present_person(crowd, k)
        if me.activity > TRAPPED and me.target != NO_PATH:
            ahead = (1 << signed(me.to_queue)) - 1
            joined = me.queue != NONE and connections.queues[me.queue] & ahead == ahead
            slow = me.vx * me.ex + me.vy * me.ey < QUEUE_SPEED * me.v0
            me.activity = QUEUEING if joined and (slow or me.activity == QUEUEING) else WALKING


@kernel
def make_way(run: RunState, crowd: Crowd, building: Building) -> None:
    """Those who are trapped step ahead and aside for someone nearby who is stuck."""
    time, trapped = run.step * run.dt, False
    for k in range(run.present):
        trapped |= present_person(crowd, k).activity == TRAPPED
    for k in range(run.present if trapped else 0):
        walker = present_person(crowd, k)
        if walker.activity != WALKING or walker.v0 == 0.0 or time >= walker.squeeze_until:
            continue
        for other in range(run.present):
            me = present_person(crowd, other)
            dx, dy = me.x - walker.x, me.y - walker.y
            near = me.activity == TRAPPED and norm(dx, dy) < _IN_THE_WAY
            if (
                near
                and _are_joined(building, me, walker)
                and dx * walker.ex + dy * walker.ey > -me.radius
            ):
                side = 1.0 if walker.ex * dy > walker.ey * dx else -1.0
                me.ex = _DIAGONAL * (walker.ex - side * walker.ey)
                me.ey = _DIAGONAL * (walker.ey + side * walker.ex)
                me.until = time + _STEPPING_ASIDE


@inline
def _are_joined(building: Building, me: Person, other: Person) -> bool:
    """Whether we are on one level, or on a flight and a level at its end."""
    level = building.levels[me.level]
    joined = me.level == other.level
    for end in range(level.first_portal, level.first_door):
        joined |= building.portals[end].beyond == other.level
    return bool(joined)
