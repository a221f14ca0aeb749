"""Nobody acts through a wall. Listing notes which walls may cut which links; each step tests those.

An entry of Lists.sights is the link's place (block * WIDTH + lane), the person, the other person
or the complement of the wall at its end, and a count of the walls that follow.
"""

from pedrun_kernels.blocks import FLAGS, NEAR, SCREENED, SIGHT, STACKED, TARGET, WALL
from pedrun_kernels.cells import SLACK
from pedrun_kernels.geometry import Floats, offset_to
from pedrun_kernels.jit import inline, kernel, unsigned
from pedrun_kernels.lanes import (
    WIDTH,
    Doubles,
    bits_of,
    first_lanes,
    load,
    lowest,
    maximum,
    minimum,
)
from pedrun_kernels.state import Chunk, Crowd, Run, Scene

_HEAD = 4  # numbers of an entry before its walls
_BEHIND = 1e-6  # m; a point on a wall is not hidden by that wall


@inline
def note_sights(scene: Scene, chunk: Chunk, slot: int, count: int, screens: int) -> bool:
    """Flag those links on the desk that its screens may cut. False if there is no room to."""
    desk, sights, ids = scene.desk, scene.lists.sights, scene.lists.ids
    found, hidden, lines = desk.found, desk.hidden, scene.walls.lines
    for first in range(0, count, WIDTH):
        dx, dy, doubtful = load(desk.offsets[0], first), load(desk.offsets[1], first), 0
        for k in range(unsigned(screens)):
            hidden[k, 1] = bits = _may_hide(desk.screens[k], dx, dy)
            doubtful |= bits
        doubtful &= first_lanes(count - first)
        while doubtful:
            lane, entry = lowest(doubtful), chunk.last_sight
            link, end = unsigned(first + lane), entry + _HEAD
            target, flags = unsigned(found[TARGET, link]), found[FLAGS, link]
            doubtful &= doubtful - 1
            if end + screens > chunk.end_sight:
                return False
            for k in range(unsigned(screens)):
                wall, cuts = unsigned(hidden[k, 0]), hidden[k, 1] >> lane & 1
                if flags & WALL and cuts:
                    cuts = _lies_behind(lines[target], lines[wall])
                sights[unsigned(end)] = wall
                end += cuts
            if end > entry + _HEAD:
                sights[unsigned(entry + 1)] = ids[unsigned(slot)]
                sights[unsigned(entry + 2)] = ~found[TARGET, link] if flags & WALL else ids[target]
                sights[unsigned(entry + 3)] = end - entry - _HEAD
                found[FLAGS, link], found[SIGHT, link] = flags & ~STACKED | SCREENED | NEAR, entry
                chunk.last_sight = end
    return True


@inline
def _may_hide(screen: Floats, dx: Doubles, dy: Doubles) -> int:
    """A bit for each point that may get behind a wall, as it and I move by up to SLACK."""
    ax, ay, bx, by = screen[0], screen[1], screen[2], screen[3]
    ux, uy, height = screen[4], screen[5], screen[6]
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
def check_sights(run: Run, crowd: Crowd, scene: Scene, chunk: Chunk) -> None:
    """Set or clear the bit of each doubtful link in its block's tag."""
    sights, tags, lines = scene.lists.sights, scene.lists.tags, scene.walls.lines
    people, period, entry, last = crowd.people, run.period, chunk.first_sight, chunk.last_sight
    while entry < last:
        place, me = unsigned(sights[unsigned(entry)]), people[unsigned(sights[unsigned(entry + 1)])]
        x, y, target = me.x, me.y, sights[unsigned(entry + 2)]
        if target < 0:
            dx, dy = offset_to(x, y, lines[unsigned(~target)])
        else:
            dx, dy = people[unsigned(target)].x - x, people[unsigned(target)].y - y
            if 0.0 < period < 2.0 * abs(dx):
                dx += period if dx < 0.0 else -period
        first, entry = entry + _HEAD, entry + _HEAD + sights[unsigned(entry + 3)]
        cut = False
        while first < entry and not cut:
            line = lines[unsigned(sights[unsigned(first)])]
            ax, ay, bx, by = line[0] - x, line[1] - y, line[2] - x, line[3] - y
            front = ax * by - ay * bx
            behind = (by - ay) * dx - (bx - ax) * dy > front + _BEHIND
            cut = (front > 0.0) & behind & (ax * dy >= ay * dx) & (by * dx >= bx * dy)
            first += 1
        tag, bit = tags[unsigned(place // WIDTH)], 1 << place % WIDTH
        tag[2] = tag[2] & ~bit if cut else tag[2] | bit
