"""Overlap and oscillation (Chraibi et al. 2011, eqs. 4-10) against areas and the formulas."""

import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree

from support.kernel_cases import MODELS, cluttered, model, plan, scatter
from support.kernel_rig import Rig
from support.twins.people import dot

AREA_ERROR = 1e-4  # of the kernel's series; the polygons below are ten times nearer to circles


def shares(rig):
    """o_ij of all who overlap with no wall between them."""
    standing = [rig.twin.body(p, 0.0, 1.0) for p in rig.parameters]
    radius, position = np.sqrt(np.prod(standing, axis=1)), rig.people.position
    i, j = KDTree(position).query_pairs(2 * radius.max(), output_type="ndarray").T
    discs = shapely.buffer(shapely.points(position), radius, quad_segs=256)
    common = shapely.area(shapely.intersection(discs[i], discs[j]))
    found = common / np.minimum(shapely.area(discs[i]), shapely.area(discs[j]))
    return found[(found > 0) & rig.surroundings.sees(position[i], position[j])]


def assert_overlap(rig):
    wanted = shares(rig)
    rig.step()
    total, count, largest = rig.overlap
    assert count == len(wanted) > 0
    assert total / count == pytest.approx(wanted.mean(), abs=AREA_ERROR)
    assert largest == pytest.approx(wanted.max(), abs=AREA_ERROR)


@pytest.mark.parametrize("name", MODELS)
def test_overlap_of_unequal_people_among_thin_walls(name):
    rig = cluttered(name, grouped=True, time={"dt": 1e-4})
    scatter(rig, np.random.default_rng(0), 0.05, 0.02, within=shapely.box(2, 0, 4, 3))
    assert_overlap(rig)


def test_overlap_counts_pairs_between_chunks_once():
    rig = Rig(model("gcfm"), {"type": "hall", "length": 24, "room_width": 24, "count": 1600})
    scatter(rig, np.random.default_rng(0))
    assert_overlap(rig)
    assert rig.chunks > 1


@pytest.mark.parametrize("distance", [0.001, 0.08, 0.12, 0.2, 0.3, 0.39, 0.499])
def test_overlap_from_one_inside_the_other_to_touching(distance):
    small = {"count": 1, "model": {"diameter": 0.4}}
    room = plan(shapely.box(0, 0, 5, 5), shapely.box(4, 4, 5, 5), {"count": 1}, small)
    rig = Rig(model("csm", diameter=0.6), room)
    rig.put(position=[(2, 2), (2 + distance, 2)])
    assert_overlap(rig)


def test_queue_steps_are_those_at_less_than_half_of_the_desired_speed():
    rig = cluttered("csm")
    scatter(rig, np.random.default_rng(0))
    slow = []
    for _ in range(30):
        before, inside = rig.people, rig.inside
        rig.step()
        slow.append(inside & (dot(rig.people.velocity, before.direction) < before.v0 / 2))
    assert (rig.records["queue_steps"] == np.sum(slow, axis=0)).all()
    assert np.any(slow) and not np.all(slow)


def test_oscillation_sums_the_backward_steps():
    rig = cluttered("gcfm")
    scatter(rig, np.random.default_rng(0))
    strengths = []
    for _ in range(30):
        before, inside = rig.people, rig.inside
        rig.step()
        s = dot(rig.people.velocity, before.v0[:, None] * before.direction) / before.v0**2  # eq. 9
        strengths.append(inside * (abs(s) - s) / 2)  # eq. 8
    assert rig.records["oscillation_sum"] == pytest.approx(np.sum(strengths, axis=0), abs=1e-12)
    assert (rig.records["oscillations"] == np.count_nonzero(strengths, axis=0)).all()
    assert np.any(strengths)
