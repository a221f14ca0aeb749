"""The cfm's collision step (Yu et al. 2005, section III B)."""

import numpy as np
import pytest
from shapely import box

from support.kernel_cases import CORRIDOR, NARROWED, cluttered, model, plan
from support.kernel_rig import Rig
from support.twins import cfm
from support.twins.people import dot, length, unit

ROUNDING = 1e-12  # m; this step is all float64


def gaps(rig, here, there):
    offsets = here[:, None] - there
    if rig.period:
        offsets[..., 0] -= rig.period * np.round(offsets[..., 0] / rig.period)
    return length(offsets) - rig.people.a[:, None] - rig.people.a


CROWDS = {
    "groups": lambda: cluttered("cfm", count=160, grouped=True),
    "seam": lambda: Rig(model("cfm"), CORRIDOR | {"density": 3}, time={"dt": 0.15}),
    "narrowing": lambda: Rig(model("cfm"), NARROWED | {"density": 2}),
    "two-step": lambda: Rig(model("cfm", integrator="adams_bashforth"), CORRIDOR | {"density": 3}),
}


@pytest.mark.parametrize("crowd", CROWDS)
def test_nobody_overlaps_or_steps_back(crowd):
    rig, closest = CROWDS[crowd](), np.inf
    for _ in range(200):
        before, laps = rig.people, rig.records["laps"].copy()
        rig.step()
        position, inside = rig.people.position, rig.inside
        between = gaps(rig, position, position) + np.diag(np.full(len(inside), np.inf))
        closest = min(closest, between[inside][:, inside].min())
        step = position - before.position + np.outer(rig.records["laps"] - laps, (rig.period, 0))
        assert dot(step, before.direction).min() >= -ROUNDING
        afar = inside & (before.remaining > 1)  # the walls behind an exit do not count
        assert (rig.wall_distances(position) - before.a)[afar].min() >= -ROUNDING
    assert -ROUNDING <= closest < 1e-3


def walker_among(count, **changes):
    """Without repulsion, someone at their desired velocity keeps it, and the others stand."""
    groups = {"count": 1, "desired_speed": 1.5}, {"count": count, "desired_speed": 0}
    room = plan(box(0, 0, 6, 6), box(5, 5, 6, 6), *groups)
    return Rig(model("cfm", strength=0, **changes), room, time={"dt": 0.1})


def test_the_least_free_turn_is_taken():
    rig, random, outcomes = walker_among(3), np.random.default_rng(0), set()
    for _ in range(400):
        here = np.array([3, random.uniform(0.2, 0.6)])
        around = here + random.uniform(0.4, 0.65, (3, 1)) * unit(random.uniform(0, 2 * np.pi, 3))
        around[around[:, 1] < 0.2] = 1, 4
        angle = random.uniform(0, 2 * np.pi)
        velocity, direction = 1.5 * unit(angle), unit(angle + random.uniform(-1.5, 1.5))
        rig.put(
            position=[here, *around],
            velocity=np.vstack([velocity, np.zeros((3, 2))]),
            direction=direction,
            remaining=9,
        )
        rig.step()
        step = 0.1 * (velocity + 0.1 * (1.5 * direction - velocity) / 0.5)
        free = [
            (degrees, turned)
            for degrees, turned in cfm.turns(step, direction)
            if length(around - here - turned).min() >= 0.4 and here[1] + turned[1] >= 0.2
        ] or [(None, np.zeros(2))]
        taken = rig.people.position[0] - here
        assert min(length(taken - way) for turn, way in free if turn == free[0][0]) < ROUNDING
        assert rig.people.velocity[0] == pytest.approx(taken / 0.1, abs=ROUNDING)
        outcomes.add(free[0][0])
    assert outcomes == {0, 30, 60, 90, None}


def head_on(rig, distance):
    velocity = np.array([(1.5, 0), (0, 0)])
    rig.put(position=[(3, 3), (3 + distance, 3)], velocity=velocity, direction=(1, 0))
    rig.step()


def test_ties_fall_to_either_side_equally():
    rig, left = walker_among(1), 0
    for _ in range(400):
        head_on(rig, 0.54)
        left += rig.people.velocity[0, 1] > 0
    assert abs(left - 200) < 5 * np.sqrt(400) / 2


def test_a_turn_is_not_taken_for_an_acceleration_by_adams_bashforth():
    rig = walker_among(1, integrator="adams_bashforth")
    head_on(rig, 0.45)
    rig.records["ex"], rig.records["ey"] = rig.people.heading.T
    before = rig.people
    assert abs(before.velocity[0, 1]) == pytest.approx(1.5)
    rig.step()
    step = rig.people.position[0] - before.position[0]
    assert step == pytest.approx(0.1 * before.velocity[0], abs=ROUNDING)
