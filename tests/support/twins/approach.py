"""Ellipses: polar radius, and distances of closest approach by search."""

import numpy as np

from support.twins.people import dot, left_of


def polar_radius(body, e):
    """Chraibi et al. 2011, eqs. 18-19."""
    cos, sin = dot(body.heading, e), dot(left_of(body.heading), e)
    return ((cos / body.a) ** 2 + (sin / body.b) ** 2) ** -0.5


def least(function, low, high):
    """The minima of functions with one valley each, on ever finer grids along the first axis."""
    for _ in range(6):
        grid = np.linspace(low, high, 33)
        values = function(grid)
        best = np.take_along_axis(grid, values.argmin(axis=0)[None], axis=0)[0]
        step = (high - low) / 32
        low, high = np.maximum(best - step, low), np.minimum(best + step, high)
    return values.min(axis=0)


def to_ellipse(i, j, e):
    """The gap along e, between polar radii, at which two ellipses touch (definition 5.1).

    They are apart as soon as a line fits between them, so try lines at every slant.
    """

    def needed(slant):
        normal = np.cos(slant)[..., None] * e + np.sin(slant)[..., None] * left_of(e)
        return (_half_shadow(i, normal) + _half_shadow(j, normal)) / np.cos(slant)

    quarter = np.full(e.shape[:-1], np.pi / 2 - 1e-6)
    return least(needed, -quarter, quarter) - polar_radius(i, e) - polar_radius(j, e)


def _half_shadow(body, normal):
    return np.hypot(body.a * dot(body.heading, normal), body.b * dot(left_of(body.heading), normal))


def to_segment(body, e, start, end):
    """Eq. 21: the gap left when a segment, slid along e, first touches the ellipse.

    `start` and `end` are measured from the segment's nearest point, which lies along e.
    """

    def scaled(u):
        return np.stack([dot(u, body.heading) / body.a, dot(u, left_of(body.heading)) / body.b], -1)

    # Scaled, the ellipse is the unit circle, and each point of the segment slides along a line.
    way = scaled(e)

    def lateness(share):
        point = scaled(start + share[..., None] * (end - start))
        aside = abs(dot(point, left_of(way))) / np.sqrt(dot(way, way))
        half_chord = np.sqrt(np.maximum(1 - aside**2, 0) / dot(way, way))
        return np.where(aside < 1, dot(point, way) / dot(way, way) - half_chord, 1e6 * aside)

    return -least(lateness, np.array(0.0), np.array(1.0)) - polar_radius(body, e)
