"""Times pedrun, and JuPedSim 1.4.2 in turn with it, and prints medians and ratios.

Usage: benchmark.py [--write] [CASE]...   --write puts the tables into docs/performance.md.
It needs the `benchmark` extra, Linux, two cores and an otherwise idle machine.
"""

import compileall
import json
import math
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean, median

import shapely

import pedrun
from benchmark_peer import run_peer
from compile_models import compile_all
from pages import ROOT, fill, table
from pedrun.design.expansion import make_design
from pedrun.design.scenario_file import load
from pedrun.engine.outcome import perform
from pedrun.engine.run import Engine
from pedrun.sweeps.execution import simulate

MAIN = ROOT / "configs" / "bottleneck.yaml"
ROUNDS = 5


def first_run(source, overrides=None):
    return make_design(load(source, overrides), base_only=True)[0]


def rate(settings, replicate=0, threads=1):
    """Million agent-steps a second."""
    engine = Engine(settings, replicate, threads=threads)
    engine.finish()
    return engine.run["agent_steps"] / engine.compute_seconds / 1e6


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


def models():
    """With the `paper` presets, so gcfm has its full cut-off."""

    def ours(name, runs=10):
        settings = first_run(MAIN, {"model": {"type": name}}).point.settings
        return lambda k: median(rate(settings, runs * k + n) for n in range(runs))

    def theirs(name):
        settings = first_run(MAIN, {"model": {"type": name}, "time.limit": 40}).point.settings
        return lambda k: (lambda steps, seconds, _: steps / seconds / 1e6)(*run_peer(settings, k))

    for name, target in (("gcfm", 60), ("csm", 30), ("sfm", 30)):
        us, peer = in_turn(ours(name), theirs(name), rounds=15)
        figures = f"{us:.2f} against {peer:.3f} million/s: {us / peer:.0f} times"
        yield (
            f"{name}, agent-steps against JuPedSim",
            figures,
            f"{target} times",
            us / peer >= target,
        )
    for name in ("cfm", "msfm"):
        us, gcfm = in_turn(ours(name, 1), ours("gcfm", 1), rounds=100)
        figures = f"{us:.2f} million/s: {us / gcfm:.2f} times"
        yield f"{name}, against our gcfm", figures, "0.5 times", us / gcfm >= 0.5


def peer_job(index, wanted):
    """Seconds for as many agent-steps as our run took. After an error, a new crowd goes on."""
    run = make_design(load(MAIN))[index]
    with tempfile.TemporaryDirectory() as folder:
        start, replicate = time.perf_counter(), run.replicate
        while wanted > 0:
            file = Path(folder, f"{replicate}.sqlite")
            wanted -= run_peer(run.point.settings, replicate, file, wanted)[0]
            replicate += 100
        return time.perf_counter() - start


def main_job():
    """JuPedSim's time is that of two cores that are never idle, without its start-up."""
    steps, ours, peer = simulate(list(make_design(load(MAIN))))["agent_steps"], [], 0.0
    with ProcessPoolExecutor(2) as pool:
        for part in range(ROUNDS):
            ours += [program("sweep", MAIN, "--jobs", 2) for _ in range(2)]
            share = steps.iloc[part::ROUNDS]
            peer += sum(pool.map(peer_job, share.index, share)) / 2
    seconds, memory = map(median, zip(*ours, strict=True))
    figures = f"{seconds:.1f} s against {peer:.0f} s: {peer / seconds:.0f} times"
    yield "The whole main job, every step written", figures, "30 times", peer / seconds >= 30
    yield "Its largest process", f"{memory:.0f} MB", "600 MB", memory < 600


def storing():
    run = first_run(MAIN)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.parquet")
        on, off = in_turn(
            lambda _: timed(lambda: perform(run, path)),
            lambda _: timed(lambda: perform(run)),
            rounds=15,
        )
        size = path.stat().st_size / perform(run).row["agent_steps"]
    figures = f"{on / off:.2f} times the time; {size:.1f} bytes a row"
    yield "Storing every step", figures, "2 times; 14 bytes", on / off <= 2 and size <= 14


def cores():
    def sweep(jobs):
        with tempfile.TemporaryDirectory() as folder:
            return timed(
                lambda: pedrun.sweep(MAIN, out=folder, jobs=jobs, overrides={"replicates": 10})
            )

    one, two = in_turn(lambda _: sweep(1), lambda _: sweep(2), rounds=9)
    yield (
        "A sweep of 120 runs on two cores",
        f"{one / two:.2f} times",
        "1.8 times",
        one / two >= 1.8,
    )


def crowd(count, limit=2):
    side = math.sqrt(count / 2)
    scenario = {"type": "corridor", "length": side, "width": side, "density": 2}
    return {"model": {"type": "gcfm"}, "scenario": scenario, "time": {"limit": limit}}


