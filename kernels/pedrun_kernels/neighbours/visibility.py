"""Nobody acts through a wall.

While the neighbour lists are built, we note the walls that may come between two people, or between
a person and another wall. Each step then tests only those.
"""

import math
from typing import Any

from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.geometry import Floats, ends, offset_to
from pedrun_kernels.neighbours.batches import ENTRY, WALL
from pedrun_kernels.neighbours.cells import X, Y, slack_of
from pedrun_kernels.simd.vectors import (
    WIDTH,
    Mask,
    Simd,
    bits_of,
    clip,
    first_bits,
    load,
    lowest,
    single,
)
from pedrun_kernels.state import Chunk, Crowd, Occluder, Scene, person_at

# An entry of NeighbourLists.hidden_walls begins with the pair's place (batch * WIDTH + element),
# the person's slot, the wall that acts, and the number of walls to test. Those follow.
_PLACE, _SLOT, _TARGET, _WALLS, _HEAD = range(5)
_BEHIND = 1e-6  # m; a point on a wall is not hidden by that wall


@inline
def is_hidden(ax: float, ay: float, bx: float, by: float, dx: Any, dy: Any) -> Any:
    """Whether the wall from a to b hides one or WIDTH points from the origin, which it faces."""
    front = ax * by - ay * bx
    behind = (by - ay) * dx - (bx - ax) * dy > (front + _BEHIND if front > 0.0 else math.inf)
    return behind & (ax * dy >= ay * dx) & (by * dx >= bx * dy)


@inline
def _may_change(wall: Occluder, dx: Simd, dy: Simd, inverse: Simd, slack: float) -> Mask:
    """Whether a wall may come to hide a point, or cease to, as it and I move by up to `slack`.

    Neither of us can cross the wall. So one of its ends would have to cross the line between us.
    """
    return _is_beside(wall.ax, wall.ay, dx, dy, inverse, slack) | _is_beside(
        wall.bx, wall.by, dx, dy, inverse, slack
    )


@inline
def _is_beside(x: float, y: float, dx: Simd, dy: Simd, inverse: Simd, slack: float) -> Mask:
    share = clip((x * dx + y * dy) * inverse, 0.0, 1.0)
    u, v = x - share * dx, y - share * dy
    return u * u + v * v <= slack * slack


@inline
def list_occlusions(
    scene: Scene, chunk: Chunk, window: int, candidates: int, dx: Simd, dy: Simd, occluders: int
) -> int:
    """Note the walls to test for one window. Returns its candidates who do not stay hidden."""
    lists, slack, count = scene.lists, slack_of(scene.lists), chunk.last_occlusion
    inverse = 1.0 / (dx * dx + dy * dy)
    for k in range(unsigned(occluders)):
        wall = scene.scratch.occluders[k]
        uncertain = bits_of(_may_change(wall, dx, dy, inverse, slack))
        candidates &= uncertain | ~bits_of(is_hidden(wall.ax, wall.ay, wall.bx, wall.by, dx, dy))
        wall.may_hide = uncertain
    for k in range(unsigned(occluders)):
        wall = scene.scratch.occluders[k]
        if count < chunk.end_occlusion:
            occlusion = lists.occlusions[unsigned(count)]
            occlusion.window, occlusion.wall = window, wall.wall
        count += wall.may_hide & candidates != 0
    chunk.last_occlusion = count
    return candidates


@inline
def list_hidden_walls(scene: Scene, chunk: Chunk, slot: int, count: int, occluders: int) -> None:
    """Note the walls that may hide those in Scratch.found."""
    scratch, entries, slack = (scene.scratch, scene.lists.hidden_walls, slack_of(scene.lists))
    found, nearby, lines = scratch.found, scratch.occluders, scene.walls.lines
    for first in range(0, count, WIDTH):
        dx, dy = single(load(scratch.offsets[X], first)), single(load(scratch.offsets[Y], first))
        inverse, uncertain = 1.0 / (dx * dx + dy * dy), 0
        for k in range(unsigned(occluders)):
            wall = nearby[k]
            hidden = is_hidden(wall.ax, wall.ay, wall.bx, wall.by, dx, dy)
            wall.may_hide = bits_of(hidden | _may_change(wall, dx, dy, inverse, slack))
            uncertain |= wall.may_hide
        uncertain &= first_bits(count - first)
        while uncertain:
            element, entry = lowest(uncertain), chunk.last_hidden
            pair, end = unsigned(first + element), entry + _HEAD
            target = unsigned(found[WALL, pair])
            uncertain &= uncertain - 1
            if end + occluders > chunk.end_hidden:
                chunk.last_hidden = end + occluders
                return
            for k in range(unsigned(occluders)):
                if nearby[k].may_hide >> element & 1:
                    entries[unsigned(end)] = nearby[k].wall
                    end += _lies_behind(lines[target], lines[unsigned(nearby[k].wall)])
            if end > entry + _HEAD:
                entries[unsigned(entry + _SLOT)], entries[unsigned(entry + _TARGET)] = slot, target
                entries[unsigned(entry + _WALLS)] = end - entry - _HEAD
                found[ENTRY, pair], chunk.last_hidden = entry, end


@inline
def _lies_behind(wall: Floats, other: Floats) -> bool:
    """Whether any part of a wall is behind another one that does not adjoin it."""
    (px, py, qx, qy), (ax, ay, bx, by) = ends(wall), ends(other)
    if (px == bx and py == by) or (qx == ax and qy == ay):
        return False
    ux, uy = bx - ax, by - ay
    return ux * (py - ay) < uy * (px - ax) or ux * (qy - ay) < uy * (qx - ax)


@kernel
def check_hidden_walls(crowd: Crowd, scene: Scene, chunk: Chunk) -> None:
    """Test each wall that another may hide, and set its bit in its batch's header."""
    entries, headers, lines = (scene.lists.hidden_walls, scene.lists.headers, scene.walls.lines)
    entry = chunk.first_hidden
    while entry < chunk.last_hidden:
        place, me = unsigned(entries[unsigned(entry)]), person_at(crowd, entries[entry + _SLOT])
        x, y, cut = me.x, me.y, False
        dx, dy = offset_to(x, y, lines[unsigned(entries[unsigned(entry + _TARGET)])])
        first, entry = entry + _HEAD, entry + _HEAD + entries[unsigned(entry + _WALLS)]
        for k in range(unsigned(first), unsigned(entry)):
            ax, ay, bx, by = ends(lines[unsigned(entries[k])])
            cut |= is_hidden(ax - x, ay - y, bx - x, by - y, dx, dy)
        header, bit = headers[unsigned(place // WIDTH)], 1 << place % WIDTH
        header.visible = header.visible & ~bit if cut else header.visible | bit
