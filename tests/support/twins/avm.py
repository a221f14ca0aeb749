"""Anticipation velocity model (Xu, Chraibi and Seyfried 2021)."""

import numpy as np

from support.twins import csm
from support.twins.people import dot, left_of, length, towards


def body(p, speed, desired_speed):
    return p.radius, p.radius


def _push(p, me, position, velocity, size, strength, decay):
    distance, u = towards(me, position)
    noticed = ((dot(me.heading, u) > 0) | (dot(me.direction, u) > 0)) & (distance < p.cutoff)
    gap = np.maximum(distance - size + p.anticipation * dot(velocity - me.velocity, u), 0)
    n = left_of(me.direction)
    side = np.sign(dot(n, position + p.anticipation * velocity - me.position))
    return -(noticed * side * strength * np.exp(-gap / decay))[..., None] * n


def pair(p, me, others, dt):
    strength = p.strength * (1 + (1 - dot(me.direction, others.heading)) / 2)
    return _push(p, me, others.position, others.velocity, me.a + others.a, strength, p.range)


def wall(p, me, point, dt):
    return _push(p, me, point.position, np.zeros(2), me.a, p.wall_strength, p.wall_range)


def respond(p, me, others, push, dt):
    wanted = (me.direction + push) / length(me.direction + push)
    way = me.heading + (wanted - me.heading) * dt / p.turn_time
    return csm.velocity(p, me, others, way / length(way))
