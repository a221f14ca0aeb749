"""Social force model, in the form of Helbing, Farkas and Vicsek 2000."""

import numpy as np

from support.twins.people import dot, left_of, relax, towards

respond = relax


def body(p, speed, desired_speed):
    return p.radius, p.radius


def _force(p, me, position, velocity, radius, strength, decay, dt):
    distance, e = towards(me, position)
    depth, tangent = me.a + radius - distance, left_of(e)
    squeeze = np.maximum(depth, 0)
    social = np.where(-depth < 16 * decay, strength * np.exp(depth / decay), 0)
    normal = (social + p.stiffness * squeeze) / p.mass
    drag = np.minimum(p.friction * squeeze / p.mass, 1 / (4 * dt))
    sliding = drag * dot(velocity - me.velocity, tangent)
    return sliding[..., None] * tangent - normal[..., None] * e


def pair(p, me, others, dt):
    return _force(p, me, others.position, others.velocity, others.a, p.strength, p.range, dt)


def wall(p, me, point, dt):
    return _force(p, me, point.position, 0, 0, p.wall_strength, p.wall_range, dt)
