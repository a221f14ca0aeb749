"""Pairs packed into batches of WIDTH, one pair for each SIMD element.

Pairs are grouped by the terms that they need, so that costly terms run only on the few batches
of people who may touch.
"""

from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.simd.vectors import ROW, WIDTH
from pedrun_kernels.state import Chunk, Scene

# A batch's flags. ONE_SIDED pairs serve only i, as j is of another chunk or another kind.
# STACKED batches come DEPTH at a time with the same i in each element, so i is loaded only once.
NEAR, OCCLUDED, ONE_SIDED, WALL, STACKED = 1, 2, 4, 8, 16
FLAG_SETS = 32
DEPTH = 4
QUEUE = WIDTH * WIDTH
TARGET, FLAGS, OCCLUSION = range(3)  # the rows of Scratch.found
MINE, THEIRS = range(2)  # the two ends of a pair; in a queue, OCCLUSION follows them


@inline
def enqueue(scene: Scene, chunk: Chunk, slot: int, count: int, kind: int) -> None:
    """Queue one person's pairs, which are in Scratch.found."""
    found, queues, queued = scene.scratch.found, scene.scratch.queues, scene.scratch.queued
    for k in range(unsigned(count)):
        flags = unsigned(found[FLAGS, k])
        place = unsigned(queued[flags])
        queues[flags, MINE, place], queues[flags, THEIRS, place] = (
            ROW * slot,
            ROW * found[TARGET, k],
        )
        queues[flags, OCCLUSION, place] = found[OCCLUSION, k]
        queued[flags] = place + 1
        if place + 1 == QUEUE:
            _pack(scene, chunk, flags, kind)
    _unstack(scene, chunk, unsigned(DEPTH), kind)


@inline
def flush(scene: Scene, chunk: Chunk, kind: int) -> None:
    _unstack(scene, chunk, unsigned(DEPTH * WIDTH), kind)
    for flags in range(FLAG_SETS):
        if scene.scratch.queued[flags]:
            _pack(scene, chunk, unsigned(flags), kind)


@inline
def _unstack(scene: Scene, chunk: Chunk, multiple: int, kind: int) -> None:
    """Cut the stacked queues to a multiple of a power of two. The rest become plain pairs."""
    queues, queued = scene.scratch.queues, scene.scratch.queued
    for flags in (unsigned(0), unsigned(ONE_SIDED)):
        stacked = unsigned(flags + STACKED)
        count = unsigned(queued[stacked])
        queued[stacked] = count - count % multiple
        for k in range(unsigned(queued[stacked]), count):
            place = unsigned(queued[flags])
            queues[flags, MINE, place] = queues[stacked, MINE, k]
            queues[flags, THEIRS, place] = queues[stacked, THEIRS, k]
            queued[flags] = place + 1
            if place + 1 == QUEUE:
                _pack(scene, chunk, flags, kind)


@kernel
def _pack(scene: Scene, chunk: Chunk, flags: int, kind: int) -> None:
    """Spread a queue over batches in turn, so that one batch seldom adds twice to one person."""
    lists, queue, count = scene.lists, scene.scratch.queues[flags], scene.scratch.queued[flags]
    batches, first = (count + WIDTH - 1) // WIDTH, chunk.last_batch
    scene.scratch.queued[flags] = 0
    chunk.last_batch += batches
    if chunk.last_batch > chunk.end_batch:
        return
    for k in range(unsigned(count), unsigned(batches * WIDTH)):
        nobody = len(lists.bodies) // 2 - ROW * (1 + k % WIDTH)
        queue[MINE, k], queue[THEIRS, k] = nobody, 0 if flags & WALL else nobody
    for batch in range(batches):
        header, pairs = (
            lists.headers[unsigned(first + batch)],
            lists.pairs[unsigned(first + batch)],
        )
        header.flags, header.kind, header.visible = flags, kind, -1
        for element in range(WIDTH):
            k = unsigned(batch + element * batches)
            pairs[MINE, element], pairs[THEIRS, element] = queue[MINE, k], queue[THEIRS, k]
    for k in range(unsigned(count if flags & OCCLUDED else 0)):
        element, batch = unsigned(k // unsigned(batches)), unsigned(k % unsigned(batches))
        lists.occlusions[unsigned(queue[OCCLUSION, k])] = (first + batch) * WIDTH + element
