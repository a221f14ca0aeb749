"""Neighbour lists with a skin: every pair that may act before the next sorting.

A pair is listed once and serves both people.
"""

from pedrun_kernels.building.doorways import before, may_see_through, passing
from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.neighbours.batches import (
    FLAG_SETS,
    FLAGS,
    NEAR,
    ONE_SIDED,
    STACKED,
    TARGET,
    WALL,
    enqueue,
    flush,
)
from pedrun_kernels.neighbours.cells import (
    EXTENT,
    KIND,
    SKIN,
    SLACK,
    X,
    Y,
    cell_range,
    level_near,
    levels_around,
    prefetch_person,
    slots_in_rows,
)
from pedrun_kernels.neighbours.visibility import list_occlusions
from pedrun_kernels.simd.vectors import WIDTH, bits_of, first_bits, load, lowest
from pedrun_kernels.space.geometry import Floats, ends, norm, offset_to
from pedrun_kernels.state import (
    BUSY_LINES,
    FAR,
    NONE,
    CellGrid,
    Chunk,
    Crowd,
    Doorway,
    Person,
    RunState,
    Scene,
)

PAIRS, OCCLUSIONS = 1, 2  # the lists that can turn out too short
_ON_LINE = 1e-4  # m
_NEAR = 0.1  # m; gaps up to this count as "may touch"


@kernel
def list_pairs(run: RunState, crowd: Crowd, scene: Scene, index: int) -> int:
    """List one chunk's pairs. Returns a list that was too short, or 0."""
    lists, chunk = scene.lists, scene.lists.chunks[index]
    batches, occlusions = len(lists.pairs) // run.chunks, len(lists.occlusions) // run.chunks
    chunk.first_batch = chunk.last_batch = index * batches
    chunk.first_occlusion = chunk.last_occlusion = index * occlusions
    chunk.end_batch, chunk.end_occlusion = (index + 1) * batches, (index + 1) * occlusions
    for flags in range(FLAG_SETS):
        scene.scratch.queued[flags] = 0
    for kind in range(len(crowd.parameters)):
        for slot in range(chunk.first, chunk.last):
            prefetch_person(crowd, lists, slot, chunk.last, 0, BUSY_LINES)
            me = crowd.people[unsigned(lists.ids[unsigned(slot)])]
            if me.kind == kind:
                count, occluders = _find_walls(run, scene, me)
                count = _find_people(run, scene, chunk, me, count)
                if occluders and not list_occlusions(scene, chunk, slot, count, occluders):
                    return OCCLUSIONS
                enqueue(scene, chunk, slot, count, kind)
        flush(scene, chunk, kind)
    return PAIRS if chunk.last_batch > chunk.end_batch else 0


@inline
def _find_people(run: RunState, scene: Scene, chunk: Chunk, me: Person, count: int) -> int:
    """Add my neighbours to the `count` entries of Scratch.found. Returns the new count."""
    lists, first, own = scene.lists, count, count
    for end in levels_around(lists, me):
        level = level_near(lists, me, end, run.reach + me.listed_extent + SKIN + run.extent)
        if level == NONE:
            continue
        if level != me.level:  # those on my own level whom I could see only through the stair
            count, own = _filter(scene, me, end, first, own, count, False)
        start = count
        count = _find_on_level(run, scene, chunk, lists.grids[unsigned(level)], me, count)
        if level == me.level:
            own = count
        else:
            count, _ = _filter(scene, me, end, start, count, count, True)
    return count


@inline
def _filter(
    scene: Scene, me: Person, end: int, first: int, last: int, count: int, through: bool
) -> tuple[int, int]:
    """Of found[first:last], keep those seen through a stair's end, or else those who are not.

    Returns the new `count` and `last`.
    """
    found, offsets = scene.scratch.found, scene.scratch.offsets
    doorway, kept = scene.lists.building.doorways[unsigned(end)], first
    for k in range(first, count):
        dx, dy = offsets[X, unsigned(k)], offsets[Y, unsigned(k)]
        if through:
            keep = may_see_through(doorway, me.x, me.y, me.x + dx, me.y + dy, SLACK)
        else:
            keep = k >= last or passing(doorway, me.x, me.y, me.x + dx, me.y + dy) == FAR
        at = unsigned(kept)
        found[TARGET, at], found[FLAGS, at] = found[TARGET, unsigned(k)], found[FLAGS, unsigned(k)]
        offsets[X, at], offsets[Y, at] = dx, dy
        kept += keep
    return kept, last - (count - kept)


