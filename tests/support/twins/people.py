"""The state that the models' equations speak of."""

from typing import NamedTuple

import numpy as np


class People(NamedTuple):
    """One person, or with a leading axis, many."""

    position: np.ndarray
    velocity: np.ndarray
    heading: np.ndarray
    direction: np.ndarray  # desired
    v0: np.ndarray
    remaining: np.ndarray  # to the goal
    a: np.ndarray  # semi-axis along the heading
    b: np.ndarray
    course: np.ndarray  # the mean of recent desired directions, which `ahm` remembers
    squeezes: np.ndarray  # has made no progress for a while

    def pick(self, which):
        return People(*(field[which] for field in self))


def dot(u, v):
    return u[..., 0] * v[..., 0] + u[..., 1] * v[..., 1]


def length(u):
    return np.sqrt(dot(u, u))


def left_of(u):
    return np.stack([-u[..., 1], u[..., 0]], axis=-1)


def unit(angle):
    return np.stack([np.cos(angle), np.sin(angle)], axis=-1)


def towards(me, positions):
    """Distances and unit vectors from me."""
    distance = length(positions - me.position)
    return distance, (positions - me.position) / distance[..., None]


def relax(p, me, others, push, dt):
    """Newton's equation with the driving term that all the force models share."""
    return push + (me.v0 * me.direction - me.velocity) / p.tau
