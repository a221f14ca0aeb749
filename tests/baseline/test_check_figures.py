"""Every column of `check` and every figure of a baseline, against scipy.stats."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats

import pedrun
from support.sweeps import SMALL

KEY = "scenario.width"
# Each row's mean and standard deviation are short decimals, so the baseline stores them exactly.
OLD = {1.0: [9, 10, 11], 1.5: [22, 18, 20], 2.0: [1.5, 2, 2.5]}
NEW = {1.0: [10, 12, 11, 13], 1.5: [19, 23, 20, 24], 2.0: [2.1, 1.9, 2.6, 2.2]}


@pytest.fixture(scope="module")
def manifest(tmp_path_factory):
    out = tmp_path_factory.mktemp("real")
    pedrun.sweep(SMALL | {"replicates": 1}, out=out, jobs=1)
    return json.loads((out / "manifest.json").read_text())


@pytest.fixture
def check(tmp_path, manifest):
    """Checks flows by width. In place of a flow, a run may have a status."""

    def checked(flows, **options):
        rows = [
            (f"{k}-r{r}", r, width, *((v, np.nan) if isinstance(v, str) else ("finished", v)))
            for k, (width, values) in enumerate(flows.items())
            for r, v in enumerate(values)
        ]
        summary = pd.DataFrame(rows, columns=["run_id", "replicate", KEY, "status", "flow"])
        summary.assign(mean_speed=1.0).to_parquet(tmp_path / "summary.parquet")
        about = manifest | {"runs": len(rows), "engine": "", "source": {"from": "elsewhere"}}
        (tmp_path / "manifest.json").write_text(json.dumps(about))
        return pedrun.check(tmp_path, baseline=tmp_path / "baseline.yaml", **options)

    return checked


def welch(new, old, level):
    interval = stats.ttest_ind(new, old, equal_var=False).confidence_interval(level)
    return np.array([np.mean(new) - np.mean(old), *interval])


def whole_curve(flows):
    """By replicate. The third point is under half the mean level, 16 / 3, and so counts less."""
    weights = np.array([1 / 10, 1 / 20, 3 / 16])
    return weights @ np.array(list(flows.values())) / (weights @ [10, 20, 2])


def test_the_baselines_figures(check, tmp_path):
    check(OLD, update=True)
    stored = yaml.safe_load((tmp_path / "baseline.yaml").read_text())
    assert stored["points"] == [
        {"at": {KEY: width}, "runs": 3, "jams": 0, "n": 3, "mean": mean, "sd": sd}
        for width, mean, sd in [(1.0, 10, 1), (1.5, 20, 2), (2.0, 2, 0.5)]
    ]
    assert stored["curve_error"] == float(f"{stats.sem(whole_curve(OLD)):.3g}")
    assert (stored["metric"], stored["tolerance"], stored["replicates"]) == ("flow", 0.05, 3)


def test_every_column_of_the_table(check):
    check(OLD, update=True)
    table = check(NEW)
    points = [welch(NEW[w], OLD[w], 1 - 0.002 / 3) / np.mean(OLD[w]) for w in OLD]
    figures = table[["change", "low", "high"]].to_numpy()
    np.testing.assert_allclose(figures[:3], points, rtol=1e-9)
    # The baseline holds the curve's error to three digits.
    np.testing.assert_allclose(figures[3], welch(whole_curve(NEW), whole_curve(OLD), 0.998), 3e-3)
    assert table.drop(columns=["change", "low", "high", "explanation"]).to_dict("list") == {
        "metric": ["flow"] * 4,
        "point": [f"{KEY}=1", f"{KEY}=1.5", f"{KEY}=2", "whole curve"],
        "verdict": ["same", "same", "same", "unsure"],
        "reason": ["", "", "", "too few replicates to rule out a shift of 5 %"],
        "baseline": pytest.approx([10, 20, 2, 32 / 3]),
        "current": pytest.approx([11.5, 21.5, 2.2, 35.2 / 3]),
        "passed": [True, True, True, False],
    }


@pytest.mark.parametrize(("factor", "verdict"), [(0.99, "unsure"), (1.01, "same")])
def test_a_curve_passes_once_its_95_percent_interval_is_within_the_tolerance(
    check, factor, verdict
):
    check(OLD, update=True)
    reach = welch(whole_curve(NEW), whole_curve(OLD), 0.95)[2]
    assert check(NEW, tolerance=factor * reach)["verdict"].iloc[-1] == verdict


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("factor", "verdict"), [(0.99, "same"), (1.01, "changed")])
def test_a_point_has_changed_once_its_interval_leaves_out_zero(check, sign, factor, verdict):
    old = np.array([99, 100, 101])
    check({1.0: old}, update=True)
    margin = welch(old, old, 0.998)[2]
    assert check({1.0: old + sign * factor * margin})["verdict"][0] == verdict


def test_settings_that_differ_are_listed_in_the_reports(check, tmp_path, caplog):
    check(OLD, update=True)
    path = tmp_path / "baseline.yaml"
    path.write_text(path.read_text().replace("  seed: 1\n", "  gone: 7\n"))
    with caplog.at_level("INFO", "pedrun"):
        check(OLD, markdown=tmp_path / "check.md")
    notes = ["gone is not set; in the baseline, 7", "seed is 1; in the baseline, not set"]
    assert caplog.messages == [f"Note: {note}" for note in notes]
    assert (
        (tmp_path / "check.md")
        .read_text()
        .endswith("\n\n- Parameters: csm (paper)\n- {}\n- {}\n".format(*notes))
    )


@pytest.mark.parametrize("tolerance", [0, 1])
def test_a_tolerance_lies_between_0_and_1(tmp_path, tolerance):
    with pytest.raises(pedrun.InputError, match="between 0 and 1"):
        pedrun.check(tmp_path, baseline=tmp_path / "b.yaml", tolerance=tolerance)


def test_a_report_never_replaces_the_baseline(tmp_path):
    for junit in (tmp_path / "b.yaml", tmp_path):
        with pytest.raises(pedrun.InputError, match="a file of their own"):
            pedrun.check(tmp_path, baseline=tmp_path / "b.yaml", junit=junit)
