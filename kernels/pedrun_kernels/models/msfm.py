"""Modified social force model.

Equation numbers are those of Hoecker, Milbradt and Seyfried (2009), Simulation of pedestrian
dynamics and model adjustments: a reality-based approach. Forces are per unit mass; the driving
term is the default one.
"""

from typing import NamedTuple

from pedrun_kernels.models.laws import Bodies, Pairs, Simd, WallPoints, exp, inline, sqrt, where


class Parameters(NamedTuple):
    tau: float
    strength: float  # s
    range: float  # r
    gamma: float
    cos_view: float  # of the viewing angle phi^s
    step_length: float  # 2 R^e at rest
    step_growth: float
    sway_width: float  # 2 R^t at rest
    sway_growth: float
    wall_strength: float
    wall_range: float
    cutoff: float


@inline
def body(p: Parameters, speed: float, desired_speed: float) -> tuple[float, float]:
    return (
        0.5 * (p.step_length + p.step_growth * speed),  # eq. 5
        0.5 * (p.sway_width + p.sway_growth * speed),  # eq. 6
    )


@inline
def reach(p: Parameters, desired_speed: float) -> float:
    return p.cutoff


@inline
def never_speeds_up(p: Parameters) -> bool:
    return True


@inline
def pair_force(p: Parameters, i: Bodies, j: Bodies, pair: Pairs) -> tuple[Simd, Simd]:
    cos_ij, cos_ji = i.hx * pair.ex + i.hy * pair.ey, -(j.hx * pair.ex + j.hy * pair.ey)
    depth = _motion_range(i.a, i.b, cos_ij) + _motion_range(j.a, j.b, cos_ji) - pair.distance
    dvx, dvy = i.speed * i.hx - j.speed * j.hx, i.speed * i.hy - j.speed * j.hy  # eq. 8
    v_ij = sqrt(dvx * dvx + dvy * dvy)
    return _repulsion(p, depth, v_ij, cos_ij), _repulsion(p, depth, v_ij, cos_ji)


@inline
def _repulsion(p: Parameters, depth: Simd, v_ij: Simd, cos_ij: Simd) -> Simd:
    frontal = 1.0 - (1.0 - cos_ij) * (1.0 / (1.0 - p.cos_view))
    r_ij = (1.0 + p.gamma * v_ij * frontal) * p.range  # eq. 7
    acts = (cos_ij > p.cos_view) & (depth > -p.cutoff)
    return where(acts, p.strength * exp(depth / r_ij), 0.0)  # eq. 2


@inline
def wall_force(p: Parameters, me: Bodies, point: WallPoints, dt: float) -> tuple[Simd, Simd]:
    """The paper gives no wall force. This is eq. 2 with a constant range, felt all round."""
    depth = _motion_range(me.a, me.b, me.hx * point.ex + me.hy * point.ey) - point.distance
    force = where(depth > -p.cutoff, p.wall_strength * exp(depth * (1.0 / p.wall_range)), 0.0)
    return -force * point.ex, -force * point.ey


@inline
def _motion_range(step: Simd, sway: Simd, cos: Simd) -> Simd:
    return sway + (step - sway) * abs(cos)  # eq. 4
