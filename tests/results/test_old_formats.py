"""What users stored with format 1 opens in every version. Never regenerate these fixtures."""

import json
import shutil

import pytest

import pedrun
from support.cases import ROOT, design_of

FIXTURES = ROOT / "tests" / "fixtures" / "format1"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FIXTURES / "results", tmp_path / "results")


def test_the_scenario_file_means_what_it_meant():
    design = design_of(FIXTURES / "scenario.yaml")
    assert [point.values for point in design.points] == [(1.0,), (1.6,)]
    stored = json.loads((FIXTURES / "results" / "manifest.json").read_text(encoding="utf-8"))
    now = design.points[0].settings.to_dict()
    for section in ("model", "scenario", "agents", "time"):
        assert {key: now[section][key] for key in stored["settings"][section]} == stored[
            "settings"
        ][section]


def test_the_results_open_whole(folder, tmp_path):
    summary = pedrun.load(folder)
    assert summary["scenario.numbers.door"].tolist() == [1.0] * 3 + [1.6] * 3
    assert len(pedrun.load(folder, table="people")) == summary["agents"].sum() == 6 * 12
    assert set(pedrun.load(folder, table="series")["place"]) == {"all", "line.door", "area.queue"}
    assert set(pedrun.status(folder)["status"]) == {"finished"}
    assert pedrun.merge(folder).equals(summary)
    first = folder / "trajectories" / f"{summary['run_id'][0]}.parquet"
    assert pedrun.measure(first, line=(4, 0, 4, 4)).summary["crossings"] == 12
    assert len(pedrun.export(folder, out=tmp_path / "text", format="txt")) == 6
    assert pedrun.report(folder).exists()
    assert pedrun.replay(folder).exists()


def test_the_baseline_still_checks_them(folder):
    table = pedrun.check(folder, baseline=FIXTURES / "baseline.yaml")
    assert len(table) == 3
    assert table["passed"].all()


def test_a_newer_format_is_refused_by_name(folder):
    path = folder / "manifest.json"
    path.write_text(json.dumps({"format_version": 99, "pedrun_version": "9.0"}))
    with pytest.raises(pedrun.InputError, match=r"format 99, from pedrun 9\.0"):
        pedrun.load(folder)
