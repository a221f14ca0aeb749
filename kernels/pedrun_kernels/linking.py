"""Neighbour lists with a skin: every link that may act before the next sorting, in full blocks.

A pair is listed once and serves both people. Links are grouped by what they need, so costly
terms run only on the few blocks that hold people who may touch or may be hidden by a wall.
"""

from typing import Any

import numpy as np

from pedrun_kernels.cells import SKIN, cell_range, look_ahead, slots_in_row
from pedrun_kernels.geometry import norm, offset_to
from pedrun_kernels.jit import inline, kernel, unsigned
from pedrun_kernels.lanes import ROW, WIDTH
from pedrun_kernels.state import FAR, Chunk, Crowd, Person, Run, Scene

# A block's flags. ONE_SIDED links serve only i, as j is of another chunk or another kind.
# STACKED blocks come DEPTH at a time with the same i in each lane, who is then loaded only once.
NEAR, SCREENED, ONE_SIDED, WALL, STACKED = 1, 2, 4, 8, 16
FLAG_SETS = 32
DEPTH = 4
QUEUE = WIDTH * WIDTH
LINKS, BLOCKERS = 1, 2  # the lists that can turn out too short
_SLACK = 0.5 * SKIN + 1e-3  # m; the farthest that anyone gets from where they were listed
_NEAR = 0.1  # m; gaps up to this count as "may touch"


@kernel
def make_links(run: Run, crowd: Crowd, scene: Scene, index: int) -> int:
    """List one chunk's links. Returns the lists that were too short, or 0."""
    lists, chunk = scene.lists, scene.lists.chunks[index]
    room = len(lists.links) // run.chunks
    chunk.first_block = chunk.last_block = index * room
    end = chunk.first_block + room
    for flags in range(FLAG_SETS):
        scene.desk.queued[flags] = 0
    for kind in range(len(crowd.parameters)):
        for slot in range(chunk.first, chunk.last):
            look_ahead(crowd, lists, slot, chunk.last)
            me = crowd.people[lists.ids[slot]]
            if me.kind == kind:
                if not _link_walls(run, scene, chunk, me, end):
                    return BLOCKERS
                _link_people(run, scene, chunk, me, end)
        _unstack(scene, chunk, DEPTH * WIDTH, kind, end)
        for flags in range(FLAG_SETS):
            if scene.desk.queued[flags]:
                _pack(scene, chunk, flags, kind, end)
    return LINKS if chunk.last_block > end else 0


@inline
def _link_people(run: Run, scene: Scene, chunk: Chunk, me: Person, end: int) -> None:
    lists, found = scene.lists, scene.desk.found
    places, x, y, kind = lists.places, me.x, me.y, me.kind
    slot: Any = np.int64(me.slot)
    reach, close = run.reach + me.listed_extent + SKIN, _NEAR + me.listed_extent + SKIN
    radius = reach + run.extent
    half = 0.5 * run.period if run.period > 0.0 else FAR
    own_first, own_last, blocked = chunk.first, chunk.last, lists.blockers[slot, 0] > 0
    j0, j1 = cell_range(y - radius, y + radius, run.y0, run.cell, run.rows)
    images = 1 if run.period > 0.0 else 0
    for image in range(-images, images + 1):
        u, count = x + image * run.period, unsigned(0)
        i0, i1 = cell_range(u - radius, u + radius, run.x0, run.cell, run.columns)
        for j in range(j0, j1 if i1 > i0 else j0):
            first, last = slots_in_row(run, lists, j, i0, i1)
            if run.kinds == 1 and first >= own_first:  # earlier slots have listed me already
                first = min(max(first, slot + 1), last)
            for other in range(unsigned(first), unsigned(last)):
                dx, dy = places[other, 0] - u, places[other, 1] - y
                limit = reach + places[other, 2]
                found[count] = other
                count += unsigned((dx * dx + dy * dy < limit * limit) & (abs(dx) < half))
        for k in range(count):
            other = unsigned(found[k])
            shared = (own_first <= other) & (other < own_last) & (places[other, 5] == kind)
            if shared & (other <= slot):
                continue
            dx, dy, limit = places[other, 0] - u, places[other, 1] - y, close + places[other, 2]
            flags = NEAR * (dx * dx + dy * dy < limit * limit) + ONE_SIDED * (not shared)
            if blocked and _may_be_hidden(scene, slot, dx, dy, -1):
                flags |= SCREENED | NEAR
            flags += STACKED * (not flags & NEAR)
            _queue(scene, chunk, flags, kind, ROW * slot, ROW * int(other), end)
    _unstack(scene, chunk, DEPTH, kind, end)