@inline
def _find_on_level(
    run: RunState, scene: Scene, chunk: Chunk, grid: CellGrid, me: Person, count: int
) -> int:
    lists, places, found, offsets = (
        scene.lists,
        scene.lists.places,
        scene.scratch.found,
        scene.scratch.offsets,
    )
    xs, ys, y = places[X], places[Y], me.y
    slot = signed(me.slot)
    reach, close = run.reach + me.listed_extent + SKIN, _NEAR + me.listed_extent + SKIN
    radius = reach + run.extent
    half = 0.5 * run.period if run.period > 0.0 else FAR
    j0, j1 = cell_range(y - radius, y + radius, grid.y0, grid.cell, grid.rows)
    images = 1 if run.period > 0.0 else 0
    for image in range(-images, images + 1):
        x, first = me.x + image * run.period, 0
        i0, i1 = cell_range(x - radius, x + radius, grid.x0, grid.cell, grid.columns)
        j = j0 if i1 > i0 else j1
        while j < j1:
            start, last, j = slots_in_rows(grid, lists, j, j1, i0, i1)
            first = max(first, start)
            if run.kinds == 1 and first >= chunk.first:  # earlier slots have listed me already
                first = max(first, slot + 1)
            while first < last:
                dx, dy, extent = (
                    load(xs, first) - x,
                    load(ys, first) - y,
                    load(places[EXTENT], first),
                )
                square = dx * dx + dy * dy
                within = bits_of((square < (reach + extent) * (reach + extent)) & (abs(dx) < half))
                near = bits_of(square < (close + extent) * (close + extent))
                shared = first_bits(chunk.last - first) & ~first_bits(chunk.first - first)
                if run.kinds > 1:
                    shared &= bits_of(abs(load(places[KIND], first) - me.kind) < 0.5)
                within &= first_bits(grid.last_slot - first) & ~(
                    shared & first_bits(slot + 1 - first)
                )
                while within:
                    element, k = lowest(within), unsigned(count)
                    other, flags = (
                        unsigned(first + element),
                        NEAR if near >> element & 1 else STACKED,
                    )
                    found[TARGET, k], found[FLAGS, k] = (
                        other,
                        flags + ONE_SIDED * (~shared >> element & 1),
                    )
                    offsets[X, k], offsets[Y, k] = xs[other] - x, ys[other] - y
                    within &= within - 1
                    count += 1
                first += WIDTH
    return count


@inline
def _find_walls(run: RunState, scene: Scene, me: Person) -> tuple[int, int]:
    """Find the walls that may act on me, and those that may hide something. Counts both."""
    walls, scratch, x, y = scene.walls, scene.scratch, me.x, me.y
    segments, lines, visited, found = walls.segments, walls.lines, scratch.visited, scratch.found
    acting = run.reach + me.listed_extent + SLACK
    hiding = acting + run.extent + SKIN
    i0, i1 = cell_range(x - hiding, x + hiding, walls.grid.x0, walls.grid.cell, walls.grid.columns)
    j0, j1 = cell_range(y - hiding, y + hiding, walls.grid.y0, walls.grid.cell, walls.grid.rows)
    occluders = count = 0
    scratch.visit[0] = visit = scratch.visit[0] + 1
    doorways = walls.building.doorways
    for end in levels_around(scene.lists, me):
        level = level_near(scene.lists, me, end, hiding)
        if level == NONE:
            continue
        for j in range(j0, j1):
            row = (level * walls.grid.rows + j) * walls.grid.columns
            for k in range(
                walls.grid.start[unsigned(row + i0)], walls.grid.start[unsigned(row + i1)]
            ):
                w = unsigned(walls.grid.segments[unsigned(k)])
                if visited[w] == visit:
                    continue
                visited[w] = visit
                wall, (ax, ay, bx, by) = segments[w], ends(lines[w])
                if level != me.level and not _lies_beyond(doorways[unsigned(end)], lines[w]):
                    continue
                ux, uy, length, px, py = wall.ux, wall.uy, wall.length, wall.before_x, wall.before_y
                ax, ay = ax - x, ay - y
                foot, height = -(ax * ux + ay * uy), ax * uy - ay * ux
                beyond = max(max(-foot, foot - length), 0.0)
                square = beyond * beyond + height * height
                if square > hiding * hiding:
                    continue
                occluder = scratch.occluders[unsigned(occluders)]
                occluder.ax, occluder.ay, occluder.bx, occluder.by = ax, ay, bx - x, by - y
                occluder.ux, occluder.uy, occluder.height, occluder.wall = ux, uy, height, w
                occluders += walls.hides[w] & (height > -SLACK)
                on_face = (beyond < SLACK) & (height > -SLACK)
                on_corner = (foot < SLACK) & (ax * px + ay * py < SLACK) & (px * uy < py * ux)
                found[TARGET, unsigned(count)] = w
                count += (square < acting * acting) & (on_face | on_corner)
    for k in range(unsigned(count)):
        dx, dy = offset_to(x, y, lines[unsigned(found[TARGET, k])])
        scratch.offsets[X, k], scratch.offsets[Y, k] = dx, dy
        found[FLAGS, k] = WALL + NEAR * (norm(dx, dy) < me.listed_extent + _NEAR + SLACK)
    return count, occluders


@inline
def _lies_beyond(doorway: Doorway, wall: Floats) -> bool:
    """Whether a wall reaches past the line of a stair's end, or runs along it."""
    a, b = before(doorway, wall[0], wall[1]), before(doorway, wall[2], wall[3])
    return min(a, b) < -_ON_LINE or max(a, b) < _ON_LINE
