"""Neighbour lists: for each person, the others and the walls that may come within reach.

They hold until someone has moved by half the skin. The others are listed as windows: ranges of
slots that one vector covers. Each step then picks those who really are within reach (`search`).
"""

from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.geometry import cell_range
from pedrun_kernels.neighbours.batches import add_pairs, flush
from pedrun_kernels.neighbours.cells import (
    EXTENT,
    level_near,
    levels_around,
    list_radius,
    offsets_from,
    offsets_in,
    slack_of,
    slots_in_rows,
)
from pedrun_kernels.neighbours.near_walls import find_walls
from pedrun_kernels.neighbours.search import room_for
from pedrun_kernels.neighbours.visibility import list_hidden_walls, list_occlusions
from pedrun_kernels.simd.vectors import (
    WIDTH,
    bit_at,
    bits_of,
    count_bits,
    first_bits,
    load,
    lowest,
    minimum,
    some,
)
from pedrun_kernels.space.portals import may_see_through
from pedrun_kernels.state import (
    FAR,
    NONE,
    Block,
    CellGrid,
    Chunk,
    Crowd,
    NeighbourLists,
    Person,
    RunState,
    Scene,
    block_of,
    person_at,
)

# The lists that can turn out too short.
PAIRS, HIDDEN_WALLS, WINDOWS, OCCLUSIONS, LAYERS = 1, 2, 4, 8, 16
_SPAN = 48  # slots whose bits fit in one positive number


@kernel
def list_neighbours(run: RunState, crowd: Crowd, scene: Scene, index: int) -> int:
    """Make one chunk's lists. Returns those that were too short, or 0."""
    lists, chunk = scene.lists, scene.lists.chunks[index]
    _share_out_room(lists, chunk, index, run.chunks)
    for buffer in range(len(scene.scratch.buffered)):
        scene.scratch.buffered[buffer] = 0
    for block in range(chunk.first, chunk.last):
        own = lists.blocks[unsigned(block)]
        own.first_window, own.first_occlusion, own.most = chunk.last_window, chunk.last_occlusion, 0
        own.wraps = run.period > 0.0 and _is_near_seam(run, lists, block_of(crowd, block))
        for slot in range(WIDTH * block, min(WIDTH * (block + 1), run.slots)):
            me, first = person_at(crowd, slot), chunk.last_window
            walls, occluders = find_walls(run, scene, me)
            if not _find_people(run, lists, chunk, me, slot):
                return WINDOWS
            own.most = max(own.most, _sift_windows(run, scene, chunk, first, occluders))
            if walls:
                if occluders:
                    list_hidden_walls(scene, chunk, slot, walls, occluders)
                if chunk.last_hidden > chunk.end_hidden:
                    return HIDDEN_WALLS
                add_pairs(scene, chunk, me, slot, walls)
        own.last_window, own.last_occlusion = chunk.last_window, chunk.last_occlusion
        if room_for(own.most) > len(scene.scratch.layers):
            return LAYERS
    flush(scene, chunk)
    lacking = PAIRS if chunk.last_batch > chunk.end_batch else 0
    return lacking | (OCCLUSIONS if chunk.last_occlusion > chunk.end_occlusion else 0)


@inline
def _is_near_seam(run: RunState, lists: NeighbourLists, people: Block) -> bool:
    """Whether a listed neighbour of these people is across the seam, or may cross it."""
    distance = list_radius(run, lists) + slack_of(lists)
    return some((people.x < distance) | (people.x > run.period - distance))


@inline
def _share_out_room(lists: NeighbourLists, chunk: Chunk, index: int, chunks: int) -> None:
    batches, hidden = len(lists.pairs) // chunks, len(lists.hidden_walls) // chunks
    chunk.first_batch = chunk.last_batch = index * batches
    chunk.first_hidden = chunk.last_hidden = index * hidden
    chunk.end_batch, chunk.end_hidden = (index + 1) * batches, (index + 1) * hidden
    windows, occlusions = len(lists.windows) // chunks, len(lists.occlusions) // chunks
    chunk.last_window, chunk.end_window = index * windows, (index + 1) * windows
    chunk.last_occlusion, chunk.end_occlusion = index * occlusions, (index + 1) * occlusions


