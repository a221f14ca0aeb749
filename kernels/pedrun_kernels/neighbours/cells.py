"""Cell lists. They stay valid until someone has moved, or grown, by half the skin."""

from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.geometry import cell_range, short_way
from pedrun_kernels.simd.vectors import (
    WIDTH,
    Mask,
    Simd,
    bits_of,
    count_bits,
    first_bits,
    full,
    load,
    maximum,
    offset,
)
from pedrun_kernels.space.portals import is_near
from pedrun_kernels.state import NONE, Block, CellGrid, NeighbourLists, Person, RunState, Window

# The rows of NeighbourLists.places: where people were listed, their longer semi-axis then, and
# their positions after collisions have been resolved.
X, Y, EXTENT, RESOLVED_X, RESOLVED_Y = range(5)
_FEW = 64  # slots


@inline
def slack_of(lists: NeighbourLists) -> float:
    """The farthest that anyone gets from where they were listed."""
    return 0.5 * lists.skin + 1e-3


@inline
def list_radius(run: RunState, lists: NeighbourLists) -> float:
    """The largest distance at which two people are listed as neighbours."""
    return min(run.reach + 2.0 * run.extent, run.cutoff) + lists.skin


@inline
def has_outrun_lists(lists: NeighbourLists, people: Block) -> Mask:
    room = 0.5 * lists.skin - maximum(maximum(people.a, people.b) - people.listed_extent, 0.0)
    return (room < 0.0) | (
        people.drift_x * people.drift_x + people.drift_y * people.drift_y > room * room
    )


@inline
def offsets_from(lists: NeighbourLists, slot: int, first: int) -> tuple[Simd, Simd]:
    """From one slot's person to those of WIDTH slots, as they stand now."""
    xs, ys = lists.centres[X], lists.centres[Y]
    dx = offset(load(xs, first), full(xs[unsigned(slot)]))
    dy = offset(load(ys, first), full(ys[unsigned(slot)]))
    return dx, dy


@inline
def offsets_in(lists: NeighbourLists, window: Window, period: float) -> tuple[Simd, Simd]:
    """From a window's person to its people, the short way round if x wraps."""
    dx, dy = offsets_from(lists, window.slot, window.first)
    return short_way(dx, period), dy


@inline
def slots_in_rows(
    grid: CellGrid, lists: NeighbourLists, row: int, end_row: int, first: int, last: int
) -> tuple[int, int, int]:
    """The slots in some cells of a row, and the row to go on with.

    If few people lie between here and the last row, one range takes in all the rows.
    """
    starts = lists.cell_start
    start = signed(starts[unsigned(grid.first_cell + row * grid.columns + first)])
    end = signed(starts[unsigned(grid.first_cell + (end_row - 1) * grid.columns + last)])
    if end - start <= _FEW:
        return start, end, end_row
    return start, signed(starts[unsigned(grid.first_cell + row * grid.columns + last)]), row + 1


@inline
def levels_around(lists: NeighbourLists, me: Person) -> range:
    """Numbers for `level_near`: one for my own level, then the ends of the stairs on it."""
    own = lists.building.levels[unsigned(me.level)]
    return range(own.first_portal - 1, own.first_door)


@inline
def level_near(lists: NeighbourLists, me: Person, end: int, distance: float) -> int:
    """My own level, or that beyond a stair's end if this is within a distance; otherwise NONE."""
    if end < lists.building.levels[unsigned(me.level)].first_portal:
        return signed(me.level)
    portal = lists.building.portals[unsigned(end)]
    return portal.beyond if is_near(portal, me.x, me.y, distance, slack_of(lists)) else NONE


@kernel
def count_neighbours(
    lists: NeighbourLists, me: Person, radius: float, now: bool, period: float
) -> int:
    """The people within this distance of me: where they are `now`, or were at the last sorting."""
    xs, ys, count = lists.places[X], lists.places[Y], 0
    far, mine = radius + now * slack_of(lists), signed(lists.slots[unsigned(me.id)])
    for end in levels_around(lists, me):
        level = level_near(lists, me, end, radius)
        if level == NONE:
            continue
        grid, first = lists.grids[unsigned(level)], 0
        i0, i1 = cell_range(me.x - far, me.x + far, grid.x0, grid.cell, grid.columns)
        if period > 0.0 and not far < me.x < period - far:
            i0, i1 = 0, grid.columns
        j, j1 = cell_range(me.y - far, me.y + far, grid.y0, grid.cell, grid.rows)
        while j < j1:
            start, last, j = slots_in_rows(grid, lists, j, j1, i0, i1)
            first = max(first, start)
            while first < last:
                if now:  # the extent of someone who has left is NaN
                    x, y = offsets_from(lists, mine, first)
                    x = short_way(x, period)
                    near = bits_of(x * x + y * y < radius * radius)
                    near &= bits_of(load(lists.centres[EXTENT], first) > 0.0)
                else:
                    dx, dy = load(xs, first) - me.x, load(ys, first) - me.y
                    near = bits_of(dx * dx + dy * dy < radius * radius)
                count += count_bits(near & first_bits(grid.last_slot - first))
                first += WIDTH
    return max(count - 1, 0)
