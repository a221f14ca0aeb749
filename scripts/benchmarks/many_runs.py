"""What a sweep of very many short runs costs beside the simulation itself.

Times are CPU times of all processes, start-up and the figure included.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

BASE = {
    "model": {"type": "csm"},
    "scenario": {"type": "ring", "length": 20, "count": 5},
    "time": {"limit": 2},
    "output": {"every": 0},
}
RUNS = 20_000
RANGES = {"scenario.length": [15, 25], "agents.desired_speed": [1.0, 1.5]}


def megabytes(pid):
    """Of a process and its workers, with shared pages counted once."""
    try:
        own = re.search(r"^Pss: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text(), re.M)
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except OSError:
        return 0
    return (int(own[1]) * 1024 / 1e6 if own else 0) + sum(map(megabytes, children))


def cost(*words):
    """CPU seconds and peak MB of a pedrun command with its workers."""
    with tempfile.TemporaryFile("w+") as log:
        command = [sys.executable, "-m", "pedrun", *map(str, words)]
        child, peak = subprocess.Popen(command, stdout=log, stderr=log), 0
        while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
            peak = max(peak, megabytes(child.pid))
            time.sleep(0.5)
        _, status, usage = ended
        if status:
            log.seek(0)
            sys.exit(log.read())
    # usage.ru_maxrss would count the memory of this process, from which the child was forked.
    return usage.ru_utime + usage.ru_stime, peak


def measure(settings, folder):
    file, out = folder / "many.yaml", folder / "out"
    file.write_text(json.dumps(BASE | settings))
    cost("run", file, "--out", folder / "compiled")
    planning, _ = cost("sweep", file, "--out", out, "--dry-run")
    seconds, memory = cost("sweep", file, "--out", out, "--jobs", 1)
    summary = pd.read_parquet(out / "summary.parquet")
    overhead = 1000 * (seconds - summary["compute_seconds"].sum()) / len(summary)
    files = [path.stat().st_size for path in out.rglob("*") if path.is_file()]
    return (
        f"{overhead:.1f} ms a run, of which {1000 * planning / len(summary):.2f} ms for planning; "
        f"{memory:.0f} MB of memory; {len(files)} files of {sum(files) / 1e6:.0f} MB"
    )


def rows():
    sweeps = {
        "replicates": {"replicates": RUNS},
        "sampled points": {"sweep": {"sample": {"count": RUNS, "ranges": RANGES}}},
    }
    for name, settings in sweeps.items():
        with tempfile.TemporaryDirectory() as folder:
            yield f"{RUNS:,} {name}", measure(settings, Path(folder))
