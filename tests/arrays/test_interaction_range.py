"""People react to each other from as far away as their highest speed needs."""

import numpy as np
import pytest

from support.cases import box, run_one


@pytest.mark.parametrize("factor", [2, 5])
def test_someone_in_a_fast_zone_brakes_a_time_gap_before_a_standing_person(factor):
    """The speed model's rule is v = min(v0, gap / T), here with v0 = factor m/s and T = 2 s."""
    scenario = {
        "walkable": box(0, 0, 30, 2),
        "exits": {"east": box(29, 0, 30, 2)},
        "zones": {"walkway": {"area": box(0, 0, 30, 2), "speed_factor": factor}},
        "groups": [
            {"positions": [[1, 1]], "desired_speed": 1},
            {"positions": [[15, 1]], "desired_speed": 1, "delay": 100},
        ],
    }
    model = {"type": "csm", "diameter": 0.3, "time_gap": 2, "strength": 0, "range": 0.1}
    frames = run_one(model, scenario, time={"limit": 8}).frames.query("id == 0")
    gap = 15 - 0.3 - frames["x"].to_numpy()[:-1]
    assert gap.min() < 2 < 2 * factor < gap.max()
    np.testing.assert_allclose(frames["vx"][1:], np.minimum(factor, gap / 2), atol=1e-3)
