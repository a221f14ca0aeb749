"""People walk round crowds that stand, cross their way or come towards them.

Everyone is drawn on a map, at the places that they will reach at their present velocity. A walker
then compares a fan of ways, each of which leads out at an angle and back to their path.
docs/plans.md gives the cost of a way.
"""

import math

import numpy as np

from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.geometry import norm
from pedrun_kernels.routing.rays import ALONG, ANY, FREE, Ray, first_barrier
from pedrun_kernels.state import (
    NONE,
    OUT,
    TRAPPED,
    Crowd,
    CrowdMap,
    MapLevel,
    Person,
    Roadmap,
    RunState,
    present_person,
)

TIMES = 4  # the map shows the crowd now, and after each of the next seconds
BORDER = 2  # cells round a floor, for the people at its edge
DENSITY, _FLOW_X, _FLOW_Y = range(3)  # the map's last axis; the flow is a sum of directions
_SIGHT, _NEAREST = 10.0, 2.5  # m; the longest and the shortest way that people compare
_SPACING = 0.8  # m between the points at which a way is looked at
_FROM_WALLS = 0.5  # m that must be free beside the point at which a way turns back
_FAN = 6  # ways to each side
_ANGLE = math.pi / 18  # between two of them
_COS, _SIN = np.round([f(_ANGLE * np.arange(-_FAN, _FAN + 1)) for f in (np.cos, np.sin)], 9)
_OWN_STREAM = 2**0.5  # those whose way is within 45 degrees of mine do not count
_AVERSION = 1.5  # m4; a metre through a crowd costs this times the square of its density
_TO_THE_RIGHT, _HABIT = 0.1, 0.3  # m per radian, in favour of the right and of the last choice
_WORTH_A_LOOK = 0.1  # m; the least cost of the crowd straight ahead at which people compare ways


@kernel
def draw_map(run: RunState, crowd: Crowd, chart: CrowdMap) -> bool:
    """False, and nothing is drawn, if all are one stream."""
    mixed = False
    for k in range(run.present):
        me = present_person(crowd, k)
        mixed |= me.goal != present_person(crowd, 0).goal or not _is_under_way(me)
    for k in range(len(chart.marks) if mixed else 0):
        if chart.marks[k, 0] == NONE:
            break
        for time in range(TIMES):
            _wipe(chart, chart.marks[k, 0], chart.marks[k, 1 + time], time)
        chart.marks[k, 0] = NONE
    drawn = 0
    for k in range(run.present if mixed else 0):
        me = present_person(crowd, k)
        if me.level < len(chart.levels) and me.activity > OUT:
            chart.marks[drawn, 0] = me.level
            for time in range(TIMES):
                chart.marks[drawn, 1 + time] = _draw(chart, me, time)
            drawn += 1
    return mixed


@inline
def _is_under_way(me: Person) -> bool:
    return me.activity > TRAPPED and me.desired_speed > 0.0


@inline
def _on_map(level: MapLevel, x: float, y: float) -> tuple[float, float]:
    """In cells, which are 1 m wide."""
    u, v = max(x - level.x0, 1.0), max(y - level.y0, 1.0)
    return min(u, level.columns - BORDER), min(v, level.rows - BORDER)


@inline
def _spline(offset: float) -> tuple[float, float, float]:
    """The shares of three cells in a point that is this far from the middle one."""
    return 0.5 * (0.5 - offset) ** 2, 0.75 - offset * offset, 0.5 * (0.5 + offset) ** 2


@inline
def _draw(chart: CrowdMap, me: Person, time: int) -> int:
    """Returns the first of the nine cells. Nobody is expected beyond the next bend of their way."""
    level = chart.levels[unsigned(me.level)]
    seconds = min(time, (me.sight + _SPACING) / (norm(me.vx, me.vy) + 1e-9))
    u, v = _on_map(level, me.x + seconds * me.vx, me.y + seconds * me.vy)
    column, row = int(u + 0.5), int(v + 0.5)
    across, up, going = _spline(u - column), _spline(v - row), 1.0 * _is_under_way(me)
    first = level.first_cell + (row - 1) * level.columns + column - 1
    for j in range(3):
        for i in range(3):
            cell, share = chart.cells[unsigned(first + j * level.columns + i)], across[i] * up[j]
            cell[time, DENSITY] += share
            cell[time, _FLOW_X] += share * going * me.route_x
            cell[time, _FLOW_Y] += share * going * me.route_y
    return first


