"""`check` on results folders: its verdicts, baseline files and reports."""

import json
import shutil
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import yaml

import pedrun
from support.sweeps import SMALL, command

KEY, WIDTHS = "scenario.width", (1.0, 1.5, 2.0)


@pytest.fixture(scope="module")
def manifest(tmp_path_factory):
    out = tmp_path_factory.mktemp("real")
    pedrun.sweep(SMALL, out=out, jobs=1)
    return json.loads((out / "manifest.json").read_text())


@pytest.fixture
def check(tmp_path, manifest):
    """Checks a summary, as all that is left of a folder from another version."""

    def checked(summary, keys=(KEY,), **options):
        made = {"pedrun_version": "0.0.1", "engine": "", "source": {"from": "another version"}}
        about = manifest | made | {"runs": len(summary), "keys": list(keys)}
        (tmp_path / "manifest.json").write_text(json.dumps(about))
        summary.to_parquet(tmp_path / "summary.parquet")
        return pedrun.check(tmp_path, baseline=tmp_path / "baseline.yaml", **options)

    return checked


def runs(points=WIDTHS, replicates=20, scatter=0.02, factor=1.0):
    """Flows of 1, 2, 3..., whose means are exact."""
    noise = np.linspace(-1, 1, replicates) * scatter
    rows = [
        (f"{k}-r{r}", r, point, "finished", factor * (k + 1) * (1 + noise[r]))
        for k, point in enumerate(points)
        for r in range(replicates)
    ]
    return pd.DataFrame(rows, columns=["run_id", "replicate", KEY, "status", "flow"])


def ended(summary, status, count):
    summary.loc[: count - 1, ["status", "flow"]] = status, np.nan
    return summary


def test_a_real_change_of_a_parameter_is_caught_and_another_seed_is_not(tmp_path):
    ring = SMALL | {
        "scenario": {"type": "ring", "length": 20},
        "model": {"type": "csm", "time_gap": 1.0, "diameter": 0.3},
        "agents": {"desired_speed": {"mean": 1.3, "sd": 0.02}},
        "sweep": {"scenario.count": [5, 25]},
        "time": {"limit": 30},
        "replicates": 10,
    }
    cases = {"base": {}, "seed": {"seed": 2}, "slower": {"model.time_gap": 1.2}}
    done = {}
    for name, overrides in cases.items():
        pedrun.sweep(ring, out=tmp_path / name, overrides=overrides, jobs=1)
        shutil.rmtree(tmp_path / name / "parts")
        update = ["--update"] if name == "base" else []
        done[name] = command("check", tmp_path / name, "--baseline", tmp_path / "b.yaml", *update)
    assert [d.returncode for d in done.values()] == [0, 0, 1]
    assert "mean_speed: failed (2 changed)" in done["slower"].stdout
    assert "model.time_gap is 1.2; in the baseline, 1.0" in done["slower"].stderr


def test_the_change_and_its_interval_are_welchs(check):
    from scipy.stats import ttest_ind

    old, new = runs([1.0]), runs([1.0], replicates=8, scatter=0.05, factor=1.1)
    check(old, update=True)
    interval = ttest_ind(new["flow"], old["flow"], equal_var=False).confidence_interval(0.998)
    for row in check(new).itertuples():  # with one point, the curve is that point
        assert (row.change, row.low, row.high) == pytest.approx((0.1, *interval), abs=2e-4)


@pytest.mark.parametrize(
    ("summary", "verdicts"),
    [
        (runs(), "same same same same"),
        (runs(factor=1.05), "changed changed changed changed"),
        (runs(WIDTHS[:2]), "same same missing unsure"),
        (runs([*WIDTHS, 3.0]), "same same same new same"),
        (ended(runs(), "stalled", 1), "jams same same same"),
        (ended(runs(), "timeout", 1), "timeouts same same same"),
        (ended(runs(), "diverged", 1), "broken same same same"),
        (ended(runs(), "failed", 20), "broken same same unsure"),
        (runs(replicates=2), "unsure unsure unsure unsure"),
        (runs(replicates=4, scatter=0.1), "same same same unsure"),
        (runs().assign(flow=np.nan), "unsure unsure unsure unsure"),
    ],
)
def test_verdicts(check, summary, verdicts):
    check(runs(), update=True)
    table = check(summary)
    assert table["verdict"].tolist() == verdicts.split()
    assert table["passed"].all() == (set(verdicts.split()) <= {"same", "new"})


@pytest.mark.parametrize(
    ("before", "now", "verdict"),
    [(4, 5, "same"), (4, 11, "unsure"), (4, 17, "jams"), (20, 20, "same"), (20, 0, "jams")],
)
def test_known_jams_are_compared_by_their_share(check, before, now, verdict):
    check(ended(runs(), "stalled", before), update=True)
    assert check(ended(runs(), "stalled", now))["verdict"][0] == verdict


@pytest.mark.parametrize(
    ("before", "now", "passed"),
    [(1, 1.0001, True), (1, 1.01, False), (0, 0, True), (0, 1e-3, False)],
)
def test_a_metric_without_scatter(check, before, now, passed):
    check(runs(scatter=0, factor=before), update=True)
    assert check(runs(scatter=0, factor=now))["passed"].all() == passed


