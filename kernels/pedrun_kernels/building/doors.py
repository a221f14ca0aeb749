"""Doors that open, close and cap the flow. Stairs cap it too, and exits can do all three.

Someone who is about to pass a capped door asks for a permit, and halts without one. Permits are
given between steps, by one thread, so the order of people and threads cannot matter.
"""

import math

from pedrun_kernels.building.doorways import before, beside, first_passed
from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.routing.goals import entry
from pedrun_kernels.routing.shortest_paths import solve_route
from pedrun_kernels.simd.vectors import WIDTH, bits_of, first_bits, lowest
from pedrun_kernels.space.geometry import NO_CROSSING, gap_to_boxes, gaps_to_boxes, norm
from pedrun_kernels.space.walls import MARGIN, is_obstructed
from pedrun_kernels.state import (
    DOWN,
    FAR,
    INSIDE,
    LATER,
    NO_PATH,
    NO_STAIRS,
    NONE,
    OFF,
    OPEN,
    OPENS_LATER,
    SHUT,
    THROUGH,
    UP,
    WITHIN_ROOM,
    Crowd,
    Door,
    Doorway,
    Person,
    Routes,
    RunState,
    Walls,
    present_person,
)

NOTICE = 0.3  # m; from this near, a step may be one that asks for a permit
_STEPS_AHEAD = 3.0  # people ask so early that a door with spare capacity does not slow them
_ABREAST = 2.0  # s of a stair's capacity that can be saved up, so that a few can enter together


@inline
def state_at(door: Door, time: float) -> int:
    if time >= door.close or door.open >= door.close:
        return SHUT
    return OPEN if time >= door.open else OPENS_LATER


@inline
def is_passable(door: Door, rule: int) -> bool:
    """Whether a route that follows this rule may lead through a door."""
    if rule == WITHIN_ROOM or (door.is_stair and rule & NO_STAIRS != 0):
        return False
    return door.state == OPEN or (door.state == OPENS_LATER and rule & LATER != 0)


@kernel
def operate_doors(run: RunState, crowd: Crowd, routes: Routes) -> None:
    """Open and close what is due, and give out permits."""
    time, changed = run.step * run.dt, False
    for index in range(len(routes.doors)):
        door = routes.doors[index]
        state = state_at(door, time + 0.5 * run.dt)
        changed |= state != door.state
        door.state = state
        if door.asked:
            run.progress_time = time  # however long the wait is, it ends
            while door.next_permit <= time and _give_permit(run, crowd, routes, index):
                pass
            door.asked = False
    if changed:
        _find_new_ways(run, crowd, routes)


@inline
def _give_permit(run: RunState, crowd: Crowd, routes: Routes, index: int) -> bool:
    """To the one who has asked for longest. False if nobody is asking."""
    doorways, first, earliest = routes.roadmap.building.doorways, NONE, math.inf
    for k in range(run.present):
        me = crowd.people[unsigned(crowd.present[k])]
        asks = me.asks != NONE and me.state == INSIDE
        if asks and doorways[unsigned(me.asks)].door == index and me.asked_at < earliest:
            first, earliest = signed(crowd.present[k]), me.asked_at
    if first == NONE:
        return False
    me, door = crowd.people[first], routes.doors[index]
    flow = _max_flow(door, doorways[unsigned(me.asks)], me)
    saved = _ABREAST if door.is_stair else run.dt
    door.next_permit = max(door.next_permit, run.step * run.dt - saved) + 1.0 / flow
    me.permit, me.asks, me.asked_at = me.asks, NONE, FAR
    return True


@inline
def _find_new_ways(run: RunState, crowd: Crowd, routes: Routes) -> None:
    roadmap = routes.roadmap
    for rule in range(len(roadmap.passable)):
        for index in range(len(routes.doors)):
            roadmap.passable[rule, index] = is_passable(routes.doors[index], rule)
    for route in range(len(roadmap.routes)):
        if roadmap.routes[route].rule != WITHIN_ROOM:
            solve_route(roadmap, route)
    for k in range(run.present):
        me = present_person(crowd, k)
        me.target, me.plan_run, me.via, me.best, me.choice_time = NO_PATH, 0.0, NONE, FAR, 0.0
    run.progress_time = run.step * run.dt


@inline
def _max_flow(door: Door, doorway: Doorway, me: Person) -> float:
    """People like me a second; 0 if I may not pass now, and infinite if there is no cap."""
    if doorway.kind == OFF:
        return math.inf
    if door.state != OPEN:
        return 0.0
    if doorway.kind == DOWN:
        return me.flow_down * doorway.width
    return me.flow_up * doorway.width if doorway.kind == UP else door.max_flow


@inline
def _ask(door: Door, index: int, me: Person, time: float) -> None:
    me.asks, me.asked_at, door.asked = index, min(me.asked_at, time), True


