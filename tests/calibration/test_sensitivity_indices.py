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
