"""Centrifugal force model. Equation numbers are those of Yu et al. 2005."""

import numpy as np

from support.twins.people import dot, left_of, relax, towards

respond = relax


def body(p, speed, desired_speed):
    return p.diameter / 2, p.diameter / 2


def _centrifugal(p, me, position, velocity):
    distance, e = towards(me, position)
    closing = np.maximum(dot(me.velocity - velocity, e), 0)  # eqs. 4 and 14
    k = np.maximum(dot(me.heading, e), 0)  # eqs. 8 and 13
    size = np.where(distance < p.cutoff, p.strength * k * closing**2 / distance, 0)
    return -size[..., None] * e  # eqs. 9 and 10


def pair(p, me, others, dt):
    return _centrifugal(p, me, others.position, others.velocity)


def wall(p, me, point, dt):
    return _centrifugal(p, me, point.position, 0)


def turns(step, direction):
    """Section III B: the steps to try, as (degrees turned, step), least turn first."""
    for degrees in (0, 30, 60, 90):
        for angle in np.radians([degrees, -degrees]):
            turned = np.cos(angle) * step + np.sin(angle) * left_of(step)
            if dot(turned, direction) >= 0:
                yield degrees, turned