@kernel
def hold_back(routes: Routes, walls: Walls, me: Person, time: float) -> None:
    """Shorten my step, so that it passes no closed door, and no capped one without a permit."""
    building, slid = routes.roadmap.building, False
    level = building.levels[unsigned(me.level)]
    me.asks, notice = NONE, _STEPS_AHEAD * norm(me.dx, me.dy) + me.radius + MARGIN
    for first in range(level.first_doorway, level.first_exit, WIDTH):
        near = bits_of(gaps_to_boxes(building.boxes, first, me.x, me.y) <= notice)
        near &= first_bits(level.first_exit - first)
        while near:
            slid = _hold_at(routes, walls, me, first + lowest(near), time, slid)
            near &= near - 1
    if me.stop == me.last_stop and time >= me.resume:
        _hold_at_exits(routes, me, time)


@inline
def _hold_at(routes: Routes, walls: Walls, me: Person, index: int, time: float, slid: bool) -> bool:
    """Returns whether my step now slides along this doorway or an earlier one."""
    doorway = routes.roadmap.building.doorways[unsigned(index)]
    door, ahead = routes.doors[unsigned(doorway.door)], before(doorway, me.x, me.y)
    flow = _max_flow(door, doorway, me)
    if ahead < 0.0 or flow == math.inf or (flow > 0.0 and me.permit == index):
        return slid
    # (nx, ny) points to the doorway's nearest point, which is `gap` away.
    aside = beside(doorway, me.x, me.y)
    aside -= min(max(aside, -doorway.half_width), doorway.half_width)
    nx, ny, gap = doorway.nx, doorway.ny, norm(ahead, aside)
    if aside != 0.0:
        nx, ny = (ahead * nx + aside * ny) / gap, (ahead * ny - aside * nx) / gap
    room = max(gap - (MARGIN if flow > 0.0 else me.radius), 0.0)
    approach = me.dx * nx + me.dy * ny
    wanted = me.v0 > 0.0 and me.ex * doorway.nx + me.ey * doorway.ny > 0.0
    if flow > 0.0 and wanted and aside == 0.0 and _STEPS_AHEAD * approach > room:
        _ask(door, index, me, time)
    if approach > room:
        excess, inward = approach - room, max(me.vx * nx + me.vy * ny, 0.0)
        me.dx, me.dy = me.dx - excess * nx, me.dy - excess * ny
        me.vx, me.vy, me.has_history = me.vx - inward * nx, me.vy - inward * ny, 0
        if slid or (room == 0.0 and gap < 0.5 * MARGIN) or is_obstructed(walls, me):
            _halt(me)
        return True
    return slid


@inline
def _hold_at_exits(routes: Routes, me: Person, time: float) -> None:
    goal = routes.goals[unsigned(me.goal)]
    for k in range(goal.first, goal.last):
        region = routes.regions[k]
        if region.doorway == NONE or me.permit == region.doorway:
            continue
        door = routes.doors[routes.roadmap.building.doorways[region.doorway].door]
        capped = door.state == OPEN and door.max_flow < math.inf
        if capped or (door.state == OPENS_LATER and me.waits):
            share = entry(region, routes.edges, me, _STEPS_AHEAD)
            if share != NO_CROSSING and capped:
                _ask(door, region.doorway, me, time)
            if share != NO_CROSSING and share * _STEPS_AHEAD <= 1.0:
                _halt(me)


@inline
def _halt(me: Person) -> None:
    me.dx = me.dy = me.vx = me.vy = 0.0
    me.has_history = 0


@kernel
def pass_doorways(routes: Routes, me: Person, person: int, time: float, dt: float) -> float:
    """Take my step through the doorways that it passes. Returns the gap to those of my level."""
    building, share = routes.roadmap.building, 0.0
    move = (me.x, me.y, me.x + me.dx, me.y + me.dy)
    while True:
        level = building.levels[unsigned(me.level)]
        index, share = first_passed(building, (level.first_doorway, level.first_exit), move, share)
        if index == NONE:
            break
        doorway = building.doorways[index]
        # A stair counts those who have walked its whole length.
        if doorway.kind == THROUGH or (doorway.kind == OFF and me.entered != doorway.reverse):
            column = routes.doors[doorway.door].counter
            if column != NONE and math.isnan(routes.passing_times[person, column]):
                routes.passing_times[person, column] = time + share * dt
            if me.permit == (me.entered if doorway.kind == OFF else index):
                me.permit = NONE
        if doorway.kind in (DOWN, UP):
            me.entered = index
        if me.via == index:
            me.via = routes.choices.following[routes.goals[unsigned(me.goal)].choice, index]
            me.target, me.plan_run = NO_PATH, 0.0
        me.level, me.choice_time = doorway.beyond, min(me.choice_time, time)
        share += 1e-9
    return gap_to_boxes(building.boxes, level.first_doorway, level.first_exit, me.x, me.y)
