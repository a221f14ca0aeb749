"""No step crosses a wall, however violent."""

import numpy as np
import pytest
import shapely

from pedrun_kernels.space.walls import MARGIN
from support.kernel_cases import CLUTTERED, DOOR, NARROWED, model, plan, scatter
from support.kernel_rig import Rig
from support.twins.people import unit


def step_within_walls(rig):
    before, laps = rig.people.position, rig.records["laps"].copy()
    rig.step()
    after = rig.people.position + np.outer(rig.records["laps"] - laps, (rig.period, 0))
    assert rig.surroundings.sees(before, after).all()
    assert rig.wall_distances(after).min() >= MARGIN - 1e-12


# With repulsion, such speeds would end the run as diverged.
LIMP = {
    "cfm": {"strength": 0},
    "sfm": {"strength": 0, "wall_strength": 0, "stiffness": 0, "friction": 0},
    "msfm": {"strength": 0, "wall_strength": 0},
}


@pytest.mark.parametrize("name", LIMP)
def test_people_thrown_at_walls(name):
    random = np.random.default_rng(0)
    rig = Rig(model(name, **LIMP[name]), plan(CLUTTERED, DOOR, {"count": 40}), time={"dt": 0.1})
    scatter(rig, random, off_walls=MARGIN)
    for _ in range(150):
        velocity = random.uniform(0, 30, (40, 1)) * unit(random.uniform(0, 2 * np.pi, 40))
        rig.put(velocity=velocity)
        step_within_walls(rig)
    assert rig.wall_contacts > 100


@pytest.mark.parametrize("dt", [0.0002, 0.01, 0.3])
@pytest.mark.parametrize(
    "scenario", [plan(CLUTTERED, DOOR, {"count": 40}), NARROWED], ids=["cluttered", "periodic"]
)
def test_strong_noise(scenario, dt):
    rig = Rig(model("csm", noise=2), scenario, time={"dt": dt, "limit": 300})
    for _ in range(1000):
        step_within_walls(rig)
    assert rig.wall_contacts > 20


def test_a_blocked_step_slides_along_the_wall():
    room = plan(shapely.box(0, 0, 9, 9), DOOR.buffer(2), {"count": 1, "desired_speed": 5})
    rig = Rig(model("csm", wall_strength=0), room, time={"dt": 0.1})
    rig.put(position=[(4, 0.1)], direction=(0.6, -0.8))
    rig.step()
    assert rig.people.position[0] == pytest.approx((4.3, MARGIN), abs=MARGIN)
    assert rig.people.velocity[0] == pytest.approx((3, 0), abs=1e-6)
    assert rig.wall_contacts == 1
