"""What the second release stored opens in every version, and its inputs give the same run ids.

That release wrote tests/fixtures/second_release. Like the first, it calls itself 0.1.0. Never
regenerate these files, and never edit the plug-in, whose text is part of its runs' ids.
"""

import shutil

import pandas as pd
import pytest

import pedrun
from pedrun.results.folder import TABLES
from pedrun.selection.runs import layouts_of, read_results
from support.cases import ROOT
from support.sweeps import contents

FIXTURES = ROOT / "tests" / "fixtures" / "second_release"
PEOPLE = {"building": 10, "plugin": 8}
PLUGINS = {"building": [], "plugin": [FIXTURES / "wary.py"]}


@pytest.fixture(autouse=True)
def small_figures(monkeypatch):
    monkeypatch.setattr("pedrun.plots.style.PRINT_DPI", 30)


@pytest.fixture(params=PEOPLE)
def folder(request, tmp_path):
    return shutil.copytree(FIXTURES / request.param, tmp_path / request.param)


def stored(name, table="summary"):
    return pd.read_parquet(FIXTURES / name / f"{table}.parquet")


def test_the_tables_load_and_are_rebuilt_as_they_were(folder):
    assert pedrun.status(folder)["status"].tolist() == ["finished"] * 6
    assert len(pedrun.load(folder, table="people")) == 6 * PEOPLE[folder.name]
    for table in TABLES:
        (folder / f"{table}.parquet").unlink()
    pedrun.merge(folder)
    for table in TABLES:
        found = pedrun.load(folder, table=table)
        pd.testing.assert_frame_equal(found, stored(folder.name, table), check_exact=True)


def test_the_trajectories_load_and_export(folder, tmp_path):
    people = pedrun.load(folder, table="trajectories").groupby("run_id", observed=True)["id"]
    assert people.nunique().tolist() == [PEOPLE[folder.name]] * 6
    level = {"level": "ground"} if folder.name == "building" else {}
    files = pedrun.export(folder, out=tmp_path / "text", format="txt", **level)
    assert len(files) == 6
    line = (12, 0, 12, 5) if level else (1, -2, 1, 2)
    assert pedrun.measure(files[0], line=line).summary["crossings"] == PEOPLE[folder.name]


def test_the_report_and_the_replay_need_no_plug_in(folder, caplog):
    report = pedrun.report(folder).read_text(encoding="utf-8")
    replay = pedrun.replay(folder).read_text(encoding="utf-8")
    assert caplog.messages == []
    if folder.name == "building":
        assert all(text in report for text in ("door gate", "stair east", 'id="queue_times"'))
        assert all(f'"name":"{name}' in replay for name in ("street", "side", "staff", "guests"))
    else:
        assert "wary (paper)" in report


def test_the_stored_settings_still_give_the_layouts():
    results = read_results(FIXTURES / "building")
    assert None not in layouts_of(results, list(results.summary["run_id"]))


def test_the_baseline_finds_its_own_runs_unchanged(folder):
    table = pedrun.check(folder, baseline=FIXTURES / f"{folder.name}_baseline.yaml")
    assert len(table) == 3
    assert set(table["verdict"]) <= {"same", "unsure"}  # three replicates rule out little
    assert table["current"][:2].tolist() == pytest.approx(table["baseline"][:2].tolist(), rel=1e-5)


def test_no_run_is_added_to_the_folder(folder):
    before = contents(folder)
    with pytest.raises(pedrun.InputError, match="not added to"):
        pedrun.sweep(
            FIXTURES / f"{folder.name}.yaml",
            out=folder,
            overrides={"replicates": 4},
            plugins=PLUGINS[folder.name],
        )
    assert contents(folder) == before


@pytest.mark.parametrize("name", PEOPLE)
def test_the_scenario_file_runs_and_gives_the_stored_run_ids(name, tmp_path):
    # The defaults of `ahm` have moved since, so its stored values are given.
    model = read_results(FIXTURES / name).manifest.settings["model"]
    options = {"overrides": {"model": model}} if model["type"] == "ahm" else {}
    file = FIXTURES / f"{name}.yaml"
    runs = pedrun.sweep(file, out=tmp_path, plugins=PLUGINS[name], jobs=1, **options)
    assert runs["run_id"].tolist() == stored(name)["run_id"].tolist()
    assert runs["status"].tolist() == ["finished"] * 6
    if name == "plugin":  # a bottleneck, whose results have not moved since
        assert runs["evacuation_time"].tolist() == stored(name)["evacuation_time"].tolist()
