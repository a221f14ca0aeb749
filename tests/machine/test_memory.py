"""A trajectory file that is too large for the memory ends with one line."""

import os
import resource
import runpy
import subprocess
import sys

import pytest

import pedrun
from pedrun.machine import memory
from pedrun.measurement import tracks

HEADER = "# framerate: 10\n# id frame x/m y/m\n1 0 0 0\n1 1 0.1 0\n"


@pytest.fixture
def file(tmp_path):
    (tmp_path / "walk.txt").write_text(HEADER + "2 49000000 0 0\n")
    return tmp_path / "walk.txt"


def test_a_huge_span_of_frames_under_a_memory_limit(file):
    done = subprocess.run(
        [sys.executable, "-m", "pedrun", "measure", file],
        capture_output=True,
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (2 * 10**9,) * 2),
    )
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "49,000,001 frames from 0 to 49000000 need about 3.14 GB" in done.stderr


def test_the_rows_are_estimated_before_they_are_read(file, monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: 1e5)
    file.write_text("1 0 x 0\n" * 20_000)
    with pytest.raises(pedrun.RunError, match="about 20,000 rows need"):
        pedrun.measure(file)


@pytest.mark.parametrize("command", ["measure", "export", "replay"])
def test_a_failed_allocation_is_reported(file, monkeypatch, command):
    def fail(*_):
        raise MemoryError

    file.write_text("# periodic_length: 5\n" + HEADER)
    monkeypatch.setattr(tracks, "compiled", fail)
    out = {"export": {"out": file.with_name("a.txt")}, "replay": {"out": file.with_name("a.html")}}
    with pytest.raises(pedrun.RunError, match=r"walk\.txt: out of memory"):
        getattr(pedrun, command)(file, **out.get(command, {}))


def test_a_system_without_the_resource_module_has_no_known_limit(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "resource", None)
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(memory.cgroups, "PROC", tmp_path)
    assert runpy.run_path(memory.__file__)["memory_limit"]() == float("inf")
