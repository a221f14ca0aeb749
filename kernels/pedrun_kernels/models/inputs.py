"""The inputs of a model's forces: a batch of pairs of people, or of people and walls."""

from typing import NamedTuple

from pedrun_kernels.compiler.jit import inline
from pedrun_kernels.geometry import short_way
from pedrun_kernels.neighbours.rows import FORCE, SHAPE, TINY, WISH
from pedrun_kernels.simd.vectors import (
    Float32s,
    Indices,
    Mask,
    Simd,
    clip,
    gather,
    gather_eight,
    maximum,
    offset,
    sqrt,
)
from pedrun_kernels.state import WallRow

_START, _AFTER = map(WallRow.column, ("x", "after_x"))


class Bodies(NamedTuple):
    """Fields of Person, one person in each element. Unused fields are never loaded."""

    packed_x: Simd  # only `offset` can read these
    packed_y: Simd
    a: Simd  # 0 in an empty row
    b: Simd
    hx: Simd
    hy: Simd
    speed: Simd
    v0: Simd
    ex: Simd
    ey: Simd
    remaining: Simd
    radius: Simd
    squeezes: Mask
    vx: Simd
    vy: Simd
    memory_0: Simd  # as the last step left them; only for models that define `start`
    memory_1: Simd
    memory_2: Simd
    memory_3: Simd
    to_exit: Simd


class Pairs(NamedTuple):
    visible: Mask  # two real people with no wall between them
    distance: Simd  # between centres
    ex: Simd  # unit vector from i to j
    ey: Simd
    dx: Simd  # from i to j
    dy: Simd


class WallPoints(NamedTuple):
    """The nearest point of a wall.

    It is `visible` only where the distance along the outline has a local minimum: at the foot of a
    perpendicular, or on a convex corner. So a wall pushes the same however finely it is cut.
    """

    visible: Mask
    distance: Simd
    ex: Simd  # unit vector from me to the point
    ey: Simd
    along: Simd  # of the point, from the wall's start
    length: Simd
    ux: Simd  # the wall's direction
    uy: Simd
    before_x: Simd  # direction and length of the wall that ends at this one's start
    before_y: Simd
    before_length: Simd
    after_x: Simd  # direction of the wall that follows
    after_y: Simd


@inline
def bodies(table: Float32s, starts: Indices) -> Bodies:
    x, y, a, b, hx, hy, speed, v0 = gather_eight(table, SHAPE, starts)
    ex, ey, remaining, radius = gather(table, WISH, starts)
    _, _, _, to_exit = gather(table, FORCE, starts)
    m0, m1, m2, m3 = gather(table, len(table) // 2, starts)
    return Bodies(
        x, y, a, b, hx, hy, speed, v0, ex, ey, abs(remaining), radius, remaining < 0.0,
        speed * hx, speed * hy, m0, m1, m2, m3, to_exit,
    )  # fmt: skip


@inline
def pairs_of(i: Bodies, j: Bodies, period: float) -> Pairs:
    """From i to j, the short way round if x wraps."""
    dx, dy = short_way(offset(j.packed_x, i.packed_x), period), offset(j.packed_y, i.packed_y)
    distance = maximum(sqrt(dx * dx + dy * dy), TINY)
    inverse = 1.0 / distance
    return Pairs(j.a > 0.0, distance, dx * inverse, dy * inverse, dx, dy)


@inline
def wall_points(me: Bodies, table: Float32s, starts: Indices, visible: Mask) -> WallPoints:
    start_x, start_y, ux, uy, length, before_x, before_y, before_length = gather_eight(
        table, _START, starts
    )
    after_x, after_y, _, _ = gather(table, _AFTER, starts)
    ax, ay = offset(start_x, me.packed_x), offset(start_y, me.packed_y)

    foot = -(ax * ux + ay * uy)
    height = ax * uy - ay * ux
    along = clip(foot, 0.0, length)
    dx, dy = (along - foot) * ux + height * uy, (along - foot) * uy - height * ux
    distance = maximum(sqrt(dx * dx + dy * dy), TINY)
    inverse = 1.0 / distance

    on_face = (foot >= 0.0) & (foot <= length) & (height > 0.0)
    convex = before_x * uy < before_y * ux
    on_corner = (foot < 0.0) & (ax * before_x + ay * before_y < 0.0) & convex
    # Otherwise the wall behind an exit would keep people from ever reaching it.
    before_goal = dx * me.ex + dy * me.ey < me.remaining
    visible = visible & (me.a > 0.0) & (on_face | on_corner) & before_goal
    ex, ey = dx * inverse, dy * inverse
    return WallPoints(
        visible, distance, ex, ey, along, length, ux, uy,
        before_x, before_y, before_length, after_x, after_y,
    )  # fmt: skip
