"""Sweeps that are interrupted, killed, or out of disk."""

import os
import random
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

import pedrun
from pedrun.analysis.metrics import Outcome
from pedrun.api import prepare
from pedrun.sweeps import workers
from support.sweeps import (
    LONGER,
    PATIENCE,
    PEDRUN,
    SMALL,
    assert_files_are_whole,
    assert_same_results,
    command,
    is_alive,
    stamps,
    started,
    wait_for,
    workers_of,
    written,
)

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="looks at processes in /proc")

ENDLESS = SMALL | {"scenario": {"type": "ring", "count": 10}, "sweep": None, "time": {"limit": 1e6}}


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    out = tmp_path_factory.mktemp("reference")
    pedrun.sweep(LONGER, out=out, jobs=1)
    return out


def test_a_sweep_killed_at_20_random_moments_gives_the_same_results(tmp_path, reference):
    file, out, kills, chance = written(tmp_path, LONGER), tmp_path / "out", 0, random.Random()
    while kills < 20:
        with started("sweep", file, "--out", out, "--jobs", 2) as process:
            process.stderr.read(1)  # its imports are done, and its work begins
            time.sleep(chance.uniform(0, 0.7))
            process.kill()
            assert process.wait() in (0, -signal.SIGKILL)
            kills += process.returncode != 0
            process.stderr.read()  # ends when the last worker has
        assert_files_are_whole(out)
        if (out / "summary.parquet").exists():
            assert_same_results(out, reference)
            shutil.rmtree(out)
    pedrun.sweep(file, out=out)
    assert_same_results(out, reference)
    assert not list(out.glob("trajectories/.*"))


