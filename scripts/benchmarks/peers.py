"""Against JuPedSim and RVO2."""

import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

from benchmarks.other_programs import run_jupedsim, run_rvo2
from benchmarks.timing import MAIN, ROUNDS, cost, crowd, in_turn, program, settings_of
from pedrun.studies.expansion import make_design
from pedrun.studies.scenario_file import load
from pedrun.sweeps.execution import simulate


def rows():
    for name in ("gcfm", "csm", "sfm", "avm"):
        yield _bottleneck(name)
    yield from _main_job()
    yield _large_crowd()


def _bottleneck(name, runs=10):
    """With the `paper` preset, so gcfm has its full cut-off."""
    settings = settings_of(MAIN, {"model": {"type": name}})
    limited = settings_of(MAIN, {"model": {"type": name}, "time.limit": 40})

    def theirs(k):
        steps, seconds = run_jupedsim(limited, k)
        return seconds / steps * 1e9

    us, them = in_turn(
        lambda k: median(cost(settings, runs * k + n) for n in range(runs)), theirs, rounds=9
    )
    return (
        f"`{name}`, an agent-step, against JuPedSim",
        f"{us:.0f} against {them:,.0f} ns: {them / us:.0f} times as fast",
    )


def _their_run(index, wanted):
    """Seconds for as many agent-steps as our run took. After an error, a new crowd goes on."""
    run = make_design(load(MAIN))[index]
    with tempfile.TemporaryDirectory() as folder:
        start, replicate = time.perf_counter(), run.replicate
        while wanted > 0:
            file = Path(folder, f"{replicate}.sqlite")
            wanted -= run_jupedsim(run.point.settings, replicate, file, wanted)[0]
            replicate += 100
        return time.perf_counter() - start


def _main_job():
    """JuPedSim's time is that of two cores that are never idle, without its start-up."""
    steps, ours, peer = simulate(list(make_design(load(MAIN))))["agent_steps"], [], 0.0
    with ProcessPoolExecutor(2) as pool:
        for part in range(ROUNDS):
            ours += [program("sweep", MAIN, "--jobs", 2) for _ in range(2)]
            share = steps.iloc[part::ROUNDS]
            peer += sum(pool.map(_their_run, share.index, share)) / 2
    seconds, memory = map(median, zip(*ours, strict=True))
    figures = f"{seconds:.1f} against {peer:.0f} s: {peer / seconds:.0f} times as fast"
    yield "The main job, against JuPedSim", figures
    yield "Its largest process", f"{memory:.0f} MB"


def _large_crowd(count=10_000, limit=10):
    settings = settings_of(crowd(count, limit))
    us, them = in_turn(
        lambda k: cost(settings, k) * 1e-9 * count * settings.steps, lambda k: run_rvo2(settings, k)
    )
    return (
        f"`ahm`, {count:,} people for {limit} s, against RVO2",
        f"{us:.2f} against {them:.2f} s: {them / us:.1f} times as fast",
    )
