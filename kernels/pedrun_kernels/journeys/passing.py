"""A person's step at doors, flights and exits: whether it may pass them, and what it passes."""

import math

from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.geometry import NO_CROSSING, gap_to_boxes, gaps_to_boxes, norm
from pedrun_kernels.routing.next_portal import next_on_way
from pedrun_kernels.routing.planning import plan_again
from pedrun_kernels.simd.vectors import WIDTH, bits_of, first_bits, lowest
from pedrun_kernels.space.portals import before, beside, first_passed, passing
from pedrun_kernels.space.regions import entry
from pedrun_kernels.space.walls import MARGIN, is_obstructed
from pedrun_kernels.state import (
    ADMITTED,
    NO_PATH,
    NONE,
    PERMITTED,
    QUEUEING,
    TRAPPED,
    WAITING,
    WALKING,
    Person,
    Walls,
    Wayfinding,
    rule_of,
)

NOTICE = 0.3  # m; from this near, a step may be one that asks for a permit
_STEPS_AHEAD = 3.0  # people ask so early that a door with flow to spare does not slow them


@inline
def _is_open(ways: Wayfinding, me: Person, index: int, later: bool) -> bool:
    """Whether a portal is open to me, or with `later`, whether it is or will be."""
    rule = rule_of(ways.goals[unsigned(me.goal)].access, later)
    return bool(ways.roadmap.passable[rule, unsigned(index)])


@inline
def _lacks_permit(ways: Wayfinding, me: Person, index: int) -> bool:
    portal = ways.roadmap.building.portals[unsigned(index)]
    own = ways.connections.rows[unsigned(portal.connection)]
    capped = portal.controlled and (own.is_stair or min(own.max_flow, own.capacity) < math.inf)
    return capped and not ways.connections.passes[me.id, portal.connection] & PERMITTED


@inline
def may_pass(ways: Wayfinding, me: Person, index: int) -> bool:
    return _is_open(ways, me, index, False) and not _lacks_permit(ways, me, index)


@inline
def _ask(ways: Wayfinding, me: Person, index: int, time: float) -> None:
    me.asks, me.asked_at = index, min(me.asked_at, time)
    ways.connections.rows[ways.roadmap.building.portals[index].connection].asked = True


@kernel
def hold_back(ways: Wayfinding, walls: Walls, me: Person, time: float) -> None:
    """Shorten my step, so that it passes nothing closed to me, and no cap without a permit."""
    building, slid = ways.roadmap.building, False
    level = building.levels[unsigned(me.level)]
    me.asks, notice = NONE, _STEPS_AHEAD * norm(me.dx, me.dy) + me.radius + MARGIN
    for first in range(level.first_portal, level.first_end, WIDTH):
        near = bits_of(gaps_to_boxes(building.boxes, first, me.x, me.y) <= notice)
        near &= first_bits(level.first_end - first)
        while near:
            slid = _hold_at(ways, walls, me, first + lowest(near), time, slid)
            near &= near - 1
    if me.activity > WAITING and ways.stages[me.stage].is_last:
        _hold_at_exits(ways, me, time)


@inline
def _hold_at(
    ways: Wayfinding, walls: Walls, me: Person, index: int, time: float, slid: bool
) -> bool:
    """Returns whether my step now slides along this portal or an earlier one."""
    portal = ways.roadmap.building.portals[unsigned(index)]
    ahead = before(portal, me.x, me.y)
    if ahead < 0.0:
        return slid
    is_open = _is_open(ways, me, index, False)
    strays = is_open and _would_stray(ways, me, index)
    if is_open and not strays and not _lacks_permit(ways, me, index):
        return slid
    # (nx, ny) points to the portal's nearest point, which is `gap` away.
    aside = beside(portal, me.x, me.y)
    aside -= min(max(aside, -portal.half_width), portal.half_width)
    nx, ny, gap = portal.nx, portal.ny, norm(ahead, aside)
    if aside != 0.0:
        nx, ny = (ahead * nx + aside * ny) / gap, (ahead * ny - aside * nx) / gap
    room = max(gap - (MARGIN if is_open else me.radius), 0.0)
    approach = me.dx * nx + me.dy * ny
    wanted = me.activity != TRAPPED and not strays and me.v0 > 0.0
    wanted = wanted and me.ex * portal.nx + me.ey * portal.ny > 0.0
    if is_open and wanted and aside == 0.0 and _STEPS_AHEAD * approach > room:
        _ask(ways, me, index, time)
    if approach > room:
        excess, inward = approach - room, max(me.vx * nx + me.vy * ny, 0.0)
        me.dx, me.dy = me.dx - excess * nx, me.dy - excess * ny
        me.vx, me.vy, me.has_history = me.vx - inward * nx, me.vy - inward * ny, 0
        if slid or (room == 0.0 and gap < 0.5 * MARGIN) or is_obstructed(walls, me):
            _halt(me)
        return True
    return slid


