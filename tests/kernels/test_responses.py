"""One step of each compiled model against its twin."""

import numpy as np
import pytest
from shapely import box

from support.kernel_cases import CORRIDOR, MODELS, NARROWED, cluttered, model, plan, scatter
from support.kernel_comparison import assert_agreement
from support.kernel_rig import Rig
from support.twins.people import length, unit

every_model = pytest.mark.parametrize("name", MODELS)


@every_model
@pytest.mark.parametrize("grouped", [False, True])
def test_among_walls_corners_and_overlapping_people(name, grouped):
    rig = cluttered(name, grouped=grouped)
    scatter(rig, np.random.default_rng(grouped))
    assert_agreement(rig)


@every_model
@pytest.mark.parametrize("scenario", [CORRIDOR, NARROWED], ids=["plain", "narrowed"])
def test_across_the_periodic_seam(name, scenario):
    rig = Rig(model(name), scenario)
    scatter(rig, np.random.default_rng(0))
    assert_agreement(rig)


@every_model
def test_a_large_crowd_in_several_chunks(name):
    rig = Rig(model(name), {"type": "hall", "length": 24, "room_width": 24, "count": 1600})
    scatter(rig, np.random.default_rng(0))
    # Chunks are bands of y with equally many people, so these stand where two of them meet.
    assert_agreement(rig, np.argsort(rig.people.position[:, 1])[720:880:8])
    assert rig.chunks > 1


@pytest.mark.parametrize("distance", np.linspace(0.8, 1.3, 11))
def test_gcfm_walking_alone_at_a_wall(distance):
    """With nobody nearer to a wall, no shortcut for far walls may change the push."""
    rig = Rig(model("gcfm"), plan(box(0, 0, 8, 8), box(0, 0, 1, 1), {"count": 1}))
    for angle in np.radians([0, 6, 12, 18, 30]):
        rig.put(position=[(8 - distance, 4)], velocity=1.34 * unit(angle)[None], remaining=9)
        assert_agreement(rig)


@every_model
def test_bodies_and_headings_follow_the_new_velocity(name):
    rig = cluttered(name, grouped=True)
    scatter(rig, np.random.default_rng(0))
    before = rig.people
    rig.step()
    after, speeds = rig.people, length(rig.people.velocity)
    for k in np.flatnonzero(rig.inside):
        body = rig.twin.body(rig.parameters[k], speeds[k], rig.records["desired_speed"][k])
        heading = after.velocity[k] / speeds[k] if speeds[k] else before.heading[k]
        assert (after.a[k], after.b[k]) == pytest.approx(body, abs=1e-14)
        if speeds[k] or not hasattr(rig.parameters[k], "turn_time"):  # these turn on the spot
            assert after.heading[k] == pytest.approx(heading, abs=1e-14)


def test_csm_keeps_its_time_gap_in_a_ring():
    rig = Rig(model("csm"), {"type": "ring", "length": 17.3, "count": 20})
    x = rig.people.position[:, 0] + np.random.default_rng(0).uniform(-0.35, 0.35, 20)
    rig.put(position=np.column_stack([x, 0 * x]))
    speeds = np.clip(np.diff(x, append=x[0] + 17.3) - 0.3, 0, rig.people.v0)
    assert rig.responses() == pytest.approx(np.column_stack([speeds, 0 * x]), abs=3e-6)


@pytest.mark.parametrize("direction", ["parallel", "centre"])
def test_steering_at_a_door(direction):
    rig = Rig(model("gcfm"), {"type": "bottleneck", "width": 2, "direction": direction})
    position = rig.people.position
    clear = (abs(position[:, 1]) + np.sqrt(0.18 * 0.25) <= 1) & (direction == "parallel")
    wanted = np.where(clear[:, None], (1, 0), -position / length(position)[:, None])
    assert rig.people.direction == pytest.approx(wanted, abs=1e-14)
    assert rig.people.heading == pytest.approx(wanted, abs=1e-14)
