"""Pairs of a person and a wall, packed into batches of WIDTH: one pair for each SIMD element.

Pairs are grouped by the person's parameters, and by whether the two may touch, so that costly
terms run on few batches only.
"""

from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.neighbours.cells import X, Y, slack_of
from pedrun_kernels.simd.vectors import ROW, WIDTH
from pedrun_kernels.state import NONE, Chunk, Person, Scene

_CLOSE_GAP = 0.1  # m; gaps up to this count as "may touch"
BUFFER = WIDTH * WIDTH
# The rows of a buffer, and the ends of a pair. ENTRY is its place in NeighbourLists.hidden_walls.
MINE, WALL, ENTRY = range(3)


@inline
def add_pairs(scene: Scene, chunk: Chunk, me: Person, slot: int, count: int) -> None:
    """Buffer my pairs with the walls in Scratch.found."""
    scratch, close = (scene.scratch, me.listed_extent + _CLOSE_GAP + slack_of(scene.lists))
    for k in range(unsigned(count)):
        dx, dy = scratch.offsets[X, k], scratch.offsets[Y, k]
        index = unsigned(2 * me.kind + (dx * dx + dy * dy < close * close))
        buffer, place = scratch.buffers[index], unsigned(scratch.buffered[index])
        buffer[MINE, place], buffer[WALL, place] = ROW * slot, ROW * scratch.found[WALL, k]
        buffer[ENTRY, place], scratch.buffered[index] = scratch.found[ENTRY, k], place + 1
        if place + 1 == BUFFER:
            _pack(scene, chunk, index)


@inline
def flush(scene: Scene, chunk: Chunk) -> None:
    for index in range(len(scene.scratch.buffered)):
        if scene.scratch.buffered[index]:
            _pack(scene, chunk, unsigned(index))


@kernel
def _pack(scene: Scene, chunk: Chunk, index: int) -> None:
    """Spread a buffer over batches in turn, so that one batch seldom adds twice to one person."""
    lists, buffer, count = (
        scene.lists,
        scene.scratch.buffers[index],
        scene.scratch.buffered[index],
    )
    batches, first = (count + WIDTH - 1) // WIDTH, chunk.last_batch
    scene.scratch.buffered[index] = 0
    chunk.last_batch += batches
    if chunk.last_batch > chunk.end_batch:
        return
    for k in range(unsigned(count), unsigned(batches * WIDTH)):
        nobody = len(lists.bodies) // 2 - ROW * (1 + k % WIDTH)
        buffer[MINE, k], buffer[WALL, k], buffer[ENTRY, k] = nobody, 0, NONE
    for batch in range(first, first + batches):
        header, pairs = lists.headers[unsigned(batch)], lists.pairs[unsigned(batch)]
        header.kind, header.visible = index // 2, -1
        for element in range(WIDTH):
            k = unsigned(batch - first + element * batches)
            pairs[MINE, element], pairs[WALL, element] = buffer[MINE, k], buffer[WALL, k]
            if buffer[ENTRY, k] != NONE:
                lists.hidden_walls[unsigned(buffer[ENTRY, k])] = batch * WIDTH + element