@inline
def _would_stray(ways: Wayfinding, me: Person, index: int) -> bool:
    """Nobody is pushed through a one-way portal that is not on their way: there is no way back."""
    portals = ways.roadmap.building.portals
    if not portals[portals[index].reverse].barred or not portals[index].controlled:
        return False
    if me.activity < QUEUEING or me.target == NO_PATH:
        return True
    return next_on_way(ways, me, ways.roadmap.building.is_opening)[0] != portals[index].opening


@inline
def _hold_at_exits(ways: Wayfinding, me: Person, time: float) -> None:
    """People walk over an exit on the floor that is closed to them, unless they wait for it."""
    goal = ways.goals[unsigned(me.goal)]
    for k in range(goal.first, goal.last):
        region = ways.regions[k]
        if may_pass(ways, me, region.portal):
            continue
        is_open = _is_open(ways, me, region.portal, False)
        waits = me.target != NO_PATH and ways.roadmap.routes[me.route].later
        if is_open or (waits and _is_open(ways, me, region.portal, True)):
            share = entry(region, ways.edges, me, _STEPS_AHEAD)
            if share != NO_CROSSING and is_open:
                _ask(ways, me, region.portal, time)
            if share != NO_CROSSING and share * _STEPS_AHEAD <= 1.0:
                _halt(me)


@inline
def _halt(me: Person) -> None:
    me.dx = me.dy = me.vx = me.vy = 0.0
    me.has_history = 0


@kernel
def pass_portals(ways: Wayfinding, me: Person, time: float, dt: float) -> float:
    """Take my step through the portals that it passes. Returns the gap to those of my level."""
    building, start = ways.roadmap.building, 0.0
    x0, y0, x1, y1 = move = (me.x, me.y, me.x + me.dx, me.y + me.dy)
    while True:
        level = building.levels[unsigned(me.level)]
        first, share = first_passed(building, (level.first_portal, level.first_end), move, start)
        if first == NONE:
            return gap_to_boxes(building.boxes, level.first_portal, level.first_end, me.x, me.y)
        # Several doors may lie on one line, or cross at this point.
        for index in range(level.first_portal, level.first_end):
            if start <= passing(building.portals[index], x0, y0, x1, y1) < share + 1e-9:
                _pass(ways, me, index, time + share * dt)
        me.choice_time, start = min(me.choice_time, time), share + 1e-9


@inline
def _pass(ways: Wayfinding, me: Person, index: int, time: float) -> None:
    connections, portals = ways.connections, ways.roadmap.building.portals
    portal = portals[index]
    own, passes = connections.rows[portal.connection], connections.passes[me.id]
    is_counted = own.counter != NONE and not math.isnan(connections.times[me.id, own.counter])
    if portal.controlled:
        admit_to(ways, me, index)
    if portal.controlled and not portals[portal.reverse].controlled:
        me.entered = index
    elif portal.controlled or me.entered != portal.reverse:
        # A stair counts those who have walked its whole length.
        passes[portal.connection] &= ~PERMITTED
        if own.counter != NONE and not is_counted:
            connections.times[me.id, own.counter] = time
    elif not is_counted:  # I have turned back. My permit still holds
        passes[portal.connection], own.used = passes[portal.connection] & ~ADMITTED, True
    if me.via == index:
        plan_again(me, ways.choices.following[ways.goals[unsigned(me.goal)].choice, index])
    if me.queue == index:
        me.queue, me.room, me.gives_way = NONE, 0.0, False
        me.activity = WALKING if me.activity == QUEUEING else me.activity
    if portal.beyond != portal.level:
        me.level = portal.beyond


@inline
def admit_to(ways: Wayfinding, me: Person, index: int) -> None:
    """Take a place in a portal's connection."""
    connection = ways.roadmap.building.portals[index].connection
    ways.connections.passes[me.id, connection] |= ADMITTED
    ways.connections.rows[connection].used = True
