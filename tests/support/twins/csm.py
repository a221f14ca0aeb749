"""Collision-free speed model. Equation numbers are those of Tordeux et al. 2016."""

import numpy as np

from support.twins.people import dot, left_of, length, towards


def body(p, speed, desired_speed):
    return p.diameter / 2, p.diameter / 2


def _repulsion(gap, strength, decay):
    return np.where(gap < 16 * decay, strength * np.exp(-gap / decay), 0)


def pair(p, me, others, dt):
    distance, e = towards(me, others.position)
    return -_repulsion(distance - me.a - others.a, p.strength, p.range)[:, None] * e


def wall(p, me, point, dt):
    distance, e = towards(me, point.position)
    return -_repulsion(distance - me.a, p.wall_strength, p.wall_range) * e


def respond(p, me, others, push, dt):
    """The velocity."""
    return velocity(p, me, others, (me.direction + push) / length(me.direction + push))  # eq. 6


def velocity(p, me, others, way):
    distance, e = towards(me, others.position)
    size = me.a + others.a
    in_front = (dot(way, e) >= 0) & (abs(dot(left_of(way), e)) <= size / distance)  # eq. 2
    gap = np.min((distance - size)[in_front], initial=np.inf)  # eq. 3
    return min(me.v0, max(0, gap / p.time_gap)) * way  # eq. 4
