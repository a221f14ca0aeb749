"""Means over replicates and their 95 % intervals, against scipy.stats."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pedrun
from pedrun.analysis.statistics import by_point, wilson_interval
from pedrun.plots.curves import main_figure
from pedrun.results.folder import Folder
from pedrun.wording.text_tables import sweep_table

NAN, WIDTH = np.nan, "scenario.width"
RUNS = {
    2.0: [("finished", 1), ("finished", 2), ("finished", 6), ("stalled", 9), ("timeout", 9)],
    1.0: [("finished", 4), ("finished", NAN), ("finished", 5), ("diverged", 9), ("failed", NAN)],
    3.0: [("finished", 7), ("stalled", NAN), ("stalled", NAN)],
    0.5: [("failed", NAN)],
}


def summary():
    rows = [
        (f"p{width}-r{r}", r, width, status, value, value, 1.0, 1.0)
        for width, runs in RUNS.items()
        for r, (status, value) in enumerate(runs)
    ]
    names = [
        "run_id",
        "replicate",
        WIDTH,
        "status",
        "leaving_time",
        "flow",
        "density",
        "mean_speed",
    ]
    return pd.DataFrame(rows, columns=names)


def half_width(values):
    interval = stats.ttest_1samp(values, 0).confidence_interval(0.95)
    return (interval.high - interval.low) / 2


def wilson(hits, trials):
    return tuple(stats.binomtest(hits, trials).proportion_ci(0.95, method="wilson"))


@pytest.fixture(scope="module")
def manifest(tmp_path_factory):
    out = tmp_path_factory.mktemp("hall")
    hall = {"type": "hall", "count": 1, "length": 3, "room_width": 4}
    source = {"model": {"type": "csm"}, "scenario": hall, "sweep": {WIDTH: list(RUNS)}}
    pedrun.sweep(source | {"replicates": 2, "output": {"every": 0}}, out=out, jobs=1)
    return Folder(out).manifest()


@pytest.mark.parametrize(("hits", "trials"), [(0, 1), (1, 1), (0, 20), (3, 10), (20, 20), (5, 999)])
def test_wilsons_interval(hits, trials):
    assert wilson_interval(hits, trials) == pytest.approx(wilson(hits, trials), abs=1e-12)


def test_every_column_of_the_table_of_points():
    low, high = zip(wilson(1, 4), wilson(0, 3), wilson(2, 3), (NAN, NAN), strict=True)
    expected = {
        WIDTH: [2, 1, 3, 0.5],
        "runs": [5, 5, 3, 1],
        "finished": [3, 3, 1, 0],
        "stalled": [1, 0, 2, 0],
        "timeout": [1, 0, 0, 0],
        "diverged": [0, 1, 0, 0],
        "failed": [0, 1, 0, 1],
        "jams": [1, 0, 2, 0],
        "jammed_or_unfinished": [2, 2, 2, 1],
        "jam_probability": [1 / 4, 0, 2 / 3, NAN],
        "jam_low": low,
        "jam_high": high,
        "flow": [3, 4.5, 7, NAN],
        "flow_ci": [half_width([1, 2, 6]), half_width([4, 5]), NAN, NAN],
    }
    found = by_point(summary(), [WIDTH], ["flow"])
    pd.testing.assert_frame_equal(
        found, pd.DataFrame(expected), False, check_like=True, rtol=1e-9, atol=1e-12
    )


def test_the_printed_table_shows_these_intervals(manifest):
    """Student's t is 4.303 for two degrees of freedom, and the standard error is sqrt(7 / 3)."""
    first = sweep_table(summary(), [WIDTH], manifest).splitlines()[1]
    assert "3.00 ± 6.57" in first
    assert "0.25 (0.05-0.70)" in first


def test_the_figures_bars_are_these_intervals(manifest):
    _, figure = main_figure(summary(), manifest)

    def bars(word):
        (panel,) = (panel for panel in figure.axes if word in panel.get_ylabel())
        (lines,) = panel.containers[0].lines[2]
        return {bar[0, 0]: tuple(bar[:, 1]) for bar in lines.get_segments() if len(bar)}

    times, jams = bars("Leaving time"), bars("probability")
    assert times[2] == pytest.approx((3 - half_width([1, 2, 6]), 3 + half_width([1, 2, 6])))
    assert jams[2] == pytest.approx(wilson(1, 4))
