"""Generalized centrifugal force model.

Equation numbers are those of Chraibi, Kemloh, Schadschneider and Seyfried (2011), Force-based
models of pedestrian dynamics, doi:10.3934/nhm.2011.6.425. The mass is 1, and the driving force
(eq. 2) is the default one.
"""

from typing import NamedTuple

from pedrun_kernels.models.laws import (
    TINY,
    Bodies,
    Pairs,
    Simd,
    WallPoints,
    clip,
    contact_distance,
    full,
    inline,
    maximum,
    minimum,
    polar_radius,
    some,
    sqrt,
    travel_to_segment,
    where,
)


class Parameters(NamedTuple):
    tau: float
    eta: float
    wall_eta: float
    a_min: float
    tau_a: float
    b_min: float
    b_max: float
    cutoff: float  # r_c
    ramp: float  # r_eps
    max_force_ratio: float  # f_m over the force at the left ramp's outer end
    wall_point_spacing: float
    wall_point_weight: float


@inline
def body(p: Parameters, speed: float, desired_speed: float) -> tuple[float, float]:
    relative_speed = min(speed / desired_speed, 1.0) if desired_speed > 0.0 else 0.0
    return p.a_min + p.tau_a * speed, p.b_max - (p.b_max - p.b_min) * relative_speed


@inline
def reach(p: Parameters, desired_speed: float) -> float:
    return p.cutoff


@inline
def never_speeds_up(p: Parameters) -> bool:
    return True


@inline
def pair_force(p: Parameters, i: Bodies, j: Bodies, pair: Pairs) -> tuple[Simd, Simd]:
    cos_i, cos_j = i.hx * pair.ex + i.hy * pair.ey, j.hx * pair.ex + j.hy * pair.ey
    r_i, r_j = polar_radius(i.a, i.b, cos_i), polar_radius(j.a, j.b, cos_j)
    dist = pair.distance - r_i - r_j  # eq. 13
    v_ij = maximum(i.speed * cos_i - j.speed * cos_j, 0.0)  # eq. 14
    k_ij, k_ji = maximum(cos_i, 0.0), maximum(-cos_j, 0.0)  # eq. 15

    closest = full(0.0)  # definition 5.1; it matters only within a ramp's length of touching
    if some(pair.visible & (pair.distance < maximum(i.a, i.b) + maximum(j.a, j.b) + p.ramp)):
        touching = contact_distance(i.a, i.b, j.a, j.b, r_i, r_j, i.hx * j.hx + i.hy * j.hy)
        closest = maximum(touching - r_i - r_j, 0.0)

    inverse = _inverse_distance(p, dist, closest)
    urge_i, urge_j = p.eta * i.v0 + v_ij, p.eta * j.v0 + v_ij
    return k_ij * (urge_i * urge_i) * inverse, k_ji * (urge_j * urge_j) * inverse  # eq. 12


@inline
def wall_force(p: Parameters, me: Bodies, point: WallPoints, dt: float) -> tuple[Simd, Simd]:
    """Three static points: the nearest, and one to either side of it along the outline."""
    x, y = point.ex * point.distance, point.ey * point.distance
    closest = full(0.0)
    # A side point can be on the ramp before the body is near: l goes up to (a - b)^2 / (a + b).
    spare = point.distance - maximum(me.a, me.b) - p.ramp
    if some(point.visible & (spare * (me.a + me.b) < (me.a - me.b) * (me.a - me.b))):
        closest = _closest_approach(me, point, x, y)

    back = minimum(point.along, p.wall_point_spacing)
    on = minimum(point.length - point.along, p.wall_point_spacing)
    on = where(point.along > 0.0, on, p.wall_point_spacing)  # a corner's two sides are alike
    round_start, round_end = p.wall_point_spacing - back, p.wall_point_spacing - on
    f0x, f0y = _point_mass(p, me, x, y, closest)
    x1 = x - back * point.ux - round_start * point.before_x
    y1 = y - back * point.uy - round_start * point.before_y
    f1x, f1y = _point_mass(p, me, x1, y1, closest)
    x2 = x + on * point.ux + round_end * point.after_x
    y2 = y + on * point.uy + round_end * point.after_y
    f2x, f2y = _point_mass(p, me, x2, y2, closest)

    # All three answer to the speed towards the wall, or walking along one would be braked hard.
    urge = p.wall_eta * me.v0 + me.speed * maximum(me.hx * point.ex + me.hy * point.ey, 0.0)
    size = p.wall_point_weight * (urge * urge)
    return -size * (f0x + (f1x + f2x)), -size * (f0y + (f1y + f2y))


@inline
def _point_mass(p: Parameters, me: Bodies, x: Simd, y: Simd, closest: Simd) -> tuple[Simd, Simd]:
    """k e / dist of eq. 12, for a point at (x, y) from me."""
    distance = maximum(sqrt(x * x + y * y), TINY)
    inverse = 1.0 / distance
    cos = (me.hx * x + me.hy * y) * inverse
    dist = distance - polar_radius(me.a, me.b, cos)
    size = maximum(cos, 0.0) * inverse * _inverse_distance(p, dist, closest)
    return size * x, size * y


@inline
def _closest_approach(me: Bodies, point: WallPoints, x: Simd, y: Simd) -> Simd:
    """l of eq. 21. On a corner, the ellipse may meet either of its two walls first."""
    c, s = _own_frame(me, point.ex, point.ey)
    ax, ay = _own_frame(me, x - point.along * point.ux, y - point.along * point.uy)
    ux, uy = _own_frame(me, point.ux * point.length, point.uy * point.length)
    d = travel_to_segment(me.a, me.b, c, s, ax, ay, ax + ux, ay + uy)
    on_corner = point.visible & (point.along <= 0.0)
    if some(on_corner):
        length = point.before_length
        ux, uy = _own_frame(me, point.before_x * length, point.before_y * length)
        other_side = travel_to_segment(me.a, me.b, c, s, ax - ux, ay - uy, ax, ay)
        d = where(on_corner, minimum(d, other_side), d)
    return maximum(point.distance - polar_radius(me.a, me.b, c) - d, 0.0)


@inline
def _own_frame(me: Bodies, x: Simd, y: Simd) -> tuple[Simd, Simd]:
    return me.hx * x + me.hy * y, me.hx * y - me.hy * x


@inline
def _inverse_distance(p: Parameters, dist: Simd, closest: Simd) -> Simd:
    """1 / dist, with the Hermite ramps of eqs. 43-44 at both ends (fig. 4)."""
    inner, outer = closest + p.ramp, p.cutoff - p.ramp
    f = 1.0 / maximum(minimum(dist, outer), inner)
    # t runs from 0 where a ramp leaves the curve 1 / dist to 1 at its flat end.
    left = dist < inner
    t = clip(where(left, inner - dist, dist - outer) * (1.0 / p.ramp), 0.0, 1.0)
    slope = where(left, p.ramp, -p.ramp) * f
    end = where(left, p.max_force_ratio, 0.0)
    rest = 1.0 - t
    return f * (rest * rest * ((1.0 + 2.0 * t) + slope * t) + end * (t * t) * (3.0 - 2.0 * t))
