"""Finished results stay usable while a sweep grows, and two sweeps never share a trajectory."""

import fcntl
import json

import pytest

import pedrun
from pedrun.io.trajectory_writer import stored_frame_rate
from pedrun.results import claims, parts
from pedrun.sweeps import execution
from support.sweeps import SMALL, assert_same_results, stamps

MORE = {"scenario.width": [1.0, 1.2, 1.5], "replicates": 4}


def interrupted(out, overrides, after=2):
    """A sweep that gets Ctrl-C once it has stored so many runs."""
    add, stored = parts.PartWriter.add, []

    def counting(writer, outcome):
        add(writer, outcome)
        stored.append(outcome)
        if len(stored) == after:
            raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(parts.PartWriter, "add", counting)
        pedrun.sweep(SMALL, out=out, overrides=overrides, jobs=1)


def test_an_interrupted_enlargement_keeps_the_finished_sweep(tmp_path, caplog):
    out = tmp_path / "out"
    first = pedrun.sweep(SMALL, out=out, jobs=1)
    interrupted(out, MORE)
    assert pedrun.load(out).equals(first)
    assert "A larger sweep of 12 was begun" in caplog.text
    assert pedrun.merge(out).equals(first)
    assert pedrun.sweep(SMALL, out=out).equals(first)
    assert len(pedrun.export(out, out=tmp_path / "text", format="txt")) == 6
    assert pedrun.replay(out).exists()
    assert pedrun.status(out)["status"].value_counts().to_dict() == {"finished": 8, "missing": 4}

    assert len(pedrun.sweep(out, jobs=1)) == 12
    pedrun.sweep(SMALL, out=tmp_path / "fresh", overrides=MORE, jobs=1)
    assert_same_results(out, tmp_path / "fresh")
    assert json.loads((out / "manifest.json").read_text())["runs"] == 12


def test_an_enlargement_in_shards_is_merged_only_when_whole(tmp_path):
    pedrun.sweep(SMALL, out=tmp_path, jobs=1)
    pedrun.sweep(SMALL, out=tmp_path, overrides=MORE, shard=(0, 2), jobs=1)
    with pytest.raises(pedrun.RunError, match="again: 1/2"):
        pedrun.merge(tmp_path)
    assert len(pedrun.load(tmp_path)) == 6
    pedrun.sweep(tmp_path, shard=(1, 2), jobs=1)
    assert len(pedrun.merge(tmp_path)) == 12


def test_a_finished_part_of_an_unfinished_sweep_gets_tables(tmp_path):
    interrupted(tmp_path, MORE)
    summary = pedrun.sweep(SMALL, out=tmp_path, jobs=1)
    assert pedrun.load(tmp_path).equals(summary)
    assert len(pedrun.status(tmp_path)) == 12


def test_an_interrupted_repair_keeps_the_tables(tmp_path):
    first = pedrun.sweep(SMALL, out=tmp_path, jobs=1)
    for run_id in stamps(tmp_path):
        (tmp_path / "trajectories" / f"{run_id}.parquet").unlink()
    interrupted(tmp_path, None)
    assert pedrun.load(tmp_path).equals(first)


def frame_rates(folder):
    return {stored_frame_rate(path) for path in folder.glob("trajectories/*.parquet")}


def while_compiling(monkeypatch, action):
    """Do something after a sweep has claimed its folder, and before it has stored anything."""
    warm_up = execution.warm_up

    def first(job):
        monkeypatch.setattr(execution, "warm_up", warm_up)
        action()

    monkeypatch.setattr(execution, "warm_up", first)


def test_a_folder_in_use_refuses_another_frame_rate(tmp_path, monkeypatch):
    def second():
        with pytest.raises(pedrun.InputError, match=r"output\.every: 20 there, 5 here"):
            pedrun.sweep(SMALL, out=tmp_path, overrides={"output.every": 5}, jobs=1)

    monkeypatch.setattr(claims, "_LOCK_PAUSE", 0)
    while_compiling(monkeypatch, second)
    pedrun.sweep(SMALL, out=tmp_path, jobs=1)
    assert frame_rates(tmp_path) == {5.0}


def test_without_locks_the_sweep_that_lost_the_folder_stores_nothing(tmp_path, monkeypatch):
    def no_locks(*_):
        raise OSError("not implemented")

    monkeypatch.setattr(fcntl, "flock", no_locks)
    other = {"output.every": 5}
    while_compiling(monkeypatch, lambda: pedrun.sweep(SMALL, out=tmp_path, overrides=other, jobs=1))
    with pytest.raises(pedrun.RunError, match="another sweep"):
        pedrun.sweep(SMALL, out=tmp_path, jobs=1)
    assert frame_rates(tmp_path) == {20.0}


def test_a_folder_whose_sweep_ended_with_nothing_stored_takes_other_settings(tmp_path, monkeypatch):
    def ctrl_c():
        raise KeyboardInterrupt

    while_compiling(monkeypatch, ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        pedrun.sweep(SMALL, out=tmp_path, jobs=1)
    pedrun.sweep(SMALL, out=tmp_path, overrides={"output.every": 5}, jobs=1)
    assert frame_rates(tmp_path) == {20.0}
