"""Quick versions of the papers' results, from the shipped files. See docs/papers.md."""

import numpy as np
import pytest
from scipy.stats import linregress

from pedrun.analysis import experiments
from support.cases import summary_of

WIDTH = "scenario.width"


def means(name, metric, overrides):
    summary = summary_of(f"papers/{name}", overrides)
    summary["jam"] = summary["status"] == "stalled"
    return summary.groupby([key for key in summary if "." in key])[metric].mean()


def rms(curve, measured):
    speeds = np.interp(list(measured), curve["density"], curve["mean_speed"])
    return np.sqrt(np.mean((speeds - list(measured.values())) ** 2))


def test_chraibi_fig7_aiming_at_the_centre_wastes_a_wide_door():
    flow = means("chraibi_fig7", "flow", {WIDTH: [1.2, 2.4], "replicates": 3})
    assert flow["centre", 2.4] < 0.75 * flow["parallel", 2.4]
    assert flow["parallel", 2.4] > 1.5 * flow["parallel", 1.2]


def test_chraibi_fig8_overlap_falls_and_oscillation_rises_with_eta():
    both = means(
        "chraibi_fig8", ["overlap", "oscillation"], {"model.eta": [0.1, 0.3, 0.5], "replicates": 2}
    )
    assert both["overlap"].is_monotonic_decreasing
    assert both["oscillation"].is_monotonic_increasing


def test_chraibi_section6_one_set_slows_with_density_in_file_and_corridor():
    ring = means("chraibi_single_file", ["density", "mean_speed"], {"replicates": 2})
    assert rms(ring, experiments.GERMAN_SINGLE_FILE.points) < 0.15
    speed = means(
        "chraibi_corridor", "mean_speed", {"scenario.density": [1, 2, 4], "replicates": 1}
    )
    assert speed.is_monotonic_decreasing
    assert speed[4] == pytest.approx(experiments.weidmann_speed(4), abs=0.12)


def test_chraibi_remark3_the_gcfm_oscillates_less_than_the_sfm():
    oscillation = means("chraibi_remark3", "oscillation", {WIDTH: [1.6], "replicates": 2})
    assert oscillation["gcfm", 1.6] < 0.5 * oscillation["sfm", 1.6]


def test_yu_fig5_narrow_doors_jam_and_those_from_five_diameters_hardly_do():
    jam = means("yu_fig5", "jam", {"scenario.occupancy": [0.2], WIDTH: [1.0, 2.0, 2.8]})[0.2]
    assert jam[1.0] >= 0.9
    assert jam[2.0] <= 0.1
    assert jam[2.8] == 0


def test_yu_fig7_leaving_time_is_a_power_of_the_width():
    times = means("yu_fig7", "leaving_time", {"scenario.occupancy": [0.4]})[0.4]
    assert linregress(np.log(times.index), np.log(times)).slope == pytest.approx(-0.83, abs=0.05)


def test_yu_fig8_about_five_lanes_form():
    lanes = means("yu_fig8", ["lanes", "lane_order"], {"scenario.inflow": [2]}).loc[2]
    assert lanes["lanes"] == pytest.approx(5, abs=1.5)
    assert lanes["lane_order"] > 0.6


def test_hoecker_fig4_gamma_moves_single_file_from_germany_towards_india():
    curves = means("hoecker_fig4", ["density", "mean_speed"], {"replicates": 4})
    german, indian = experiments.GERMAN_SINGLE_FILE.points, experiments.INDIAN_SINGLE_FILE.points
    assert rms(curves.loc[10], german) < 0.08
    assert rms(curves.loc[4], indian) < 0.7 * rms(curves.loc[10], indian)


def test_tordeux_fig3_lanes_bring_counterflow_near_one_way_flow_and_noise_breaks_them():
    metrics = ["specific_flow", "lane_order", "overlap_max"]
    found = means("tordeux_fig3", metrics, {"scenario.density": [2, 3], "replicates": 2})
    one_way, quiet, noisy = found.loc[0, 0], found.loc[0.5, 0], found.loc[0.5, 0.1]
    assert quiet["lane_order"][2] > 0.8
    assert quiet["specific_flow"][2] > 0.8 * one_way["specific_flow"][2]
    assert noisy["specific_flow"][3] < 0.5 * quiet["specific_flow"][3]
    assert quiet["overlap_max"].max() < 1e-3


def test_tordeux_fig4_counterflow_takes_turns_at_a_narrowing():
    metrics = ["direction_changes", "narrowing_crossings"]
    found = means("tordeux_fig4", metrics, {"scenario.density": [1.4], "replicates": 2})
    one_way, both = found.loc[0, 1.4], found.loc[0.5, 1.4]
    assert 4 <= both["direction_changes"] < 0.4 * both["narrowing_crossings"]  # 0.5 if at random
    assert both["narrowing_crossings"] < one_way["narrowing_crossings"]


def test_tordeux_section4_flow_is_linear_in_width_without_overlap():
    found = means("tordeux_bottleneck", ["flow", "overlap_max"], {"replicates": 10})
    assert linregress(found.index, found["flow"]).rvalue ** 2 > 0.98
    assert found["overlap_max"].max() < 1e-3
