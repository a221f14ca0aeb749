"""The quickest way out: walking time against the queues at the doorways on the way.

Once a second, everyone is counted at the next doorway of their path. From these counts follows
the best way on from each doorway. People who choose then compare the doorways of their own room.
Someone who prefers another one to that of the shortest path walks there first: it is their `via`.
"""

import math

from pedrun_kernels.building.doorways import first_passed, gap_to
from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.compiler.struct_refs import by_reference
from pedrun_kernels.routing.shortest_paths import Target, nearest_in_sight, search
from pedrun_kernels.space.geometry import Floats, gap_to_box, norm, offset_to
from pedrun_kernels.state import (
    EXIT,
    FAR,
    GOAL,
    INSIDE,
    NO_PATH,
    NONE,
    Crowd,
    Doorway,
    Person,
    Roadmap,
    Routes,
    RunState,
    present_person,
)

INTERVAL = 1.0  # s between two counts
BINS = 96  # of distance to a doorway; they widen with it, and the last begins at 250 m
_SPEED = 1.3  # m/s; for the way beyond the next doorway
_GAIN, _GAIN_SHARE = 2.0, 0.1  # a change must save so many seconds, and this share of the time
_PAUSE, _COMMITMENT = 2.5, 10.0  # s until the next thought, after keeping and changing one's way
# At a doorway that I might change to, I also count those who are somewhat farther from it.
_RIVALS, _RIVAL_DISTANCE = 1.5, 3.0  # a factor, and m


def measure_links(roadmap: Roadmap, first_route: int, lengths: Floats) -> None:
    """Fill in Choices.lengths."""
    roadmap = by_reference(roadmap)
    building = roadmap.building
    for index in range(len(building.doorways)):
        own = building.doorways[index].level
        level = building.levels[own]
        for k in range(level.first_doorway, level.first_exit):
            start = building.doorways[k]
            x, y = start.x - 0.01 * start.nx, start.y - 0.01 * start.ny
            length = search(roadmap, first_route + index, signed(own), x, y, 0.0, FAR).total
            if k != index and length < FAR:
                lengths[index, k - level.first_doorway] = length * level.slowness


@kernel
def choose_ways(run: RunState, crowd: Crowd, routes: Routes) -> None:
    choices, time = routes.choices, run.step * run.dt
    for index in range(len(choices.queues)):
        for k in range(BINS):
            choices.queues[index, k] = 0
    for k in range(run.present):
        me = present_person(crowd, k)
        me.next_doorway = NONE
        if me.state == INSIDE and time >= me.resume and me.target != NO_PATH and me.v0 > 0.0:
            _look_ahead(routes, me)
            _count(routes, me, 1)
    for index in range(len(choices.queues)):
        choices.waits[index] = _wait(routes, index, FAR)
    for goal in range(len(routes.goals)):
        if routes.goals[goal].choice != NONE:
            _find_ways_on(routes, goal)
    for k in range(run.present):
        me = present_person(crowd, k)
        due = me.chooses != 0 and me.next_doorway != NONE and time >= me.choice_time
        if due and not me.waits and routes.goals[unsigned(me.goal)].choice != NONE:
            _count(routes, me, -1)
            changed = _reconsider(routes, me)
            me.choice_time = time + (_COMMITMENT if changed else _PAUSE)
            _count(routes, me, 1)


@inline
def _bin(distance: float) -> int:
    return min(int(6.0 * math.sqrt(max(distance, 0.0))), BINS - 1)


@inline
def _count(routes: Routes, me: Person, change: int) -> None:
    if me.next_doorway != NONE:
        routes.choices.queues[me.next_doorway, _bin(me.to_doorway)] += change


@kernel
def _wait(routes: Routes, index: int, distance: float) -> float:
    """The time that a doorway needs for those who are heading for it from within this distance."""
    queue, last = routes.choices.queues[index], _bin(distance)
    ahead = 0.5 * queue[last]
    for k in range(last):
        ahead += queue[k]
    doorway = routes.roadmap.building.doorways[index]
    return float(ahead / min(doorway.capacity, routes.doors[doorway.door].max_flow))


@inline
def _look_ahead(routes: Routes, me: Person) -> None:
    """Note my next doorway and the distance to it. Leave my via once it is on the shortest path."""
    roadmap, level = routes.roadmap, signed(me.level)
    route, target = signed(me.route), Target(signed(me.target), me.x, me.y, 0.0, signed(me.edge))
    if me.via != NONE:
        route = routes.goals[unsigned(me.goal)].route + me.width_class
        target = search(roadmap, route, level, me.x, me.y, 0.0, FAR)
    if target.total < FAR:
        me.next_doorway, me.to_doorway = _next_doorway(roadmap, route, target, me)
    if me.via != NONE and me.next_doorway == me.via:
        _go_via(me, NONE)
    elif me.via != NONE:
        me.next_doorway, me.to_doorway = me.via, me.remaining - me.onward


