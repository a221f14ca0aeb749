"""A model's forces on all pairs of a chunk, summed for each person."""

from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.measure.accumulators import record_overlap
from pedrun_kernels.models import hooks
from pedrun_kernels.models.inputs import (
    CLEARANCE,
    FORCE,
    HEADWAY,
    bodies,
    pairs_of,
    reverse,
    wall_points,
)
from pedrun_kernels.neighbours.batches import DEPTH, MINE, NEAR, ONE_SIDED, STACKED, THEIRS, WALL
from pedrun_kernels.simd.vectors import (
    Float32s,
    Indices,
    Simd,
    bits_of,
    element_of,
    full,
    gather,
    lowest,
    mask_of,
    minimum,
    scatter_add,
    scatter_min,
    some,
    where,
)
from pedrun_kernels.state import FAR, Chunk, Crowd, NeighbourLists, RunState, Scene

_SQUEEZE = 0.8  # the share of their half width down to which people squeeze past a wall


@kernel
def sum_forces(
    model: hooks.Parameters, run: RunState, crowd: Crowd, scene: Scene, chunk: Chunk
) -> None:
    """Add up the forces from people and walls. Overlap and clearance are noted on the way."""
    headers, first = scene.lists.headers, chunk.first_batch
    while first < chunk.last_batch:
        last, kind = first, headers[first].kind
        while last < chunk.last_batch and headers[last].kind == kind:
            last += 1
        p = hooks.parameters_of(model, crowd.parameters, kind)
        _apply_to_batches(p, run, scene, chunk, first, last)
        first = last


@inline
def _apply_to_batches(
    p: hooks.Parameters, run: RunState, scene: Scene, chunk: Chunk, first: int, last: int
) -> None:
    lists, table, dt, period = scene.lists, scene.lists.bodies, run.dt, run.period
    while first < last:
        batch = unsigned(first)
        header, mine = lists.headers[batch], lists.pairs[batch, MINE]
        flags = header.flags
        first += DEPTH if flags & STACKED else 1
        if flags & WALL:
            me = bodies(table, mine)
            point = wall_points(
                me, scene.walls.table, lists.pairs[batch, THEIRS], mask_of(header.visible)
            )
            fx, fy = hooks.wall_force(p, me, point, dt)
            fits = me.squeezes & (point.distance > _SQUEEZE * me.b)
            back = where(fits, minimum(fx * me.ex + fy * me.ey, 0.0), 0.0)
            fx, fy = fx - back * me.ex, fy - back * me.ey
            scatter_add(
                table, FORCE, mine, where(point.visible, fx, 0.0), where(point.visible, fy, 0.0)
            )
            scatter_min(table, CLEARANCE, mine, point.distance)
            continue

        i, ix, iy, weights = bodies(table, mine), full(0.0), full(0.0), full(0.0)
        for layer in range(batch, unsigned(first)):
            theirs = lists.pairs[layer, THEIRS]
            j = bodies(table, theirs)
            pair = pairs_of(i, j, mask_of(header.visible), period)
            if hooks.is_defined(p, "pair_vector"):
                fx, fy = hooks.pair_vector(p, i, j, pair)
                ix, iy = ix + where(pair.visible, fx, 0.0), iy + where(pair.visible, fy, 0.0)
                fx, fy = hooks.pair_vector(p, j, i, reverse(pair))
                jx, jy = where(pair.visible, fx, 0.0), where(pair.visible, fy, 0.0)
            else:
                on_i, on_j = hooks.pair_force(p, i, j, pair)
                on_i, on_j = where(pair.visible, on_i, 0.0), where(pair.visible, on_j, 0.0)
                ix, iy = ix - on_i * pair.ex, iy - on_i * pair.ey
                jx, jy = on_j * pair.ex, on_j * pair.ey
            if flags & NEAR:
                # Loaded anew, so that far pairs do not load what only near ones need.
                near_i, near_j = bodies(table, mine), bodies(table, theirs)
                weight = 0.5 if flags & ONE_SIDED else 1.0
                record_overlap(chunk, near_i.radius, near_j.radius, pair, weight)
                if hooks.is_defined(p, "friction_force") and some(pair.distance < i.a + j.a):
                    left = where(
                        pair.visible, hooks.friction_force(p, near_i, near_j, pair, dt), 0.0
                    )
                    ix, iy = ix - left * pair.ey, iy + left * pair.ex
                    jx, jy = jx + left * pair.ey, jy - left * pair.ex
            if not flags & ONE_SIDED:
                scatter_add(table, FORCE, theirs, jx, jy)
            if hooks.is_defined(p, "pair_weight"):
                own = where(pair.visible, hooks.pair_weight(p, pair), 0.0)
                weights += own
                if not flags & ONE_SIDED:
                    scatter_add(table, HEADWAY, theirs, own, full(0.0))
        scatter_add(table, FORCE, mine, ix, iy)
        if hooks.is_defined(p, "pair_weight"):
            scatter_add(table, HEADWAY, mine, weights, full(0.0))


@kernel
def find_headways(
    model: hooks.Parameters, run: RunState, crowd: Crowd, lists: NeighbourLists, chunk: Chunk
) -> None:
    """Each person's least headway along the direction that `turn` chose."""
    table, first = lists.bodies, chunk.first_batch
    while first < chunk.last_batch:
        batch = unsigned(first)
        header, mine = lists.headers[batch], lists.pairs[batch, MINE]
        first += DEPTH if header.flags & STACKED else 1
        if header.flags & WALL:
            continue
        i = bodies(table, mine)
        p = hooks.parameters_of(model, crowd.parameters, unsigned(header.kind))
        ix, iy, known, _ = gather(table, FORCE, mine)
        gaps = known
        for layer in range(batch, unsigned(first)):
            theirs = lists.pairs[layer, THEIRS]
            j = bodies(table, theirs)
            pair = pairs_of(i, j, mask_of(header.visible), run.period)
            gaps = minimum(gaps, where(pair.visible, hooks.headway(p, i, j, pair, ix, iy), FAR))
            if not header.flags & ONE_SIDED:
                jx, jy, headways, _ = gather(table, FORCE, theirs)
                theirs_now = hooks.headway(p, j, i, reverse(pair), jx, jy)
                _shorten(table, theirs, headways, where(pair.visible, theirs_now, FAR))
        _shorten(table, mine, known, gaps)


@inline
def _shorten(table: Float32s, starts: Indices, headways: Simd, gaps: Simd) -> None:
    """Few pairs give a new least gap, so only their elements are stored."""
    shorter = bits_of(gaps < headways)
    while shorter:
        element = unsigned(lowest(shorter))
        place = unsigned(starts[element] + HEADWAY)
        table[place] = min(table[place], element_of(gaps, element))
        shorter &= shorter - 1
