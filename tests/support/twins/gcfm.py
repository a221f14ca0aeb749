"""Generalized centrifugal force model. Equation numbers are those of Chraibi et al. 2011."""

import numpy as np

from support.twins import approach
from support.twins.people import dot, relax, towards

respond = relax


def body(p, speed, desired_speed):
    share = min(speed / desired_speed, 1.0) if desired_speed else 0.0
    return p.a_min + p.tau_a * speed, p.b_max - (p.b_max - p.b_min) * share


def falloff(p, gap, closest):
    """1 / gap, with the ramps of eqs. 43-44 at both ends."""
    inner, outer = closest + p.ramp, p.cutoff - p.ramp
    top = p.max_force_ratio / inner
    left = _cubic((gap - closest) / p.ramp, top, 0, 1 / inner, -p.ramp / inner**2)
    right = _cubic((gap - outer) / p.ramp, 1 / outer, -p.ramp / outer**2, 0, 0)
    cases = [gap >= p.cutoff, gap <= closest, gap < inner, gap > outer]
    return np.select(cases, [0, top, left, right], 1 / np.maximum(gap, 1e-12))


def _cubic(t, start, start_slope, end, end_slope):
    return (
        (2 * t**3 - 3 * t**2 + 1) * start
        + (t**3 - 2 * t**2 + t) * start_slope
        + (3 * t**2 - 2 * t**3) * end
        + (t**3 - t**2) * end_slope
    )


def pair(p, me, others, dt):
    distance, e = towards(me, others.position)
    gap = distance - approach.polar_radius(me, e) - approach.polar_radius(others, e)  # eq. 13
    closing = np.maximum(dot(me.velocity - others.velocity, e), 0)  # eq. 14
    k = np.maximum(dot(me.heading, e), 0)  # eq. 15
    closest, acting = np.zeros_like(gap), (gap < p.cutoff) & (k > 0)
    closest[acting] = approach.to_ellipse(me, others.pick(acting), e[acting])
    return -(k * (p.eta * me.v0 + closing) ** 2 * falloff(p, gap, closest))[:, None] * e  # eq. 12


def wall(p, me, point, dt):
    distance, normal = towards(me, point.position)
    if distance > p.cutoff + max(me.a, me.b) + p.wall_point_spacing:
        return np.zeros(2)
    closing = max(dot(me.velocity, normal), 0)
    closest = max(
        approach.to_segment(me, normal, start - point.position, end - point.position)
        for start, end in point.segments
    )
    three = np.array([point.shifted(k * p.wall_point_spacing) for k in (-1, 0, 1)])
    distance, e = towards(me, three)
    gap = distance - approach.polar_radius(me, e)
    k = np.maximum(dot(me.heading, e), 0)
    forces = k * (p.wall_eta * me.v0 + closing) ** 2 * falloff(p, gap, closest)
    return -p.wall_point_weight * forces @ e
