"""Anticipation velocity model of Xu, Chraibi and Seyfried (2021), doi:10.1016/j.trc.2021.103464.

People turn aside from where others will be after `anticipation` seconds. Their speed is that of
the collision-free speed model. g is the desired direction (ex, ey), and n is g turned to the left.
"""

from typing import NamedTuple

import numpy as np

from pedrun_kernels.models.laws import (
    Bodies,
    Pairs,
    Person,
    RunState,
    Simd,
    WallPoints,
    exp,
    full,
    inline,
    maximum,
    where,
)
from pedrun_kernels.models.turning import relax_heading, sway
from pedrun_kernels.rng import random_bits


class Parameters(NamedTuple):
    radius: float
    time_gap: float  # T
    strength: float  # k
    range: float  # D
    anticipation: float  # t_a
    turn_time: float  # tau
    wall_strength: float
    wall_range: float
    cutoff: float  # between centres
    stuck_noise: float  # not in the paper


@inline
def body(p: Parameters, speed: float, desired_speed: float) -> tuple[float, float]:
    return p.radius, p.radius


@inline
def reach(p: Parameters, desired_speed: float) -> float:
    return max(p.cutoff - p.radius, desired_speed * p.time_gap)


@inline
def pair_vector(p: Parameters, i: Bodies, j: Bodies, pair: Pairs) -> tuple[Simd, Simd]:
    strength = p.strength * (1.5 - 0.5 * (i.ex * j.hx + i.ey * j.hy))
    vx, vy, gap = j.speed * j.hx, j.speed * j.hy, pair.distance - i.a - j.a
    return _push(p, i, pair.distance, pair.ex, pair.ey, gap, vx, vy, strength, p.range)


@inline
def wall_force(p: Parameters, me: Bodies, point: WallPoints, dt: float) -> tuple[Simd, Simd]:
    """The nearest point acts as someone who stands, and has no heading."""
    gap, still, strength = point.distance - me.a, full(0.0), full(p.wall_strength)
    return _push(
        p, me, point.distance, point.ex, point.ey, gap, still, still, strength, p.wall_range
    )


@inline
def _push(
    p: Parameters,
    me: Bodies,
    distance: Simd,
    ux: Simd,
    uy: Simd,
    gap: Simd,
    vx: Simd,
    vy: Simd,
    strength: Simd,
    decay: float,
) -> tuple[Simd, Simd]:
    """From something at a distance in the direction u, which moves with the velocity v."""
    noticed = (me.hx * ux + me.hy * uy > 0.0) | (me.ex * ux + me.ey * uy > 0.0)
    opening = (vx - me.speed * me.hx) * ux + (vy - me.speed * me.hy) * uy
    predicted = maximum(gap + p.anticipation * opening, 0.0)
    size = where(noticed & (distance < p.cutoff), strength * exp(-predicted * (1.0 / decay)), 0.0)
    x, y = distance * ux + p.anticipation * vx, distance * uy + p.anticipation * vy
    left = y * me.ex - x * me.ey
    # A push along g stands for one whose side is open. `turn` draws that side.
    across = where(left > 0.0, -size, where(left < 0.0, size, 0.0))
    along = where(abs(left) > 0.0, 0.0, size)
    return along * me.ex - across * me.ey, along * me.ey + across * me.ex


@inline
def turn(p: Parameters, me: Person, fx: float, fy: float, run: RunState) -> tuple[float, float]:
    side = 1.0 if random_bits(me.seed, 2 * run.step + 1) & np.uint64(1) else -1.0
    left = fy * me.ex - fx * me.ey + side * (fx * me.ex + fy * me.ey)
    left += sway(me, run, p.stuck_noise)
    relax_heading(me, me.ex - left * me.ey, me.ey + left * me.ex, run.dt / p.turn_time)
    return me.hx, me.hy


@inline
def respond(
    p: Parameters, me: Person, ex: float, ey: float, gap: float, dt: float
) -> tuple[float, float]:
    speed = min(me.v0, max(0.0, gap / p.time_gap))
    return speed * ex, speed * ey
