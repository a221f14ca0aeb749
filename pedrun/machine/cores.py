"""How many cores this process may use, and the child processes that use them."""

import math
import multiprocessing
import os
import sys
import warnings
from collections.abc import Callable
from typing import Any

from pedrun.errors import InputError
from pedrun.machine import cgroups

# What Slurm, PBS, Torque, Grid Engine and LSF allot; they do not all pin a job to its cores.
_ALLOTMENTS = ("SLURM_CPUS_PER_TASK", "NCPUS", "PBS_NUM_PPN", "NSLOTS", "LSB_DJOB_NUMPROC")


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    given = [os.environ.get(name, "") for name in _ALLOTMENTS]
    if not given[0]:
        given[0] = os.environ.get("SLURM_CPUS_ON_NODE", "")
    limits += [int(text) for text in given if text.isdecimal()]
    limits += [math.ceil(quota) for quota in cgroups.cpu_quotas()]
    return max(min(limits), 1)


def cores_for(jobs: int | None) -> int:
    if jobs is not None and not 1 <= jobs <= 4096:
        raise InputError(f"--jobs {jobs}: must be from 1 to 4096")
    return jobs or usable_cores()


def start_child(target: Callable[..., None], *arguments: Any) -> Any:
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    process = context.Process(target=target, args=arguments, daemon=True)
    # The only other threads are libraries' idle ones, which a child does not need.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        process.start()
    return process
