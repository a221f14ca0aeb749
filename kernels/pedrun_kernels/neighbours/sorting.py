"""Gives everyone inside a slot, cell by cell, so that neighbours lie side by side in memory."""

from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.geometry import larger, smaller
from pedrun_kernels.neighbours.cells import EXTENT, X, Y, list_radius
from pedrun_kernels.neighbours.rows import publish
from pedrun_kernels.simd.vectors import WIDTH, load, maximum, sqrt, store
from pedrun_kernels.state import (
    BLOCK_FIELDS,
    FAR,
    OUT,
    CellGrid,
    Chunk,
    Crowd,
    NeighbourLists,
    RunState,
    block_of,
    person_at,
    place_in_blocks,
)

_CELL, _SOURCE = range(2)  # NeighbourLists.sorting: an old slot's cell, and a new slot's old one


@inline
def chunks_for(count: int) -> int:
    """A power of two, which grows with the crowd."""
    chunks = 1
    while 1500 * chunks * chunks <= count:
        chunks *= 2
    return chunks


@kernel
def sort_into_cells(run: RunState, crowd: Crowd, lists: NeighbourLists) -> None:
    """Find everyone's new slot, on a grid for each level that just covers its people."""
    if run.inside < run.present:
        count = 0
        for k in range(run.present):
            crowd.present[count] = crowd.present[k]
            count += crowd.people[unsigned(crowd.present[k])].activity > OUT
        run.present = count
    cells, starts, cell_of = _lay_grids(run, crowd, lists), lists.cell_start, lists.sorting[_CELL]
    for cell in range(unsigned(cells + 2)):
        starts[cell] = 0
    for slot in range(unsigned(run.slots)):
        me, cell_of[slot] = person_at(crowd, slot), -1
        if me.activity > OUT:
            grid = lists.grids[unsigned(me.level)]
            row, column = int((me.y - grid.y0) / grid.cell), int((me.x - grid.x0) / grid.cell)
            cell_of[slot] = grid.first_cell + row * grid.columns + column
            starts[unsigned(cell_of[slot] + 2)] += 1
    for cell in range(unsigned(cells)):
        starts[cell + 2] += starts[cell + 1]
    for slot in range(unsigned(run.slots)):
        if cell_of[slot] >= 0:
            lists.sorting[_SOURCE, unsigned(starts[unsigned(cell_of[slot] + 1)])] = slot
            starts[unsigned(cell_of[slot] + 1)] += 1

    run.slots, blocks = run.inside, (run.inside + WIDTH - 1) // WIDTH
    run.chunks = chunks_for(run.inside) if run.inside else 0
    for k in range(run.chunks):
        chunk = lists.chunks[k]
        chunk.first, chunk.last = blocks * k // run.chunks, blocks * (k + 1) // run.chunks


@inline
def _lay_grids(run: RunState, crowd: Crowd, lists: NeighbourLists) -> int:
    """Returns the number of cells."""
    for level in range(len(lists.grids)):
        grid = lists.grids[level]
        grid.x0, grid.y0, grid.x1, grid.y1, grid.count = FAR, FAR, -FAR, -FAR, 0
    extent, cells, slots = 0.0, 0, 0
    for slot in range(unsigned(run.slots)):
        me = person_at(crowd, slot)
        if me.activity > OUT:
            grid = lists.grids[unsigned(me.level)]
            grid.x0, grid.x1 = smaller(grid.x0, me.x), larger(grid.x1, me.x)
            grid.y0, grid.y1 = smaller(grid.y0, me.y), larger(grid.y1, me.y)
            grid.count += 1
            extent = larger(extent, larger(me.a, me.b))
    run.extent = extent
    for level in range(len(lists.grids)):
        grid = lists.grids[level]
        _fit_cells(grid, 0.5 * list_radius(run, lists))
        grid.first_cell, grid.last_slot = cells, slots + grid.count
        cells, slots = cells + grid.columns * grid.rows, grid.last_slot
    return cells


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


@kernel
def collect_blocks(run: RunState, crowd: Crowd, lists: NeighbourLists, chunk: Chunk) -> None:
    """Copy a chunk's people from their old slots to their new ones in the spare blocks."""
    for slot in range(WIDTH * chunk.first, WIDTH * chunk.last):
        source = lists.sorting[_SOURCE, unsigned(min(slot, run.slots - 1))]
        old, new = crowd.blocks[place_in_blocks(source, 0) :], place_in_blocks(slot, 0)
        spare = crowd.spare_blocks[new:]
        for field in range(BLOCK_FIELDS):
            spare[unsigned(WIDTH * field)] = old[unsigned(WIDTH * field)]


@kernel
def adopt_blocks(run: RunState, crowd: Crowd, lists: NeighbourLists, chunk: Chunk) -> None:
    """Take over a chunk's spare blocks, and note where its people are now."""
    for block in range(unsigned(chunk.first), unsigned(chunk.last)):
        for field in range(BLOCK_FIELDS):
            place = place_in_blocks(WIDTH * block, field)
            store(crowd.blocks, place, load(crowd.spare_blocks, place))
        people, first = block_of(crowd, block), WIDTH * block
        for element in range(WIDTH):
            if first + element >= run.slots:
                people[element].activity = OUT
            else:
                crowd.slots[unsigned(people[element].id)] = first + element
        people.drift_x = people.drift_y = 0.0
        people.listed_extent = maximum(people.a, people.b)
        people.speed = sqrt(people.vx * people.vx + people.vy * people.vy)
        store(lists.places[X], first, people.x)
        store(lists.places[Y], first, people.y)
        store(lists.places[EXTENT], first, people.listed_extent)
        publish(run, lists, people, block, run.step * run.dt)
