"""Modified social force model. Equation numbers are those of Höcker et al. 2009."""

import numpy as np

from support.twins.people import dot, length, relax, towards

respond = relax


def body(p, speed, desired_speed):
    """Eqs. 5 and 6."""
    return (p.step_length + p.step_growth * speed) / 2, (p.sway_width + p.sway_growth * speed) / 2


def _motion_range(person, e):
    return person.b + (person.a - person.b) * abs(dot(person.heading, e))  # eq. 4


def pair(p, me, others, dt):
    distance, e = towards(me, others.position)
    gap = distance - _motion_range(me, e) - _motion_range(others, -e)
    view = np.radians(p.view_angle)
    angle = np.arccos(np.clip(dot(me.heading, e), -1, 1))
    frontal = 1 - (1 - np.cos(np.minimum(angle, view))) / (1 - np.cos(view))
    decay = (1 + p.gamma * length(me.velocity - others.velocity) * frontal) * p.range  # eq. 7
    size = np.where((angle < view) & (gap < p.cutoff), p.strength * np.exp(-gap / decay), 0)
    return -size[:, None] * e  # eq. 2


def wall(p, me, point, dt):
    distance, e = towards(me, point.position)
    gap = distance - _motion_range(me, e)
    return -p.wall_strength * np.exp(-gap / p.wall_range) * (gap < p.cutoff) * e
