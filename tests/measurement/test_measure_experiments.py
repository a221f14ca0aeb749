"""Runs from the Jülich Pedestrian Dynamics Data Archive (doi:10.34735/ped.da), against PedPy."""

from pathlib import Path

import numpy as np
import pytest

from pedrun.errors import InputError
from pedrun.measurement.measure import measure

DATA = Path(__file__).parents[3] / "shared" / "data" / "trajectories"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason=f"no recorded trajectories in {DATA}")

# File, frame rate, unit, line, area, then crossings, flow and density as PedPy 1.5.1 finds them.
RUNS = [
    ("b140", 25, "cm", "-0.7,0,0.7,0", "-1,-1.5,1,-0.5", 176, 2.6923, 3.8112),
    ("040_c_56_h-", None, None, "-0.4,0,0.4,0", "-0.4,0.5,0.4,1.3", 75, 1.1476, 6.6743),
    ("uo-050-180-180", 16, "cm", "0,0,1.8,0", "0,-1,1.8,1", 61, 1.1538, 0.3957),
    ("bot-360-090-090", 16, "cm", "0,0,3.6,0", "0,-1,3.6,1", 212, 3.6937, 0.7214),
]


@pytest.mark.parametrize("run", RUNS, ids=lambda run: run[0])
def test_crossings_flow_and_density(run):
    name, fps, unit, line, area, crossings, flow, density = run
    summary = measure(file=DATA / f"{name}.txt", fps=fps, unit=unit, line=line, area=area).summary
    assert summary["crossings"] == crossings
    assert summary["flow"] == pytest.approx(flow, rel=0.005)
    assert summary["density"] == pytest.approx(density, rel=0.005)


def test_a_file_without_a_header_asks():
    with pytest.raises(InputError, match=r"--fps .* --unit"):
        measure(file=DATA / "b140.txt", line="-0.7,0,0.7,0")


def test_speed_in_every_frame():
    pedpy = pytest.importorskip("pedpy")
    file = DATA / "croma_female_16_1.txt"
    speeds = pedpy.compute_individual_speed(
        traj_data=pedpy.load_trajectory_from_txt(trajectory_file=file),
        frame_step=5,
        speed_calculation=pedpy.SpeedCalculation.BORDER_SINGLE_SIDED,
    )
    expected = speeds.groupby("frame")["speed"].mean()
    np.testing.assert_allclose(measure(file=file).frames["speed"], expected, rtol=1e-9)
