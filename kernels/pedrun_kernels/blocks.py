"""Links packed into blocks of WIDTH.

They are grouped by what they need, so costly terms run only on the few blocks that hold people
who may touch.
"""

from pedrun_kernels.jit import inline, kernel, unsigned
from pedrun_kernels.lanes import ROW, WIDTH
from pedrun_kernels.state import Chunk, Scene

# A block's flags. ONE_SIDED links serve only i, as j is of another chunk or another kind.
# STACKED blocks come DEPTH at a time with the same i in each lane, who is then loaded only once.
NEAR, SCREENED, ONE_SIDED, WALL, STACKED = 1, 2, 4, 8, 16
FLAG_SETS = 32
DEPTH = 4
QUEUE = WIDTH * WIDTH
TARGET, FLAGS, SIGHT = range(3)  # of Desk.found


@inline
def enqueue(scene: Scene, chunk: Chunk, slot: int, count: int, kind: int) -> None:
    """Queue one person's links, which lie on the desk."""
    found, queues, queued = scene.desk.found, scene.desk.queues, scene.desk.queued
    for k in range(unsigned(count)):
        flags = unsigned(found[FLAGS, k])
        place = unsigned(queued[flags])
        queues[flags, 0, place], queues[flags, 1, place] = ROW * slot, ROW * found[TARGET, k]
        queues[flags, SIGHT, place] = found[SIGHT, k]
        queued[flags] = place + 1
        if place + 1 == QUEUE:
            _pack(scene, chunk, flags, kind)
    _unstack(scene, chunk, unsigned(DEPTH), kind)


@inline
def flush(scene: Scene, chunk: Chunk, kind: int) -> None:
    _unstack(scene, chunk, unsigned(DEPTH * WIDTH), kind)
    for flags in range(FLAG_SETS):
        if scene.desk.queued[flags]:
            _pack(scene, chunk, unsigned(flags), kind)


@inline
def _unstack(scene: Scene, chunk: Chunk, multiple: int, kind: int) -> None:
    """Cut the stacked queues to a multiple of a power of two. The rest become plain links."""
    queues, queued = scene.desk.queues, scene.desk.queued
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
    lists, queue, count = scene.lists, scene.desk.queues[flags], scene.desk.queued[flags]
    blocks, first = (count + WIDTH - 1) // WIDTH, chunk.last_block
    scene.desk.queued[flags] = 0
    chunk.last_block += blocks
    if chunk.last_block > chunk.end_block:
        return
    for k in range(unsigned(count), unsigned(blocks * WIDTH)):
        nobody = len(lists.bodies) - ROW * (1 + k % WIDTH)
        queue[0, k], queue[1, k] = nobody, 0 if flags & WALL else nobody
    for block in range(blocks):
        tag, links = lists.tags[unsigned(first + block)], lists.links[unsigned(first + block)]
        tag[0], tag[1], tag[2] = flags, kind, -1
        for lane in range(WIDTH):
            k = unsigned(block + lane * blocks)
            links[0, lane], links[1, lane] = queue[0, k], queue[1, k]
    for k in range(unsigned(count if flags & SCREENED else 0)):
        lane, block = unsigned(k // unsigned(blocks)), unsigned(k % unsigned(blocks))
        lists.sights[unsigned(queue[SIGHT, k])] = (first + block) * WIDTH + lane
