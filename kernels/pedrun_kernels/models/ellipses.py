"""Polar radii and distances of closest approach (Chraibi et al. 2011, sections 4.1 and 5).

Directions are given in the ellipse's own frame: c along its axis a, s along its axis b.
"""

from pedrun_kernels.compiler.jit import inline
from pedrun_kernels.simd.vectors import Simd, clip, full, maximum, minimum, some, sqrt, where
from pedrun_kernels.state import FAR

_NEWTON_STEPS = 8  # at most; the slimmest ellipses take 6
_SETTLED = 0.02  # a step this small leaves less error in the distance than rounding does


@inline
def polar_radius(a: Simd, b: Simd, c: Simd) -> Simd:
    """From the centre to the border, at an angle with cosine c to axis a (eqs. 18-19)."""
    return (a * b) / sqrt(a * a + (b * b - a * a) * (c * c))


@inline
def contact_distance(
    ai: Simd, bi: Simd, aj: Simd, bj: Simd, ri: Simd, rj: Simd, cos_ij: Simd
) -> Simd:
    """The distance of two ellipses' centres when, slid along the line between them, they touch.

    ri and rj are their polar radii on that line, and cos_ij is the cosine between their axes a.
    The square is the least value over t > 0 of the inverse of the contact function of Perram and
    Wertheim (1985), which in the plane is (1 + t)(di + m t + dj t^2) / (t (p + q t)).
    """
    di, dj = (ai * bi) * (ai * bi), (aj * bj) * (aj * bj)
    aligned = (ai * ai) * (bj * bj) + (bi * bi) * (aj * aj)
    crossed = (ai * ai) * (aj * aj) + (bi * bi) * (bj * bj)
    m = crossed + (aligned - crossed) * (cos_ij * cos_ij)
    p, q = di / (ri * ri), dj / (rj * rj)

    # The minimum is the one positive root of k4 t^4 + k3 t^3 + k2 t^2 - k1 t - k0. Divided by
    # t^2 this rises steadily, so Newton's method on log t finds it from the value for circles.
    k4, k3, k2, k1, k0 = dj * q, 2.0 * dj * p, (m + dj) * p - (di + m) * q, 2.0 * di * q, di * p
    t = ri / rj
    for _ in range(_NEWTON_STEPS):
        t2 = t * t
        value: Simd = t2 * (k4 * t2 + (k3 * t + k2)) - (k1 * t + k0)
        slope = 2.0 * (t2 * ((2.0 * k4) * t2 + k3 * t) + (k1 * t + 2.0 * k0))
        value = clip(value, -0.5 * slope, 0.5 * slope)
        t = t * (slope - value) / (slope + value)
        if not some(abs(value) > _SETTLED * slope):
            break
    return sqrt((1.0 + t) * (di + t * (m + dj * t)) / (t * (p + q * t)))


@inline
def travel_to_segment(
    a: Simd, b: Simd, c: Simd, s: Simd, ax: Simd, ay: Simd, bx: Simd, by: Simd
) -> Simd:
    """How far the ellipse can move along (c, s) until it touches the segment from A to B.

    This is d of eqs. 21-42, negative where they overlap already, and FAR where they never meet.
    Axes are scaled to make the ellipse a unit circle, which shortens the paper's algebra.
    """
    kx, ky = 1.0 / a, 1.0 / b
    c, s, ax, ay, bx, by = c * kx, s * ky, ax * kx, ay * ky, bx * kx, by * ky
    ux, uy = bx - ax, by - ay
    p1 = ux * ux + uy * uy  # eq. 33

    closing = uy * c - ux * s
    first = where(closing > 0.0, 1.0, -1.0)
    tangent = (uy * ax - ux * ay - first * sqrt(p1)) / closing  # eq. 38, with y_A for its y_B
    u = (tangent * c - ax) * ux + (tangent * s - ay) * uy  # eq. 40, times p1
    d = where((u >= 0.0) & (u <= p1), tangent, full(FAR))  # eq. 41
    return minimum(d, minimum(_travel_to_point(c, s, ax, ay), _travel_to_point(c, s, bx, by)))


@inline
def _travel_to_point(c: Simd, s: Simd, x: Simd, y: Simd) -> Simd:
    p = c * c + s * s  # eq. 27
    miss = x * s - y * c
    delta = p - miss * miss  # eq. 31, over 4
    return where(delta >= 0.0, (x * c + y * s - sqrt(maximum(delta, 0.0))) / p, FAR)  # eq. 30