@inline
def _wipe(chart: CrowdMap, level: int, first: int, time: int) -> None:
    for j in range(3):
        for i in range(3):
            cell = chart.cells[unsigned(first + j * chart.levels[level].columns + i)]
            cell[time, DENSITY] = cell[time, _FLOW_X] = cell[time, _FLOW_Y] = 0.0


@inline
def _others_at(chart: CrowdMap, me: Person, x: float, y: float, walked: float) -> float:
    """The density of those who are not of my stream, when I get to a point."""
    level = chart.levels[unsigned(me.level)]
    u, v = _on_map(level, x, y)
    column, row, time = int(u), int(v), int(min(walked / me.free_speed + 0.5, TIMES - 1))
    density = along = 0.0
    for j in range(2):
        for i in range(2):
            cell = chart.cells[unsigned(level.first_cell + (row + j) * level.columns + column + i)]
            share = (1.0 - abs(u - column - i)) * (1.0 - abs(v - row - j))
            density += share * cell[time, DENSITY]
            along += share * (cell[time, _FLOW_X] * me.route_x + cell[time, _FLOW_Y] * me.route_y)
    return max(density - _OWN_STREAM * max(along, 0.0), 0.0)


@inline
def _bend(me: Person, sight: float, way: int) -> tuple[float, float]:
    """From me to the point at which a way turns back to my path."""
    cos, sin = 0.5 * sight * _COS[way + _FAN], 0.5 * sight * _SIN[way + _FAN]
    return cos * me.route_x - sin * me.route_y, cos * me.route_y + sin * me.route_x


@kernel
def _cost(chart: CrowdMap, me: Person, sight: float, way: int, most: float) -> float:
    """Beyond that of my path on an empty floor. The sum ends early once it passes `most`."""
    out_x, out_y = _bend(me, sight, way)
    back_x, back_y = sight * me.route_x - out_x, sight * me.route_y - out_y
    out, back, points = 0.5 * sight, norm(back_x, back_y), int(0.5 * sight / _SPACING) + 1
    cost = out + back - sight + _ANGLE * (_TO_THE_RIGHT * way + _HABIT * abs(way - me.way_round))
    for k in range(points):
        if cost >= most:
            break
        share = (k + 0.5) / points
        early = _others_at(chart, me, me.x + share * out_x, me.y + share * out_y, share * out)
        x, y = me.x + out_x + share * back_x, me.y + out_y + share * back_y
        late = _others_at(chart, me, x, y, out + share * back)
        cost += _AVERSION * (out * early * early + back * late * late) / points
    return cost


@inline
def _is_free(roadmap: Roadmap, me: Person, sight: float, way: int) -> bool:
    route, level, (x, y) = roadmap.routes[me.route], signed(me.level), _bend(me, sight, way)
    aside = _FROM_WALLS if way > 0 else -_FROM_WALLS
    x, y = x - aside * me.route_y, y + aside * me.route_x
    out = Ray(level, me.x, me.y, x, y, level, ALONG)
    dx, dy = sight * me.route_x - x, sight * me.route_y - y
    back = Ray(level, me.x + x, me.y + y, dx, dy, ANY, ALONG)
    if first_barrier(roadmap, route.width, route.rule, out, FREE) != FREE:
        return False
    return first_barrier(roadmap, route.width, route.rule, back, FREE) == FREE


@kernel
def look_ahead(chart: CrowdMap, roadmap: Roadmap, me: Person) -> tuple[float, float]:
    """The cosine and sine of my turn away from my path, to the left."""
    best, sight = 0, min(me.sight, _SIGHT)
    if sight >= _NEAREST and me.level < len(chart.levels) and me.free_speed > 0.0:
        least = _cost(chart, me, sight, 0, math.inf)
        for k in range(2 * _FAN if least > _WORTH_A_LOOK else 0):
            way = (1 + k // 2) * (2 * (k % 2) - 1)
            cost = _cost(chart, me, sight, way, least)
            if cost < least and _is_free(roadmap, me, sight, way):
                best, least = way, cost
    # People turn by one or two ways at a time, so that their paths are smooth.
    change = best - me.way_round
    me.way_round += max(min(change, 2), -2)
    return float(_COS[me.way_round + _FAN]), float(_SIN[me.way_round + _FAN])