@pytest.mark.parametrize("sign", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_sweep_keeps_its_runs_and_does_only_the_rest(tmp_path, sign):
    # The runs of the second point would take hours, so the signal cannot come too late.
    settings = ENDLESS | {"sweep": {"time.limit": [5, 1e6]}, "output": {"every": 1000}}
    file, out = written(tmp_path, settings), tmp_path / "out"
    with started("sweep", file, "--out", out, "--jobs", 1) as process:
        wait_for(lambda: len(stamps(out)) == 3 and any(out.glob("trajectories/.*")))
        crew = workers_of(process)
        for pid in (process.pid, *crew):  # as a terminal and Slurm both do
            os.kill(pid, sign)
        assert process.wait(PATIENCE) == 130
        assert b"the same command does the rest" in process.stderr.read()
    assert crew
    assert not any(map(is_alive, crew))
    assert pedrun.status(out)["status"].tolist() == ["finished"] * 3 + ["missing"] * 3
    before = stamps(out)
    assert len(pedrun.sweep(file, out=out, overrides={"time.limit": [5]})) == 3
    assert stamps(out) == before


def test_no_busy_worker_outlives_a_killed_parent(tmp_path):
    file, out = written(tmp_path, ENDLESS | {"output": {"every": 1000}}), tmp_path / "out"
    with started("sweep", file, "--out", out, "--jobs", 2) as process:
        wait_for(lambda: len(list(out.glob("trajectories/.*"))) == 2)
        crew = workers_of(process)
    assert len(crew) == 2
    wait_for(lambda: not any(map(is_alive, crew)))
    assert not stamps(out)  # they did not finish their runs first


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_dead_worker_costs_nothing_and_a_deadly_run_only_itself(tmp_path, monkeypatch, jobs):
    perform, once, parent = workers.perform, tmp_path / "once", os.getpid()

    def dying(run, *arguments):
        assert os.getpid() != parent
        if run.point.values == (1.0,) and run.replicate == 0 and not once.exists():
            once.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        if run.point.values == (1.5,) and run.replicate == 1:
            os.kill(os.getpid(), signal.SIGKILL)
        return perform(run, *arguments)

    monkeypatch.setattr(workers, "perform", dying)
    summary = pedrun.sweep(SMALL, out=tmp_path / "out", jobs=jobs)
    assert summary["status"].tolist() == ["finished"] * 4 + ["failed", "finished"]
    assert "worker died" in summary["reason"][4]
    monkeypatch.undo()
    pedrun.sweep(SMALL, out=tmp_path / "out", jobs=jobs)
    pedrun.sweep(SMALL, out=tmp_path / "calm", jobs=1)
    assert_same_results(tmp_path / "out", tmp_path / "calm")


def test_long_runs_after_short_ones_are_handed_over_one_by_one(tmp_path, monkeypatch):
    begun = tmp_path / "begun"

    def slow_from_40(run, *arguments):
        if run.replicate >= 40:
            begun.write_text(str(run.replicate))
            time.sleep(0.3)
        return Outcome({"replicate": run.replicate})

    monkeypatch.setattr(workers, "perform", slow_from_40)
    design, folder = prepare(SMALL | {"replicates": 200}, tmp_path, None)
    with closing(
        workers.outcomes(workers.Workload(list(design), folder.trajectory, 0), 1)
    ) as stream:
        assert [next(stream).row["replicate"] for _ in range(41)] == list(range(41))
        assert begun.read_text() in ("40", "41", "")  # it may just be starting the next


def test_a_failing_run_gets_a_row_and_status_1(tmp_path):
    run_id = pedrun.sweep(SMALL, out=tmp_path / "calm", jobs=1)["run_id"][1]
    out = tmp_path / "out"
    pedrun.sweep(SMALL, out=out, shard=(0, 6))
    (out / "trajectories" / f"{run_id}.parquet").mkdir()
    done = command("sweep", out)
    assert done.returncode == 1
    assert f"Run {run_id} failed: IsADirectoryError" in done.stderr
    assert f"Traceback: {out / 'failures' / run_id}.txt" in done.stderr
    assert pedrun.load(out)["status"].tolist() == ["finished", "failed"] + ["finished"] * 4


def test_a_full_disk_stops_the_sweep_and_the_same_command_finishes_it(tmp_path, reference):
    disk, unshare = tmp_path / "disk", ["unshare", "--map-root-user", "--mount"]
    disk.mkdir()
    size = sum(path.stat().st_size for path in reference.glob("trajectories/*")) // 3
    mount = ["mount", "-t", "tmpfs", "-o", f"size={size}", "tmpfs", str(disk)]
    if not shutil.which("unshare") or subprocess.run([*unshare, *mount]).returncode:
        pytest.skip("needs the right to mount a small file system in a namespace")
    sweep = [*PEDRUN, "sweep", str(written(tmp_path, LONGER)), "--out", str(disk), "--jobs", "1"]
    script = f"{shlex.join(mount)} && {shlex.join(sweep)}; echo $?; cp -a disk out"
    done = subprocess.run(
        [*unshare, "sh", "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == "1\n"
    assert re.search("No space left on device.*the same command does the rest", done.stderr)
    out = tmp_path / "out"
    assert_files_are_whole(out)
    assert "failed" not in set(pedrun.status(out)["status"])
    pedrun.sweep(LONGER, out=out)
    assert_same_results(out, reference)


def test_a_long_run_keeps_memory_flat_and_its_partial_file_never_counts(tmp_path):
    settings = {
        "model": {"type": "csm"},
        "scenario": {"type": "corridor", "length": 100, "width": 10, "density": 1},
        "time": {"limit": 600},
    }
    out = tmp_path / "out"

    def memory_at(process, stored):
        wait_for(lambda: any(p.stat().st_size > stored for p in out.glob("trajectories/.*")))
        pages = Path(f"/proc/{process.pid}/statm").read_text().split()[1]
        return int(pages) * os.sysconf("SC_PAGE_SIZE")

    with started("run", written(tmp_path, settings), "--out", out, "--jobs", 1) as process:
        early, late = memory_at(process, 10e6), memory_at(process, 50e6)
    assert late - early < 20e6  # half of what the frames in between take even when packed
    assert pedrun.status(out)["status"].tolist() == ["missing"]
    assert not list(out.rglob("*.parquet"))
    with pytest.raises(pedrun.RunError, match="1 of 1 runs are missing"):
        pedrun.merge(out)
