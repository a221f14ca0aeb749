"""Links packed into blocks of WIDTH.

They are grouped by what they need, so costly terms run only on the few blocks that hold people
who may touch.
"""

from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.simd.vectors import ROW, WIDTH
from pedrun_kernels.state import Chunk, Scene

# A block's flags. ONE_SIDED links serve only i, as j is of another chunk or another kind.
# STACKED blocks come DEPTH at a time with the same i in each lane, who is then loaded only once.
NEAR, OCCLUDED, ONE_SIDED, WALL, STACKED = 1, 2, 4, 8, 16
FLAG_SETS = 32
DEPTH = 4
QUEUE = WIDTH * WIDTH
TARGET, FLAGS, OCCLUSION = range(3)  # of Desk.found


@inline
def enqueue(scene: Scene, chunk: Chunk, slot: int, count: int, kind: int) -> None:
    """Queue one person's links, which lie on the desk."""
    found, queues, queued = scene.scratch.found, scene.scratch.queues, scene.scratch.queued
    for k in range(unsigned(count)):
        flags = unsigned(found[FLAGS, k])
        place = unsigned(queued[flags])
        queues[flags, 0, place], queues[flags, 1, place] = ROW * slot, ROW * found[TARGET, k]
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
    """Cut the stacked queues to a multiple of a power of two. The rest become plain links."""
    queues, queued = scene.scratch.queues, scene.scratch.queued
    for flags in (unsigned(0), unsigned(ONE_SIDED)):
        stacked = unsigned(flags + STACKED)
        count = unsigned(queued[stacked])
        queued[stacked] = count - count % multiple
        for k in range(unsigned(queued[stacked]), count):
            place = unsigned(queued[flags])
            queues[flags, 0, place] = queues[stacked, 0, k]
            queues[flags, 1, place] = queues[stacked, 1, k]
            queued[flags] = place + 1
            if place + 1 == QUEUE:
                _pack(scene, chunk, flags, kind)


@kernel
def _pack(scene: Scene, chunk: Chunk, flags: int, kind: int) -> None:
    """Deal a queue out to blocks like cards, so that adding up seldom waits for the lane before."""
    lists, queue, count = scene.lists, scene.scratch.queues[flags], scene.scratch.queued[flags]
    batches, first = (count + WIDTH - 1) // WIDTH, chunk.last_batch
    scene.scratch.queued[flags] = 0
    chunk.last_batch += batches
    if chunk.last_batch > chunk.end_batch:
        return
    for k in range(unsigned(count), unsigned(batches * WIDTH)):
        nobody = len(lists.bodies) - ROW * (1 + k % WIDTH)
        queue[0, k], queue[1, k] = nobody, 0 if flags & WALL else nobody
    for batch in range(batches):
        tag, pairs = (
            lists.batches_info[unsigned(first + batch)],
            lists.pairs[unsigned(first + batch)],
        )
        tag[0], tag[1], tag[2] = flags, kind, -1
        for element in range(WIDTH):
            k = unsigned(batch + element * batches)
            pairs[0, element], pairs[1, element] = queue[0, k], queue[1, k]
    for k in range(unsigned(count if flags & OCCLUDED else 0)):
        element, batch = unsigned(k // unsigned(batches)), unsigned(k % unsigned(batches))
        lists.occlusions[unsigned(queue[OCCLUSION, k])] = (first + batch) * WIDTH + element
