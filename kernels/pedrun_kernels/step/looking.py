"""Four times a second, people adapt their desired direction and speed to those around them."""

import math

from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.geometry import norm
from pedrun_kernels.neighbours.cells import count_neighbours
from pedrun_kernels.routing.look_ahead import look_ahead
from pedrun_kernels.routing.spacing import keep_distance, room_of
from pedrun_kernels.simd.vectors import WIDTH
from pedrun_kernels.state import (
    FAR,
    OUT,
    TRAPPED,
    WALKING,
    Crowd,
    NeighbourLists,
    Person,
    RunState,
    Wayfinding,
    person_at,
)

LOOK_INTERVAL = 0.25  # s
_AROUND, _NEWEST = 1.0, 0.2  # m, and the weight of the last second in Person.crowding


@kernel
def look_around(
    run: RunState, crowd: Crowd, lists: NeighbourLists, ways: Wayfinding, chunk: int
) -> None:
    """This writes no field that others read. `steer` applies the pace and the turn."""
    own = lists.chunks[chunk]
    for slot in range(unsigned(WIDTH * own.first), unsigned(WIDTH * own.last)):
        me, pace, cos, sin = person_at(crowd, slot), FAR, 1.0, 0.0
        if me.activity > OUT and run.counts:
            count = 1 + count_neighbours(lists, me, _AROUND, True, run.period)
            density = count / (math.pi * _AROUND * _AROUND)
            me.crowding += _NEWEST * (density - me.crowding)
            me.peak_density = max(me.peak_density, me.crowding)
        if me.activity < TRAPPED or me.desired_speed == 0.0:
            continue
        if me.activity < WALKING or me.gives_way or room_of(me, lists.building) > 0.0:
            pace, x, y = keep_distance(crowd, lists, me)
            if x != 0.0 or y != 0.0:
                pace = norm(x, y)
                cos, sin = _from_route(me, x / pace, y / pace)
            me.way_round = 0
        elif run.has_map:
            cos, sin = look_ahead(ways.crowd_map, ways.roadmap, me)
        else:
            me.way_round = 0
        if me.turn_cos < 0.0 < cos:  # after a step back, people face their way again at once
            me.hx, me.hy = me.route_x, me.route_y
        if cos != me.turn_cos or sin != me.turn_sin:
            me.plan_run = 0.0
        me.pace, me.turn_cos, me.turn_sin = pace, cos, sin


@inline
def _from_route(me: Person, x: float, y: float) -> tuple[float, float]:
    return x * me.route_x + y * me.route_y, y * me.route_x - x * me.route_y
