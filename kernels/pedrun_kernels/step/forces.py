"""A model's forces from walls and people, summed for each person."""

from pedrun_kernels.compiler.jit import inline, unsigned
from pedrun_kernels.measure.accumulators import record_overlap
from pedrun_kernels.models import hooks
from pedrun_kernels.models.inputs import CLEARANCE, FORCE, bodies, pairs_of, wall_points
from pedrun_kernels.neighbours.batches import MINE, WALL
from pedrun_kernels.neighbours.search import ALL, CLOSE
from pedrun_kernels.simd.vectors import (
    Mask,
    Simd,
    full,
    gather,
    mask_of,
    minimum,
    scatter_add,
    scatter_min,
    some,
    where,
)
from pedrun_kernels.state import FAR, Chunk, Crowd, RunState, Scene

_SQUEEZE = 0.8  # the share of their half width down to which people squeeze past a wall


@inline
def sum_wall_forces(
    model: hooks.Parameters, run: RunState, crowd: Crowd, scene: Scene, chunk: Chunk
) -> None:
    """Add them up in the rows of a chunk's people. The clearance is noted on the way."""
    lists, table, batch = scene.lists, scene.lists.bodies, unsigned(chunk.first_batch)
    while batch < chunk.last_batch:
        kind = lists.headers[batch].kind
        p = hooks.parameters_of(model, crowd.parameters, unsigned(kind))
        while batch < chunk.last_batch and lists.headers[batch].kind == kind:
            mine, visible = lists.pairs[batch, MINE], mask_of(lists.headers[batch].visible)
            me = bodies(table, mine)
            point = wall_points(me, scene.walls.table, lists.pairs[batch, WALL], visible)
            fx, fy = hooks.wall_force(p, me, point, run.dt)
            fits = me.squeezes & (point.distance > _SQUEEZE * me.b)
            back = where(fits, minimum(fx * me.ex + fy * me.ey, 0.0), 0.0)
            fx, fy = fx - back * me.ex, fy - back * me.ey
            fx, fy = where(point.visible, fx, 0.0), where(point.visible, fy, 0.0)
            scatter_add(table, FORCE, mine, fx, fy)
            scatter_min(table, CLEARANCE, mine, point.distance)
            batch = unsigned(batch + 1)


@inline
def sum_forces(
    p: hooks.Parameters, run: RunState, scene: Scene, chunk: Chunk, block: int, own: Mask
) -> tuple[Simd, Simd, Simd, Simd]:
    """For a block: the force of walls and people, the pairs' weights, and the clearance."""
    table, scratch, mine = scene.lists.bodies, scene.scratch, scene.lists.row_starts[block]
    i, weights, close = bodies(table, mine), full(0.0), scratch.depth[CLOSE]
    fx, fy, clearance, _ = gather(table, FORCE, mine)
    for layer in range(unsigned(scratch.depth[ALL])):
        j = bodies(table, scratch.layers[layer])
        pair = pairs_of(i, j, own, run.period)
        if hooks.is_defined(p, "pair_vector"):
            x, y = hooks.pair_vector(p, i, j, pair)
            fx, fy = fx + where(pair.visible, x, 0.0), fy + where(pair.visible, y, 0.0)
        else:
            push = where(pair.visible, hooks.pair_force(p, i, j, pair)[0], 0.0)
            fx, fy = fx - push * pair.ex, fy - push * pair.ey
        if hooks.is_defined(p, "pair_weight"):
            weights += where(pair.visible, hooks.pair_weight(p, pair), 0.0)
        if layer < close:
            j = bodies(table, scratch.layers[layer])  # so that far layers load only what they need
            record_overlap(chunk, i.radius, j.radius, pair)
            if hooks.is_defined(p, "friction_force") and some(pair.distance < i.a + j.a):
                left = where(pair.visible, hooks.friction_force(p, i, j, pair, run.dt), 0.0)
                fx, fy = fx - left * pair.ey, fy + left * pair.ex
    return fx, fy, weights, clearance


@inline
def least_headways(
    p: hooks.Parameters, run: RunState, scene: Scene, block: int, own: Mask, ex: Simd, ey: Simd
) -> Simd:
    """For a block, along the directions that `turn` chose."""
    table, scratch = scene.lists.bodies, scene.scratch
    i, gaps = bodies(table, scene.lists.row_starts[block]), full(FAR)
    for layer in range(unsigned(scratch.depth[ALL])):
        j = bodies(table, scratch.layers[layer])
        pair = pairs_of(i, j, own, run.period)
        gaps = minimum(gaps, where(pair.visible, hooks.headway(p, i, j, pair, ex, ey), FAR))
    return gaps
