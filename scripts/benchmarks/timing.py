"""Stopwatches, and the set-ups that several sections share."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from pages import ROOT
from pedrun.engine.run import Engine
from pedrun.studies.expansion import make_design
from pedrun.studies.scenario_file import load

MAIN = ROOT / "configs" / "bottleneck.yaml"
ROUNDS = 5


def first_run(source, overrides=None):
    return make_design(load(source, overrides), base_only=True)[0]


def settings_of(source, overrides=None):
    return first_run(source, overrides).point.settings


def crowd(count, limit):
    """`ahm` in a periodic square at 2 /m2."""
    side = math.sqrt(count / 2)
    scenario = {"type": "corridor", "length": side, "width": side, "density": 2}
    return {"model": {"type": "ahm"}, "scenario": scenario, "time": {"limit": limit}}


def cost(settings, replicate=0, threads=1):
    """Nanoseconds an agent-step."""
    engine = Engine(settings, replicate, threads=threads)
    engine.finish()
    return engine.compute_seconds / engine.run["agent_steps"] * 1e9


def in_turn(*measures, rounds=ROUNDS):
    """The median of each measure, taken in turn so that all meet the same noise."""
    taken = [[measure(k) for measure in measures] for k in range(rounds)]
    return [median(column) for column in zip(*taken, strict=True)]


def timed(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def program(*words, **variables):
    """Seconds and peak MB of the largest process, for the command as a user types it."""
    # A small go-between, since a child's peak would count the memory of this process too.
    watch = (
        "import resource, subprocess, sys, time; start = time.perf_counter(); "
        "subprocess.run(sys.argv[1:], check=True, capture_output=True); "
        "print(time.perf_counter() - start, resource.getrusage(-1).ru_maxrss / 1024)"
    )
    line = [sys.executable, "-c", watch, sys.executable, "-m", "pedrun", *map(str, words)]
    with tempfile.TemporaryDirectory() as folder:
        output = subprocess.check_output(line, cwd=folder, env=os.environ | variables)
    return tuple(map(float, output.split()))


def from_file(source, *words, **variables):
    """Like `program`, for `pedrun run` on these settings."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "run.yaml").write_text(json.dumps(source))
        return program("run", Path(folder, "run.yaml"), *words, **variables)
