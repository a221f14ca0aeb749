"""Doors, flights and exits open, close and fill up, and let people pass in turn.

Someone who is about to pass a capped connection asks for a permit, and halts without one. Permits
are given between steps, by one thread, so the order of people and threads cannot matter.
"""

import math

from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.compiler.struct_refs import by_reference
from pedrun_kernels.geometry import Floats
from pedrun_kernels.journeys.stages import head_for
from pedrun_kernels.routing.shortest_paths import solve_route
from pedrun_kernels.state import (
    ADMITTED,
    DOWN,
    FAR,
    NONE,
    OPEN,
    OPENS_LATER,
    OUT,
    PERMITTED,
    SHUT,
    WITHIN_ROOM,
    Connection,
    Connections,
    Crowd,
    Person,
    Portal,
    Roadmap,
    RunState,
    Wayfinding,
    present_person,
    rule_of,
)

_ABREAST = 2.0  # s of a stair's flow that can be saved up, so that a few can enter together
_HELD = 0.5  # s; a longer wait for a permit begins a queue
_LAPSE = 2.0  # s after which an unused permit gives up its place in a connection with a capacity


@inline
def state_at(connection: Connection, spans: Floats, time: float) -> int:
    if connection.filled_at < math.inf:
        return SHUT
    for k in range(connection.first_span, connection.last_span):
        if spans[k, 0] <= time < spans[k, 1]:
            return OPENS_LATER if spans[k, 1] < math.inf else SHUT
    return OPEN


def set_up(connections: Connections, roadmap: Roadmap) -> None:
    """Give the connections and Roadmap.passable their state at time 0."""
    connections, roadmap = by_reference(connections), by_reference(roadmap)
    for index in range(len(connections.rows)):
        connections.rows[index].state = state_at(connections.rows[index], connections.spans, 0.0)
    _mark_passable(connections, roadmap)


@inline
def _mark_passable(connections: Connections, roadmap: Roadmap) -> None:
    portals = roadmap.building.portals
    for access in range(len(connections.allowed)):
        for later in range(2):
            passable = roadmap.passable[rule_of(access, later == 1)]
            for index in range(len(portals)):
                portal = portals[index]
                state = connections.rows[portal.connection].state
                lets = state == OPEN or (state == OPENS_LATER and later == 1)
                lets = lets and connections.allowed[access, portal.connection]
                passable[index] = not portal.barred and (lets or not portal.controlled)
                # Of several doors in one opening, each must let people pass.
                passable[portal.opening] &= passable[index]
            for index in range(len(portals)):
                passable[index] = passable[portals[index].opening]


@kernel
def operate(run: RunState, crowd: Crowd, ways: Wayfinding) -> None:
    """Open and close what is due, and give out permits."""
    time, connections, changed = run.step * run.dt, ways.connections, False
    for index in range(len(connections.rows)):
        own = connections.rows[index]
        if own.used and own.capacity < math.inf:
            is_full = _places_taken(crowd, connections, index, math.inf) >= own.capacity
            own.filled_at = min(own.filled_at, time) if is_full else math.inf
        state = state_at(own, connections.spans, time + 0.5 * run.dt)
        changed |= state != own.state
        own.state = state
        if own.asked and state == OPEN:
            run.progress_time = time  # however long the wait is, it ends
            while _give_permit(run, crowd, ways, index):
                pass
        own.asked = own.used = False
    if changed:
        _find_new_ways(run, crowd, ways)


@inline
def _places_taken(crowd: Crowd, connections: Connections, index: int, since: float) -> int:
    """By those who were admitted, and by permits since a time. Earlier permits lapse."""
    count = 0
    for person in range(len(crowd.people)):
        passes = connections.passes[person, index]
        if passes == PERMITTED and since < math.inf and crowd.people[person].permitted_at < since:
            connections.passes[person, index] = 0
        elif passes & ADMITTED or (passes and since < math.inf):
            count += 1
    return count


@inline
def _give_permit(run: RunState, crowd: Crowd, ways: Wayfinding, index: int) -> bool:
    """To the one who has asked for longest. False if nobody gets one now."""
    time, connections, portals = run.step * run.dt, ways.connections, ways.roadmap.building.portals
    own, first, earliest = connections.rows[index], NONE, math.inf
    if own.next_permit > time:
        if own.next_permit > time + _HELD:
            own.busy_until = own.next_permit
        return False
    if own.is_stair and _is_full(run, crowd, connections, index):
        own.next_permit, own.busy_until = time + 0.5 * _HELD, time + _LAPSE
        return False
    has_place = own.capacity == math.inf
    has_place = has_place or _places_taken(crowd, connections, index, time - _LAPSE) < own.capacity
    for k in range(run.present):
        person = signed(crowd.present[k])
        me = crowd.people[unsigned(person)]
        asks = me.asks != NONE and me.activity != OUT and me.asked_at < earliest
        asks = asks and portals[unsigned(me.asks)].connection == index
        if asks and (has_place or connections.passes[person, index] & ADMITTED):
            first, earliest = person, me.asked_at
    if first == NONE:
        return False
    me = crowd.people[first]
    on_stair = _flow_on_stair(portals[unsigned(me.asks)], me) if own.is_stair else math.inf
    saved = _ABREAST if own.max_flow == math.inf else run.dt
    own.next_permit = max(own.next_permit, time - saved) + 1.0 / min(own.max_flow, on_stair)
    if time > earliest + _HELD:
        own.busy_until = own.next_permit
    connections.passes[first, index] |= PERMITTED
    me.asks, me.asked_at, me.permitted_at = NONE, FAR, time
    return True


@inline
def _is_full(run: RunState, crowd: Crowd, connections: Connections, index: int) -> bool:
    """Of a flight. Those who are about to step onto it count."""
    count, since = 0, run.step * run.dt - _LAPSE
    for k in range(run.present):
        if connections.passes[crowd.present[k], index] & PERMITTED:
            me = present_person(crowd, k)
            is_on_it = me.level == connections.rows[index].level
            count += me.activity != OUT and (is_on_it or me.permitted_at > since)
    return count + 1 > connections.rows[index].holds


@inline
def _flow_on_stair(portal: Portal, me: Person) -> float:
    """People like me a second."""
    return (me.flow_down if portal.kind == DOWN else me.flow_up) * portal.width


@inline
def _find_new_ways(run: RunState, crowd: Crowd, ways: Wayfinding) -> None:
    """Those who gave up their own exit try it again, too."""
    roadmap = ways.roadmap
    _mark_passable(ways.connections, roadmap)
    for route in range(len(roadmap.routes)):
        if roadmap.routes[route].rule != WITHIN_ROOM:
            solve_route(roadmap, route)
    for k in range(run.present):
        me = present_person(crowd, k)
        head_for(me, signed(ways.stages[me.stage].goal))
    run.progress_time = run.step * run.dt
