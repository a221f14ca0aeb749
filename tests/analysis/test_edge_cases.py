"""The measuring code at its borders: empty sums, short spans, exact thresholds."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from pedrun.analysis import experiments
from pedrun.analysis.accumulators import TimeBins, flow_from_crossings, ratio
from pedrun.analysis.jams import jammed

NAN = np.nan


def bins_of(present, strips):
    """Seconds of ten steps, after an empty warm-up. `present` are counts of standing people."""
    steps = np.array([0] + [10] * len(present))
    areas = np.zeros((1, len(steps), 1, 2, 3), int)
    areas[0, 1:, 0, 0, 0] = 10 * np.array(present)
    strips = np.insert(strips, 0, 0, axis=0)[None]
    sums = SimpleNamespace(steps=steps, areas=areas, strips=strips)
    return TimeBins(sums, dt=0.1, warmup=0)


def test_a_ratio_to_zero_does_not_exist():
    assert np.isnan(ratio(1, 0))
    np.testing.assert_array_equal(ratio(np.array([1, 1]), np.array([0, 2])), [NAN, 0.5])


def test_a_span_takes_the_seconds_at_its_ends_in_part():
    bins = bins_of([2, 4, 10], np.zeros((3, 1, 2)))
    assert bins.count_between(0, 0.5, 2.25) == pytest.approx((0.5 * 2 + 4 + 0.25 * 10) / 1.75)


def test_lanes_are_runs_of_strips_with_the_same_majority():
    """Each pair is a strip's count of people who go forward and backward."""
    seconds = [
        [(9, 0), (0, 1), (5, 1), (0, 0)],  # a quarter of the mean count is a gap, and no lane
        [(9, 0), (0, 2), (4, 1), (0, 0)],
        [(300, 100), (50, 50), (100, 0), (0, 200)],  # a tie belongs to no lane
        [(0, 0)] * 4,
    ]
    order, lanes = bins_of([0] * 4, seconds).lanes()
    np.testing.assert_array_equal(lanes, [1, 3, 2, NAN])
    orders = [(10 + 6 * (4 / 6) ** 2) / 16, (11 + 5 * 0.6**2) / 16, (400 * 0.5**2 + 300) / 800, NAN]
    np.testing.assert_allclose(order, orders)


@pytest.mark.parametrize(("times", "flow"), [([2, 2.25], 4), ([2, 2], NAN), ([2], NAN), ([], NAN)])
def test_a_flow_needs_two_different_times(times, flow):
    assert flow_from_crossings(np.array(times)) == pytest.approx(flow, nan_ok=True)


def test_one_person_can_be_a_gridlock_but_only_below_its_speed():
    runs = pd.DataFrame({"status": "timeout", "agents_inside": 1, "mean_speed": [0.0199, 0.02]})
    assert jammed(runs).tolist() == [True, False]


def test_weidmanns_curve():
    """1.34 (1 - exp(-1.913 (1 / density - 1 / 5.4))), and nothing from 5.4 per m2."""
    speeds = [experiments.weidmann_speed(density) for density in (0.01, 1, 2, 5.4, 6)]
    assert speeds == pytest.approx([1.34, 1.058, 0.606, 0, 0], abs=5e-4)


def test_published_flows_are_converted_to_one_person_fewer():
    assert experiments.SEYFRIED_FLOW.points[1.0] == pytest.approx(1.9 * 59 / 60)
    assert experiments.LIDDLE_FLOW.points[1.0] == pytest.approx(1.832 * 175 / 176)
    assert experiments.KRETZ_FLOW.points[1.0] == 1.85
