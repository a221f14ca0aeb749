"""The quickest way to a goal: walking time against the queues at the portals on the way.

Once a second, everyone is counted at the next portal of their path. From these counts follows
the best way on from each portal. People who choose then compare the portals of their own room.
Someone who prefers another one to that of their route walks there first: it is their `via`.

Ways are measured by their cost, in metres of plain floor: see `costs.timed_cost`.
"""

import math

from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.compiler.struct_refs import by_reference
from pedrun_kernels.geometry import Floats, gap_to_box
from pedrun_kernels.routing.next_portal import first_on_path, next_on_way
from pedrun_kernels.routing.planning import plan_again
from pedrun_kernels.routing.shortest_paths import search
from pedrun_kernels.space.portals import gap_to
from pedrun_kernels.state import (
    END,
    FAR,
    NO_PATH,
    NONE,
    TRAPPED,
    Crowd,
    Goal,
    Person,
    Portal,
    Roadmap,
    RunState,
    Wayfinding,
    present_person,
)

BINS = 96  # of the way to a portal; they widen with it, and the last begins at 250 m
BESIDE_LINE = 0.002  # m; ways within a room begin and end this far from a portal's line
_SPEED = 1.3  # m/s; for finding the best way on from a portal
_GAIN, _GAIN_SHARE = 2.0, 0.1  # a change must save so many seconds, and this share of the time
_PAUSE, _COMMITMENT = 2.5, 10.0  # s until the next thought, after keeping and changing one's way
# At a portal that I might change to, I also count those who are somewhat farther from it.
_RIVALS, _RIVAL_DISTANCE = 1.5, 3.0  # a factor, and m


def measure_links(roadmap: Roadmap, first_route: int, lengths: Floats) -> None:
    """Fill in Choices.lengths. Flights count as floors in them."""
    roadmap = by_reference(roadmap)
    building = roadmap.building
    for index in range(len(building.portals)):
        end = building.portals[index]
        level = building.levels[end.level]
        for k in range(level.first_portal, level.first_end):
            start = building.portals[k]
            if k != index and start.opening == k and end.opening == index:
                x, y = start.x - BESIDE_LINE * start.nx, start.y - BESIDE_LINE * start.ny
                path = search(roadmap, first_route + index, signed(end.level), x, y, 0.0, FAR)
                lengths[index, k - level.first_portal] = path.total


@kernel
def choose_ways(run: RunState, crowd: Crowd, ways: Wayfinding) -> None:
    choices, time = ways.choices, run.step * run.dt
    for index in range(len(choices.approaching)):
        for k in range(BINS):
            choices.approaching[index, k] = 0
    for k in range(run.present):
        me = present_person(crowd, k)
        me.next_portal = NONE
        if me.activity > TRAPPED and me.target != NO_PATH and me.v0 > 0.0:
            _look_ahead(ways, me)
            _count(ways, me, 1)
    for index in range(len(choices.approaching)):
        choices.waits[index] = _wait(ways, index, FAR)
    for goal in range(len(ways.goals)):
        if ways.goals[goal].choice != NONE:
            _find_ways_on(ways, ways.goals[goal])
    for k in range(run.present):
        me = present_person(crowd, k)
        if me.chooses == 0 or me.next_portal == NONE or ways.roadmap.routes[me.route].later:
            continue
        if me.via != NONE and _returns(ways, ways.goals[unsigned(me.goal)], signed(me.via)):
            plan_again(me, NONE)
        elif time >= me.choice_time:
            _count(ways, me, -1)
            changed = _reconsider(ways, me)
            me.choice_time = time + (_COMMITMENT if changed else _PAUSE)
            _count(ways, me, 1)


@inline
def _bin(cost: float) -> int:
    return min(int(6.0 * math.sqrt(max(cost, 0.0))), BINS - 1)


@inline
def _count(ways: Wayfinding, me: Person, change: int) -> None:
    if me.next_portal != NONE:
        ways.choices.approaching[me.next_portal, _bin(me.to_portal)] += change


@kernel
def _wait(ways: Wayfinding, index: int, cost: float) -> float:
    """The time that a portal needs for those who are heading for it, and no farther than this."""
    people, last = ways.choices.approaching[index], _bin(cost)
    ahead = 0.5 * people[last]
    for k in range(last):
        ahead += people[k]
    return float(ahead / ways.roadmap.building.portals[index].flow)


@inline
def _look_ahead(ways: Wayfinding, me: Person) -> None:
    """Note my next portal and the way to it. Leave my via once it is on my route."""
    roadmap, counted = ways.roadmap, ways.roadmap.building.is_opening
    me.next_portal, me.to_portal = next_on_way(ways, me, counted)
    if me.via != NONE:
        route = ways.goals[unsigned(me.goal)].route + me.width_class
        start = search(roadmap, route, signed(me.level), me.x, me.y, 0.0, FAR)
        if start.total < FAR and first_on_path(roadmap, route, start, me, counted)[0] == me.via:
            plan_again(me, NONE)


@inline
def _slowness(ways: Wayfinding, goal: Goal, index: int) -> float:
    """Of the way to a portal within its room."""
    roadmap = ways.roadmap
    portal = roadmap.building.portals[index]
    level = roadmap.building.levels[portal.level]
    upwards = portal.nx * level.down_x + portal.ny * level.down_y < 0.0
    return float(roadmap.slowness[roadmap.routes[goal.route].pace, portal.level, int(upwards)])


