"""A small sweep, and ways to run, disturb and compare it."""

import json
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

import pedrun

PEDRUN = [sys.executable, "-m", "pedrun"]
PATIENCE = 600  # s; only a hang gets near it

SMALL = {
    "name": "small",
    "model": {"type": "csm"},
    "scenario": {"type": "bottleneck", "count": 6},
    "sweep": {"scenario.width": [1.0, 1.5]},
    "replicates": 3,
    "output": {"every": 20},
}
# Long enough to be caught at work.
LONGER = SMALL | {"scenario": {"type": "bottleneck", "count": 40}, "replicates": 30}


def written(folder, settings):
    path = folder / "scenario.yaml"
    path.write_text(json.dumps(settings))
    return path


def command(*words, **options):
    """The `pedrun` program, as a user runs it."""
    words = [*PEDRUN, *map(str, words)]
    return subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE, **options)


@contextmanager
def started(*words):
    words = [*PEDRUN, *map(str, words)]
    # A shell's background jobs ignore SIGINT, and would pass that on.
    process = subprocess.Popen(
        words,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition, pause=0.01):
    end = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(pause)
    return found


def _state(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return ["X", "0"]


def workers_of(process):
    pids = [int(path.name) for path in Path("/proc").iterdir() if path.name.isdecimal()]
    return [pid for pid in pids if _state(pid)[1] == str(process.pid) and is_alive(pid)]


def is_alive(pid):
    return _state(pid)[0] not in "ZX"


def trajectories(folder):
    return {path.name: path.read_bytes() for path in folder.glob("trajectories/*.parquet")}


def stamps(folder):
    """Differ once a trajectory file has been written again."""
    files = folder.glob("trajectories/*.parquet")
    return {path.stem: (path.stat().st_ino, path.stat().st_mtime_ns) for path in files}


def assert_same_results(folder, reference):
    for name in ("summary", "people", "series"):
        tables = [pedrun.load(path, table=name) for path in (folder, reference)]
        tables = [table.drop(columns="compute_seconds", errors="ignore") for table in tables]
        pd.testing.assert_frame_equal(*tables, check_exact=True)
    assert trajectories(folder) == trajectories(reference) != {}


def assert_files_are_whole(folder):
    for path in folder.rglob("*.parquet"):
        assert pq.read_metadata(path).num_rows


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