def test_an_update_keeps_metric_and_tolerance_and_moves_only_the_lines_that_changed(
    check, tmp_path
):
    summary = runs().rename(columns={"flow": "density"})
    check(summary, update=True, metric="density", tolerance=0.1)
    before = (tmp_path / "baseline.yaml").read_text()
    summary.loc[summary[KEY] == 1.5, "density"] *= 2
    check(summary, update=True)
    after = (tmp_path / "baseline.yaml").read_text()
    assert len(set(after.splitlines()) - set(before.splitlines())) == 1
    assert yaml.safe_load(after)["points"][1]["mean"] == 4


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format_version: 2", "format_version: 7\nnovelty: 1", "format 7, from pedrun 0.0.1"),
        ("format_version: 2", "name: bottleneck", "not a baseline"),
        ("mean: 2.0", "mean: two", r"baseline.yaml:10: points.1.mean"),
        (", mean: 2.0", "", "mean and sd are required"),
    ],
)
@pytest.mark.parametrize("update", [False, True])
def test_a_file_that_is_no_sound_baseline_is_refused_and_kept(
    check, tmp_path, old, new, message, update
):
    check(runs(), update=True)
    path = tmp_path / "baseline.yaml"
    path.write_text(text := path.read_text().replace(old, new))
    with pytest.raises(pedrun.InputError, match=message):
        check(runs(), update=update)
    assert path.read_text() == text


@pytest.mark.parametrize(
    ("summary", "options", "message"),
    [
        (runs(), {"update": False}, "--update writes it"),
        (runs(), {"metric": "flwo"}, "Did you mean 'flow'"),
        (runs(), {"tolerance": 5}, "0.05 is 5 %"),
        (runs(replicates=2), {}, "at least 3 replicates"),
        (ended(runs(), "failed", 1), {}, "failed or diverged"),
        (runs().assign(flow=np.nan), {}, "another --metric"),
    ],
)
def test_bad_input_writes_no_baseline(check, tmp_path, summary, options, message):
    with pytest.raises(pedrun.InputError, match=message):
        check(summary, **{"update": True} | options)
    assert not (tmp_path / "baseline.yaml").exists()


def test_another_metric_or_another_axis_is_not_compared(check):
    check(runs(), update=True)
    with pytest.raises(pedrun.InputError, match="holds flow, not density"):
        check(runs(), metric="density")
    wider = runs([1.0, 1.0]).assign(seed=[1] * 20 + [2] * 20)
    with pytest.raises(pedrun.InputError, match="one value each"):
        check(wider, keys=[KEY, "seed"])
    assert not check(runs([1.0]).drop(columns=KEY), keys=[])["passed"].all()


def test_names_stay_text_in_the_baseline_and_the_reports(check, tmp_path):
    names = ['<b>&"x" | *y*\n\x07\\', "1e3", "null", "Tür, 🚪: #1", None]
    check(runs(names), update=True)
    files = {"junit": tmp_path / "new" / "j.xml", "markdown": tmp_path / "m.md"}
    table = check(ended(runs(names), "stalled", 1), **files)
    assert table["verdict"].tolist() == ["jams"] + ["same"] * 5
    suite = ElementTree.parse(files["junit"]).find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("6", "1")
    (failed,) = suite.findall("testcase[failure]")
    assert failed.get("name") == KEY + r'=<b>&"x" | *y*\n\x07' + "\\"
    rows = [line for line in files["markdown"].read_text().splitlines() if line.startswith("|")]
    assert len(rows) == 8
    assert r'\<b\>\&"x" \| \*y\*' in rows[2]


def gridlocked(count):
    """A corridor at 1 m/s, in which the first runs creep at 0.013 m/s."""
    summary = runs([1.0]).assign(agents_inside=50, mean_speed=lambda table: table["flow"])
    summary.loc[: count - 1, "mean_speed"] = 0.013
    return summary


def as_format_1(path, **point):
    """What the first release wrote for the same runs."""
    data = yaml.safe_load(path.read_text())
    data["points"][0].pop("timeouts", None)
    data["points"][0] |= point
    path.write_text(json.dumps(data | {"format_version": 1}))


def test_a_gridlock_is_a_jam_whatever_the_metric(check):
    check(gridlocked(0), update=True, metric="flow")
    assert check(gridlocked(1))["verdict"][0] == "jams"


def test_timeouts_and_jams_are_compared_separately(check):
    assert check(ended(runs(), "timeout", 4), update=True)["passed"].all()
    row = check(ended(runs(), "timeout", 5)).iloc[0]
    assert (row.verdict, row.reason) == ("same", "5 of 20 runs time out; in the baseline, 4 of 20")
    assert check(ended(runs(), "stalled", 4))["verdict"][0] == "jams"


@pytest.mark.parametrize(
    ("status", "now", "verdict"),
    [
        ("timeout", 4, "same"),
        ("stalled", 4, "same"),
        ("timeout", 17, "timeouts"),
        ("stalled", 17, "jams"),
    ],
)
def test_format_1_counts_stalls_and_timeouts_together(check, tmp_path, status, now, verdict):
    check(ended(runs(), "timeout", 4), update=True)
    as_format_1(tmp_path / "baseline.yaml", jams=4)
    assert check(ended(runs(), status, now))["verdict"][0] == verdict


@pytest.mark.parametrize(
    ("before", "verdict", "words"), [(0, "jams", "1 of 20 runs jam"), (1, "same", "in a gridlock")]
)
def test_a_gridlock_fails_format_1_only_if_that_had_none(check, tmp_path, before, verdict, words):
    check(gridlocked(before), update=True, metric="mean_speed")
    as_format_1(tmp_path / "baseline.yaml", jams=0)
    row = check(gridlocked(1)).iloc[0]
    assert row.verdict == verdict
    assert words in row.reason