def sizes():
    counts = (1000, 10_000, 100_000)
    settings = [first_run(crowd(count)).point.settings for count in counts]

    def cost(settings, count):
        """Small crowds are run more often, so that all sizes meet the noise for as long."""
        return lambda _: mean(1000 / rate(settings, k) for k in range(counts[-1] // count))

    costs = in_turn(*map(cost, settings, counts))
    figures = f"{', '.join(f'{c:.0f}' for c in costs)} ns: {max(costs) / min(costs):.2f} times"
    yield (
        "An agent-step among 1,000, 10,000 and 100,000",
        figures,
        "1.5 times",
        max(costs) <= 1.5 * min(costs),
    )
    each = in_turn(
        *(
            lambda k, s=s, n=n: timed(lambda: Engine(s, k)) / n * 1e6
            for s, n in zip(settings, counts, strict=True)
        ),
        rounds=3,
    )
    figures = f"{', '.join(f'{t:.1f}' for t in each)} µs"
    yield "Set-up for each of them", figures, "linear", each[-1] <= 1.5 * each[0]
    one, two = in_turn(*(lambda k, n=n: rate(settings[-1], k, n) for n in (1, 2)))
    yield "100,000 on two threads", f"{two / one:.2f} times", "1.6 times", two / one >= 1.6
    _, memory = from_file(crowd(100_000, 1))
    yield "Their memory, trajectories on", f"{memory:.0f} MB", "1 GB", memory < 1000


def from_file(source):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "run.yaml").write_text(json.dumps(source))
        return program("run", Path(folder, "run.yaml"))


def walls():
    def settings(floor):
        scenario = {
            "type": "plan",
            "walkable": floor.wkt,
            "exits": {"east": shapely.box(29, 0, 30, 10).wkt},
        }
        scenario["groups"] = [{"area": shapely.box(0, 0, 10, 10).wkt, "count": 100}]
        return first_run({"model": {"type": "gcfm"}, "scenario": scenario}).point.settings

    def pillars(places, sides):
        turns = [2 * math.pi * k / sides for k in range(sides)]
        rings = [[(x + 0.4 * math.cos(t), y + 0.4 * math.sin(t)) for t in turns] for x, y in places]
        return shapely.MultiPolygon(map(shapely.Polygon, rings))

    grid = [(x, y) for x in range(3, 120, 4) for y in range(3, 166, 4)][:1249]
    room = [(x, y) for x, y in grid if x < 24 and y < 8]
    few = settings(shapely.box(0, 0, 30, 10) - pillars(room, 4))
    plans = {
        "5,000 wall segments against 50: a larger plan": shapely.box(0, 0, 122, 168)
        - pillars(grid, 4),
        "The same, but its 12 pillars finely rounded": shapely.box(0, 0, 30, 10)
        - pillars(room, 416),
    }
    for name, floor in plans.items():
        many = settings(floor)
        a, b = in_turn(lambda k: rate(few, k), lambda k, many=many: rate(many, k))
        yield name, f"{a / b:.2f} times the cost", "2 times", a / b <= 2


def length():
    (_, short), (_, long) = (from_file(crowd(1000, limit)) for limit in (20, 200))
    yield (
        "A run ten times as long",
        f"{short:.0f} and {long:.0f} MB",
        "the same",
        long < 1.1 * short,
    )


def start_up():
    helping, running = in_turn(lambda _: program("--help")[0], lambda _: program("run", MAIN)[0])
    yield "`--help`", f"{helping:.2f} s", "0.3 s", helping <= 0.3
    yield "A warm one-run job", f"{running:.2f} s", "2 s", running <= 2
    with tempfile.TemporaryDirectory() as empty:
        cold = program("run", MAIN, NUMBA_CACHE_DIR=empty)[0] - running
    yield "The first compile of gcfm", f"{cold:.0f} s", "30 s", cold <= 30


CASES = [models, main_job, storing, cores, sizes, walls, length, start_up]

if __name__ == "__main__":
    names = [word for word in sys.argv[1:] if word != "--write"]
    compile_all()
    for package in ("pedrun", "kernels"):  # to bytecode, as an install does
        compileall.compile_dir(ROOT / package, quiet=1)
    rows = []
    for case in (case for case in CASES if case.__name__ in names or not names):
        for what, figures, target, met in case():
            rows.append([what, figures, target, "yes" if met else "**no**"])
            print(*rows[-1], sep=" | ", flush=True)
    if "--write" in sys.argv:
        cpu = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[1]
        machine = f"{cpu}, {os.cpu_count()} virtual cores, Python {platform.python_version()}."
        text = table(["Case", "Measured", "Target", "Met"], rows)
        fill("performance.md", "benchmark", f"{text}\n\nHardware: {machine}")
