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


def test_chraibi_fig7_aiming_at_the_centre_wastes_a_wide_door():
    flow = means("chraibi_fig7", "flow", {WIDTH: [1.2, 2.4], "replicates": 3})
    assert flow["centre", 2.4] < 0.75 * flow["parallel", 2.4]
    assert flow["parallel", 2.4] > 1.5 * flow["parallel", 1.2]


@not_reproduced("0.99 /s at 1.2 m, against 2.30 /s measured; the paper omits its body sizes")
def test_chraibi_fig7_the_parallel_flow_is_near_the_experiments():
    flow = means("chraibi_fig7", "flow", {WIDTH: [1.2], "replicates": 3})
    assert flow["parallel", 1.2] == pytest.approx(experiments.LIDDLE_FLOW.points[1.2], rel=0.2)


@functools.cache
def chraibi_fig8():
    """The figure shows eta 0.1 and 0.7."""
    overrides = {"model.eta": [0.1, 0.3, 0.7], "replicates": 2}
    return means("chraibi_fig8", ["overlap", "oscillation", "diverged"], overrides)


def test_chraibi_fig8_overlap_falls_and_oscillation_rises_from_weak_to_moderate_repulsion():
    weak, moderate = chraibi_fig8().loc[0.1], chraibi_fig8().loc[0.3]
    assert moderate["overlap"] < weak["overlap"]
    assert moderate["oscillation"] > weak["oscillation"]


@not_reproduced("at eta 0.7, Euler steps of 0.01 s overshoot: overlap rises, and the runs diverge")
def test_chraibi_fig8_overlap_falls_and_oscillation_rises_up_to_the_papers_strongest_repulsion():
    assert not chraibi_fig8()["diverged"].any()
    assert (np.diff(chraibi_fig8()["overlap"]) < 0).all()
    assert (np.diff(chraibi_fig8()["oscillation"]) > 0).all()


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


def test_chraibi_remark3_the_gcfm_oscillates_less_than_the_sfm():
    oscillation = means("chraibi_remark3", "oscillation", {WIDTH: [1.6], "replicates": 2})
    assert oscillation["gcfm", 1.6] < 0.5 * oscillation["sfm", 1.6]


def test_yu_fig5_narrow_doors_jam_and_those_from_five_diameters_hardly_do():
    jam = means("yu_fig5", "jam", {"scenario.occupancy": [0.2], WIDTH: [1.0, 2.0, 2.8]})[0.2]
    assert jam[1.0] >= 0.9
    assert jam[2.0] <= 0.1
    assert jam[2.8] == 0


@not_reproduced("2 of 10 runs jam at a door of 5 D; the paper has none at any occupancy")
def test_yu_fig5_a_door_of_five_diameters_does_not_jam_in_a_full_hall():
    overrides = {"scenario.occupancy": [0.8], WIDTH: [2.0]}
    for run in design_of(CONFIGS / "papers/yu_fig5.yaml", overrides):  # the first jam ends it
        assert result_of(run, every=0).row["status"] == "finished"


@pytest.mark.parametrize(
    "occupancy",
    [
        missed_at(
            0.1, "the exponent is -0.55: a few people who aim at the centre use little width"
        ),
        missed_at(0.2, "the exponent is -0.75"),
        0.4,
    ],
)
def test_yu_fig7_leaving_time_is_the_same_power_of_the_width_at_any_occupancy(occupancy):
    """Occupancy 0.8 misses it too, with -0.91, and is left out as it takes half a minute."""
    times = means("yu_fig7", "leaving_time", {"scenario.occupancy": [occupancy]})[occupancy]
    assert linregress(np.log(times.index), np.log(times)).slope == pytest.approx(-0.83, abs=0.05)


@functools.cache
def yu_fig8():
    """The paper gives no inflow, so this is the shipped file's own."""
    return means("yu_fig8", ["lanes", "lane_order"], {"scenario.inflow": [3]}).loc[3]


def test_yu_fig8_lanes_form():
    assert yu_fig8()["lane_order"] > 0.6


@not_reproduced(
    "3.5 lanes on average, and at most 4.3 at other inflows; the paper shows one moment"
)
def test_yu_fig8_there_are_five_lanes():
    assert round(yu_fig8()["lanes"]) == 5


def test_hoecker_fig4_gamma_moves_single_file_from_germany_towards_india():
    curves = means("hoecker_fig4", ["density", "mean_speed"], {"replicates": 4})
    german, indian = experiments.GERMAN_SINGLE_FILE.points, experiments.INDIAN_SINGLE_FILE.points
    assert rms(curves.loc[10], german) < 0.08
    assert rms(curves.loc[4], indian) < 0.7 * rms(curves.loc[10], indian)


@functools.cache
def tordeux_fig3(density):
    """One-way flow, counterflow, and counterflow with noise."""
    metrics = ["specific_flow", "lane_order", "overlap_max"]
    found = means("tordeux_fig3", metrics, {"scenario.density": [density], "replicates": 2})
    return [found.loc[share, noise, density] for share, noise in ((0, 0), (0.5, 0), (0.5, 0.1))]


@pytest.mark.parametrize(
    "density", [2, missed_at(6, "lane order is 0.25, and counterflow carries 0.24 against 0.85")]
)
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


@pytest.mark.parametrize(
    "length", [0.05, missed_at(0.5, "one direction keeps it; our wall term is not in the paper")]
)
def test_tordeux_fig4_counterflow_takes_turns_at_a_narrowing(length):
    """The paper's text gives the narrowing no length."""
    metrics = ["direction_changes", "narrowing_crossings"]
    overrides = {"scenario.density": [1.4], "scenario.narrowing.length": length, "replicates": 2}
    found = means("tordeux_fig4", metrics, overrides)
    one_way, both = found.loc[0, 1.4], found.loc[0.5, 1.4]
    assert 4 <= both["direction_changes"] < 0.4 * both["narrowing_crossings"]  # 0.5 if at random
    assert both["narrowing_crossings"] < one_way["narrowing_crossings"]


def test_tordeux_section4_flow_is_linear_in_width_without_overlap():
    found = means("tordeux_bottleneck", ["flow", "overlap_max"], {})
    assert linregress(found.index, found["flow"]).rvalue ** 2 > 0.98
    assert found["overlap_max"].max() < 1e-3