@inline
def _delay(ways: Wayfinding, table: int, index: int, speed: float) -> float:
    """The time lost in the queues beyond a portal. They shrink while one walks to them."""
    choices = ways.choices
    return float(max(choices.delays[table, index] - choices.approach[table, index] / speed, 0.0))


@inline
def _find_ways_on(ways: Wayfinding, goal: Goal) -> None:
    """The quickest way from each portal to a goal, by Bellman and Ford's method with a queue."""
    choices, building, table = ways.choices, ways.roadmap.building, goal.choice
    passable = ways.roadmap.passable[ways.roadmap.routes[goal.route].rule]
    onward, delays, approach = choices.onward[table], choices.delays[table], choices.approach[table]
    following, size = choices.following[table], len(building.portals)
    for k in range(size):
        onward[k], delays[k], approach[k] = FAR, 0.0, 0.0
        following[k], choices.is_pending[k] = NONE, False
    head = tail = 0
    for k in range(goal.first, goal.last):
        last = ways.regions[k].portal
        if passable[last]:
            onward[last], choices.pending[tail], choices.is_pending[last] = 0.0, last, True
            tail += 1
    while head < tail:
        current = signed(choices.pending[head % size])
        head += 1
        choices.is_pending[current] = False
        level = building.levels[building.portals[current].level]
        delay, beyond = choices.waits[current], 0.0
        if delay == 0.0 or _delay(ways, table, current, _SPEED) > 0.0:
            delay, beyond = delay + delays[current], approach[current]
        for k in range(level.first_portal, level.first_end):
            length = choices.lengths[current, k - level.first_portal]
            earlier = building.portals[k].reverse
            if length >= FAR or not passable[earlier]:
                continue
            length *= _slowness(ways, goal, current)
            time = (length + onward[current]) / _SPEED + max(delay - (length + beyond) / _SPEED, 0)
            if time < onward[earlier] / _SPEED + _delay(ways, table, earlier, _SPEED) - 1e-6:
                onward[earlier], following[earlier] = length + onward[current], current
                delays[earlier], approach[earlier] = delay, length + beyond
                if not choices.is_pending[earlier]:
                    choices.pending[tail % size], choices.is_pending[earlier] = earlier, True
                    tail += 1


@kernel
def _returns(ways: Wayfinding, goal: Goal, index: int) -> bool:
    """Whether the best way on from a portal leads back into the room that it leaves."""
    choices, building = ways.choices, ways.roadmap.building
    level, later = building.portals[index].level, index
    column = index - building.levels[level].first_portal
    for _ in range(len(building.portals)):
        later = signed(choices.following[goal.choice, later])
        if later == NONE:
            return False
        if building.portals[later].level == level and choices.lengths[later, column] < FAR:
            break
    return True


@inline
def _reconsider(ways: Wayfinding, me: Person) -> bool:
    """Change to another portal if that is clearly quicker. True if I did."""
    choices, roadmap, speed = ways.choices, ways.roadmap, me.desired_speed
    goal, level = ways.goals[unsigned(me.goal)], roadmap.building.levels[me.level]
    table, onward, mine = goal.choice, choices.onward[goal.choice], signed(me.next_portal)
    walk = me.to_portal * _slowness(ways, goal, mine) / speed
    loss = max(_wait(ways, mine, me.to_portal) + _delay(ways, table, mine, speed) - walk, 0.0)
    if me.via == NONE and (loss < _GAIN or onward[mine] >= FAR):
        return False
    least = (1.0 - _GAIN_SHARE) * (walk + loss + onward[mine] / speed) - _GAIN
    passable = roadmap.passable[roadmap.routes[goal.route].rule]
    for index in range(level.first_portal, level.last_portal):
        if index == mine or onward[index] >= FAR or not passable[index]:
            continue
        route, slowness = choices.first_route + index, _slowness(ways, goal, index)
        rest, delay = onward[index] / speed, _delay(ways, table, index, speed)
        most = (least - rest) * speed / slowness
        bound = _least_distance(roadmap.building.portals[index], me) / roadmap.routes[route].stretch
        if bound >= most or _rivals(ways, index, bound) + delay + rest >= least:
            continue
        cost = search(roadmap, route, signed(me.level), me.x, me.y, 0.0, most).total
        time = max(cost * slowness / speed, _rivals(ways, index, cost) + delay) + rest
        if cost < FAR and time < least and not _returns(ways, goal, index):
            least, me.next_portal, me.to_portal = time, index, cost
    if me.next_portal != mine:
        plan_again(me, signed(me.next_portal))
    return me.next_portal != mine


@inline
def _rivals(ways: Wayfinding, index: int, cost: float) -> float:
    return _wait(ways, index, _RIVALS * cost + _RIVAL_DISTANCE)


@inline
def _least_distance(portal: Portal, me: Person) -> float:
    if portal.kind != END:
        return gap_to(portal, me.x, me.y)
    x, y, half = portal.x, portal.y, portal.half_width
    return max(gap_to_box(me.x, me.y, x - half, y - half, x + half, y + half), 0.0)
