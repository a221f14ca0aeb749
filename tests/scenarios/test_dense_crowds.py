"""No model blows up when a dense crowd presses towards a door."""

import numpy as np
import pytest

from support.cases import every_model, run_one

DOOR = {"type": "bottleneck", "length": 1, "density": 3, "start_distance": 0, "direction": "centre"}
BRISK = {"desired_speed": {"mean": 1.5, "sd": 0.2}}


def top_speed_over_desired(result):
    frames = result.frames
    desired = result.people.set_index("id")["desired_speed"][frames["id"]].to_numpy()
    return (np.hypot(frames["vx"], frames["vy"]) / desired).max()


@pytest.mark.parametrize("replicate", [0, 1])
def test_wedged_gcfm_people_all_leave_and_never_exceed_their_desired_speed(replicate):
    """Without the bound on speed, Euler's step overshoots here, and both runs diverge."""
    crowd = DOOR | {"width": 2.0, "room_width": 18, "count": 320}
    model = {"type": "gcfm", "preset": "calibrated"}
    result = run_one(model, crowd, replicate=replicate, agents=BRISK)
    assert (result.row["status"], result.row["agents_out"]) == ("finished", 320)
    assert top_speed_over_desired(result) <= 1.0002  # stored velocities are rounded


@every_model
@pytest.mark.parametrize("preset", ["paper", "calibrated"])
def test_no_preset_diverges_with_a_dense_crowd_at_a_door(model, preset):
    crowd = DOOR | {"width": 1.2, "room_width": 12, "count": 200}
    chosen = {"type": model, "preset": preset}
    row = run_one(chosen, crowd, every=0, agents=BRISK, time={"limit": 20}).row
    assert row["status"] == "timeout"
    assert row["agents_out"] > 0
