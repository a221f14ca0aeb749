"""Centrifugal force model.

Equation numbers are those of Yu, Chen, Dong and Dai (2005), Phys. Rev. E 72, 026112. The mass
cancels, and the relaxation term (eq. 15) is the default one.
"""

from typing import NamedTuple

import numpy as np

from pedrun_kernels.collisions import is_free, within_a_step
from pedrun_kernels.jit import inline
from pedrun_kernels.lanes import Lanes, maximum, where
from pedrun_kernels.senses import Bodies, Links, WallPoints
from pedrun_kernels.state import Person, Run, Scene

_TURNS = ((1.0, 0.0), (0.75**0.5, 0.5), (0.5, 0.75**0.5), (0.0, 1.0))  # 0, 30, 60, 90 degrees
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
def pair(p: Parameters, i: Bodies, j: Bodies, link: Links) -> tuple[Lanes, Lanes]:
    cos_i, cos_j = i.hx * link.ex + i.hy * link.ey, j.hx * link.ex + j.hy * link.ey
    force = _centrifugal(p, i.speed * cos_i - j.speed * cos_j, link.distance)  # eqs. 4, 7
    return maximum(cos_i, 0.0) * force, maximum(-cos_j, 0.0) * force  # eqs. 8-9


@inline
def wall(p: Parameters, me: Bodies, point: WallPoints, dt: float) -> tuple[Lanes, Lanes]:
    cos = me.hx * point.ex + me.hy * point.ey
    force = maximum(cos, 0.0) * _centrifugal(p, me.speed * cos, point.distance)  # eqs. 10-14
    return -force * point.ex, -force * point.ey


@inline
def _centrifugal(p: Parameters, closing: Lanes, distance: Lanes) -> Lanes:
    v = maximum(closing, 0.0)
    return where(distance <= p.cutoff, p.strength * v * v / distance, 0.0)


@inline
def settle(p: Parameters, me: Person, run: Run, scene: Scene, draw: np.uint64) -> None:
    """The collision step of section III B: the least turn that is free, or else stop."""
    near = within_a_step(run, scene, me)
    side = 1.0 if draw & np.uint64(1) else -1.0
    for attempt in range(1 if run.single_file else 2 * len(_TURNS) - 1):
        cos, sin = _TURNS[(attempt + 1) // 2]
        sin *= side if attempt % 2 else -side
        dx, dy = cos * me.dx - sin * me.dy, sin * me.dx + cos * me.dy
        if dx * me.ex + dy * me.ey > -_ROUNDING and is_free(scene, me, near, dx, dy):
            me.dx, me.dy = dx, dy
            me.vx, me.vy = cos * me.vx - sin * me.vy, sin * me.vx + cos * me.vy
            if attempt > 0:
                me.has_history = 0  # or Adams-Bashforth would carry the jump in velocity on
            return
    me.dx = me.dy = me.vx = me.vy = 0.0
    me.has_history = 0
