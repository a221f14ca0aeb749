"""`submit`, against stand-ins for sbatch and squeue."""

import os
import subprocess

import pytest

import pedrun
from pedrun.cluster.scripts import ranges
from support.sweeps import SMALL, command, written

STAND_INS = {
    "sbatch": 'echo "$*" >> "$0.calls"; [ ! -e "$0.full" ] || { echo queue full >&2; exit 1; }\n'
    'echo "$(($(wc -l < "$0.calls") + 100));cluster"',
    "squeue": '[ ! -e "$0.lines" ] || cat "$0.lines"',
}


@pytest.fixture(autouse=True)
def slurm(tmp_path, monkeypatch):
    folder = tmp_path / "bin"
    folder.mkdir()
    for name, text in STAND_INS.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("SLURM_CONF", os.devnull)
    monkeypatch.chdir(tmp_path)
    return folder


def test_a_dry_run_prints_the_script_with_every_option(tmp_path, slurm):
    options = "--time 1:30:00 --memory 2G --cpus 3 --partition a,b --account lab --max-running 2"
    done = command("submit", written(tmp_path, SMALL), "--shards", 4, "--dry-run", *options.split())
    wanted = "array=0-3%2 time=1:30:00 mem=2G cpus-per-task=3 partition=a,b account=lab"
    assert {f"#SBATCH --{option}" for option in wanted.split()} < set(done.stdout.splitlines())
    assert not (tmp_path / "results").exists()
    assert not (slurm / "sbatch.calls").exists()


def test_a_task_runs_the_frozen_settings_in_any_folder(tmp_path):
    floor, out = tmp_path / "floor.wkt", tmp_path / 'it\'s "$(touch oops)" `touch oops`; #1'
    floor.write_text("POLYGON ((0 0, 6 0, 6 2, 0 2, 0 0))")
    scenario = {
        "type": "plan",
        "walkable_file": "floor.wkt",
        "exits": {"east": "POLYGON ((5 0, 6 0, 6 2, 5 2, 5 0))"},
        "groups": [{"positions": [[1, 1]]}],
    }
    file = written(tmp_path, SMALL | {"scenario": scenario, "sweep": None})
    pedrun.submit(file, shards=3, out=out, overrides={"replicates": 4})
    file.unlink()
    floor.unlink()
    task = os.environ | {"SLURM_ARRAY_TASK_ID": "1", "SLURM_ARRAY_TASK_COUNT": "1"}
    subprocess.run(["sh", out / "slurm" / "array.sbatch"], env=task, check=True)
    assert pedrun.status(out)["status"].tolist() == ["missing", "finished", "missing", "finished"]
    assert not (tmp_path / "oops").exists()


def test_only_shards_that_are_neither_done_nor_queued_are_sent_again(slurm):
    first = pedrun.submit(SMALL, shards=5)
    assert (first.sent, first.array_job, first.merge_job) == ([0, 1, 2, 3, 4], "101", "102")
    pedrun.sweep(first.folder, shard=(1, 5), jobs=1)
    (slurm / "squeue.lines").write_text("4 101\n")
    second = pedrun.submit(SMALL)
    assert (second.sent, second.queued) == ([0, 2, 3], [4])
    assert "--array=0,2-3\n" in second.script
    assert '"$SLURM_ARRAY_TASK_ID/5"' in second.script
    pedrun.sweep(first.folder, jobs=1)
    assert pedrun.submit(first.folder).array_job is None
    calls = (slurm / "sbatch.calls").read_text().splitlines()
    assert len(calls) == 4
    assert "--dependency=afterany:101:103 " in calls[3]


def test_queued_tasks_keep_their_settings_and_their_count(slurm):
    pedrun.submit(SMALL, shards=2)
    (slurm / "squeue.lines").write_text("0 101\n1 101\n")
    with pytest.raises(pedrun.InputError, match="seed: 1 there, 2 here"):
        pedrun.submit(SMALL, overrides={"seed": 2})
    for change in ({"shards": 3}, {"overrides": {"replicates": 4}}):
        with pytest.raises(pedrun.InputError, match="scancel 101"):
            pedrun.submit(SMALL, **change)
    assert pedrun.status("results/small")["shard"].tolist() == [0, 1, 1, 0, 0, 1]


def test_a_refusal_by_slurm_is_passed_on_and_binds_to_nothing(slurm):
    (slurm / "sbatch.full").touch()
    with pytest.raises(pedrun.RunError, match="queue full"):
        pedrun.submit(SMALL, shards=2)
    (slurm / "sbatch.full").unlink()
    assert pedrun.submit(SMALL, shards=2, overrides={"seed": 2}).sent == [0, 1]


def test_options_are_on_the_command_line_too_where_no_variable_overrides_them(slurm):
    pedrun.submit(SMALL, shards=2, time="5", memory="1G", partition="a", account="lab")
    for call in (slurm / "sbatch.calls").read_text().splitlines():
        assert {"--time=5", "--mem=1G", "--partition=a", "--account=lab"} < set(call.split())
        assert " --job-name=pedrun-small-" in call


def test_the_users_own_scripts_and_logs_are_left_alone(tmp_path, slurm):
    for name in ("a/slurm/array.sbatch", "b/slurm/merge.log"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text("mine")
    pedrun.submit(SMALL, shards=2, out="a")
    assert (tmp_path / "a/slurm/array.sbatch").read_text() == "mine"
    assert "a/slurm/array_2.sbatch\n" in (slurm / "sbatch.calls").read_text()
    with pytest.raises(pedrun.InputError, match=r"merge\.log is not pedrun's"):
        pedrun.submit(SMALL, shards=2, out="b")


def test_the_highest_index_is_1000():
    script = pedrun.submit(SMALL | {"replicates": 600}, shards=1001, dry_run=True).script
    assert "--array=0-1000\n" in script


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shards": None}, "give --shards"),
        ({"shards": 0}, "from 1 to 1001"),
        ({"shards": 1002}, "from 1 to 1001"),
        ({"time": "2h"}, "H:MM:SS"),
        ({"memory": "1.5G"}, "1500M"),
        ({"cpus": 0}, "at least 1"),
        ({"max_running": 0}, "at least 1"),
        ({"partition": "a\necho b"}, "partition's name"),
        ({"account": "a b"}, "account's name"),
        ({"out": "two\nlines"}, "control character"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(tmp_path, options, message):
    with pytest.raises(pedrun.InputError, match=message):
        pedrun.submit(SMALL, **{"shards": 2} | options)
    assert [path.name for path in tmp_path.iterdir()] == ["bin"]


def test_without_slurm_it_says_what_else_to_do(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(pedrun.InputError, match=r"sbatch is not on the PATH.*--shard"):
        pedrun.submit(SMALL, shards=2)


def test_indices_are_written_as_ranges():
    assert ranges([0, 1, 2, 5, 7, 8]) == "0-2,5,7-8"
