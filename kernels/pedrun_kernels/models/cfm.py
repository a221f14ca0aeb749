"""Centrifugal force model.

Equation numbers are those of Yu, Chen, Dong and Dai (2005), Phys. Rev. E 72, 026112,
doi:10.1103/PhysRevE.72.026112. The mass cancels, and the relaxation term (eq. 15) is the default
one.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from pedrun_kernels.compiler.jit import unsigned
from pedrun_kernels.models.laws import (
    Bodies,
    Pairs,
    Person,
    RunState,
    Simd,
    WallPoints,
    inline,
    maximum,
    where,
)
from pedrun_kernels.neighbours.collisions import clear_of_people, clear_of_walls
from pedrun_kernels.simd.vectors import (
    WIDTH,
    Simd64,
    bits_of,
    first_bits,
    load,
    lowest,
)
from pedrun_kernels.state import Scene

_Number = TypeVar("_Number", float, Simd64)
_TURNS = 7  # tried side by side, one in each element: 0, and 30, 60 and 90 degrees to either side
_COS = np.resize([1.0, 0.75**0.5, 0.75**0.5, 0.5, 0.5, 0.0, 0.0], WIDTH)
_SIN = np.resize([0.0, 0.5, -0.5, 0.75**0.5, -(0.75**0.5), 1.0, -1.0], WIDTH)
_ROUNDING = 1e-12  # m; a turn of exactly 90 degrees is not backwards


class Parameters(NamedTuple):
    tau: float
    diameter: float  # D
    cutoff: float  # between centres
    strength: float  # C of eq. 6


@inline
def body(p: Parameters, speed: float, desired_speed: float) -> tuple[float, float]:
    return 0.5 * p.diameter, 0.5 * p.diameter


@inline
def reach(p: Parameters, desired_speed: float) -> float:
    return p.cutoff - 0.5 * p.diameter


@inline
def pair_force(p: Parameters, i: Bodies, j: Bodies, pair: Pairs) -> tuple[Simd, Simd]:
    cos_i, cos_j = i.hx * pair.ex + i.hy * pair.ey, j.hx * pair.ex + j.hy * pair.ey
    force = _centrifugal(p, i.speed * cos_i - j.speed * cos_j, pair.distance)  # eqs. 4, 7
    return maximum(cos_i, 0.0) * force, maximum(-cos_j, 0.0) * force  # eqs. 8-9


@inline
def wall_force(p: Parameters, me: Bodies, point: WallPoints, dt: float) -> tuple[Simd, Simd]:
    cos = me.hx * point.ex + me.hy * point.ey
    force = maximum(cos, 0.0) * _centrifugal(p, me.speed * cos, point.distance)  # eqs. 10-14
    return -force * point.ex, -force * point.ey


@inline
def _centrifugal(p: Parameters, closing: Simd, distance: Simd) -> Simd:
    v = maximum(closing, 0.0)
    return where(distance <= p.cutoff, p.strength * v * v / distance, 0.0)


@inline
def resolve_collisions(
    p: Parameters, me: Person, run: RunState, scene: Scene, draw: np.uint64
) -> None:
    """The collision step of section III B: the least turn that is free, or else stop."""
    side = 1.0 if draw & np.uint64(1) else -1.0
    dx, dy = _turned(me.dx, me.dy, load(_COS, 0), side * load(_SIN, 0))
    free = first_bits(1 if run.single_file else _TURNS) & bits_of(
        dx * me.ex + dy * me.ey > -_ROUNDING
    )
    free &= clear_of_people(run, scene.lists, me, dx, dy)
    while free:
        turn = unsigned(lowest(free))
        x, y = _turned(me.dx, me.dy, _COS[turn], side * _SIN[turn])
        if clear_of_walls(scene.walls, me, x, y):
            me.dx, me.dy = x, y
            me.vx, me.vy = _turned(me.vx, me.vy, _COS[turn], side * _SIN[turn])
            me.has_history &= turn == 0  # or Adams-Bashforth would carry the jump in velocity on
            return
        free &= free - 1
    me.dx = me.dy = me.vx = me.vy = 0.0
    me.has_history = 0


@inline
def _turned(x: float, y: float, cos: _Number, sin: _Number) -> tuple[_Number, _Number]:
    return cos * x - sin * y, sin * x + cos * y
