"""The memory for a run's neighbour lists, which grows when the loop finds it too short."""

from typing import Any

import numpy as np

from pedrun_kernels import state
from pedrun_kernels.neighbours.batches import BUFFER
from pedrun_kernels.neighbours.lists import HIDDEN_WALLS, LAYERS, OCCLUSIONS, PAIRS, WINDOWS
from pedrun_kernels.neighbours.sorting import chunks_for
from pedrun_kernels.simd.vectors import ROW, WIDTH

_ARRAYS = {
    PAIRS: ("pairs", "headers"),
    HIDDEN_WALLS: ("hidden_walls",),
    WINDOWS: ("windows",),
    OCCLUSIONS: ("occlusions",),
}
_LAYERS = 128


def skin_for(dt: float) -> float:
    """A thicker skin makes the lists last longer, and gives each step more to look through."""
    return min(0.4 + 12 * dt, 1.2)


def empty_lists(crowd: state.Crowd, dt: float, building: state.Building) -> state.NeighbourLists:
    count = len(crowd.people)
    blocks = -(-count // WIDTH) + 1  # the last is for the empty rows
    slots, batches = WIDTH * blocks, count // 4 + 64
    rows = state.BodyRow.zeros(2 * slots)  # the kernels rely on two equal halves
    return state.NeighbourLists(
        skin=skin_for(dt),
        slots=crowd.slots,
        bodies=state.BodyRow.flat(rows),
        rows=rows,
        row_starts=ROW * np.arange(slots, dtype=np.int32).reshape(blocks, WIDTH),
        centres=state.aligned_zeros(3 * slots, np.float32).reshape(3, slots),
        places=state.aligned_zeros(5 * slots, np.float64).reshape(5, slots),
        cell_start=np.zeros(8 * (count + len(building.levels)) + 16, np.int32),
        sorting=np.zeros((2, slots), np.int32),
        chunks=state.Chunk.zeros(chunks_for(count), spacing=192),
        blocks=state.BlockLists.zeros(blocks),
        windows=state.Window.zeros(6 * count + 64),
        occlusions=state.Occlusion.zeros(4 * count + 256),
        pairs=np.empty((batches, 2, WIDTH), np.int32),
        headers=state.BatchHeader.zeros(batches),
        hidden_walls=np.empty(8 * count + 1024, np.int32),
        grids=state.CellGrid.zeros(len(building.levels)),
        building=building,
    )


def empty_scratch(crowd: state.Crowd, walls: state.Walls) -> state.Scratch:
    segments, buffers = len(walls.lines) + WIDTH, 2 * len(crowd.parameters)
    return state.Scratch(
        order=np.zeros(len(crowd.people), np.int32),
        found=np.zeros((3, segments), np.int32),
        offsets=np.zeros((2, segments)),
        occluders=state.Occluder.zeros(segments),
        buffers=np.zeros((buffers, 3, BUFFER), np.int32),
        buffered=np.zeros(buffers, np.int32),
        visit=np.zeros(1, np.int64),
        visited=np.zeros(segments, np.int64),
        near=np.zeros((2 * WIDTH + 1) * _LAYERS, np.int32),
        ends=state.aligned_zeros(2 * WIDTH, np.int32).reshape(2, WIDTH),
        counts=state.aligned_zeros(WIDTH, np.float32),
        layers=state.aligned_zeros(_LAYERS * WIDTH, np.int32).reshape(-1, WIDTH),
        depth=state.aligned_zeros(WIDTH, np.int32),
    )


def lengthened(
    lists: state.NeighbourLists, scratches: list[state.Scratch], lacking: int
) -> tuple[state.NeighbourLists, list[state.Scratch]]:
    """With twice the room in those that the loop reported."""
    names = [name for flag, own in _ARRAYS.items() if lacking & flag for name in own]
    if lacking & LAYERS:
        scratches = [_doubled(scratch, ["near", "layers"]) for scratch in scratches]
    return _doubled(lists, names), scratches


def _doubled(arrays: Any, names: list[str]) -> Any:
    old = {name: getattr(arrays, name) for name in names}
    new = {
        name: state.aligned_zeros(2 * array.size, array.dtype).reshape(-1, *array.shape[1:])
        for name, array in old.items()
    }
    return arrays._replace(**new)
