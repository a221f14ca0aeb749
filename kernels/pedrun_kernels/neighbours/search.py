"""The people within reach of each one in a block, found anew at every step.

The result is a stack of layers. Layer k holds everyone's neighbour number k, so a model works on
one layer at a time and adds up each person's forces in their own SIMD element. People who may touch
come first, so that costly terms run on the first few layers only.
"""

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.geometry import ends
from pedrun_kernels.neighbours.cells import EXTENT, offsets_in
from pedrun_kernels.neighbours.visibility import is_hidden
from pedrun_kernels.simd.vectors import (
    ROW,
    WIDTH,
    bits_of,
    count_bits,
    gather,
    load,
    minimum,
    store,
    store_positions,
    where,
)
from pedrun_kernels.state import BlockLists, Crowd, NeighbourLists, RunState, Scene, person_at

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
    own = scene.lists.blocks[block]
    windows = range(unsigned(own.first_window), unsigned(own.last_window))
    # In short loops, the CPU can work on many windows at once.
    _mark_hidden(crowd, scene, own, run.period)
    if own.wraps:
        _mark_within_reach(run, scene.lists, windows, run.period)
    else:  # with a constant, the compiler leaves out the wrapping
        _mark_within_reach(run, scene.lists, windows, 0.0)
    _collect(scene, windows, room_for(own.most))
    _stack_layers(scene, room_for(own.most))


@inline
def _mark_within_reach(run: RunState, lists: NeighbourLists, windows: range, period: float) -> None:
    reach, cutoff = max(run.reach, run.close_gap), run.cutoff
    extents, gap = lists.centres[EXTENT], run.close_gap
    for k in windows:
        window = lists.windows[k]
        dx, dy = offsets_in(lists, window, period)
        square = dx * dx + dy * dy
        touching = extents[unsigned(window.slot)] + load(extents, window.first)
        limit, closest = minimum(cutoff, touching + reach), touching + gap
        seen, close = window.candidates & ~window.hidden, bits_of(square < closest * closest)
        window.close = seen & close
        window.far, window.hidden = seen & ~close & bits_of(square < limit * limit), 0


@inline
def _collect(scene: Scene, windows: range, room: int) -> None:
    """A person's part of Scratch.near grows from its middle: downwards for close people."""
    near, low, high = (scene.scratch.near, scene.scratch.ends[_LOW], scene.scratch.ends[_HIGH])
    for element in range(WIDTH):
        low[element] = high[element] = (2 * element + 1) * room
    any_close = 0
    for k in windows:
        window = scene.lists.windows[k]
        element, row, far = window.slot & (WIDTH - 1), ROW * window.first, signed(window.far)
        end = unsigned(high[element])
        store_positions(near, end, _AT_START, 8 * (far & 255), row)
        middle = unsigned(end + count_bits(far & 255))
        store_positions(near, middle, _AT_START, 8 * (far >> 8), row + 8 * ROW)
        high[element] = end + count_bits(far)
        any_close |= window.close
    if any_close:
        for k in windows:
            window = scene.lists.windows[k]
            element, row, close = (
                window.slot & (WIDTH - 1),
                ROW * window.first,
                signed(window.close),
            )
            start = low[element]
            store_positions(near, unsigned(start - 8), _AT_END, 8 * (close & 255), row)
            middle = unsigned(start - 8 - count_bits(close & 255))
            store_positions(near, middle, _AT_END, 8 * (close >> 8), row + 8 * ROW)
            low[element] = start - count_bits(close)


@inline
def _mark_hidden(crowd: Crowd, scene: Scene, own: BlockLists, period: float) -> None:
    lists = scene.lists
    for k in range(unsigned(own.first_occlusion), unsigned(own.last_occlusion)):
        window = lists.windows[unsigned(lists.occlusions[k].window)]
        ax, ay, bx, by = ends(scene.walls.lines[unsigned(lists.occlusions[k].wall)])
        me, (dx, dy) = person_at(crowd, window.slot), offsets_in(lists, window, period)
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
        layers, (a, b, c, d) = scratch.layers, gather(scratch.near, layer, low)
        store(layers[layer], 0, where(counts > 0.0, a, nobody))
        store(layers[layer + 1], 0, where(counts > 1.0, b, nobody))
        store(layers[layer + 2], 0, where(counts > 2.0, c, nobody))
        store(layers[layer + 3], 0, where(counts > 3.0, d, nobody))
        counts = counts - 4.0
