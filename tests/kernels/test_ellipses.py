"""The gcfm's distances of closest approach against search, and its ramps against the twin."""

import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline

from pedrun.config.models import Gcfm
from pedrun_kernels.models.ellipses import contact_distance, polar_radius, travel_to_segment
from pedrun_kernels.models.gcfm import _inverse_distance
from pedrun_kernels.simd.vectors import GRID
from support.kernel_cases import PARAMETERS
from support.kernel_comparison import EPS
from support.kernel_simd import on_simd
from support.twins import approach, gcfm
from support.twins.people import People, dot, left_of, unit

ALONG_X = np.array([1.0, 0.0])
# The ranges of a and b, in m: of the paper's people up to 3 m/s, and of all settings up to 2 m/s.
SHAPES = {"paper": ((0.18, 1.7), (0.2, 0.25)), "any": ((0.05, 5), (0.05, 1))}
every_range = pytest.mark.parametrize("shapes", SHAPES)


def ellipses(random, shapes, count):
    a, b = (np.exp(random.uniform(*np.log(bounds), count)) for bounds in SHAPES[shapes])
    return People(*[None] * len(People._fields))._replace(
        heading=unit(random.uniform(0, 7, count)), a=a, b=b
    )


def touching(columns, _):
    ai, bi, aj, bj, cos_i, cos_j, cos_ij, _ = columns
    ri, rj = polar_radius(ai, bi, cos_i), polar_radius(aj, bj, cos_j)
    return (contact_distance(ai, bi, aj, bj, ri, rj, cos_ij),)


@every_range
def test_closest_approach_of_two_ellipses(shapes):
    random = np.random.default_rng(0)
    i, j = ellipses(random, shapes, 10_000), ellipses(random, shapes, 10_000)
    e = np.tile(ALONG_X, (10_000, 1))
    wanted = approach.to_ellipse(i, j, e) + sum(approach.polar_radius(k, e) for k in (i, j))
    cosines = i.heading[:, 0], j.heading[:, 0], dot(i.heading, j.heading)
    (found,) = on_simd(touching, i.a, i.b, j.a, j.b, *cosines)
    # A cosine rounded by EPS moves a slim ellipse's tip by the square of its aspect times that.
    aspect = np.max([np.maximum(k.a / k.b, k.b / k.a) for k in (i, j)], axis=0)
    assert np.max(abs(found / wanted - 1) / (EPS * (8 + aspect**2))) <= 1


def travel(columns, _):
    return (travel_to_segment(*columns),)


@every_range
def test_closest_approach_of_an_ellipse_to_a_segment(shapes):
    random, count = np.random.default_rng(0), 600
    bodies = ellipses(random, shapes, count)._replace(heading=ALONG_X)
    e, distance = unit(random.uniform(0, 7, count)), random.uniform(0.01, 2, (count, 1))
    # Half are met at the foot of a perpendicular, half at an end from which they lead away.
    at_end = random.random((count, 1)) < 0.5
    slant = at_end * random.uniform(0, np.pi, (count, 1))
    way = np.cos(slant) * left_of(e) + np.sin(slant) * e
    start, end = np.exp(random.uniform(-4, 1.5, (2, count, 1))) * way
    start = np.where(at_end, 0, -start)
    ends = np.hstack([distance * e + start, distance * e + end])
    (found,) = on_simd(travel, bodies.a, bodies.b, *e.T, *ends.T)
    for k in range(count):
        body = bodies._replace(a=bodies.a[k], b=bodies.b[k])
        closest = approach.to_segment(body, e[k], start[k], end[k])
        wanted = distance[k, 0] - approach.polar_radius(body, e[k]) - closest  # eq. 21
        aspect = max(body.a / body.b, body.b / body.a)
        assert found[k] == pytest.approx(wanted, abs=4 * EPS * abs(ends[k]).max() * aspect + GRID)


def falloff(columns, law):
    return (_inverse_distance(law, columns[0], columns[1]),)


@pytest.mark.parametrize("parameters", PARAMETERS["gcfm"])
@pytest.mark.parametrize("closest", [0, 0.0625, 0.5])
def test_hermite_ramps(parameters, closest):
    p = Gcfm(type="gcfm", **parameters)
    gap = np.linspace(-0.5, 3, 3501).astype(np.float32).astype(float)
    (found,) = on_simd(falloff, gap, np.full_like(gap, closest), extra=p.kernel_parameters())

    inner, outer = closest + p.ramp, p.cutoff - p.ramp
    ramps = CubicHermiteSpline(
        [closest, inner, outer, p.cutoff],
        [p.max_force_ratio / inner, 1 / inner, 1 / outer, 0],
        [0, -1 / inner**2, -1 / outer**2, 0],
    )
    between = (inner < gap) & (gap < outer)
    wanted = np.where(between, 1 / gap.clip(inner), ramps(gap.clip(closest, p.cutoff)))
    assert gcfm.falloff(p, gap, closest) == pytest.approx(wanted, abs=1e-12)
    slope = abs(np.gradient(wanted, gap))
    assert (abs(found - wanted) <= 4 * EPS * (wanted + slope * abs(gap)) + 1e-12).all()
