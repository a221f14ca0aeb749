"""The check's error rates on made-up curves, whose truth is known."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from pedrun.baseline.comparison import PASSING, compare
from pedrun.baseline.file import baseline_of
from pedrun.baseline.samples import Sample

MANIFEST = SimpleNamespace(pedrun_version="0", keys=[], settings={})
TRIALS = 400


def curve(chance, replicates, shared, own, factor=1.0):
    """Each replicate deviates by `shared` at all points alike, and by `own` at each."""
    people = chance.normal(0, shared, replicates)
    return [
        Sample({"x": k}, replicates, 0, 0, pd.Series(factor * (k + 1) * (1 + people + noise)))
        for k, noise in enumerate(chance.normal(0, np.array(own)[:, None], (len(own), replicates)))
    ]


def share_passed(replicates, shared, own, factor):
    chance, passed = np.random.default_rng(0), 0
    for trial in range(TRIALS):
        if trial % 4 == 0:
            baseline = baseline_of(curve(chance, 200, shared, own), MANIFEST, "flow", 0.05)
        findings = compare(baseline, curve(chance, replicates, shared, own, factor))
        passed += all(finding.verdict in PASSING for finding in findings)
    return passed / TRIALS


@pytest.mark.parametrize(
    ("shared", "own"), [(0.025, [0.02, 0.05, 0.075]), (0.04, [0.005] * 6)], ids=["loose", "tied"]
)
def test_false_alarms_are_rare_however_points_are_correlated(shared, own):
    assert share_passed(24, shared, own, 1.0) >= 0.98


@pytest.mark.parametrize("factor", [0.95, 1.05])
@pytest.mark.parametrize("replicates", [4, 24])
def test_a_shift_of_the_tolerance_rarely_passes_however_few_the_replicates(replicates, factor):
    assert share_passed(replicates, 0.025, [0.02, 0.05, 0.075], factor) <= 0.05
