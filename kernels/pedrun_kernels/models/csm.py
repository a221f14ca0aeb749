"""Collision-free speed model.

Equation numbers are those of Tordeux, Chraibi and Seyfried (2016), Collision-free speed model
for pedestrian dynamics, doi:10.1007/978-3-319-33482-0_29.
"""

from typing import NamedTuple

from pedrun_kernels.geometry import norm
from pedrun_kernels.models.laws import (
    Bodies,
    Pairs,
    Person,
    RunState,
    Simd,
    WallPoints,
    exp,
    inline,
    where,
)

RANGES = 16.0  # exp(-16) is the resolution of a float32: beyond it, nothing is left to add


class Parameters(NamedTuple):
    diameter: float  # l
    time_gap: float  # T
    strength: float  # R(l)
    range: float  # D
    wall_strength: float
    wall_range: float
    noise: float  # sigma


@inline
def body(p: Parameters, speed: float, desired_speed: float) -> tuple[float, float]:
    return 0.5 * p.diameter, 0.5 * p.diameter


@inline
def reach(p: Parameters, desired_speed: float) -> float:
    return max(desired_speed * p.time_gap, RANGES * max(p.range, p.wall_range))


@inline
def noise(p: Parameters) -> float:
    return p.noise


@inline
def pair_force(p: Parameters, i: Bodies, j: Bodies, pair: Pairs) -> tuple[Simd, Simd]:
    r = _repulsion(i.a + j.a - pair.distance, p.strength, p.range)
    return r, r


@inline
def wall_force(p: Parameters, me: Bodies, point: WallPoints, dt: float) -> tuple[Simd, Simd]:
    r = _repulsion(me.a - point.distance, p.wall_strength, p.wall_range)
    return -r * point.ex, -r * point.ey


@inline
def _repulsion(depth: Simd, strength: float, decay: float) -> Simd:
    x = depth * (1.0 / decay)
    return where(x > -RANGES, strength * exp(x), 0.0)


@inline
def turn(p: Parameters, me: Person, fx: float, fy: float, run: RunState) -> tuple[float, float]:
    size = norm(me.ex + fx, me.ey + fy)
    if size == 0.0:
        return me.ex, me.ey
    return (me.ex + fx) / size, (me.ey + fy) / size  # eq. 6


@inline
def respond(
    p: Parameters, me: Person, ex: float, ey: float, gap: float, dt: float
) -> tuple[float, float]:
    """`gap` is s_i - l, with s_i from eqs. 2-3: see `hooks.headway`."""
    speed = min(me.v0, max(0.0, gap / p.time_gap))  # V(s)
    return speed * ex, speed * ey  # eq. 4
