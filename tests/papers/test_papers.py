"""Quick versions of the papers' results, from the shipped files. See docs/papers.md.

Each claim is tested at the paper's own values. One that does not reproduce is a strict expected
failure, so the suite also tells us when it starts to hold.
"""

import functools

import numpy as np
import pytest
from scipy.stats import linregress

from pedrun.analysis import experiments
from support.cases import CONFIGS, design_of, result_of, summary_of

WIDTH = "scenario.width"


def not_reproduced(reason):
    return pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True)


def missed_at(value, reason):
    return pytest.param(value, marks=not_reproduced(reason))


def means(name, metric, overrides):
    summary = summary_of(f"papers/{name}", overrides)
    summary["jam"] = summary["status"] == "stalled"
    summary["diverged"] = summary["status"] == "diverged"
    return summary.groupby([key for key in summary if "." in key])[metric].mean()


def rms(curve, measured):
    speeds = np.interp(list(measured), curve["density"], curve["mean_speed"])
    return np.sqrt(np.mean((speeds - list(measured.values())) ** 2))


def test_chraibi_fig4_the_force_is_eq_12_between_its_ramps():
    gaps = [0.001, 0.2, 1.0, 1.8, 2.1]
    overrides = {"scenario.groups.1.positions.0.0": [0.36 + gap for gap in gaps]}
    runs = design_of(CONFIGS / "papers/chraibi_fig4.yaml", overrides)
    steps = [result_of(run).frames.query("frame == 1")["vx"].max() for run in runs]
    forces = [(1.34 - speed) / 0.5 for speed in steps]
    expected = (0.2 * 1.34) ** 2 * np.array([3 / 0.1, 1 / 0.2, 1 / 1.0, 1 / 1.8, 0])
    assert forces == pytest.approx(expected, rel=1e-3, abs=3e-4)  # stored speeds are rounded


def test_chraibi_fig7_aiming_at_the_centre_wastes_a_wide_door():
    flow = means("chraibi_fig7", "flow", {WIDTH: [1.2, 2.4], "replicates": 3})
    assert flow["centre", 2.4] < 0.75 * flow["parallel", 2.4]
    assert flow["parallel", 2.4] > 1.5 * flow["parallel", 1.2]


@not_reproduced("1.0 /s at 1.2 m, against 2.30 /s measured; 1.2 /s with weaker walls")
def test_chraibi_fig7_the_parallel_flow_is_near_the_experiments():
    flow = means("chraibi_fig7", "flow", {WIDTH: [1.2], "replicates": 3})
    assert flow["parallel", 1.2] == pytest.approx(experiments.LIDDLE_FLOW.points[1.2], rel=0.2)


@functools.cache
def chraibi_fig8(dt):
    """The figure shows eta 0.1 and 0.7."""
    overrides = {"time.dt": [dt], "model.eta": [0.1, 0.3, 0.7], "replicates": 2}
    return means("chraibi_fig8", ["overlap", "oscillation", "diverged"], overrides).loc[dt]


def test_chraibi_fig8_overlap_falls_from_weak_to_moderate_repulsion():
    assert chraibi_fig8(0.01)["overlap"][0.3] < chraibi_fig8(0.01)["overlap"][0.1]


@pytest.mark.parametrize("dt", [0.01, 0.002])
def test_chraibi_fig8_oscillation_rises_up_to_the_papers_strongest_repulsion(dt):
    assert not chraibi_fig8(dt)["diverged"].any()
    assert (np.diff(chraibi_fig8(dt)["oscillation"]) > 0).all()


@pytest.mark.parametrize(
    "dt", [missed_at(0.01, "at eta 0.7, Euler's step overshoots and overlap returns"), 0.002]
)
def test_chraibi_fig8_overlap_falls_up_to_the_papers_strongest_repulsion(dt):
    assert (np.diff(chraibi_fig8(dt)["overlap"]) < 0).all()


def test_chraibi_section6_one_set_slows_with_density_in_single_file():
    ring = means("chraibi_single_file", ["density", "mean_speed"], {"replicates": 2})
    assert rms(ring, experiments.GERMAN_SINGLE_FILE.points) < 0.15


