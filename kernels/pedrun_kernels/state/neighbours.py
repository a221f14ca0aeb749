"""Who may be near whom, and near which walls."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.geometry import Floats
from pedrun_kernels.simd.vectors import Float32s, Indices
from pedrun_kernels.state.building import Building, Walls
from pedrun_kernels.state.records import Bits, Record, Records, Single, Small


class Chunk(Record):
    """A range of blocks with lists of its own. Chunks, not threads, fix the order of all sums."""

    first: int
    last: int
    first_batch: int
    last_batch: int
    end_batch: int  # of the room for them
    first_hidden: int  # of NeighbourLists.hidden_walls
    last_hidden: int
    end_hidden: int
    last_window: int
    end_window: int
    last_occlusion: int
    end_occlusion: int
    overlap_sum: float
    overlap_max: float
    overlaps: float


class BodyRow(Record):
    """What others need to know of a person, and the walls' sums of one step, in one cache line."""

    x: Single  # packed: see simd.vectors.pack
    y: Single
    a: Single
    b: Single
    hx: Single
    hy: Single
    speed: Single
    v0: Single
    ex: Single
    ey: Single
    remaining: Single  # negative while the person squeezes past walls
    radius: Single
    fx: Single  # the summed force of the walls
    fy: Single
    clearance: Single
    to_exit: Single  # `remaining` on the last leg of a journey, and otherwise FAR


class Window(Record):
    """WIDTH slots, from `first` on, of which some hold people who may come near `slot`."""

    slot: Small
    first: Small
    candidates: Bits  # a bit for each of those
    hidden: Bits  # at this step: those behind a wall,
    close: Bits  # those who may touch,
    far: Bits  # and the others within reach


class Occlusion(Record):
    """A wall that may come between a person and some of those in one of their windows."""

    window: Small
    wall: Small


class BlockLists(Record):
    """The windows and occlusions of one block's people."""

    first_window: Small
    last_window: Small
    first_occlusion: Small
    last_occlusion: Small
    most: Small  # candidates of any one of them
    wraps: Small  # whether any of their neighbours can be across the seam of a periodic corridor


class BatchHeader(Record):
    kind: Small  # of the people on whom the walls act
    visible: Small  # a bit for each pair that no other wall separates


class Occluder(Record):
    """A wall that may hide something from the person being listed, relative to that person."""

    ax: float
    ay: float
    bx: float
    by: float
    wall: Small
    may_hide: Small  # a bit for each of the walls that are being tested


class CellGrid(Record):
    """The cells of one level at the last listing."""

    cell: float
    x0: float
    y0: float
    x1: float
    y1: float
    columns: int
    rows: int
    first_cell: int  # in NeighbourLists.cell_start
    count: int  # of people
    last_slot: int


class NeighbourLists(NamedTuple):
    """People sorted by cell into slots, the others that each may meet, and the walls near each."""

    skin: float  # m; the lists hold until someone has moved, or grown, by half of it
    slots: Indices  # Crowd.slots
    bodies: Float32s  # `rows`, flat; the second half holds people's memory
    rows: Records[BodyRow]  # [slot]; then WIDTH empty rows, which fill up vectors
    row_starts: Indices  # [block, element] -> start of that slot's row in `bodies`
    centres: Float32s  # [packed x, packed y or longer semi-axis, slot]; NaN for an empty slot
    places: Floats  # [column of `cells`, slot]
    cell_start: Indices
    sorting: Indices  # [CELL or SOURCE, slot]; working space
    chunks: Records[Chunk]
    blocks: Records[BlockLists]
    windows: Records[Window]
    occlusions: Records[Occlusion]
    pairs: Indices  # [batch, end, element] -> start of a row in `bodies`, and in Walls.table
    headers: Records[BatchHeader]
    hidden_walls: Indices  # the pairs that another wall might cut, laid out in `visibility`
    grids: Records[CellGrid]  # [level]
    building: Building


class Scratch(NamedTuple):
    """One thread's working space."""

    order: Indices  # of slots, for resolving collisions
    found: Indices  # [WALL or ENTRY, k] of the walls that may act on one person
    offsets: Floats  # [x or y, k] from that person to their nearest points
    occluders: Records[Occluder]
    buffers: Indices  # [buffer, MINE, THEIRS or ENTRY, k] -> pairs not yet packed into batches
    buffered: Indices
    visit: NDArray[np.int64]  # counts searches for walls
    visited: NDArray[np.int64]  # [wall] -> the search that last met it
    near: Indices  # the neighbours of a block's people, person after person
    ends: Indices  # [LOW or HIGH, element] -> each person's part of `near`
    counts: Float32s  # [element] -> its length
    layers: Indices  # [k, element] -> start of the row of each person's neighbour number k
    depth: Indices  # [ALL or CLOSE] -> the layers in use, and those with people who may touch


class Scene(NamedTuple):
    """The surroundings of the crowd."""

    lists: NeighbourLists
    walls: Walls
    scratch: Scratch
