"""Who gets nearer to their goal, who stands in a queue, and who is stuck."""

from pedrun_kernels.compiler.jit import inline, kernel
from pedrun_kernels.journeys.turns import TOO_LATE, is_not_their_turn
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
_CALM, _CLOSE = 0.75, 0.5  # m between centres in a queue that stands, and in one that moves briskly
_MERGING, _SHOULDERS = 1.0, 0.3  # m from the head of a brisk queue, and m between centres there
_BRISK = 0.5  # 1/(m s); people close up as a connection's flow grows from this to twice this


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
    """Tell those who queue from those who walk, and give them the room that they want.

    A queue begins at a connection that will open or whose flow keeps people waiting, and at a
    narrow place while the other side has the turn. It takes in all whose way leads through there,
    up to the first gap among them.
    """
    time, connections, portals = run.step * run.dt, ways.connections, ways.roadmap.building.portals
    for index in range(len(portals)):
        connections.has_queue[index], connections.queues[index] = False, 1
    any_queue = False
    for index in range(len(portals)):
        portal = portals[index]
        own = connections.rows[portal.connection]
        holds = own.state == OPENS_LATER or (own.state == OPEN and time < own.busy_until)
        if (holds and portal.controlled) or is_not_their_turn(ways, portal):
            connections.has_queue[portal.opening] = any_queue = True
    for k in range(run.present):
        me = present_person(crowd, k)
        me.queue = NONE
        if any_queue and me.activity > TRAPPED and me.target != NO_PATH and me.desired_speed > 0.0:
            if ways.roadmap.routes[me.route].later:
                run.progress_time = time  # however long the wait is, it ends
            me.queue, distance = next_on_way(ways, me, connections.has_queue)
            me.beyond_queue = me.remaining - distance
            if me.queue != NONE:
                connections.queues[me.queue] |= 1 << _stretch_of(me)
    for k in range(run.present):
        me = present_person(crowd, k)
        me.room, me.gives_way = 0.0, False
        if me.queue != NONE:
            _join(ways, me)
        elif me.activity == QUEUEING:
            me.activity = WALKING


@inline
def _stretch_of(me: Person) -> int:
    return min(int(max(me.remaining - me.beyond_queue, 0.0) / _STRETCH), _LAST_STRETCH)


@inline
def _join(ways: Wayfinding, me: Person) -> None:
    """The queue on my way, if I have reached it."""
    portal, ahead = ways.roadmap.building.portals[me.queue], (1 << _stretch_of(me)) - 1
    joined = ways.connections.queues[me.queue] & ahead == ahead
    slow = me.vx * me.route_x + me.vy * me.route_y < QUEUE_SPEED * me.free_speed
    me.activity = QUEUEING if joined and (slow or me.activity == QUEUEING) else WALKING
    me.gives_way = is_not_their_turn(ways, portal) and me.remaining - me.beyond_queue > TOO_LATE
    if me.gives_way:
        me.room = _CALM
    elif joined and not me.eager:
        is_open = ways.connections.rows[portal.connection].state == OPEN
        brisk = min(max(portal.flow / (_BRISK * portal.width) - 1.0, 0.0), 1.0) if is_open else 0.0
        merges = brisk == 1.0 and me.remaining - me.beyond_queue < _MERGING
        me.room = _SHOULDERS if merges else _CALM + brisk * (_CLOSE - _CALM)
