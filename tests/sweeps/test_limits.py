"""The cores and the memory that control groups leave, and runs that would not fit."""

import os
import sys
import tracemalloc

import pytest

import pedrun
from pedrun.cli import main
from pedrun.engine.outcome import perform
from pedrun.machine import cgroups, cores
from pedrun.machine.memory import memory_limit
from pedrun.sweeps import memory
from support.cases import design_of
from support.sweeps import SMALL, command, written

V2 = {
    "proc/self/cgroup": "0::/slurm/job/step\n",
    "proc/self/mountinfo": "1 0 0:1 / TOP/c\\040g rw - cgroup2 cgroup2 rw\n",
    "c g/slurm/cpu.max": "800000 100000\n",
    "c g/slurm/job/cpu.max": "250000 100000\n",
    "c g/slurm/job/step/cpu.max": "max 100000\n",
    "c g/slurm/job/memory.max": "2000000000\n",
    "c g/slurm/job/memory.current": "900000000\n",
    "c g/slurm/job/memory.stat": "anon 500000000\nactive_file 100000000\ninactive_file 300000000\n",
    "c g/slurm/job/step/memory.max": "max\n",
    "c g/other/cpu.max": "100000 100000\n",
}
# In a container, the mount starts at the container's own group.
V1 = {
    "proc/self/cgroup": "4:memory:/docker/a/job\n2:cpu,cpuacct:/docker/a/job\n1:cpuset:/\n",
    "proc/self/mountinfo": "1 0 0:1 /docker/a TOP/cpu rw shared:1 - cgroup cgroup rw,cpu,cpuacct\n"
    "2 0 0:2 /docker/a TOP/memory rw - cgroup cgroup rw,memory\n",
    "cpu/cpu.cfs_quota_us": "-1\n",
    "cpu/cpu.cfs_period_us": "100000\n",
    "cpu/job/cpu.cfs_quota_us": "250000\n",
    "cpu/job/cpu.cfs_period_us": "100000\n",
    "memory/memory.limit_in_bytes": "2000000000\n",
    "memory/memory.usage_in_bytes": "900000000\n",
    "memory/memory.stat": "inactive_file 0\ntotal_inactive_file 400000000\n",
    "memory/job/memory.limit_in_bytes": "9223372036854771712\n",
}
LONG = SMALL | {"scenario": {"type": "ring"}, "time": {"limit": 1e6}, "sweep": None}


@pytest.mark.parametrize("files", [V1, V2], ids=["v1", "v2"])
def test_the_limits_of_the_own_group_and_those_above_it_count(tmp_path, monkeypatch, files):
    for name, text in (files | {"proc/meminfo": "MemAvailable:  8000000 kB\n"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text.replace("TOP", str(tmp_path)))
    monkeypatch.setattr(cgroups, "PROC", tmp_path / "proc")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(os, "environ", {})
    assert cores.usable_cores() == 3
    assert memory.free_bytes() == 1.5e9
    assert memory_limit() == 2e9


def test_a_system_without_proc_has_no_known_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(cgroups, "PROC", tmp_path)
    assert [*cgroups.cpu_quotas(), *cgroups.memory_limits()] == []


@pytest.mark.parametrize(
    ("scenario", "limit"),
    [
        ({"type": "corridor", "length": 500, "width": 40}, 0.05),
        ({"type": "ring", "count": 2}, 20_000),
        ({"type": "corridor", "width": 10, "density": 0.01, "counterflow": 0.5}, 5000),
    ],
    ids=["people", "time", "lanes"],
)
def test_the_estimate_is_within_a_factor_of_two_of_what_a_run_allocates(scenario, limit):
    perform(design_of(SMALL)[0])  # loads the compiled code
    source = {"model": {"type": "csm"}, "scenario": scenario, "time": {"limit": limit, "dt": 0.05}}
    run = design_of(source)[0]
    tracemalloc.start()
    try:
        assert perform(run).row["status"] == "finished"
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert 0.5 < sum(memory.run_bytes(run.point.settings, 0).values()) / peak < 2


def test_a_run_that_cannot_fit_is_refused_before_anything_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 100e6)
    with pytest.raises(pedrun.InputError, match=r"of memory, mostly for .* and 100 MB is free"):
        pedrun.sweep(LONG, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_fewer_runs_are_done_at_a_time_where_memory_is_short(monkeypatch):
    runs = list(design_of(SMALL))
    needed = memory.check_memory(runs, 20)
    monkeypatch.setattr(memory, "free_bytes", lambda: 2.5 * needed)
    assert memory.workers_that_fit(runs, 20, cores=4) == 2


@pytest.mark.skipif(sys.platform != "linux", reason="reads the free memory from /proc")
def test_a_dry_run_says_what_memory_is_needed_and_refuses_too_much(tmp_path):
    done = command("sweep", written(tmp_path, SMALL), "--dry-run", cwd=tmp_path)
    assert "Memory: about " in done.stdout
    # A row for each of 5,000 lines and a million seconds takes terabytes.
    lines = {f"l{k}": f"LINESTRING ({k / 1000} 0, {k / 1000} 4)" for k in range(1, 5000)}
    scenario = {
        "type": "plan",
        "walkable": "POLYGON ((0 0, 8 0, 8 4, 0 4, 0 0))",
        "exits": {"east": "POLYGON ((7 0, 8 0, 8 4, 7 4, 7 0))"},
        "sources": [{"area": "POLYGON ((0 0, 2 0, 2 4, 0 4, 0 0))", "rate": 0.001, "stop": 1e6}],
        "lines": lines,
    }
    done = command("sweep", written(tmp_path, LONG | {"scenario": scenario}), "--dry-run")
    assert done.returncode == 2
    assert "GB of memory, mostly for time series" in done.stderr.splitlines()[-1]


def test_running_out_of_memory_ends_with_one_line(monkeypatch, capsys):
    def exhausted(**_):
        raise MemoryError("Unable to allocate 9 TiB")

    monkeypatch.setattr(main, "app", exhausted)
    monkeypatch.setattr(main, "_set_up_process", lambda: None)
    with pytest.raises(SystemExit, match="1"):
        main.main()
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("Error: out of memory (Unable to allocate 9 TiB)")
