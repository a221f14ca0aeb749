"""Each rule of docs/ci.md for a point's verdict, on both sides of its threshold."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from pedrun import InputError
from pedrun.baseline.comparison import compare
from pedrun.baseline.file import (
    Baseline,
    baseline_of,
    fixed_settings,
    read_baseline,
    upgraded,
    write_baseline,
)
from pedrun.baseline.samples import Sample, label, samples_of, weights_for

ABOUT = SimpleNamespace(pedrun_version="0", keys=["x"], settings={})
STEADY = {"at": {"x": 0}, "runs": 20, "jams": 0, "n": 20, "mean": 2.0, "sd": 0.0}
NO_MEAN = "the baseline has no mean here; only counts of runs are compared"


def sample(x=1, values=(2, 2, 2), runs=20, jams=0, broken=0, **more):
    return Sample({"x": x}, runs, jams, broken, pd.Series(values, dtype=float), **more)


def baseline(*points, **more):
    keys = {"format_version": 2, "pedrun_version": "0", "metric": "mean_speed", "tolerance": 0.05}
    keys |= {"curve_error": 0, "replicates": 20, "points": list(points)}
    return upgraded(Baseline.model_validate(keys | more))


def judged(old, new, **more):
    """The second of two points, so its level is 0.001."""
    return compare(baseline(STEADY, STEADY | {"at": {"x": 1}} | old, **more), [sample(0), new])[1]


@pytest.mark.parametrize(
    ("old", "new", "verdict", "reason"),
    [
        ({}, sample(x=5), "missing", "the results have no such point"),
        ({}, sample(broken=2), "broken", "2 of 20 runs failed or diverged"),
        ({}, sample(values=[2, 2]), "unsure", "2 values are too few; 3 is the least"),
        ({"n": 0}, sample(values=[2], runs=2), "unsure", "1 values are too few; 3 is the least"),
        ({"n": 0}, sample(runs=3), "changed", "the baseline has no value here"),
        ({"n": 0}, sample(values=[2, 2], runs=3), "same", NO_MEAN),
        ({"n": 2}, sample(), "same", NO_MEAN),
        ({}, sample(jams=1), "jams", "1 of 20 runs jam; in the baseline, 0 of 20"),
        ({}, sample(timeouts=1), "timeouts", "1 of 20 runs time out; in the baseline, 0 of 20"),
        (
            {"n": 0, "timeouts": 20},
            sample(timeouts=17),
            "same",
            f"{NO_MEAN}. 17 of 20 runs time out; in the baseline, 20 of 20",
        ),
    ],
)
def test_a_verdict_and_its_reason(old, new, verdict, reason):
    found = judged(old, new)
    assert (found.point, found.verdict, found.reason) == ("x=1", verdict, reason)
    assert found.baseline == pytest.approx(np.nan if "n" in old else 2, nan_ok=True)


@pytest.mark.parametrize(
    ("before", "now", "verdict"),
    [
        (4, 9, "same"),  # Fisher's one-sided p is 0.088
        (4, 10, "unsure"),  # 0.048
        (4, 15, "unsure"),  # the two-sided p is 0.0012
        (4, 16, "jams"),  # 0.0004
        (10, 2, "same"),  # a fall is not doubted
    ],
)
def test_shares_of_jams(before, now, verdict):
    assert judged({"jams": before}, sample(jams=now)).verdict == verdict


@pytest.mark.parametrize(
    ("old", "new", "verdict", "words"),
    [
        ({"jams": 1}, {"jams": 1, "timeouts": 1}, "same", "2 of 20 runs stall or time out"),
        ({"sd": 0.47}, {"timeouts": 1}, "timeouts", "1 of 20 runs stall or time out"),
        ({"sd": 0.47}, {"jams": 1, "timeouts": 1}, "jams", "2 of 20 runs stall or time out"),
        # With a mean of 2 m/s, one of 20 runs can be under 0.02 m/s only if sd is over 0.466.
        ({"sd": 0.47}, {"jams": 1, "finished_jams": 1}, "same", "1 runs jam in a gridlock"),
        ({"sd": 0.46}, {"jams": 1, "finished_jams": 1}, "jams", "1 of 20 runs jam;"),
    ],
)
def test_a_baseline_of_format_1_counted_timeouts_and_no_gridlocks(old, new, verdict, words):
    found = judged(old, sample(**new), format_version=1)
    assert found.verdict == verdict
    assert found.reason.startswith(words)
    assert ("gridlock" in found.reason) == ("gridlock" in words)


@pytest.mark.parametrize(
    ("mean", "now", "change", "verdict"),
    [
        (2, 2.009, 0.0045, "same"),
        (2, 2.011, 0.0055, "changed"),
        (-2, -2.011, -0.0055, "changed"),
        (0, 0, 0, "same"),
        (0, 0.001, 0.001, "changed"),
    ],
)
def test_without_scatter_a_tenth_of_the_tolerance_counts(mean, now, change, verdict):
    """From a mean of zero, the change is absolute, and any change counts."""
    for found in compare(baseline(STEADY | {"mean": mean}), [sample(0, [now] * 3)]):
        assert found.verdict == verdict
        assert [found.change, found.low, found.high] == pytest.approx([change] * 3)


def test_points_that_only_one_side_has():
    found = [(f.point, f.verdict, f.reason) for f in compare(baseline(STEADY), [sample(1.5)])]
    assert found[1:] == [
        ("x=1.5", "new", "not in the baseline, so not compared"),
        ("whole curve", "unsure", "some points lack values"),
    ]
    assert compare(baseline(STEADY), [sample(0, [2, 2])])[1].reason == "some points lack values"
    other = [Sample({"y": 0}, 3, 0, 0, pd.Series([2.0] * 3))]
    assert [f.verdict for f in compare(baseline(STEADY), other)] == ["missing", "new", "unsure"]
    wider = [Sample({"x": 0, "y": y}, 3, 0, 0, pd.Series([2.0] * 3)) for y in (0, 1)]
    with pytest.raises(InputError, match=r"sweep x, y, but the baseline x\. "):
        compare(baseline(STEADY), wider)


def test_weights_and_labels():
    assert weights_for([0, 0]) == [0.5, 0.5]
    assert weights_for([-1, 2]) == pytest.approx([1 / 2, 1 / 4])
    assert label({"a": 1.0, "b": 1.5, "c": "text", "d": None}) == "a=1, b=1.5, c=text, d=null"
    assert label({}) == "base settings"


def test_each_run_is_counted_once_and_only_finished_ones_give_values():
    statuses = ["finished", "finished", "finished", "stalled", *["timeout"] * 3, "diverged"]
    summary = pd.DataFrame({"run_id": "b-r-r0", "replicate": range(8), "status": statuses})
    summary = summary.assign(
        x=np.nan, flow=[1, 2, np.inf, 4, 5, 6, 7, 8], agents_inside=1, reason=""
    )
    summary["mean_speed"] = [1, 0, 1, 0, 0, 1, 1, 1]
    later = summary.assign(run_id="a-r0", x=1.0)
    found, _ = samples_of(pd.concat([summary, later], ignore_index=True), ["x"], "flow")
    counts = (found.runs, found.jams, found.finished_jams, found.timeouts, found.broken)
    assert (found.at, counts) == ({"x": None}, (8, 3, 1, 2, 1))
    assert found.values.to_dict() == {0: 1, 1: 2}
    for name in ("run_id", "replicate", "status", "reason", "x"):
        with pytest.raises(InputError, match="unknown metric"):
            samples_of(summary, ["x"], name)


def test_a_baseline_keeps_six_digits_of_a_mean_and_three_of_a_scatter(tmp_path):
    made = baseline_of([sample(values=[0, 0, 1], timeouts=2)], ABOUT, "flow", 0.05)
    (point,) = made.points
    assert (point.mean, point.sd, point.timeouts) == (0.333333, 0.577, 2)
    assert baseline_of([sample(values=[2, 2, 3])], ABOUT, "flow", 0.05).curve_error == 0.143  # 1/7
    made = made.model_copy(update={"settings": {"a.b": "yes", ".5": 'é "\\\n', "c": 1.5}})
    write_baseline(tmp_path / "b.yaml", made)
    assert read_baseline(tmp_path / "b.yaml") == made


def test_long_settings_are_cut_short_and_swept_ones_left_out():
    settings = {"x": {"a": 1}, "xy": 2, "list": [1], "fits": "a" * 60, "long": "b" * 61}
    assert fixed_settings(SimpleNamespace(keys=["x"], settings=settings)) == {
        "xy": 2,
        "list": "[1]",
        "fits": "a" * 60,
        "long": "b" * 40 + "... (61 characters)",
    }


def curve_of(values):
    return compare(baseline(STEADY), [sample(0, values)])


def test_a_small_but_sure_shift_is_explained():
    """Student's t is 22.33 at 99.8 % and 4.303 at 95 %, for two degrees of freedom."""
    whole = curve_of([2.045, 2.046, 2.047])[-1]  # the standard error is 0.0289 %
    assert whole.verdict == "changed"
    assert "+2.3 % is more than chance: its 99.8 % interval, +1.7 % to +2.9 %," in whole.explanation
    assert "even within the tolerance of 5 %" in whole.explanation


def test_the_interval_that_lets_a_curve_pass_is_shown():
    point, whole = curve_of([2.0, 2.02, 2.04])  # the standard error is 0.577 %
    assert (point.verdict, whole.verdict) == ("same", "same")
    assert "99.8 % interval, -11.9 % to +13.9 %, includes zero" in whole.explanation
    assert "95 % interval, -1.5 % to +3.5 %, lies within the tolerance" in whole.explanation
    assert "asked of the whole curve" in point.explanation
    wider = curve_of([2.0, 2.04, 2.08])[-1]
    assert wider.verdict == "unsure"
    assert "95 % interval, -3.0 % to +7.0 %, reaches beyond the tolerance" in wider.explanation


def test_the_count_that_decides_is_explained_first():
    found = judged({"jams": 1, "n": 19}, sample(jams=7))
    assert found.verdict == "unsure"
    assert found.explanation.startswith("7 of 20 runs jam; in the baseline, 1 of 20. The share may")
