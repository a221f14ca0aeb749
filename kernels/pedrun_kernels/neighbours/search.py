"""The people within reach of each one in a block, found anew at every step.

The result is a stack of layers. Layer k holds everyone's neighbour number k, so a model works on
one layer at a time and adds up each person's forces in their own SIMD element. People who may touch
come first, so that costly terms run on the first few layers only.
"""

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.models.inputs import short_way
from pedrun_kernels.neighbours.batches import CLOSE_GAP
from pedrun_kernels.neighbours.visibility import is_hidden
from pedrun_kernels.simd.vectors import (
    ROW,
    WIDTH,
    Simd,
    bits_of,
    count_bits,
    full,
    gather,
    load,
    minimum,
    offset,
    store,
    store_positions,
    where,
)
from pedrun_kernels.space.geometry import ends
from pedrun_kernels.state import (
    BlockLists,
    Crowd,
    NeighbourLists,
    RunState,
    Scene,
    Window,
    person_at,
)

ALL, CLOSE = range(2)  # the entries of Scratch.depth
_LOW, _HIGH = range(2)  # the rows of Scratch.ends


def _row_offsets(align: int) -> NDArray[np.uint8]:
    """For each byte, ROW times the positions of its bits, at the start or the end of 8 entries."""
    table = np.zeros((256, 8), np.uint8)
    for byte, row in enumerate(table):
        positions = [ROW * k for k in range(8) if byte >> k & 1]
        first = align * (8 - len(positions))
        row[first : first + len(positions)] = positions
    return table.ravel()


_AT_START, _AT_END = _row_offsets(0), _row_offsets(1)


@inline
def room_for(candidates: int) -> int:
    """The rows that Scratch.layers needs. Scratch.near needs twice as many entries a person."""
    return candidates + 16


@kernel
def find_neighbours(run: RunState, crowd: Crowd, scene: Scene, block: int) -> None:
    """Fill Scratch.layers and Scratch.depth."""
    lists, scratch, own = scene.lists, scene.scratch, scene.lists.blocks[block]
    near, low, high, room = (
        scratch.near,
        scratch.ends[_LOW],
        scratch.ends[_HIGH],
        room_for(own.most),
    )
    reach, cutoff, period = max(run.reach, CLOSE_GAP), run.cutoff, run.period
    _mark_hidden(crowd, scene, own, period)
    # Each person's part of `near` grows from its middle: downwards for close people, else upwards.
    for element in range(WIDTH):
        low[element] = high[element] = (2 * element + 1) * room
    for k in range(unsigned(own.first_window), unsigned(own.last_window)):
        window = lists.windows[k]
        slot, first, seen = unsigned(window.slot), window.first, window.candidates & ~window.hidden
        window.hidden, element = 0, slot % WIDTH
        dx, dy = _offsets(lists, window, period)
        square, touching = dx * dx + dy * dy, lists.centres[2, slot] + load(lists.centres[2], first)
        limit, closest = minimum(cutoff, touching + reach), touching + CLOSE_GAP
        close = seen & bits_of(square < closest * closest)
        far = seen & bits_of(square < limit * limit) & ~close
        start, end = unsigned(low[element]), unsigned(high[element])
        store_positions(near, end, _AT_START, 8 * (far & 255), ROW * first)
        store_positions(
            near, end + count_bits(far & 255), _AT_START, 8 * (far >> 8), ROW * (first + 8)
        )
        high[element] = end + count_bits(far)
        if close:
            store_positions(near, start - 8, _AT_END, 8 * (close & 255), ROW * first)
            below = start - 8 - count_bits(close & 255)
            store_positions(near, unsigned(below), _AT_END, 8 * (close >> 8), ROW * (first + 8))
            low[element] = start - count_bits(close)
    _stack_layers(scene, room)


@inline
def _offsets(lists: NeighbourLists, window: Window, period: float) -> tuple[Simd, Simd]:
    xs, ys, slot = lists.centres[0], lists.centres[1], unsigned(window.slot)
    dx = offset(load(xs, window.first), full(xs[slot]))
    dy = offset(load(ys, window.first), full(ys[slot]))
    return short_way(dx, period) if period > 0.0 else dx, dy


@inline
def _mark_hidden(crowd: Crowd, scene: Scene, own: BlockLists, period: float) -> None:
    lists = scene.lists
    for k in range(unsigned(own.first_occlusion), unsigned(own.last_occlusion)):
        window = lists.windows[unsigned(lists.occlusions[k].window)]
        ax, ay, bx, by = ends(scene.walls.lines[unsigned(lists.occlusions[k].wall)])
        me, (dx, dy) = person_at(crowd, window.slot), _offsets(lists, window, period)
        window.hidden |= bits_of(is_hidden(ax - me.x, ay - me.y, bx - me.x, by - me.y, dx, dy))


@inline
def _stack_layers(scene: Scene, room: int) -> None:
    """Turn the people's lists into layers. An empty row stands in where a list has ended."""
    scratch, depth, close = scene.scratch, 0, 0
    low, high = scratch.ends[_LOW], scratch.ends[_HIGH]
    for element in range(WIDTH):
        scratch.counts[element] = high[element] - low[element]
        depth = max(depth, high[element] - low[element])
        close = max(close, (2 * element + 1) * room - low[element])
    scratch.depth[ALL], scratch.depth[CLOSE] = depth, close
    counts, nobody = load(scratch.counts, 0), load(scene.lists.row_starts[-1], 0)
    for layer in range(0, unsigned(depth), 4):
        rows = gather(scratch.near, layer, low)
        for k in range(4):
            store(
                scratch.layers[unsigned(layer + k)], 0, where(layer + k < counts, rows[k], nobody)
            )
