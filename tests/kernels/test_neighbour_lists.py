"""Neighbour lists that are old, or have had to grow, against all pairs."""

import numpy as np
import pytest
import shapely
from shapely import box

from support.kernel_cases import CORRIDOR, MODELS, NARROWED, cluttered, model, plan, scatter
from support.kernel_comparison import EPS, assert_agreement, expected
from support.kernel_rig import Rig
from support.twins.people import length

pytestmark = pytest.mark.parametrize("name", MODELS)


def age_lists(rig, metres=0.1):
    for _ in range(2000):
        rig.step()
        if rig.lists_age > metres:
            return
    pytest.fail("the lists never got that old")


def test_old_lists_among_walls(name):
    rig = cluttered(name, count=50, grouped=True)
    scatter(rig, np.random.default_rng(0), apart=0.5, off_walls=0.25)
    for steps in (0, 60):
        rig.step(steps)
        age_lists(rig)
        assert_agreement(rig)


def test_old_lists_give_what_fresh_ones_give_at_every_step(name):
    """Far more cases than the twins have time for. Only the order of the sums may differ."""
    old, fresh = (cluttered(name, grouped=True) for _ in range(2))
    scatter(old, np.random.default_rng(0), apart=0.5, off_walls=0.25)
    for _ in range(150):
        people, inside = old.people, old.inside
        fresh.put(**people._asdict())
        old.records["has_history"] = 0  # as in `fresh`, so that the same people leave both
        found = old.responses()
        difference = np.nan_to_num(length(found - fresh.responses()))
        # Pushes that cancel leave more rounding than their sum suggests: ask the twin for those.
        for k in np.flatnonzero(inside & (difference > 16 * EPS * (1 + length(found)))):
            assert difference[k] <= expected(old, people, inside, k)[1]


@pytest.mark.parametrize("scenario", [CORRIDOR, NARROWED], ids=["plain", "narrowed"])
def test_just_after_crossing_the_seam(name, scenario):
    rig = Rig(model(name), scenario | {"density": 0.6})
    checked = 0
    for _ in range(round(30 / rig.dt)):
        laps = rig.records["laps"].copy()
        rig.step()
        if (crossed := np.flatnonzero(rig.records["laps"] != laps)).size:
            assert_agreement(rig, crossed)
            checked += 1
        if checked == 8:
            return
    pytest.fail("too few crossed the seam")


def test_lists_that_had_to_grow(name):
    posts = [box(x, y, x + 0.25, y + 0.25) for x in np.arange(1, 5) for y in np.arange(1, 5)]
    floor = box(0, 0, 12, 12) - shapely.union_all(posts)
    rig = Rig(model(name), plan(floor, box(11, 11, 12, 12), {"count": 340}), time={"dt": 1e-4})
    sizes = rig.list_sizes
    scatter(rig, np.random.default_rng(0), apart=0.15, within=box(0, 0, 4.8, 4.8))
    assert_agreement(rig, np.arange(15))
    assert (rig.list_sizes > sizes).all()
