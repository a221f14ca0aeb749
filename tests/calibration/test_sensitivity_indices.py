"""Every column of `sensitivity`, from the published formulas and a speed in closed form.

The bootstrap intervals come from 100 resamples, so they are known to about 7 %. They are compared
with the normal interval, within three times that.
"""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pedrun
from pedrun.config.sensitivity import Sensitivity
from support.cases import box

pytest.importorskip("SALib")

RANGES = {"model.diameter": [0.2, 0.4], "model.time_gap": [0.5, 1.5]}
DIAMETER, TIME_GAP = RANGES


def study(method, count, **more):
    return {
        "model": {"type": "csm"},
        "scenario": {"type": "ring", "length": 10, "count": 10},
        "agents": {"desired_speed": 2},
        "time": {"limit": 0.02},
        "sweep": {"sensitivity": {"method": method, "count": count, "ranges": RANGES}},
        "output": {"every": 0},
    } | more


def points_and_speeds(source):
    """A row of points for each of the method's samples. On this ring, v = (1 m - l) / T."""
    block = Sensitivity.model_validate(source["sweep"]["sensitivity"])
    points = np.reshape(block.design(seed=1), (block.count, -1, 2))
    return points, (1 - points[..., 0]) / points[..., 1]


def assert_indices(table, exact, intervals):
    """The time gap matters more, so it comes first."""
    assert table["key"].tolist() == [TIME_GAP, DIAMETER]
    assert set(table) == {"key", *exact, *intervals}
    for expected, tolerance in ((exact, 1e-4), (intervals, 0.21)):
        for name, values in expected.items():
            assert table[name].tolist() == pytest.approx(values[::-1], rel=tolerance), name


def test_morris(tmp_path):
    """An elementary effect is a change in the metric over the share of the key's range moved."""
    source = study("morris", 8, replicates=2)
    table = pedrun.sensitivity(source, out=tmp_path, jobs=1)
    points, speeds = points_and_speeds(source)
    moves, changes = np.diff(points, axis=1) / [0.2, 1.0], np.diff(speeds, axis=1)
    effects = np.array([changes[move != 0] / move[move != 0] for move in moves.transpose(2, 0, 1)])
    exact = {
        "mu": effects.mean(1),
        "mu_star": abs(effects).mean(1),
        "sigma": effects.std(1, ddof=1),
    }
    assert_indices(table, exact, {"mu_star_ci": 1.96 * stats.sem(abs(effects), axis=1, ddof=0)})
    stored = pd.read_parquet(tmp_path / "sensitivity_mean_speed.parquet")
    pd.testing.assert_frame_equal(stored, table)


def test_sobol(tmp_path):
    """The estimators of Saltelli et al. 2010, table 2."""
    source = study("sobol", 32)
    table = pedrun.sensitivity(source, out=tmp_path, jobs=1)
    _, speeds = points_and_speeds(source)

    def indices(rows):
        a, mixed, b = rows[:, :1], rows[:, 1:-1], rows[:, -1:]
        return np.mean([b * (mixed - a), (a - mixed) ** 2 / 2], axis=1) / np.var([a, b])

    centred, random = speeds - speeds.mean(), np.random.default_rng(0)
    first, total = indices(centred)
    errors = np.std([indices(random.choice(centred, 32)) for _ in range(1000)], axis=0)
    intervals = {"first_ci": 1.96 * errors[0], "total_ci": 1.96 * errors[1]}
    assert_indices(table, {"first": first, "total": total}, intervals)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"metric": "status"}, pedrun.InputError, "unknown metric 'status'"),
        ({"metric": "agents"}, pedrun.RunError, "the same in every run"),
        ({"metric": "leaving_time"}, pedrun.RunError, r"(\d+) of \1 runs have no leaving_time"),
        ({"overrides": {"seed": [1, 2]}}, pedrun.InputError, "sweep: must hold a `sensitivity`"),
    ],
)
def test_what_cannot_be_ranked_is_refused(tmp_path, options, error, words):
    with pytest.raises(error, match=words):
        pedrun.sensitivity(study("morris", 4), out=tmp_path, jobs=1, **options)


@pytest.mark.parametrize("value", [0, 9])
def test_runs_that_do_not_finish_count_as_the_value_given(tmp_path, caplog, value):
    """The walk takes 1.005 s, so it is finished at the upper two of Morris's four time limits."""
    lane = {"type": "plan", "walkable": box(0, 0, 3, 2), "exits": {"out": box(2, 0, 3, 2)}}
    lane["groups"] = [{"positions": [[0.995, 1]]}]
    block = {"count": 4, "ranges": {"time.limit": [0.5, 1.5], TIME_GAP: RANGES[TIME_GAP]}}
    source = study("morris", 4, scenario=lane, agents={"desired_speed": 1}, time={})
    source["sweep"] = {"sensitivity": block}
    table = pedrun.sensitivity(source, unfinished=value, out=tmp_path, jobs=1)
    assert table["mu"].tolist() == pytest.approx([(1.005 - value) / (2 / 3), 0], abs=1e-4)
    assert table.attrs["metric"] == "evacuation_time"
    assert f"runs without evacuation_time count as {value}." in caplog.text
