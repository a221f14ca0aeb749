"""Pairs of a person and a wall, packed into batches of WIDTH: one pair for each SIMD element.

Pairs are grouped by the person's parameters, and by whether the two may touch, so that costly
terms run on few batches only.
"""

from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.neighbours.cells import X, Y, slack_of
from pedrun_kernels.simd.vectors import ROW, WIDTH
from pedrun_kernels.state import NONE, Chunk, Person, Scene

_CLOSE_GAP = 0.1  # m; gaps up to this count as "may touch"
QUEUE = WIDTH * WIDTH
# The rows of a queue, and the ends of a pair. ENTRY is its place in NeighbourLists.hidden_walls.
MINE, WALL, ENTRY = range(3)


@inline
def enqueue(scene: Scene, chunk: Chunk, me: Person, slot: int, count: int) -> None:
    """Queue my pairs with the walls in Scratch.found."""
    scratch, close = scene.scratch, me.listed_extent + _CLOSE_GAP + slack_of(scene.lists)
    for k in range(unsigned(count)):
        dx, dy = scratch.offsets[X, k], scratch.offsets[Y, k]
        index = unsigned(2 * me.kind + (dx * dx + dy * dy < close * close))
        queue, place = scratch.queues[index], unsigned(scratch.queued[index])
        queue[MINE, place], queue[WALL, place] = ROW * slot, ROW * scratch.found[WALL, k]
        queue[ENTRY, place], scratch.queued[index] = scratch.found[ENTRY, k], place + 1
        if place + 1 == QUEUE:
            _pack(scene, chunk, index)


@inline
def flush(scene: Scene, chunk: Chunk) -> None:
    for index in range(len(scene.scratch.queued)):
        if scene.scratch.queued[index]:
            _pack(scene, chunk, unsigned(index))


@kernel
def _pack(scene: Scene, chunk: Chunk, index: int) -> None:
    """Spread a queue over batches in turn, so that one batch seldom adds twice to one person."""
    lists, queue, count = scene.lists, scene.scratch.queues[index], scene.scratch.queued[index]
    batches, first = (count + WIDTH - 1) // WIDTH, chunk.last_batch
    scene.scratch.queued[index] = 0
    chunk.last_batch += batches
    if chunk.last_batch > chunk.end_batch:
        return
    for k in range(unsigned(count), unsigned(batches * WIDTH)):
        nobody = len(lists.bodies) // 2 - ROW * (1 + k % WIDTH)
        queue[MINE, k], queue[WALL, k], queue[ENTRY, k] = nobody, 0, NONE
    for batch in range(first, first + batches):
        header, pairs = lists.headers[unsigned(batch)], lists.pairs[unsigned(batch)]
        header.kind, header.visible = index // 2, -1
        for element in range(WIDTH):
            k = unsigned(batch - first + element * batches)
            pairs[MINE, element], pairs[WALL, element] = queue[MINE, k], queue[WALL, k]
            if queue[ENTRY, k] != NONE:
                lists.hidden_walls[unsigned(queue[ENTRY, k])] = batch * WIDTH + element
