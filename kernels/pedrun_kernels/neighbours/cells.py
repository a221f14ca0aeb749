"""Cell lists. They stay valid until someone has moved, or grown, by SKIN / 2."""

from pedrun_kernels.building.doorways import is_near
from pedrun_kernels.compiler.intrinsics import prefetch
from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.models.inputs import publish
from pedrun_kernels.simd.vectors import WIDTH, bits_of, count_bits, first_bits, load
from pedrun_kernels.space.geometry import norm
from pedrun_kernels.state import (
    FAR,
    INSIDE,
    LINE,
    NONE,
    CellGrid,
    Crowd,
    NeighbourLists,
    Person,
    RunState,
)

SKIN = 0.4  # m
SLACK = 0.5 * SKIN + 1e-3  # m; the farthest that anyone gets from where they were listed
# The rows of NeighbourLists.places: where people were listed, their longer semi-axis then, and
# their positions after collisions have been resolved.
X, Y, EXTENT, KIND, RESOLVED_X, RESOLVED_Y = range(6)
NEIGHBOURHOOD = 2.0  # m
_AHEAD = 32  # slots
_FEW = 64  # slots
_CACHED = 1000  # this many people stay in the CPU's own cache


@inline
def chunks_for(count: int) -> int:
    """A power of two. Pairs between chunks are worked out twice, so chunks grow with the crowd."""
    chunks = 1
    while 1500 * chunks * chunks <= count:
        chunks *= 2
    return chunks


@inline
def is_stale(me: Person) -> bool:
    room = 0.5 * SKIN - max(max(me.a, me.b) - me.listed_extent, 0.0)
    return room < 0.0 or me.drift_x * me.drift_x + me.drift_y * me.drift_y > room * room


@inline
def cell_range(low: float, high: float, origin: float, cell: float, count: int) -> tuple[int, int]:
    """The cells of one axis that an interval meets, as first and one past the last."""
    first, last = (low - origin) * (1.0 / cell) - 1e-9, (high - origin) * (1.0 / cell) + (1 + 1e-9)
    return min(max(int(first), 0), count), min(max(int(last), 0), count)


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
    return range(own.first_doorway - 1, own.first_door)


@inline
def level_near(lists: NeighbourLists, me: Person, end: int, distance: float) -> int:
    """My own level, or that beyond a stair's end if this is within a distance; otherwise NONE."""
    if end < lists.building.levels[unsigned(me.level)].first_doorway:
        return signed(me.level)
    doorway = lists.building.doorways[unsigned(end)]
    return doorway.beyond if is_near(doorway, me.x, me.y, distance, SLACK) else NONE


@kernel
def count_neighbours(lists: NeighbourLists, me: Person) -> int:
    """The people who were within NEIGHBOURHOOD of me at the last sorting."""
    xs, ys, count, far = lists.places[X], lists.places[Y], 0, NEIGHBOURHOOD
    for end in levels_around(lists, me):
        level = level_near(lists, me, end, far)
        if level == NONE:
            continue
        grid, first = lists.grids[unsigned(level)], 0
        i0, i1 = cell_range(me.x - far, me.x + far, grid.x0, grid.cell, grid.columns)
        j, j1 = cell_range(me.y - far, me.y + far, grid.y0, grid.cell, grid.rows)
        while j < j1:
            start, last, j = slots_in_rows(grid, lists, j, j1, i0, i1)
            first = max(first, start)
            while first < last:
                dx, dy = load(xs, first) - me.x, load(ys, first) - me.y
                near = bits_of(dx * dx + dy * dy < far * far)
                count += count_bits(near & first_bits(grid.last_slot - first))
                first += WIDTH
    return max(count - 1, 0)


@inline
def prefetch_person(
    crowd: Crowd, lists: NeighbourLists, slot: int, last: int, first: int, end: int
) -> None:
    """Start to load cache lines `first` to `end` of a person who is processed soon.

    People lie in memory by id but are processed by slot, so the CPU cannot predict the next one.
    """
    if slot + _AHEAD < last and len(crowd.people) > _CACHED:
        for line in range(first, end):
            prefetch(crowd.people, lists.ids[unsigned(slot + _AHEAD)], LINE * line)


@kernel
def sort_into_cells(run: RunState, crowd: Crowd, lists: NeighbourLists) -> None:
    """Give everyone inside a slot, cell by cell, on a grid for each level that just covers them."""
    for level in range(len(lists.grids)):
        grid = lists.grids[level]
        grid.x0, grid.y0, grid.x1, grid.y1, grid.count = FAR, FAR, -FAR, -FAR, 0
    extent, count = 0.0, 0
    for k in range(run.present):
        me = crowd.people[crowd.present[k]]
        if me.state == INSIDE:
            crowd.present[count] = crowd.present[k]
            count += 1
            grid = lists.grids[unsigned(me.level)]
            grid.x0, grid.x1 = min(grid.x0, me.x), max(grid.x1, me.x)
            grid.y0, grid.y1 = min(grid.y0, me.y), max(grid.y1, me.y)
            grid.count += 1
            extent = max(extent, max(me.a, me.b))
    run.present = run.slots = count
    run.chunks = chunks_for(count) if count else 0
    for k in range(run.chunks):
        chunk = lists.chunks[k]
        chunk.first, chunk.last = count * k // run.chunks, count * (k + 1) // run.chunks
    if count == 0:
        return

    starts, cells, slots = lists.cell_start, 0, 0
    run.extent = extent
    for level in range(len(lists.grids)):
        grid = lists.grids[level]
        _fit_cells(grid, (run.reach + 2.0 * extent + SKIN) / 2.0)
        grid.first_cell, grid.last_slot = cells, slots + grid.count
        cells, slots = cells + grid.columns * grid.rows, grid.last_slot

    for c in range(cells + 2):
        starts[c] = 0
    for k in range(count):
        me = crowd.people[crowd.present[k]]
        grid = lists.grids[unsigned(me.level)]
        row, column = int((me.y - grid.y0) / grid.cell), int((me.x - grid.x0) / grid.cell)
        me.slot = grid.first_cell + row * grid.columns + column
        starts[me.slot + 2] += 1
    for c in range(cells):
        starts[c + 2] += starts[c + 1]
    for k in range(count):
        me = crowd.people[crowd.present[k]]
        c = me.slot + 1
        me.slot = starts[c]
        starts[c] += 1
        me.drift_x = me.drift_y = 0.0
        me.listed_extent = max(me.a, me.b)
        lists.ids[me.slot] = crowd.present[k]
        place = lists.places[:, unsigned(me.slot)]
        place[X], place[Y], place[EXTENT], place[KIND] = me.x, me.y, me.listed_extent, me.kind
        publish(lists, me, norm(me.vx, me.vy), run.step * run.dt)


@inline
def _fit_cells(grid: CellGrid, cell: float) -> None:
    """Cells of at least this size, and at most eight for each person and eight more."""
    if grid.count == 0:
        grid.x0, grid.y0, grid.cell, grid.columns, grid.rows = 0.0, 0.0, cell, 0, 0
        return
    width, height = grid.x1 - grid.x0, grid.y1 - grid.y0
    while (width / cell + 1.0) * (height / cell + 1.0) > 8 * grid.count + 8:
        cell *= 1.25
    grid.cell, grid.columns, grid.rows = cell, int(width / cell) + 1, int(height / cell) + 1
