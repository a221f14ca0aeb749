"""A model's forces from walls and people, summed for each person."""

from typing import NamedTuple

from pedrun_kernels.compiler.jit import inline, signed, unsigned
from pedrun_kernels.compiler.stack_arrays import LENGTH
from pedrun_kernels.measure.accumulators import record_overlap
from pedrun_kernels.models import hooks
from pedrun_kernels.models.inputs import Bodies, Pairs, bodies, pairs_of, wall_points
from pedrun_kernels.neighbours.batches import MINE, WALL
from pedrun_kernels.neighbours.rows import CLEARANCE, FORCE
from pedrun_kernels.neighbours.search import ALL, CLOSE
from pedrun_kernels.simd.vectors import (
    Mask,
    Simd,
    full,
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


class Neighbours(NamedTuple):
    """A block's people, and up to LENGTH layers of their neighbours. See neighbours.search.

    Reading the layers in a loop of its own lets the CPU work on several of them at once.
    """

    i: Bodies
    others: list[Bodies]
    pairs: list[Pairs]


@inline
def read_layers(scene: Scene, near: Neighbours, first: int, period: float) -> int:
    """Fill `near` with the layers from `first` on. Returns their number."""
    i, others, pairs = near
    count = min(scene.scratch.depth[ALL] - first, LENGTH)
    for k in range(unsigned(count)):
        j = bodies(scene.lists.bodies, scene.scratch.layers[unsigned(first + k)])
        others[k], pairs[k] = j, pairs_of(i, j, period)
    return count


@inline
def sum_forces(
    p: hooks.Parameters, run: RunState, scene: Scene, near: Neighbours
) -> tuple[Simd, Simd, Simd, Simd]:
    """The force of all neighbours on each of a block's people, and the two `leader_weights`."""
    i, depth = near.i, scene.scratch.depth
    fx = fy = weights = speeds = full(0.0)
    for first in range(0, depth[ALL], LENGTH):
        for k in range(unsigned(_in_memory(run, scene, near, first))):
            j, pair = near.others[k], near.pairs[k]
            if hooks.is_defined(p, "pair_vector"):
                x, y = hooks.pair_vector(p, i, j, pair)
                fx, fy = fx + where(pair.visible, x, 0.0), fy + where(pair.visible, y, 0.0)
            else:
                push = where(pair.visible, hooks.pair_force(p, i, j, pair)[0], 0.0)
                fx, fy = fx - push * pair.ex, fy - push * pair.ey
            weight, speed = hooks.leader_weights(p, i, j, pair)
            weights += where(pair.visible, weight, 0.0)
            speeds += where(pair.visible, speed, 0.0)
    return fx, fy, weights, speeds


@inline
def sum_contacts(
    p: hooks.Parameters, run: RunState, scene: Scene, chunk: Chunk, i: Bodies, own: Mask
) -> tuple[Simd, Simd]:
    """The friction of those who touch each of a block's people. Overlap is noted on the way."""
    fx = fy = full(0.0)
    for layer in range(unsigned(scene.scratch.depth[CLOSE])):
        j = bodies(scene.lists.bodies, scene.scratch.layers[layer])
        pair = pairs_of(i, j, run.period)
        record_overlap(chunk, i.radius, j.radius, pair.distance, pair.visible & own)
        if hooks.is_defined(p, "friction_force") and some(pair.distance < i.a + j.a):
            left = where(pair.visible, hooks.friction_force(p, i, j, pair, run.dt), 0.0)
            fx, fy = fx - left * pair.ey, fy + left * pair.ex
    return fx, fy


@inline
def least_headways(
    p: hooks.Parameters, run: RunState, scene: Scene, near: Neighbours, ex: Simd, ey: Simd
) -> Simd:
    """Of each of a block's people, along the directions that `turn` chose."""
    gaps = full(FAR)
    for first in range(0, scene.scratch.depth[ALL], LENGTH):
        for k in range(unsigned(_in_memory(run, scene, near, first))):
            j, pair = near.others[k], near.pairs[k]
            gap = hooks.headway(p, near.i, j, pair, ex, ey)
            gaps = minimum(gaps, where(pair.visible, gap, FAR))
    return gaps


@inline
def _in_memory(run: RunState, scene: Scene, near: Neighbours, first: int) -> int:
    """The number of layers in `near`. If not all fit, those from `first` on are read now."""
    depth = signed(scene.scratch.depth[ALL])
    return depth if depth <= LENGTH else read_layers(scene, near, first, run.period)
