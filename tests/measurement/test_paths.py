"""Measures of paths: on made-up tracks, and on the recordings behind the shipped experiments."""

import functools
import math
from pathlib import Path

import numpy as np
import pytest

from pedrun.calibration.experiments import EXPERIMENTS
from pedrun.measurement import experiment_measures as measures
from pedrun.measurement.paths import Paths
from pedrun.trajectories.reading import read_trajectories

DATA = Path(__file__).parents[3] / "shared" / "data" / "trajectories"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=f"no recorded trajectories in {DATA}")
# Person 7 walks along y = 1 at 2 m/s, and person 3 back along y = 0 at 1 m/s from the time 1 s.
TWO = Paths(
    np.array([3, 3, 3, 3, 7, 7, 7]),
    np.array([1, 2, 3, 4, 0, 1, 2]),
    np.array([3.0, 2, 1, 0, 0, 2, 4]),
    np.array([0.0, 0, 0, 0, 1, 1, 1]),
    1.0,
)


def test_crossings_are_interpolated_and_stay_on_the_line():
    found = TWO.crossings((0.5, -1, 0.5, 2))
    assert [a.tolist() for a in found] == [[3, 7], [3.5, 0.25], [1, 2]]
    assert found.flow(0, 1) == pytest.approx(1 / 3.25)
    assert TWO.crossings((0.5, 0.5, 0.5, 2)).ids.tolist() == [7]
    assert math.isnan(TWO.crossings((9, 0, 9, 1)).flow(0.1, 0.9))


def test_speeds_densities_times_and_neighbours():
    assert TWO.speeds.tolist() == [1, 1, 1, 1, 2, 2, 2]
    assert TWO.density_and_speed((1.5, -1, 3.5, 2), (0.5, 2.5)) == pytest.approx((3 / 12, 4 / 3))
    assert TWO.travel_times((0.5, -1, 0.5, 2), (2.5, -1, 2.5, 2))[1].tolist() == [2, 1]
    assert TWO.neighbour_distances(TWO.ids == 3) == pytest.approx([2**0.5, 5**0.5])


def test_a_wide_door_with_even_use():
    """Ten people a second, at places spread evenly over 4 m."""
    people = np.arange(200)
    y = (people * 7 % 20 + 0.5) / 5 - 2
    frames = np.column_stack([people, people + 1]).ravel()
    paths = Paths(people.repeat(2), frames, np.tile([-0.1, 0.1], 200), y.repeat(2), 10)
    found = measures.wide_door(paths, 4)
    assert found == pytest.approx({"steady_specific_flow": 2.5, "middle_share": 0.5})


@functools.cache
def _read(name, fps, unit):
    return read_trajectories(DATA / f"{name}.txt", fps=fps, unit=unit)


@pytest.fixture(params=["all frames", "a frame every 0.2 s"])
def recorded(request):
    def read(name, fps, unit, swap=False):
        table = _read(name, fps, unit).table
        every = 1 if request.param == "all frames" else round(0.2 * fps)
        table = table[table["frame"] % every == 0]
        x, y = (table[name].to_numpy() for name in ("yx" if swap else "xy"))
        return Paths(table["id"].to_numpy(), table["frame"].to_numpy() // every, x, y, fps / every)

    return read


def assert_shipped(names, x, paths, **tolerance):
    """The real people, measured as a model is, give the shipped values."""
    for target in (EXPERIMENTS[name] for name in names):
        found = target.measures[x](paths)[target.columns.get(x, target.metric)]
        assert found == pytest.approx(target.values[x], **tolerance), target.name


@needs_data
def test_liddles_paths(recorded):
    paths = recorded("b140", 25, "cm", swap=True)
    assert_shipped(["liddle_approach", "liddle_wall_distance"], 1.4, paths, abs=0.01)
    for percentile in (1, 5, 50):
        assert_shipped(["liddle_neighbours"], percentile, paths, abs=0.01)


@needs_data
@pytest.mark.parametrize(
    ("name", "flows", "densities", "time", "distances"),
    [
        ("060", (1.34, 1.34), (0.40, 0.44), 5.35, (0.20, 1.03)),
        ("100", (2.23, 2.18), (0.79, 0.80), 6.26, (0.19, 1.48)),
        ("150", (3.20, 2.89), (1.40, 1.08), 7.70, (0.21, 1.66)),
        ("240", (3.69, 3.43), (2.10, 1.48), 9.34, (0.22, 1.79)),
    ],
)
def test_the_corner(recorded, name, flows, densities, time, distances):
    paths = recorded(f"eo-240-{name}-240", 16, "cm")
    names = ["corner_speed_before", "corner_speed_after", "corner_distance"]
    assert_shipped(names, flows[0], paths, abs=0.01)
    found = measures.corner(paths)
    # Flows differ by up to one person, as a share of a crowd can be rounded either way.
    assert (found["inflow"], found["outflow"]) == pytest.approx(flows, rel=1 / 45)
    assert (found["density_before"], found["density_after"]) == pytest.approx(densities, abs=0.02)
    assert found["travel_time"] == pytest.approx(time, rel=0.01)
    spread = found["corner_distance_10"], found["corner_distance_90"]
    assert spread == pytest.approx(distances, abs=0.02)


@needs_data
@pytest.mark.parametrize(
    ("name", "fps", "density", "speed"),
    [
        ("bi_corr_400_b_03", 25, 0.98, 1.02),
        ("bot-360-160-160", 16, 2.24, 0.56),
        ("bot-360-250-250", 16, 2.66, 0.49),
    ],
)
def test_counterflow(recorded, name, fps, density, speed):
    paths = recorded(name, fps, "cm", swap=name.startswith("bi"))
    assert_shipped(["counterflow_flow", "counterflow_time"], density, paths, rel=0.01)
    found = EXPERIMENTS["counterflow_flow"].measures[density](paths)
    middle = found["middle_density"], found["middle_speed"]
    assert middle == pytest.approx((density, speed), abs=0.01)


@needs_data
@pytest.mark.parametrize(("name", "flow"), [("040_c_56_h-", 1.15), ("030_c_56_h0", 1.17)])
def test_the_gate(recorded, name, flow):
    assert measures.gate(recorded(name, 25, "m"))["gate_flow"] == pytest.approx(flow, abs=0.01)