@inline
def _find_people(run: RunState, lists: NeighbourLists, chunk: Chunk, me: Person, slot: int) -> bool:
    """Add my windows, on my own level and across the ends of stairs. False if there is no room."""
    radius = min(run.reach + me.listed_extent + run.extent, run.cutoff) + lists.skin
    first = own = chunk.last_window
    for end in levels_around(lists, me):
        level, start = level_near(lists, me, end, radius), chunk.last_window
        if level == NONE:
            continue
        if not _find_on_level(run, lists, chunk, lists.grids[unsigned(level)], me, slot, radius):
            return False
        if level == me.level:
            own = chunk.last_window
            continue
        # Through the end of a stair I see those on the level beyond it, and nobody on my own.
        portal = lists.building.portals[unsigned(end)]
        for k in range(first, chunk.last_window):
            if not own <= k < start:
                window, slack = lists.windows[unsigned(k)], 0.0 if k < own else slack_of(lists)
                dx, dy = offsets_in(lists, window, run.period)
                through = bits_of(may_see_through(portal, me.x, me.y, dx, dy, slack))
                window.candidates &= ~through if k < own else through
    return True


@inline
def _find_on_level(
    run: RunState,
    lists: NeighbourLists,
    chunk: Chunk,
    grid: CellGrid,
    me: Person,
    slot: int,
    radius: float,
) -> bool:
    extents, y = lists.centres[EXTENT], me.y
    reach, cutoff = run.reach + me.listed_extent + lists.skin, run.cutoff + lists.skin
    period, count, last_slot = run.period, chunk.last_window, grid.last_slot
    half, images = 0.5 * period if period > 0.0 else FAR, 1 if period > 0.0 else 0
    j0, j1 = cell_range(y - radius, y + radius, grid.y0, grid.cell, grid.rows)
    for image in range(-images, images + 1):
        x, first = me.x + image * period, 0
        if x + radius < grid.x0 or x - radius > grid.x1:
            continue
        i0, i1 = cell_range(x - radius, x + radius, grid.x0, grid.cell, grid.columns)
        j = j0
        while j < j1:
            start, last, j = slots_in_rows(grid, lists, j, j1, i0, i1)
            first = max(first, start)
            while first < last:
                origin, within = first, 0
                while first < min(last, origin + _SPAN):
                    dx, dy = offsets_from(lists, slot, first)
                    dx = dx - image * period
                    limit = minimum(reach + load(extents, first), cutoff)
                    bits = bits_of((dx * dx + dy * dy < limit * limit) & (abs(dx) < half))
                    bits &= first_bits(last_slot - first) & ~bit_at(slot - first)
                    within |= bits << (first - origin)
                    first += WIDTH
                if count + _SPAN // WIDTH > chunk.end_window:
                    return False
                while within:
                    window, skipped = lists.windows[unsigned(count)], lowest(within)
                    window.slot, window.first, window.hidden = slot, origin + skipped, 0
                    window.candidates = within >> skipped & first_bits(WIDTH)
                    within &= ~(first_bits(WIDTH) << skipped)
                    count += 1
    chunk.last_window = count
    return True


@inline
def _sift_windows(run: RunState, scene: Scene, chunk: Chunk, first: int, occluders: int) -> int:
    """Drop those who stay behind a wall, and then my empty windows. Counts the candidates left."""
    windows, kept, count = scene.lists.windows, first, 0
    for k in range(first, chunk.last_window):
        start, candidates = windows[unsigned(k)].first, signed(windows[unsigned(k)].candidates)
        if occluders and candidates:
            dx, dy = offsets_in(scene.lists, windows[unsigned(k)], run.period)
            candidates = list_occlusions(scene, chunk, kept, candidates, dx, dy, occluders)
        windows[unsigned(kept)].first, windows[unsigned(kept)].candidates = start, candidates
        kept += candidates != 0
        count += count_bits(candidates)
    chunk.last_window = kept
    return count
