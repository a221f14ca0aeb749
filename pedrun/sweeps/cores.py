"""How many cores this process may use."""

import math
import os

from pedrun.errors import InputError
from pedrun.io import cgroups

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
