"""Whole commands: starting, compiling, storing and using both cores."""

import tempfile
from pathlib import Path
from statistics import median

import pedrun
from benchmarks.timing import MAIN, first_run, in_turn, program, timed
from pages import DOCS
from pedrun.engine.outcome import perform


def rows():
    helping, running = in_turn(lambda _: program("--help")[0], lambda _: program("run", MAIN)[0])
    yield "`pedrun --help`", f"{helping:.2f} s"
    yield "`pedrun run configs/bottleneck.yaml`", f"{running:.2f} s"
    yield from _compiling()
    (seconds,) = in_turn(lambda _: program("validate", "ahm", "--jobs", 2)[0], rounds=3)
    yield "`pedrun validate ahm`, on two cores", f"{seconds:.1f} s"
    yield _storing()
    yield _cores()


def _compiling():
    """The time that a command takes more than when it is given again."""
    plugin = ["--plugin", DOCS / "examples" / "powerlaw.py", "--set", "model={type: powerlaw}"]
    cases = {
        "The first compile, with `gcfm`": [],
        "Compiling a further model, `ahm`": ["--set", "model={type: ahm}"],
        "Compiling a new or edited plug-in": plugin,
    }
    extra = {name: [] for name in cases}
    for _ in range(3):
        with tempfile.TemporaryDirectory() as cache:
            for name, words in cases.items():
                cold, warm = (program("run", MAIN, *words, NUMBA_CACHE_DIR=cache)[0] for _ in "12")
                extra[name].append(cold - warm)
    for name, seconds in extra.items():
        yield name, f"{median(seconds):.1f} s"


def _storing():
    run = first_run(MAIN)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.parquet")
        on, off = in_turn(
            lambda _: timed(lambda: perform(run, path)),
            lambda _: timed(lambda: perform(run)),
            rounds=15,
        )
        size = path.stat().st_size / perform(run).row["agent_steps"]
    return "Storing every step", f"{on / off:.1f} times the time, and {size:.1f} bytes a row"


def _cores():
    def sweep(jobs):
        with tempfile.TemporaryDirectory() as folder:
            return timed(
                lambda: pedrun.sweep(MAIN, out=folder, jobs=jobs, overrides={"replicates": 10})
            )

    one, two = in_turn(lambda _: sweep(1), lambda _: sweep(2), rounds=9)
    return "A sweep of 120 runs on two cores", f"{one / two:.2f} times as fast as on one"