@functools.cache
def chraibi_corridor():
    return means("chraibi_corridor", "mean_speed", {"scenario.density": [1, 2, 4], "replicates": 1})


def test_chraibi_section6_the_same_set_slows_with_density_in_a_corridor():
    assert (np.diff(chraibi_corridor()) < 0).all()


@pytest.mark.parametrize(
    "density", [missed_at(1, "0.86 m/s against 1.06"), missed_at(2, "0.44 m/s against 0.61"), 4]
)
def test_chraibi_section6_the_corridor_speeds_are_the_measured_ones(density):
    measured = experiments.weidmann_speed(density)
    assert chraibi_corridor()[density] == pytest.approx(measured, abs=0.12)


def test_chraibi_remark3_the_gcfm_oscillates_less_than_any_sfm():
    runs = summary_of("papers/chraibi_remark3", {WIDTH: [1.6], "replicates": 1})
    oscillation = runs.groupby("model.type")["oscillation"]
    assert oscillation.max()["gcfm"] < 0.5 * oscillation.min()["sfm"]


@not_reproduced("at 1.4 m, 90 % of the runs jam with steps of 0.05 s, and 15 % with 0.15 s")
def test_yu_the_time_step_hardly_matters():
    jam = means("yu_time_step", "jam", {"time.dt": [0.05, 0.15], WIDTH: [1.4]})
    assert jam[0.05, 1.4] == pytest.approx(jam[0.15, 1.4], abs=0.3)  # two standard errors


def test_yu_fig5_narrow_doors_jam_and_those_from_five_diameters_hardly_do():
    jam = means("yu_fig5", "jam", {"scenario.occupancy": [0.2], WIDTH: [1.0, 2.0, 2.8]})[0.2]
    assert jam[1.0] >= 0.9
    assert jam[2.0] <= 0.1
    assert jam[2.8] == 0


@not_reproduced("some runs jam at a door of 5 D; the paper has none at any occupancy")
def test_yu_fig5_a_door_of_five_diameters_does_not_jam_in_a_full_hall():
    overrides = {"scenario.occupancy": [0.8], WIDTH: [2.0]}
    for run in design_of(CONFIGS / "papers/yu_fig5.yaml", overrides):  # the first jam ends it
        assert result_of(run, every=0).row["status"] == "finished"


@pytest.mark.parametrize(
    "occupancy",
    [
        missed_at(
            0.1, "the exponent is -0.53: a few people who aim at the centre use little width"
        ),
        missed_at(0.2, "the exponent is -0.73"),
        0.4,
    ],
)
def test_yu_fig7_leaving_time_is_the_same_power_of_the_width_at_any_occupancy(occupancy):
    """Occupancy 0.8 misses it too, with -0.90, and is left out as it takes half a minute."""
    times = means("yu_fig7", "leaving_time", {"scenario.occupancy": [occupancy]})[occupancy]
    assert linregress(np.log(times.index), np.log(times)).slope == pytest.approx(-0.83, abs=0.05)


@functools.cache
def yu_fig8():
    """The paper gives no inflow, so this is the shipped file's own."""
    return means("yu_fig8", ["lanes", "lane_order"], {"scenario.inflow": [3]}).loc[3]


def test_yu_fig8_lanes_form():
    assert yu_fig8()["lane_order"] > 0.6


@not_reproduced("4.0 lanes on average; the paper shows one moment")
def test_yu_fig8_there_are_five_lanes():
    assert round(yu_fig8()["lanes"]) == 5


def test_hoecker_fig4_gamma_moves_single_file_from_germany_towards_india():
    curves = means("hoecker_fig4", ["density", "mean_speed"], {"replicates": 4})
    german, indian = experiments.GERMAN_SINGLE_FILE.points, experiments.INDIAN_SINGLE_FILE.points
    assert rms(curves.loc[10], german) < 0.08
    assert rms(curves.loc[4], indian) < 0.7 * rms(curves.loc[10], indian)


def backward_share(**parameters):
    runs = summary_of({"model": {"type": "msfm", **parameters}, "scenario": {"type": "bottleneck"}})
    assert (runs["status"] == "finished").all()
    return runs["oscillation_share"].max()


