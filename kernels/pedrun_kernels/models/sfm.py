"""Social force model of Helbing, Farkas and Vicsek (2000), Nature 407, 487, doi:10.1038/35035023.

f = (A exp((r - d) / B) + k g(r - d)) n + kappa g(r - d) (dv . t) t, with g(x) = max(x, 0).
Forces are divided by the mass here, and the driving term is the default one.
"""

from typing import NamedTuple

from pedrun_kernels.models.laws import (
    Bodies,
    Pairs,
    Simd,
    WallPoints,
    clip,
    exp,
    inline,
    maximum,
    where,
)

RANGES = 16.0  # exp(-16) is the resolution of a float32: beyond it, nothing is left to add


class Parameters(NamedTuple):
    tau: float
    mass: float
    radius: float
    strength: float  # A
    range: float  # B
    wall_strength: float
    wall_range: float
    stiffness: float  # k
    friction: float  # kappa


@inline
def body(p: Parameters, speed: float, desired_speed: float) -> tuple[float, float]:
    return p.radius, p.radius


@inline
def reach(p: Parameters, desired_speed: float) -> float:
    return RANGES * max(p.range, p.wall_range)


@inline
def pair_force(p: Parameters, i: Bodies, j: Bodies, pair: Pairs) -> tuple[Simd, Simd]:
    force = _normal_force(p, i.a + j.a - pair.distance, p.strength, p.range)
    return force, force


@inline
def friction_force(p: Parameters, i: Bodies, j: Bodies, pair: Pairs, dt: float) -> Simd:
    dvx, dvy = j.speed * j.hx - i.speed * i.hx, j.speed * j.hy - i.speed * i.hy
    return _drag(p, i.a + j.a - pair.distance, dt) * (dvy * pair.ex - dvx * pair.ey)


@inline
def wall_force(p: Parameters, me: Bodies, point: WallPoints, dt: float) -> tuple[Simd, Simd]:
    depth = me.a - point.distance
    normal = _normal_force(p, depth, p.wall_strength, p.wall_range)
    sideways = _drag(p, depth, dt) * me.speed * (me.hx * point.ey - me.hy * point.ex)
    return -normal * point.ex - sideways * point.ey, -normal * point.ey + sideways * point.ex


@inline
def _normal_force(p: Parameters, depth: Simd, strength: float, decay: float) -> Simd:
    x = depth * (1.0 / decay)
    force = (strength / p.mass) * exp(x) + (p.stiffness / p.mass) * maximum(depth, 0.0)
    return where(x > -RANGES, force, 0.0)


@inline
def _drag(p: Parameters, depth: Simd, dt: float) -> Simd:
    """kappa g / m. With more than 1 / (4 dt), a step in a packed crowd would reverse sliding."""
    return clip((p.friction / p.mass) * depth, 0.0, 0.25 / dt)
