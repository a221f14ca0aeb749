"""The rows from which people read each other's state."""

import math

from pedrun_kernels.compiler.jit import inline
from pedrun_kernels.simd.vectors import WIDTH, full, maximum, pack, scatter, single, store, where
from pedrun_kernels.state import FAR, OUT, WALKING, Block, BodyRow, NeighbourLists, RunState

TINY = 1e-7  # m; keeps coincident points from dividing by zero
# Where the groups of four numbers that `gather` loads begin in a row.
SHAPE, _MOTION, WISH, FORCE = map(BodyRow.column, ("x", "hx", "ex", "fx"))
CLEARANCE = BodyRow.column("clearance")


@inline
def publish(run: RunState, lists: NeighbourLists, people: Block, block: int, time: float) -> None:
    """Copy a block's state to the rows that others read, and reset the sums for the next step."""
    table, starts, inside = lists.bodies, lists.row_starts[block], people.activity > OUT
    x, y, a, b = pack(people.x), pack(people.y), single(people.a), single(people.b)
    scatter(table, SHAPE, starts, x, y, where(inside, a, 0.0), b)
    hx, hy = single(people.hx), single(people.hy)
    scatter(table, _MOTION, starts, hx, hy, single(people.speed), single(people.v0))
    remaining = maximum(single(people.remaining), TINY)
    squeezes = (people.activity == WALKING) & (time < people.squeeze_until)
    remaining = where(squeezes, -remaining, remaining)
    ex, ey, radius = single(people.ex), single(people.ey), single(people.radius)
    scatter(table, WISH, starts, ex, ey, remaining, radius)
    to_exit = where(people.leaves != 0.0, abs(remaining), FAR)
    scatter(table, FORCE, starts, full(0.0), full(0.0), full(FAR), to_exit)
    if run.shares_memory:
        m0, m1 = single(people.memory_0), single(people.memory_1)
        m2, m3 = single(people.memory_2), single(people.memory_3)
        scatter(table, len(table) // 2, starts, m0, m1, m2, m3)
    extent = maximum(maximum(a, b), radius)
    store(lists.centres[0], WIDTH * block, x)
    store(lists.centres[1], WIDTH * block, y)
    store(lists.centres[2], WIDTH * block, where(inside, extent, math.nan))
