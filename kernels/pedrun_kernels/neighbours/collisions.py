"""Hard discs: whether a step ends clear of the others and of the walls."""

from pedrun_kernels.compiler.jit import inline, unsigned
from pedrun_kernels.geometry import cell_range, norm, offset_to, short_way
from pedrun_kernels.neighbours.cells import (
    EXTENT,
    RESOLVED_X,
    RESOLVED_Y,
    level_near,
    levels_around,
    slots_in_rows,
)
from pedrun_kernels.simd.vectors import WIDTH, Simd64, bit_at, bits_of, first_bits, load, lowest
from pedrun_kernels.state import NONE, CellGrid, NeighbourLists, Person, RunState, Walls

_SPAN = 64  # slots whose bits fit in one number


@inline
def clear_of_people(
    run: RunState, lists: NeighbourLists, me: Person, dx: Simd64, dy: Simd64
) -> int:
    """A bit for each of these steps that ends clear of everyone, or at least leads away.

    None may be longer than the step that I have proposed.
    """
    radius, blocked = (
        me.a + norm(me.dx, me.dy) + run.extent + 0.5 * lists.skin + run.longest_step,
        0,
    )
    for end in levels_around(lists, me):
        level = level_near(lists, me, end, radius)
        if level != NONE:
            blocked |= _blocked(run, lists, lists.grids[unsigned(level)], me, radius, dx, dy)
    return ~blocked


@inline
def _blocked(
    run: RunState,
    lists: NeighbourLists,
    grid: CellGrid,
    me: Person,
    radius: float,
    dx: Simd64,
    dy: Simd64,
) -> int:
    xs, ys, extents = lists.places[RESOLVED_X], lists.places[RESOLVED_Y], lists.places[EXTENT]
    step, period, y, blocked = norm(me.dx, me.dy), run.period, me.y, 0
    j0, j1 = cell_range(y - radius, y + radius, grid.y0, grid.cell, grid.rows)
    slot = lists.slots[unsigned(me.id)]
    images = 1 if period > 0.0 else 0
    for image in range(-images, images + 1):
        x, first = me.x + image * period, 0
        i0, i1 = cell_range(x - radius, x + radius, grid.x0, grid.cell, grid.columns)
        j = j0 if i1 > i0 else j1
        while j < j1:
            start, last, j = slots_in_rows(grid, lists, j, j1, i0, i1)
            first = max(first, start)
            while first < last:
                origin, near = first, 0
                while first < min(last, origin + _SPAN):
                    us, vs = load(xs, first) - x, load(ys, first) - y
                    if period > 0.0:  # some have crossed the seam since the sorting
                        us = short_way(us, period)
                    limit = me.a + load(extents, first) + step
                    bits = bits_of(us * us + vs * vs < limit * limit) & ~bit_at(slot - first)
                    near |= (bits & first_bits(grid.last_slot - first)) << (first - origin)
                    first += WIDTH
                while near:
                    other = unsigned(origin + lowest(near))
                    u, v, touch = xs[other] - x, ys[other] - y, me.a + extents[other]
                    if 0.0 < period < 2.0 * abs(u):
                        u += period if u < 0.0 else -period
                    then = (u - dx) * (u - dx) + (v - dy) * (v - dy)
                    blocked |= bits_of(then < min(touch * touch, u * u + v * v))
                    near &= near - 1
    return blocked


@inline
def clear_of_walls(walls: Walls, me: Person, dx: float, dy: float) -> bool:
    """Whether a step ends clear of all walls, or at least leads away from them."""
    if me.clearance - abs(dx) - abs(dy) >= me.a:
        return True
    x, y = me.x + dx, me.y + dy
    i0, i1 = cell_range(x - me.a, x + me.a, walls.grid.x0, walls.grid.cell, walls.grid.columns)
    j0, j1 = cell_range(y - me.a, y + me.a, walls.grid.y0, walls.grid.cell, walls.grid.rows)
    for j in range(j0, j1):
        row = (me.level * walls.grid.rows + j) * walls.grid.columns
        for k in range(walls.grid.start[row + i0], walls.grid.start[row + i1]):
            line = walls.lines[unsigned(walls.grid.segments[unsigned(k)])]
            then_x, then_y = offset_to(x, y, line)
            if then_x * then_x + then_y * then_y < me.a * me.a:
                now_x, now_y = offset_to(me.x, me.y, line)
                before_goal = now_x * me.ex + now_y * me.ey < me.remaining
                if before_goal and norm(then_x, then_y) < norm(now_x, now_y):
                    return False
    return True
