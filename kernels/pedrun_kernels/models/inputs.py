"""The inputs of a model's forces: a batch of pairs of people, or of people and walls."""

from typing import NamedTuple

from pedrun_kernels.compiler.jit import inline, unsigned
from pedrun_kernels.simd.vectors import (
    Float32s,
    Indices,
    Mask,
    Simd,
    clip,
    gather,
    maximum,
    offset,
    pack,
    sqrt,
    where,
)
from pedrun_kernels.state import FAR, BodyRow, NeighbourLists, Person, WallRow

TINY = 1e-7  # m; keeps coincident points from dividing by zero
# Where the groups of four numbers that `gather` loads begin in a row.
_SHAPE, _MOTION, _WISH, FORCE = map(BodyRow.column, ("x", "hx", "ex", "fx"))
HEADWAY, CLEARANCE = map(BodyRow.column, ("headway", "clearance"))
_START, _BEFORE, _AFTER = map(WallRow.column, ("x", "length", "after_x"))


class Bodies(NamedTuple):
    """Fields of Person, a person a element. The compiler drops the loads of those left unused."""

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
def publish(lists: NeighbourLists, me: Person, speed: float, time: float) -> None:
    """Copy my state to the row that others read, and reset the sums for the next step."""
    row = lists.rows[unsigned(me.slot)]
    row.x, row.y, row.a, row.b = pack(me.x), pack(me.y), me.a, me.b
    row.hx, row.hy, row.speed, row.v0 = me.hx, me.hy, speed, me.v0
    row.ex, row.ey, row.radius = me.ex, me.ey, me.radius
    remaining = max(me.remaining, TINY)
    row.remaining = -remaining if time < me.squeeze_until else remaining
    row.fx, row.fy, row.headway, row.clearance = 0.0, 0.0, 0.0, FAR


@inline
def withdraw(lists: NeighbourLists, me: Person) -> None:
    """Mark my row as empty. It stays in the lists until they are rebuilt."""
    lists.rows[me.slot].a = 0.0


@inline
def bodies(table: Float32s, starts: Indices) -> Bodies:
    x, y, a, b = gather(table, _SHAPE, starts)
    hx, hy, speed, v0 = gather(table, _MOTION, starts)
    ex, ey, remaining, radius = gather(table, _WISH, starts)
    m0, m1, m2, m3 = gather(table, len(table) // 2, starts)
    return Bodies(
        x, y, a, b, hx, hy, speed, v0, ex, ey, abs(remaining), radius, remaining < 0.0,
        speed * hx, speed * hy, m0, m1, m2, m3,
    )  # fmt: skip


@inline
def short_way(dx: Simd, period: float) -> Simd:
    return where(dx > 0.5 * period, dx - period, where(dx < -0.5 * period, dx + period, dx))


@inline
def pairs_of(i: Bodies, j: Bodies, visible: Mask, period: float) -> Pairs:
    """From i to j, the short way round if x wraps."""
    dx, dy = offset(j.packed_x, i.packed_x), offset(j.packed_y, i.packed_y)
    if period > 0.0:
        dx = short_way(dx, period)
    distance = maximum(sqrt(dx * dx + dy * dy), TINY)
    inverse = 1.0 / distance
    visible = visible & (i.a > 0.0) & (j.a > 0.0)
    return Pairs(visible, distance, dx * inverse, dy * inverse, dx, dy)


@inline
def reverse(pair: Pairs) -> Pairs:
    """From j to i."""
    return Pairs(pair.visible, pair.distance, -pair.ex, -pair.ey, -pair.dx, -pair.dy)


@inline
def wall_points(me: Bodies, table: Float32s, starts: Indices, visible: Mask) -> WallPoints:
    start_x, start_y, ux, uy = gather(table, _START, starts)
    length, before_x, before_y, before_length = gather(table, _BEFORE, starts)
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
