"""People who queue or walk on a stair keep their distance, and those who wait let others through.

The rules only lower the desired speed and turn the desired direction, so they hold for any model.
"""

from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.geometry import cell_range, norm
from pedrun_kernels.neighbours.cells import level_near, levels_around, slack_of
from pedrun_kernels.space.portals import beside
from pedrun_kernels.state import (
    FAR,
    NONE,
    OUT,
    QUEUEING,
    TRAPPED,
    WALKING,
    Building,
    Crowd,
    NeighbourLists,
    Person,
    Portal,
    person_at,
)

_ON_STAIR = 0.6  # m that people keep to the person in front, as Pouw et al. saw at a station
_NOTICED = 1.5  # m; people who are farther away do not matter
_CLOSING = 0.5  # s in which people close a gap, or open one
_KEEPING_UP = 2.0  # times the leader's speed; so a queue that moves is denser than one that stands
_TOO_CLOSE = 0.8  # people step away from someone who is nearer than this share of their room
_STANDING = 1e-3  # m/s; with a desired speed of 0, others would take them for an obstacle
_STAND_BACK, _NEAR_ENOUGH = 1.0, 0.2  # m from a narrow place in the other side's turn, and leeway
_CLEARED = 3.0  # m before it in which the way is kept clear, even while nobody comes
_LANE, _STEP_ASIDE = 0.6, 0.8  # m to each side of a walker's way, and m/s with which it is cleared
# A doorway has no room at its sides. So people also step ahead, at this share of that speed, or at
# all of it for a walker who is slower than so many m/s.
_AHEAD_TOO, _HELD_UP = 0.4, 0.1
_WORTH_A_STEP = 0.05  # m/s


@inline
def room_of(me: Person, building: Building) -> float:
    """The distance that I keep from the centre of someone ahead, or 0."""
    return max(me.room, _ON_STAIR if me.level >= building.floors and not me.eager else 0.0)


@kernel
def keep_distance(crowd: Crowd, lists: NeighbourLists, me: Person) -> tuple[float, float, float]:
    """My highest speed along my path, and the velocity with which I would rather step away."""
    pace, away_x, away_y, far = FAR, 0.0, 0.0, _NOTICED + slack_of(lists)
    if me.gives_way:
        pace, away_x, away_y = _clear_the_way(lists.building.portals[me.queue], me)
    for end in levels_around(lists, me):
        level = level_near(lists, me, end, _NOTICED)
        if level == NONE:
            continue
        grid = lists.grids[unsigned(level)]
        i0, i1 = cell_range(me.x - far, me.x + far, grid.x0, grid.cell, grid.columns)
        j0, j1 = cell_range(me.y - far, me.y + far, grid.y0, grid.cell, grid.rows)
        for j in range(j0, j1):
            row = lists.cell_start[unsigned(grid.first_cell + j * grid.columns) :]
            for slot in range(signed(row[i0]), signed(row[i1])):
                other = person_at(crowd, slot)
                dx, dy = other.x - me.x, other.y - me.y
                if 0.0 < dx * dx + dy * dy < _NOTICED * _NOTICED and other.activity > OUT:
                    allowed, x, y = _react(lists.building, me, other, dx, dy)
                    pace, away_x, away_y = min(pace, allowed), away_x + x, away_y + y
    if norm(away_x, away_y) < _WORTH_A_STEP:
        away_x = away_y = 0.0
    return 0.0 if me.activity == TRAPPED else max(pace, _STANDING), away_x, away_y


@inline
def _clear_the_way(portal: Portal, me: Person) -> tuple[float, float, float]:
    """Like `keep_distance`, before a narrow place: stand back from it, and beside its axis."""
    pace = (_place_in_queue(me) - _STAND_BACK) / _CLOSING
    back, left = min(pace + _NEAR_ENOUGH / _CLOSING, 0.0), beside(portal, me.x, me.y)
    aside = 0.0
    if _place_in_queue(me) < _CLEARED and abs(left) < _LANE + _NEAR_ENOUGH:
        pace, aside = 0.0, _aside(left)
    return pace, back * me.route_x - aside * portal.ny, back * me.route_y + aside * portal.nx


@inline
def _aside(left: float) -> float:
    """My speed to the left, if I stand this far to the left of a way."""
    speed = _STEP_ASIDE * min(max(2.0 * (1.0 - abs(left) / _LANE), 0.0), 1.0)
    return speed if left > 0.0 else -speed


@inline
def _react(
    building: Building, me: Person, other: Person, dx: float, dy: float
) -> tuple[float, float, float]:
    """Like `keep_distance`, for one other person at (dx, dy) from me."""
    distance, room = norm(dx, dy), room_of(me, building)
    if me.activity <= QUEUEING and _passes(me, other):
        ahead = -(dx * other.route_x + dy * other.route_y)
        left = dx * other.route_y - dy * other.route_x
        if ahead > -me.radius and abs(left) < _LANE:
            aside = _aside(left)
            along = abs(aside) * (1.0 if other.speed < _HELD_UP else _AHEAD_TOO)
            x, y = other.route_x, other.route_y
            return 0.0, along * x - aside * y, along * y + aside * x
        return 0.0 if ahead > 0.0 and me.gives_way else FAR, 0.0, 0.0
    follows = _follows(building, me, other, dx, dy)
    if not follows and not (me.gives_way and other.gives_way):
        return FAR, 0.0, 0.0
    leader = max(other.vx * other.route_x + other.vy * other.route_y, 0.0)
    away = max(_TOO_CLOSE * room - distance, 0.0) / (_CLOSING * distance)
    away = away if leader < _WORTH_A_STEP or me.gives_way else 0.0
    pace = _KEEPING_UP * leader + (distance - room) / _CLOSING
    return pace if follows else FAR, -away * dx, -away * dy


@inline
def _passes(me: Person, other: Person) -> bool:
    """Whether someone walks who has nothing to do with what I wait for."""
    if other.activity != WALKING or other.desired_speed == 0.0 or other.gives_way:
        return False
    against = me.route_x * other.route_x + me.route_y * other.route_y < 0.5
    return me.activity == TRAPPED or (other.queue != me.queue and against)


@inline
def _place_in_queue(me: Person) -> float:
    """My distance on foot to its head."""
    return me.remaining - me.beyond_queue


@inline
def _follows(building: Building, me: Person, other: Person, dx: float, dy: float) -> bool:
    """Whether someone is before me. Each line has one order, so nobody waits for their follower."""
    if min(me.activity, other.activity) <= TRAPPED or other.desired_speed == 0.0:
        return False
    if me.level == other.level and me.level >= building.floors:
        x, y = building.levels[me.level].down_x, building.levels[me.level].down_y
        mine = me.route_x * x + me.route_y * y
        same_way = mine * (other.route_x * x + other.route_y * y) > 0.0
        return bool(same_way and mine * (dx * x + dy * y) > 0.0)
    lead = _place_in_queue(me) - _place_in_queue(other)
    # Someone whose lead is much longer than our distance is behind a barrier.
    is_before = lead > 0.0 or (lead == 0.0 and other.id < me.id)
    return me.queue == other.queue != NONE and is_before and lead < _NOTICED + norm(dx, dy)
