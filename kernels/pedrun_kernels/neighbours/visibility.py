"""Nobody acts through a wall.

While the neighbour lists are built, we note the pairs that a wall may separate. Each step then
tests only those. An entry of NeighbourLists.occlusions is a head, followed by the walls to test.
"""

from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.neighbours.batches import (
    FLAGS,
    NEAR,
    OCCLUDED,
    OCCLUSION,
    STACKED,
    TARGET,
    WALL,
)
from pedrun_kernels.neighbours.cells import SLACK, X, Y
from pedrun_kernels.simd.vectors import (
    WIDTH,
    Simd64,
    bits_of,
    first_bits,
    load,
    lowest,
    maximum,
    minimum,
)
from pedrun_kernels.space.geometry import Floats, ends, offset_to
from pedrun_kernels.state import Chunk, Crowd, Occluder, RunState, Scene

# The head: the pair's place (batch * WIDTH + element), the person, the other person or the bitwise
# complement of the wall that acts, and the number of walls that follow.
_PLACE, _PERSON, _OTHER, _WALLS, _HEAD = range(5)
_BEHIND = 1e-6  # m; a point on a wall is not hidden by that wall


@inline
def list_occlusions(scene: Scene, chunk: Chunk, slot: int, count: int, occluders: int) -> bool:
    """Mark the pairs in Scratch.found that a wall may separate. False if the list is full."""
    scratch, occlusions, ids = scene.scratch, scene.lists.occlusions, scene.lists.ids
    found, nearby, lines = scratch.found, scratch.occluders, scene.walls.lines
    for first in range(0, count, WIDTH):
        dx, dy, uncertain = load(scratch.offsets[X], first), load(scratch.offsets[Y], first), 0
        for k in range(unsigned(occluders)):
            nearby[k].hidden = bits = _may_hide(nearby[k], dx, dy)
            uncertain |= bits
        uncertain &= first_bits(count - first)
        while uncertain:
            element, entry = lowest(uncertain), chunk.last_occlusion
            pair, end = unsigned(first + element), entry + _HEAD
            target, flags = unsigned(found[TARGET, pair]), found[FLAGS, pair]
            uncertain &= uncertain - 1
            if end + occluders > chunk.end_occlusion:
                return False
            for k in range(unsigned(occluders)):
                wall, cuts = unsigned(nearby[k].wall), nearby[k].hidden >> element & 1
                if flags & WALL and cuts:
                    cuts = _lies_behind(lines[target], lines[wall])
                occlusions[unsigned(end)] = wall
                end += cuts
            if end > entry + _HEAD:
                occlusions[unsigned(entry + _PERSON)] = ids[unsigned(slot)]
                occlusions[unsigned(entry + _OTHER)] = (
                    ~found[TARGET, pair] if flags & WALL else ids[target]
                )
                occlusions[unsigned(entry + _WALLS)] = end - entry - _HEAD
                found[FLAGS, pair], found[OCCLUSION, pair] = (
                    flags & ~STACKED | OCCLUDED | NEAR,
                    entry,
                )
                chunk.last_occlusion = end
    return True


@inline
def _may_hide(occluder: Occluder, dx: Simd64, dy: Simd64) -> int:
    """A bit for each point that may get behind a wall, as it and I move by up to SLACK."""
    ax, ay, bx, by = occluder.ax, occluder.ay, occluder.bx, occluder.by
    ux, uy, height = occluder.ux, occluder.uy, occluder.height
    side_a, side_b = ax * dy - ay * dx, bx * dy - by * dx
    miss = maximum(maximum(minimum(side_a, side_b), -maximum(side_a, side_b)), 0.0)
    beyond = uy * dx - ux * dy > height - SLACK
    return bits_of(beyond & (miss * miss <= SLACK * SLACK * (dx * dx + dy * dy)))


@inline
def _lies_behind(wall: Floats, other: Floats) -> bool:
    """Whether any part of a wall is behind another one that does not adjoin it."""
    (px, py, qx, qy), (ax, ay, bx, by) = ends(wall), ends(other)
    if (px == bx and py == by) or (qx == ax and qy == ay):
        return False
    ux, uy = bx - ax, by - ay
    return ux * (py - ay) < uy * (px - ax) or ux * (qy - ay) < uy * (qx - ax)


@kernel
def check_occlusions(run: RunState, crowd: Crowd, scene: Scene, chunk: Chunk) -> None:
    """Test each pair that a wall may separate, and set its bit in its batch's header."""
    occlusions, headers, lines = (scene.lists.occlusions, scene.lists.headers, scene.walls.lines)
    people, period, entry, last = (
        crowd.people,
        run.period,
        chunk.first_occlusion,
        chunk.last_occlusion,
    )
    while entry < last:
        place, me = (
            unsigned(occlusions[unsigned(entry + _PLACE)]),
            people[unsigned(occlusions[unsigned(entry + _PERSON)])],
        )
        x, y, target = me.x, me.y, occlusions[unsigned(entry + _OTHER)]
        if target < 0:
            dx, dy = offset_to(x, y, lines[unsigned(~target)])
        else:
            dx, dy = people[unsigned(target)].x - x, people[unsigned(target)].y - y
            if 0.0 < period < 2.0 * abs(dx):
                dx += period if dx < 0.0 else -period
        first, entry = entry + _HEAD, entry + _HEAD + occlusions[unsigned(entry + _WALLS)]
        cut = False
        while first < entry and not cut:
            ax, ay, bx, by = ends(lines[unsigned(occlusions[unsigned(first)])])
            ax, ay, bx, by = ax - x, ay - y, bx - x, by - y
            front = ax * by - ay * bx
            behind = (by - ay) * dx - (bx - ax) * dy > front + _BEHIND
            cut = (front > 0.0) & behind & (ax * dy >= ay * dx) & (by * dx >= bx * dy)
            first += 1
        header, bit = headers[unsigned(place // WIDTH)], 1 << place % WIDTH
        header.visible = header.visible & ~bit if cut else header.visible | bit
