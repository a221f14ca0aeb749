"""One person's route, by following the desired direction alone."""

from pedrun_kernels.compiler.struct_refs import by_reference
from pedrun_kernels.geometry import Floats
from pedrun_kernels.journeys.passing import pass_portals
from pedrun_kernels.journeys.stages import arrive, guide, move_on
from pedrun_kernels.routing.steering import follow_plan
from pedrun_kernels.space.walls import confine
from pedrun_kernels.state import OUT, TRAPPED, WAITING, Person, Records, Walls, Wayfinding


def trace(
    ways: Wayfinding, walls: Walls, people: Records[Person], stride: float, path: Floats
) -> int:
    """Walk people[0] to their exit, or until `path` is full. Returns the points written.

    A point is x, y and level. Connections stay as they are, and hold nobody back.
    """
    me, ways, walls = people[0], by_reference(ways), by_reference(walls)
    for k in range(len(path)):
        path[k, 0], path[k, 1], path[k, 2] = me.x, me.y, me.level
        if me.activity == OUT:
            return k + 1
        while me.activity <= WAITING:
            move_on(ways, me, 0.0)
        guide(ways, me, 0.0)
        if me.activity == TRAPPED:
            return k + 1
        me.dx, me.dy = stride * me.ex, stride * me.ey
        confine(walls, me)
        pass_portals(ways, me, 0.0, 0.0)
        arrive(ways, me, 0.0, 0.0)
        me.x, me.y = me.x + me.dx, me.y + me.dy
        follow_plan(me, 0.0)
    return len(path)
