"""The memory that runs will take, compared with what is free before any of them starts."""

import logging
import re
import sys
from collections.abc import Sequence
from contextlib import suppress

from pedrun.config.settings import Settings
from pedrun.errors import InputError
from pedrun.io.trajectory_writer import GROUP_ROWS
from pedrun.machine import cgroups
from pedrun.scenarios.base import layout_of
from pedrun.studies.runs import Run

log = logging.getLogger(__name__)

# Bytes. The method behind these figures is in docs/clusters.md.
_WORKER = 30e6  # what a forked worker does not share with its parent
_PERSON = 1900  # state, neighbour lists and the row of the people table
_CROSSING = 8  # for each person, line and lap
_SERIES_ROW = 400  # for each second, place and direction
_STRIP = 64  # for each second and strip in which lanes are looked for
_FRAME_ROW = 80  # in the buffer, and encoded for the file

_STRIP_WIDTH = 0.25  # m
_EVACUATION = 3600.0  # s; assumed after the last arrival, if the time limit is longer than that
_SAMPLE = 100  # points looked at


def run_bytes(settings: Settings, every: int) -> dict[str, float]:
    """The memory of one run, by what it is for. Arrays that describe the floor are left out."""
    layout = layout_of(settings)
    people = sum(group.count for group in layout.groups)
    seconds = settings.limit
    if not settings.scenario.steady:  # time bins take no memory until they are reached
        arrivals = [group.inflow.stop for group in layout.groups if group.inflow]
        seconds = min(seconds, max(arrivals, default=0.0) + _EVACUATION)
    farthest = 2 * settings.agents.desired_speed.bounds[1] * settings.limit
    laps = farthest / layout.period + 3 if layout.period else 1
    rows = (1 + len(layout.areas)) * (3 if layout.two_way else 1) + len(layout.lines)
    a_second = rows * _SERIES_ROW + layout.lane_width / _STRIP_WIDTH * _STRIP
    return {
        f"{people:,} people": people * _PERSON,
        "crossings of lines": people * len(layout.lines) * laps * _CROSSING,
        "passages of doors and stairs": people * len(layout.building.counted) * _CROSSING,
        f"time series of {seconds:,.0f} s (time.limit)": seconds * a_second,
        "stored frames": max(GROUP_ROWS, people) * _FRAME_ROW if every else 0,
    }


def free_bytes() -> float:
    """The least that the machine, the control groups and `ulimit -v` leave. Infinite if unknown."""
    limits = [float("inf"), *(free for _, free in cgroups.memory_limits())]
    machine = _sizes("meminfo")
    if "MemAvailable" in machine:
        limits.append(machine["MemAvailable"] + machine.get("SwapFree", 0))
    if sys.platform == "linux":
        import resource

        if (most := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            limits.append(most - _sizes("self/status").get("VmSize", 0))
    return max(min(limits), 0)


def _sizes(name: str) -> dict[str, int]:
    """The lines such as "MemAvailable: 512 kB" of a file in /proc, in bytes."""
    with suppress(OSError):
        text = (cgroups.PROC / name).read_text(errors="replace")
        return {key: 1024 * int(size) for key, size in re.findall(r"(\w+):\s+(\d+) kB", text)}
    return {}


def check_memory(runs: Sequence[Run], every: int) -> float:
    """The bytes that a worker needs for the largest run. Raises InputError if they are not free."""
    points = list({id(run.point): run.point for run in runs}.values())
    sample = points[:: len(points) // _SAMPLE + 1] + points[-1:]
    estimates = [run_bytes(point.settings, every) for point in sample]
    largest = max(estimates, key=lambda uses: sum(uses.values()), default={})
    needed, free = _WORKER + sum(largest.values()), free_bytes()
    if largest and needed > free:
        raise InputError(
            f"a run needs about {in_units(needed)} of memory, mostly for "
            f"{max(largest, key=largest.__getitem__)}, and {in_units(free)} is free here. "
            "Make the run smaller, or use a machine or job with more memory"
        )
    return needed


def workers_that_fit(runs: Sequence[Run], every: int, cores: int) -> int:
    """How many runs may be simulated at once. Raises InputError if not even one fits."""
    wanted, needed = min(cores, len(runs)), check_memory(runs, every)
    fitting = max(int(min(free_bytes() / needed, wanted)), 1)
    if fitting < wanted:
        log.warning(
            "Note: a run needs about %s of memory, so %d are done at a time, not %d.",
            in_units(needed),
            fitting,
            wanted,
        )
    return fitting


def in_units(size: float) -> str:
    """Bytes as MB or GB."""
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{float(f'{size / 1e6:.2g}'):g} MB"
