"""Nobody acts through a wall. Listing notes which walls may cut which links; each step tests those.

An entry of Lists.sights is the link's place (block * WIDTH + lane), the person, the other person
or the complement of the wall at its end, and a count of the walls that follow.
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
from pedrun_kernels.neighbours.cells import SLACK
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
from pedrun_kernels.space.geometry import Floats, offset_to
from pedrun_kernels.state import Chunk, Crowd, RunState, Scene

_HEAD = 4  # numbers of an entry before its walls
_BEHIND = 1e-6  # m; a point on a wall is not hidden by that wall


@inline
def list_occlusions(scene: Scene, chunk: Chunk, slot: int, count: int, occluders: int) -> bool:
    """Flag those links on the desk that its screens may cut. False if there is no room to."""
    scratch, occlusions, ids = scene.scratch, scene.lists.occlusions, scene.lists.ids
    found, hidden, lines = scratch.found, scratch.hidden, scene.walls.lines
    for first in range(0, count, WIDTH):
        dx, dy, uncertain = load(scratch.offsets[0], first), load(scratch.offsets[1], first), 0
        for k in range(unsigned(occluders)):
            hidden[k, 1] = bits = _may_hide(scratch.occluders[k], dx, dy)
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
                wall, cuts = unsigned(hidden[k, 0]), hidden[k, 1] >> element & 1
                if flags & WALL and cuts:
                    cuts = _lies_behind(lines[target], lines[wall])
                occlusions[unsigned(end)] = wall
                end += cuts
            if end > entry + _HEAD:
                occlusions[unsigned(entry + 1)] = ids[unsigned(slot)]
                occlusions[unsigned(entry + 2)] = (
                    ~found[TARGET, pair] if flags & WALL else ids[target]
                )
                occlusions[unsigned(entry + 3)] = end - entry - _HEAD
                found[FLAGS, pair], found[OCCLUSION, pair] = (
                    flags & ~STACKED | OCCLUDED | NEAR,
                    entry,
                )
                chunk.last_occlusion = end
    return True


@inline
def _may_hide(occluder: Floats, dx: Simd64, dy: Simd64) -> int:
    """A bit for each point that may get behind a wall, as it and I move by up to SLACK."""
    ax, ay, bx, by = occluder[0], occluder[1], occluder[2], occluder[3]
    ux, uy, height = occluder[4], occluder[5], occluder[6]
    side_a, side_b = ax * dy - ay * dx, bx * dy - by * dx
    miss = maximum(maximum(minimum(side_a, side_b), -maximum(side_a, side_b)), 0.0)
    beyond = uy * dx - ux * dy > height - SLACK
    return bits_of(beyond & (miss * miss <= SLACK * SLACK * (dx * dx + dy * dy)))


@inline
def _lies_behind(a: Floats, b: Floats) -> bool:
    """Whether any of wall a is behind a wall b that it does not follow or lead into."""
    if (a[0] == b[2] and a[1] == b[3]) or (a[2] == b[0] and a[3] == b[1]):
        return False
    ux, uy = b[2] - b[0], b[3] - b[1]
    return bool(ux * (a[1] - b[1]) < uy * (a[0] - b[0]) or ux * (a[3] - b[1]) < uy * (a[2] - b[0]))


@kernel
def check_occlusions(run: RunState, crowd: Crowd, scene: Scene, chunk: Chunk) -> None:
    """Set or clear the bit of each doubtful link in its block's tag."""
    occlusions, batches_info, lines = (
        scene.lists.occlusions,
        scene.lists.batches_info,
        scene.walls.lines,
    )
    people, period, entry, last = (
        crowd.people,
        run.period,
        chunk.first_occlusion,
        chunk.last_occlusion,
    )
    while entry < last:
        place, me = (
            unsigned(occlusions[unsigned(entry)]),
            people[unsigned(occlusions[unsigned(entry + 1)])],
        )
        x, y, target = me.x, me.y, occlusions[unsigned(entry + 2)]
        if target < 0:
            dx, dy = offset_to(x, y, lines[unsigned(~target)])
        else:
            dx, dy = people[unsigned(target)].x - x, people[unsigned(target)].y - y
            if 0.0 < period < 2.0 * abs(dx):
                dx += period if dx < 0.0 else -period
        first, entry = entry + _HEAD, entry + _HEAD + occlusions[unsigned(entry + 3)]
        cut = False
        while first < entry and not cut:
            line = lines[unsigned(occlusions[unsigned(first)])]
            ax, ay, bx, by = line[0] - x, line[1] - y, line[2] - x, line[3] - y
            front = ax * by - ay * bx
            behind = (by - ay) * dx - (bx - ax) * dy > front + _BEHIND
            cut = (front > 0.0) & behind & (ax * dy >= ay * dx) & (by * dx >= bx * dy)
            first += 1
        tag, bit = batches_info[unsigned(place // WIDTH)], 1 << place % WIDTH
        tag[2] = tag[2] & ~bit if cut else tag[2] | bit