def test_hoecker_a_queue_steps_back_far_less_than_with_values_from_single_file_alone():
    single_file = {"tau": 0.5, "strength": 1.912, "range": 0.2763, "view_angle": 90, "cutoff": 2}
    assert backward_share() < backward_share(**single_file) / 3


@not_reproduced("5.5 % of the steps go backward, and the calibration aims at 5 %")
def test_hoecker_a_queue_hardly_steps_back():
    assert backward_share() < 0.05


def test_hoecker_section4_the_station_empties():
    (run,) = design_of(CONFIGS / "papers/hoecker_station.yaml")
    assert (
        run.point.settings.scenario
        == design_of(CONFIGS / "station.yaml")[0].point.settings.scenario
    )
    row = result_of(run, every=0).row
    assert (row["status"], row["agents_out"]) == ("finished", 5400)


@functools.cache
def tordeux_fig3(density):
    """One-way flow, counterflow, and counterflow with noise."""
    metrics = ["specific_flow", "lane_order", "overlap_max"]
    found = means("tordeux_fig3", metrics, {"scenario.density": [density], "replicates": 2})
    return [found.loc[share, noise, density] for share, noise in ((0, 0), (0.5, 0), (0.5, 0.1))]


@pytest.mark.parametrize("density", [2, missed_at(6, "lane order is 0.25")])
def test_tordeux_fig3_lanes_bring_counterflow_near_one_way_flow(density):
    one_way, quiet, _ = tordeux_fig3(density)
    assert quiet["lane_order"] > 0.8
    assert quiet["specific_flow"] > 0.8 * one_way["specific_flow"]


def test_tordeux_fig3_noise_breaks_the_lanes_from_two_per_square_metre():
    _, quiet, noisy = tordeux_fig3(2)
    assert noisy["specific_flow"] < 0.5 * quiet["specific_flow"]
    assert noisy["lane_order"] < 0.5 * quiet["lane_order"]


@pytest.mark.parametrize("density", [2, 6])
def test_tordeux_fig3_nobody_overlaps_without_noise(density):
    assert tordeux_fig3(density)[1]["overlap_max"] < 1e-3


@functools.cache
def tordeux_fig4(length):
    """One-way flow and counterflow. The paper's text gives the narrowing no length."""
    metrics = ["direction_changes", "narrowing_crossings"]
    overrides = {"scenario.density": [1.4], "scenario.narrowing.length": length, "replicates": 2}
    found = means("tordeux_fig4", metrics, overrides)
    return found.loc[0, 1.4], found.loc[0.5, 1.4]


@pytest.mark.parametrize(
    "length", [0.05, missed_at(0.5, "one direction keeps it; our wall term is not in the paper")]
)
def test_tordeux_fig4_counterflow_takes_turns_at_a_narrowing(length):
    _, both = tordeux_fig4(length)
    assert 4 <= both["direction_changes"] < 0.4 * both["narrowing_crossings"]  # 0.5 if at random


@not_reproduced("our wall term locks one-way flow in these runs")
def test_tordeux_fig4_counterflow_carries_less_than_one_way_flow():
    one_way, both = tordeux_fig4(0.05)
    assert both["narrowing_crossings"] < one_way["narrowing_crossings"]


def test_tordeux_fig4_without_our_wall_term_both_directions_use_a_long_narrowing():
    overrides = {"model.wall_strength": [0], "scenario.narrowing.length": [0.5], "replicates": 2}
    found = means("tordeux_walls", ["direction_changes", "narrowing_crossings"], overrides)
    one_way, both = found.loc[0, 0.5, 0], found.loc[0, 0.5, 0.5]
    assert both["direction_changes"] >= 4
    assert both["narrowing_crossings"] < 0.5 * one_way["narrowing_crossings"]


def test_tordeux_section4_flow_is_linear_in_width_without_overlap():
    found = means("tordeux_bottleneck", ["flow", "overlap_max"], {})
    assert linregress(found.index, found["flow"]).rvalue ** 2 > 0.98
    assert found["overlap_max"].max() < 1e-3