@inline
def _next_doorway(roadmap: Roadmap, route: int, start: Target, me: Person) -> tuple[int, float]:
    """The first doorway on the path that starts like this, and the distance to it."""
    level, x, y, walked = roadmap.building.levels[unsigned(me.level)], me.x, me.y, 0.0
    corner, edge = start.corner, start.edge
    while True:
        last, to_x, to_y = NONE, x, y
        if corner != GOAL:
            to_x, to_y = roadmap.corners[corner].x, roadmap.corners[corner].y
        elif edge == NONE:
            edge = nearest_in_sight(roadmap, route, signed(me.level), x, y).edge
        if edge != NONE:
            dx, dy = offset_to(x, y, roadmap.goal_edges[edge])
            last, to_x, to_y = signed(roadmap.edge_rows[edge].doorway), x + dx, y + dy
        rows, length = (level.first_doorway, level.first_exit), norm(to_x - x, to_y - y)
        index, share = first_passed(roadmap.building, rows, (x, y, to_x, to_y), 0.0)
        if index != NONE:
            return index, walked + share * length
        x, y, walked = to_x, to_y, walked + length
        if corner == GOAL:
            return last, walked
        corner = signed(roadmap.successors[route, corner])


@inline
def _go_via(me: Person, via: int) -> None:
    me.via, me.target, me.plan_run = via, NO_PATH, 0.0


@inline
def _find_ways_on(routes: Routes, index: int) -> None:
    """The quickest way from each doorway to a goal, by Bellman and Ford's method with a queue."""
    goal, choices, building = routes.goals[index], routes.choices, routes.roadmap.building
    passable = routes.roadmap.passable[routes.roadmap.routes[goal.route].rule]
    onward, delays = choices.onward[goal.choice], choices.delays[goal.choice]
    following, size = choices.following[goal.choice], len(building.doorways)
    for k in range(size):
        onward[k], delays[k], following[k], choices.is_pending[k] = FAR, 0.0, NONE, False
    head = tail = 0
    for k in range(goal.first, goal.last):
        last = routes.regions[k].doorway
        if passable[building.doorways[last].door]:
            onward[last], choices.pending[tail], choices.is_pending[last] = 0.0, last, True
            tail += 1
    while head < tail:
        current = choices.pending[head % size]
        head += 1
        choices.is_pending[current] = False
        level = building.levels[building.doorways[current].level]
        for k in range(level.first_doorway, level.first_exit):
            length = choices.lengths[current, k - level.first_doorway]
            earlier = building.doorways[k].reverse
            if length >= FAR or not passable[building.doorways[k].door]:
                continue
            # The queues ahead shrink while one walks to them.
            delay = max(choices.waits[current] + delays[current] - length / _SPEED, 0.0)
            length += onward[current]
            if length / _SPEED + delay < onward[earlier] / _SPEED + delays[earlier] - 1e-6:
                onward[earlier], delays[earlier], following[earlier] = length, delay, current
                if not choices.is_pending[earlier]:
                    choices.pending[tail % size], choices.is_pending[earlier] = earlier, True
                    tail += 1


@inline
def _reconsider(routes: Routes, me: Person) -> bool:
    """Change to another doorway if that is clearly quicker. True if I did."""
    choices, roadmap, speed = routes.choices, routes.roadmap, me.desired_speed
    table, level = routes.goals[unsigned(me.goal)].choice, roadmap.building.levels[me.level]
    onward, delays, mine = choices.onward[table], choices.delays[table], signed(me.next_doorway)
    walk = me.to_doorway * level.slowness / speed
    loss = max(_wait(routes, mine, me.to_doorway) + delays[mine] - walk, 0.0)
    if me.via == NONE and (loss < _GAIN or onward[mine] >= FAR):
        return False
    least = (1.0 - _GAIN_SHARE) * (walk + loss + onward[mine] / speed) - _GAIN
    for index in range(level.first_doorway, level.last_doorway):
        rest = onward[index] / speed
        most = (least - rest) * speed / level.slowness
        bound = _least_distance(routes, roadmap.building.doorways[index], me)
        if index == mine or onward[index] >= FAR or bound >= most:
            continue
        if _rivals(routes, index, bound) + delays[index] + rest >= least:
            continue
        route = choices.first_route + index
        distance = search(roadmap, route, signed(me.level), me.x, me.y, 0.0, most).total
        wait = _rivals(routes, index, distance) + delays[index]
        time = max(distance * level.slowness / speed, wait) + rest
        if distance < FAR and time < least:
            least, me.next_doorway, me.to_doorway = time, index, distance
    if me.next_doorway != mine:
        _go_via(me, signed(me.next_doorway))
    return me.next_doorway != mine


@inline
def _rivals(routes: Routes, index: int, distance: float) -> float:
    return _wait(routes, index, _RIVALS * distance + _RIVAL_DISTANCE)


@inline
def _least_distance(routes: Routes, doorway: Doorway, me: Person) -> float:
    if doorway.kind != EXIT:
        return gap_to(doorway, me.x, me.y)
    half = doorway.half_width
    x, y = doorway.x, doorway.y
    return max(gap_to_box(me.x, me.y, x - half, y - half, x + half, y + half), 0.0)