@inline
def _link_walls(run: Run, scene: Scene, chunk: Chunk, me: Person, end: int) -> bool:
    walls, desk, blockers = scene.walls, scene.desk, scene.lists.blockers[me.slot]
    acting = run.reach + me.listed_extent + _SLACK
    hiding = acting + run.extent + SKIN
    i0, i1 = cell_range(me.x - hiding, me.x + hiding, walls.x0, walls.cell, walls.columns)
    j0, j1 = cell_range(me.y - hiding, me.y + hiding, walls.y0, walls.cell, walls.rows)
    blocking = count = 0
    desk.visit[0] += 1
    for j in range(j0, j1):
        row = j * walls.columns
        for k in range(walls.cell_start[row + i0], walls.cell_start[row + i1]):
            w = unsigned(walls.cell_walls[unsigned(k)])
            if desk.visited[w] == desk.visit[0]:
                continue
            desk.visited[w] = desk.visit[0]
            t, line = ROW * w, walls.lines[w]
            ux, uy, length = walls.table[t + 2], walls.table[t + 3], walls.table[t + 4]
            ax, ay = line[0] - me.x, line[1] - me.y
            foot, height = -(ax * ux + ay * uy), ax * uy - ay * ux
            beyond = max(-foot, foot - length, 0.0)
            square = beyond * beyond + height * height
            if square > hiding * hiding:
                continue
            if walls.hides[w] and height > -_SLACK:
                if blocking + 1 == len(blockers):
                    return False
                s = desk.screens[blocking]
                s[0], s[1], s[2], s[3] = ax, ay, line[2] - me.x, line[3] - me.y
                s[4], s[5], s[6] = ux, uy, height
                blocking += 1
                blockers[blocking] = w
            px, py = walls.table[t + 5], walls.table[t + 6]
            on_face = beyond < _SLACK and height > -_SLACK
            on_corner = foot < _SLACK and ax * px + ay * py < _SLACK and px * uy < py * ux
            if square < acting * acting and (on_face or on_corner):
                desk.found[count] = w
                count += 1
    blockers[0] = blocking
    for k in range(count):
        w = desk.found[k]
        dx, dy = offset_to(me.x, me.y, walls.lines[w])
        flags = WALL + NEAR * (norm(dx, dy) < me.listed_extent + _NEAR + _SLACK)
        if _may_be_hidden(scene, int(me.slot), dx, dy, w):
            flags |= SCREENED | NEAR
        _queue(scene, chunk, flags, me.kind, ROW * me.slot, ROW * w, end)
    return True


@inline
def _may_be_hidden(scene: Scene, slot: int, dx: float, dy: float, wall: int) -> bool:
    """Whether a wall may come between me and the point at (dx, dy), which may lie on `wall`."""
    blockers = scene.lists.blockers[unsigned(slot)]
    for k in range(blockers[0]):
        s = scene.desk.screens[k]
        if s[5] * dx - s[4] * dy > s[6] - _SLACK:
            side_a, side_b = s[0] * dy - s[1] * dx, s[2] * dy - s[3] * dx
            miss = max(min(side_a, side_b), -max(side_a, side_b), 0.0)
            if miss * miss <= _SLACK * _SLACK * (dx * dx + dy * dy) and (
                wall < 0 or _lies_behind(scene, wall, blockers[k + 1])
            ):
                return True
    return False


@inline
def _lies_behind(scene: Scene, wall: int, other: int) -> bool:
    """Whether any of a wall is behind another that it does not follow or lead into."""
    a, b = scene.walls.lines[wall], scene.walls.lines[other]
    if (a[0] == b[2] and a[1] == b[3]) or (a[2] == b[0] and a[3] == b[1]):
        return False
    ux, uy = b[2] - b[0], b[3] - b[1]
    return bool(ux * (a[1] - b[1]) < uy * (a[0] - b[0]) or ux * (a[3] - b[1]) < uy * (a[2] - b[0]))


@inline
def _queue(scene: Scene, chunk: Chunk, flags: int, kind: int, i: int, j: int, end: int) -> None:
    desk, queue = scene.desk, unsigned(flags)
    place = unsigned(desk.queued[queue])
    desk.queues[queue, 0, place], desk.queues[queue, 1, place] = i, j
    desk.queued[queue] = place + 1
    if place + 1 == QUEUE:
        _pack(scene, chunk, np.int64(flags), np.int64(kind), end)  # type: ignore[arg-type]


@inline
def _unstack(scene: Scene, chunk: Chunk, multiple: int, kind: int, end: int) -> None:
    """Cut the stacked queues to a multiple of a power of two. The rest become plain links."""
    desk = scene.desk
    for flags in (0, ONE_SIDED):
        queue, count = desk.queues[flags + STACKED], desk.queued[flags + STACKED]
        desk.queued[flags + STACKED] = count & -multiple
        for k in range(unsigned(count & -multiple), unsigned(count)):
            _queue(scene, chunk, flags, kind, queue[0, k], queue[1, k], end)


@kernel
def _pack(scene: Scene, chunk: Chunk, flags: int, kind: int, end: int) -> None:
    """Deal a queue out to blocks like cards, so that adding up seldom waits for the lane before."""
    lists, queue, count = scene.lists, scene.desk.queues[flags], scene.desk.queued[flags]
    blocks, first = (count + WIDTH - 1) // WIDTH, chunk.last_block
    scene.desk.queued[flags] = 0
    chunk.last_block += blocks
    if chunk.last_block > end:
        return
    for k in range(count, blocks * WIDTH):
        nobody = len(lists.bodies) - ROW
        queue[0, k], queue[1, k] = nobody, 0 if flags & WALL else nobody
    for block in range(blocks):
        tag, links = lists.tags[first + block], lists.links[first + block]
        tag[0], tag[1], tag[2] = flags, kind, -1
        for lane in range(WIDTH):
            k = unsigned(block + lane * blocks)
            links[0, lane], links[1, lane] = queue[0, k], queue[1, k]
