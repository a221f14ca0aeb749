"""Sweeps that are run again with the same, more or other settings."""

import json
import shutil

import pytest

import pedrun
from pedrun.sweeps import execution
from support.sweeps import SMALL, assert_same_results, command, contents, stamps, written

MORE = {"scenario.width": [1.0, 1.2, 1.5], "replicates": 4}


@pytest.fixture
def out(tmp_path):
    pedrun.sweep(SMALL, out=tmp_path / "out", jobs=1)
    return tmp_path / "out"


def edit_manifest(folder, **changes):
    path = folder / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def test_more_widths_and_replicates_add_only_their_runs(out, tmp_path):
    before = stamps(out)
    pedrun.sweep(SMALL, out=out, overrides=MORE, jobs=2)
    assert stamps(out).items() > before.items()
    pedrun.sweep(SMALL, out=tmp_path / "fresh", overrides=MORE, jobs=1)
    assert_same_results(out, tmp_path / "fresh")
    assert len(list(out.glob("parts/*.parquet"))) == 1


def test_a_smaller_sweep_keeps_the_larger(out):
    before = stamps(out)
    assert len(pedrun.sweep(SMALL, out=out, overrides={"replicates": 1})) == 2
    assert len(pedrun.load(out)) == 6
    assert stamps(out) == before


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"scenario.count": 7}, "scenario.count: 6 there, 7 here"),
        ({"seed": 5}, "seed: 1 there, 5 here"),
        ({"output.every": 5}, "output.every: 20 there, 5 here"),
        ({"scenario.width": [1.0, 2.0]}, "1.0, 1.5 there, 1.0, 2.0 here"),
    ],
)
def test_other_settings_are_refused_with_what_differs(out, overrides, message):
    before = contents(out)
    with pytest.raises(pedrun.InputError, match=f"(?s){message}.*--out"):
        pedrun.sweep(SMALL, out=out, overrides=overrides)
    assert contents(out) == before


@pytest.mark.parametrize("kept", ["summary.parquet", "trajectories", "parts"])
def test_any_result_that_is_left_protects_the_folder(out, kept):
    for path in list(out.iterdir()):
        if path.name not in (kept, "manifest.json"):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    with pytest.raises(pedrun.InputError, match="other settings"):
        pedrun.sweep(SMALL, out=out, overrides={"seed": 5})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pedrun_version": "0.0.1"}, "results of pedrun 0.0.1"),
        ({"engine": "other"}, "engine other"),
        ({"points": "other"}, "no longer give the points"),
    ],
)
def test_what_another_version_made_is_read_but_not_added_to(out, change, message):
    edit_manifest(out, **change)
    with pytest.raises(pedrun.InputError, match=message):
        pedrun.sweep(SMALL, out=out)
    assert len(pedrun.load(out)) == 6


def test_a_lost_trajectory_or_a_damaged_part_is_made_again(out, tmp_path):
    reference = shutil.copytree(out, tmp_path / "reference")
    before = stamps(out)
    lost = min(before)
    (out / "trajectories" / f"{lost}.parquet").unlink()
    assert pedrun.status(out).query("status == 'missing'")["run_id"].tolist() == [lost]
    pedrun.sweep(out)
    assert [name for name, stamp in stamps(out).items() if stamp != before[name]] == [lost]
    (part,) = out.glob("parts/*.parquet")
    part.write_bytes(part.read_bytes()[:100])
    pedrun.sweep(out, jobs=1)
    assert_same_results(out, reference)


def test_no_summary_or_figure_outlives_the_sweep_that_it_shows(tmp_path):
    out = tmp_path / "out"
    assert command("sweep", written(tmp_path, SMALL), "--out", out).returncode == 0
    assert len(list(out.glob("*.png"))) == 1
    (out / "flow_vs_mine.png").touch()
    # As many runs as before, so their number cannot tell.
    pedrun.sweep(SMALL, out=out, overrides={"scenario.width": [1.5, 1.0]}, shard=(0, 2))
    assert [path.name for path in out.glob("*.p*")] == ["flow_vs_mine.png"]
    assert pedrun.merge(out)["scenario.width"].tolist() == [1.5] * 3 + [1.0] * 3


def test_a_sweep_writes_no_summary_under_a_manifest_that_replaced_its_own(tmp_path, monkeypatch):
    store = execution._store

    def overtaken(*arguments):
        monkeypatch.undo()
        pedrun.sweep(SMALL, out=tmp_path, overrides=MORE, jobs=1)
        store(*arguments)

    monkeypatch.setattr(execution, "_store", overtaken)
    with pytest.raises(pedrun.RunError, match="another sweep"):
        pedrun.sweep(SMALL, out=tmp_path, jobs=1)
    assert len(pedrun.load(tmp_path)) == 12


def test_a_results_folder_takes_no_other_settings(out):
    with pytest.raises(pedrun.InputError, match="go with a scenario file"):
        pedrun.sweep(out, overrides={"seed": 2})
