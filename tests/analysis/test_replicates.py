import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from pedrun.analysis import replicates
from pedrun.analysis.replicates import mean_of, percentile_of, runs_needed, total_time


def test_the_mean_has_students_interval():
    found = mean_of([10, 12, 14, 16, 18])  # s = sqrt(10), and t = 2.776445 for 4 degrees
    half = 2.776445 * math.sqrt(2)
    assert (found.value, found.low, found.high) == pytest.approx((14, 14 - half, 14 + half))


@pytest.mark.parametrize(
    ("count", "value", "low", "high"),
    [
        (1, 1, None, None),
        (5, 5, 4, None),
        (19, 19, 16, None),
        (20, 19, 17, None),
        (71, 68, 63, None),
        (72, 69, 64, 72),
        (100, 95, 90, 100),
    ],
)
def test_the_percentile_and_its_interval_are_ranks(count, value, low, high):
    found = percentile_of(np.random.default_rng(0).permutation(count) + 1)
    ranks = [None if math.isnan(end) else end for end in (found.value, found.low, found.high)]
    assert ranks == [value, low, high]


@pytest.mark.parametrize("count", [72, 100, 150, 400])
def test_the_ranks_are_the_closest_that_err_at_most_once_in_forty(count):
    p, found = Fraction(19, 20), percentile_of(np.arange(count) + 1)
    chances = [math.comb(count, k) * p**k * (1 - p) ** (count - k) for k in range(count + 1)]
    low, high = int(found.low), int(found.high)
    assert sum(chances[:low]) <= Fraction(1, 40) < sum(chances[: low + 1])
    assert sum(chances[high:]) <= Fraction(1, 40) < sum(chances[high - 1 :])
    assert replicates.RUNS_FOR_PERCENTILE == 72


def test_the_runs_needed_follow_from_students_table():
    sample = [95, 100, 105]  # s = 5
    assert runs_needed(sample, 0.02) == 27  # 2.0555 * 5 / sqrt(27) = 1.98; 26 give 2.02
    assert runs_needed(sample, 0.05) == 7  # 2.447 * 5 / sqrt(7) = 4.62; 6 give 5.25
    assert runs_needed([7, 7], 0.02) == 2
    assert runs_needed([7], 0.02) is None


def test_a_stall_is_longer_than_any_time_and_a_failure_is_no_time():
    runs = pd.DataFrame(
        {"status": ["finished"] * 19 + ["stalled"], "evacuation_time": [*range(1, 20), None]}
    )
    assert (total_time(runs).mean.value, total_time(runs).percentile.value) == (10, 19)
    runs.loc[0, "status"] = "timeout"
    assert total_time(runs).percentile.value == math.inf
    runs.loc[[0, 19], "status"] = "failed"
    assert (total_time(runs).mean.value, total_time(runs).percentile.value) == (10.5, 19)


@pytest.mark.parametrize("status", ["timeout", "stalled"])
@pytest.mark.parametrize(("unfinished", "percentile"), [(2, 38), (3, math.inf)])
def test_unfinished_runs_are_the_longest_in_the_percentile(status, unfinished, percentile):
    """It is the 38th of 40 runs. Of the finished ones alone, it would be 37 or 36 s."""
    times = [*range(1, 41 - unfinished), *[None] * unfinished]
    statuses = ["finished"] * (40 - unfinished) + [status] * unfinished
    found = total_time(pd.DataFrame({"status": statuses, "evacuation_time": times}))
    assert found.percentile.value == percentile
    assert found.mean.value == (41 - unfinished) / 2
