"""One person's route, by following the desired direction alone."""

import math

from pedrun_kernels.routing.goals import arrive, steer
from pedrun_kernels.space.geometry import Floats
from pedrun_kernels.space.walls import confine
from pedrun_kernels.state import OUT, Person, Records, Routes, Walls


def trace(
    routes: Routes, walls: Walls, people: Records[Person], stride: float, path: Floats
) -> int:
    """Walk people[0] to their exit, or until `path` is full. Returns the points written."""
    me = people[0]
    for k in range(len(path)):
        path[k, 0], path[k, 1] = me.x, me.y
        if me.state == OUT:
            return k + 1
        steer(routes, walls, me, math.inf)
        me.dx, me.dy = stride * me.ex, stride * me.ey
        confine(walls, me)
        arrive(routes, me, math.inf, 0.0)
        me.x, me.y = me.x + me.dx, me.y + me.dy
    return len(path)
