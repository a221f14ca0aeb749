"""The steps' formulas, their order of convergence, and the noise."""

import numpy as np
import pytest
from shapely import box

from support.kernel_cases import model, plan
from support.kernel_rig import Rig
from support.twins.people import length

LANE = {"type": "corridor", "length": 20, "width": 10, "density": 0.01}
COARSE = {"cell": 0.5, "min_width": 1.5}


def encounter(name, dt, **changes):
    """Two people, of whom one catches up with the other a little to the side."""
    rig = Rig(model(name, **changes), LANE, time={"dt": dt}, agents={"desired_speed": 1.3})
    ahead = 2 if name == "gcfm" else 1.1  # its long ellipses would start on the steep ramp
    rig.put(position=[(5, 5), (5 + ahead, 5.1)], velocity=np.array([(1, 0.1), (0.3, 0)]))
    return rig


def test_euler_moves_with_the_new_velocity():
    rig = encounter("gcfm", 0.01)
    before = rig.people
    rig.step()
    assert rig.people.position == pytest.approx(
        before.position + 0.01 * rig.people.velocity, abs=1e-14
    )


def test_adams_bashforth_starts_with_explicit_euler():
    rig, dt, history = encounter("msfm", 0.05), 0.05, []
    for _ in range(4):
        before = rig.people
        history.append(np.array([before.velocity, rig.responses()]))
        rate = 1.5 * history[-1] - 0.5 * history[-2] if len(history) > 1 else history[0]
        assert rig.people.position == pytest.approx(before.position + dt * rate[0], abs=1e-14)
        assert rig.people.velocity == pytest.approx(before.velocity + dt * rate[1], abs=1e-14)


@pytest.mark.parametrize(
    ("name", "changes", "order"),
    [
        *((name, {"integrator": "euler"}, 1) for name in ("gcfm", "cfm", "sfm", "msfm")),
        *((name, {"integrator": "adams_bashforth"}, 2) for name in ("gcfm", "cfm", "sfm", "msfm")),
        ("csm", {}, 1),
    ],
)
def test_order_of_convergence(name, changes, order):
    ends = []
    for steps in (20, 40, 80):
        rig = encounter(name, 0.4 / steps, **changes)
        rig.step(steps)
        ends.append(rig.people.position[0])
    coarse, fine = length(np.diff(ends, axis=0))
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.25)


@pytest.mark.parametrize(("dt", "steps"), [(0.01, 1), (0.01, 100), (0.1, 10)])
def test_noise_is_brownian(dt, steps):
    count, sigma = 1000, 0.2
    group = {"area": box(3, 3, 27, 27).wkt, "count": count, "desired_speed": 0}
    room = plan(box(0, 0, 30, 30), box(0, 0, 1, 1), group) | {"routing": COARSE}
    rig = Rig(model("csm", noise=sigma), room, time={"dt": dt})
    moves = []
    for _ in range(4):
        before = rig.people.position
        rig.step(steps)
        moves.append((rig.people.position - before) / (sigma * np.sqrt(steps * dt)))
    # Both axes in four spans of time: eight variables, independent and of variance 1.
    moves = np.hstack(moves)
    error = 5 / np.sqrt(count)  # five standard errors
    assert moves.mean(axis=0) == pytest.approx(0, abs=error)
    assert np.cov(moves.T) == pytest.approx(np.eye(8), abs=np.sqrt(2) * error)
    assert moves.var() == pytest.approx(1, abs=np.sqrt(2 / 8) * error)
