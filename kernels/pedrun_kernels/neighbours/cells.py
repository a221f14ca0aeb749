"""Cell lists. They stay valid until someone has moved, or grown, by SKIN / 2."""

from pedrun_kernels.compiler.intrinsics import prefetch
from pedrun_kernels.compiler.jit import inline, shared, signed, unsigned
from pedrun_kernels.models.inputs import publish
from pedrun_kernels.simd.vectors import WIDTH, bits_of, count_bits, first_bits, load
from pedrun_kernels.space.geometry import norm
from pedrun_kernels.state import FAR, INSIDE, LINE, Crowd, NeighbourLists, Person, RunState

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
    run: RunState, lists: NeighbourLists, row: int, end_row: int, first: int, last: int
) -> tuple[int, int, int]:
    """The slots in some cells of a row, and the row to go on with.

    If few people lie between here and the last row, one range takes in all the rows.
    """
    starts = lists.cell_start
    start = signed(starts[unsigned(row * run.columns + first)])
    end = signed(starts[unsigned((end_row - 1) * run.columns + last)])
    if end - start <= _FEW:
        return start, end, end_row
    return start, signed(starts[unsigned(row * run.columns + last)]), row + 1


@shared
def count_neighbours(run: RunState, lists: NeighbourLists, me: Person) -> int:
    """The people who were within NEIGHBOURHOOD of me at the last sorting."""
    xs, ys, count, first = lists.places[X], lists.places[Y], 0, 0
    i0, i1 = cell_range(me.x - NEIGHBOURHOOD, me.x + NEIGHBOURHOOD, run.x0, run.cell, run.columns)
    j, j1 = cell_range(me.y - NEIGHBOURHOOD, me.y + NEIGHBOURHOOD, run.y0, run.cell, run.rows)
    while j < j1:
        start, last, j = slots_in_rows(run, lists, j, j1, i0, i1)
        first = max(first, start)
        while first < last:
            dx, dy = load(xs, first) - me.x, load(ys, first) - me.y
            near = bits_of(dx * dx + dy * dy < NEIGHBOURHOOD * NEIGHBOURHOOD)
            count += count_bits(near & first_bits(run.slots - first))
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


@shared
def sort_into_cells(run: RunState, crowd: Crowd, lists: NeighbourLists) -> None:
    """Give everyone inside a slot, cell by cell, on a grid that just covers them."""
    x0 = y0 = FAR
    x1 = y1 = -FAR
    extent, count = 0.0, 0
    for k in range(run.present):
        me = crowd.people[crowd.present[k]]
        if me.state == INSIDE:
            crowd.present[count] = crowd.present[k]
            count += 1
            x0, x1, y0, y1 = min(x0, me.x), max(x1, me.x), min(y0, me.y), max(y1, me.y)
            extent = max(extent, max(me.a, me.b))
    run.present = run.slots = count
    run.chunks = chunks_for(count) if count else 0
    for k in range(run.chunks):
        chunk = lists.chunks[k]
        chunk.first, chunk.last = count * k // run.chunks, count * (k + 1) // run.chunks
    if count == 0:
        return

    starts = lists.cell_start
    cell = (run.reach + 2.0 * extent + SKIN) / 2.0
    while ((x1 - x0) / cell + 1.0) * ((y1 - y0) / cell + 1.0) > 8 * count + 8:
        cell *= 1.25
    columns, rows = int((x1 - x0) / cell) + 1, int((y1 - y0) / cell) + 1
    run.x0, run.y0, run.cell, run.extent = x0, y0, cell, extent
    run.columns, run.rows = columns, rows

    for c in range(columns * rows + 2):
        starts[c] = 0
    for k in range(count):
        me = crowd.people[crowd.present[k]]
        me.slot = int((me.y - y0) / cell) * columns + int((me.x - x0) / cell)
        starts[me.slot + 2] += 1
    for c in range(columns * rows):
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
