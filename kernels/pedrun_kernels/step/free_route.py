"""One person's route, by following the desired direction alone."""

from pedrun_kernels.building.doors import pass_doorways
from pedrun_kernels.compiler.struct_refs import by_reference
from pedrun_kernels.routing.goals import arrive, follow_plan, steer
from pedrun_kernels.space.geometry import Floats
from pedrun_kernels.space.walls import confine
from pedrun_kernels.state import NO_PATH, OUT, Person, Records, Routes, Walls


def trace(
    routes: Routes, walls: Walls, people: Records[Person], stride: float, path: Floats
) -> int:
    """Walk people[0] to their exit, or until `path` is full. Returns the points written.

    A point is x, y and level. Doors stay as they are, and hold nobody back.
    """
    me, routes, walls = people[0], by_reference(routes), by_reference(walls)
    me.target = NO_PATH
    for k in range(len(path)):
        path[k, 0], path[k, 1], path[k, 2] = me.x, me.y, me.level
        if me.state == OUT:
            return k + 1
        steer(routes, me, me.resume)
        if len(routes.doors) and me.target == NO_PATH:
            return k + 1
        me.dx, me.dy = stride * me.ex, stride * me.ey
        confine(walls, me)
        pass_doorways(routes, me, 0, 0.0, 0.0)
        arrive(routes, me, me.resume, 0.0)
        me.x, me.y = me.x + me.dx, me.y + me.dy
        follow_plan(me, 0.0)
    return len(path)
