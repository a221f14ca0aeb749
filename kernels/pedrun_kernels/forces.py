"""A model's laws applied to all of a chunk's links, and summed for each person."""

from typing import Any

from pedrun_kernels import hooks
from pedrun_kernels.blocks import DEPTH, NEAR, ONE_SIDED, STACKED, WALL
from pedrun_kernels.jit import inline, unsigned
from pedrun_kernels.lanes import (
    Indices,
    Lanes,
    Table,
    bits_of,
    full,
    gather,
    lane_of,
    lowest,
    mask_of,
    minimum,
    scatter_add,
    scatter_min,
    some,
    where,
)
from pedrun_kernels.senses import CLEARANCE, HEADWAY, PUSH, Links, bodies, links, wall_points
from pedrun_kernels.state import FAR, Chunk, Crowd, Lists, Run, Scene
from pedrun_kernels.tallying import tally_overlap


@inline
def sum_pushes(law: Any, run: Run, crowd: Crowd, scene: Scene, chunk: Chunk) -> None:
    """Add up the pushes of people and walls. Overlap and clearance are noted on the way."""
    tags, first = scene.lists.tags, chunk.first_block
    while first < chunk.last_block:
        last, kind = first, tags[first, 1]
        while last < chunk.last_block and tags[last, 1] == kind:
            last += 1
        p = hooks.parameters_of(law, crowd.parameters, kind)
        _push_blocks(p, run, scene, chunk, first, last)
        first = last


@inline
def _push_blocks(p: Any, run: Run, scene: Scene, chunk: Chunk, first: int, last: int) -> None:
    lists, table, dt, period = scene.lists, scene.lists.bodies, run.dt, run.period
    while first < last:
        block = unsigned(first)
        tag, mine = lists.tags[block], lists.links[block, 0]
        flags = tag[0]
        first += DEPTH if flags & STACKED else 1
        if flags & WALL:
            me = bodies(table, mine)
            point = wall_points(me, scene.walls.table, lists.links[block, 1], mask_of(tag[2]))
            fx, fy = hooks.wall(p, me, point, dt)
            scatter_add(table, PUSH, mine, where(point.seen, fx, 0.0), where(point.seen, fy, 0.0))
            scatter_min(table, CLEARANCE, mine, point.distance)
            continue

        i, ix, iy = bodies(table, mine), full(0.0), full(0.0)
        for layer in range(block, unsigned(first)):
            theirs = lists.links[layer, 1]
            j = bodies(table, theirs)
            link = links(i, j, mask_of(tag[2]), period)
            on_i, on_j = hooks.pair(p, i, j, link)
            on_i, on_j = where(link.seen, on_i, 0.0), where(link.seen, on_j, 0.0)
            ix, iy = ix - on_i * link.ex, iy - on_i * link.ey
            jx, jy = on_j * link.ex, on_j * link.ey
            if flags & NEAR:
                # Loaded anew, so that far links do not load what only near ones need.
                near_i, near_j = bodies(table, mine), bodies(table, theirs)
                weight = 0.5 if flags & ONE_SIDED else 1.0
                tally_overlap(chunk, near_i.radius, near_j.radius, link, weight)
                if hooks.is_defined(p, "rub") and some(link.distance < i.a + j.a):
                    left = where(link.seen, hooks.rub(p, near_i, near_j, link, dt), 0.0)
                    ix, iy = ix - left * link.ey, iy + left * link.ex
                    jx, jy = jx + left * link.ey, jy - left * link.ex
            if not flags & ONE_SIDED:
                scatter_add(table, PUSH, theirs, jx, jy)
        scatter_add(table, PUSH, mine, ix, iy)


@inline
def find_headways(run: Run, lists: Lists, chunk: Chunk) -> None:
    """For each person, the least gap to anyone in the path along the direction left in PUSH."""
    table, first = lists.bodies, chunk.first_block
    while first < chunk.last_block:
        block = unsigned(first)
        tag, mine = lists.tags[block], lists.links[block, 0]
        first += DEPTH if tag[0] & STACKED else 1
        if tag[0] & WALL:
            continue
        i = bodies(table, mine)
        ix, iy, known, _ = gather(table, PUSH, mine)
        gaps = known
        for layer in range(block, unsigned(first)):
            theirs = lists.links[layer, 1]
            j = bodies(table, theirs)
            link = links(i, j, mask_of(tag[2]), run.period)
            gaps = minimum(gaps, _gap(link, ix, iy, i.a + j.a))
            if not tag[0] & ONE_SIDED:
                jx, jy, headways, _ = gather(table, PUSH, theirs)
                _shorten(table, theirs, headways, _gap(link, -jx, -jy, i.a + j.a))
        _shorten(table, mine, known, gaps)


@inline
def _shorten(table: Table, starts: Indices, headways: Lanes, gaps: Lanes) -> None:
    """Few links give a new least gap, so only their lanes are stored."""
    shorter = bits_of(gaps < headways)
    while shorter:
        lane = unsigned(lowest(shorter))
        place = unsigned(starts[lane] + HEADWAY)
        table[place] = min(table[place], lane_of(gaps, lane))
        shorter &= shorter - 1


@inline
def _gap(link: Links, ex: Lanes, ey: Lanes, touching: Lanes) -> Lanes:
    """Eq. 2 of Tordeux et al. 2016."""
    ahead = ex * link.ex + ey * link.ey >= 0.0
    in_path = abs(ex * link.ey - ey * link.ex) * link.distance <= touching
    return where(link.seen & ahead & in_path, link.distance - touching, FAR)
