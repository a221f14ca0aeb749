"""Slurm's own commands."""

import logging
import os
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path

from pedrun.errors import InputError, RunError

log = logging.getLogger(__name__)

HIGHEST_INDEX = 1000  # with the default MaxArraySize


def require() -> None:
    for program in ("sbatch", "squeue"):
        if not shutil.which(program):
            raise InputError(
                f"{program} is not on the PATH. Submit from a Slurm login node, print the script "
                "with --dry-run, or have another scheduler call `pedrun sweep --shard I/N`"
            )


def active_tasks(name: str) -> dict[int, str]:
    """The tasks of this user's arrays of this name that have not ended: index and array."""
    # Without --states, squeue lists all of these. With it, PENDING would not match a task that
    # is requeued or held after a requeue, as Slurm gives those states of their own.
    lines = _call(
        "squeue",
        "--noheader",
        "--array",
        "--all",
        f"--user={os.getuid()}",
        f"--name={name}",
        "--format=%K %F",
    ).splitlines()
    rows = [line.split() for line in lines]
    return {int(row[0]): row[1] for row in rows if len(row) == 2 and row[0].isdecimal()}


def send(script: Path, options: Mapping[str, str]) -> str:
    """Submit a script and return the job's id.

    The options go on the command line because SBATCH_* variables override a script's own lines.
    """
    words = [f"--{name}={value}" for name, value in options.items()]
    answer = _call("sbatch", "--parsable", *words, str(script.resolve()))
    # A site may print notices first, and a cluster's name follows the id.
    return answer.strip().rpartition("\n")[2].partition(";")[0]


def _call(*command: str) -> str:
    # A user's defaults for squeue would hide jobs, and a default array would repeat the merge.
    unwanted = ("SQUEUE_", "SBATCH_ARRAY_INX")
    environment = {k: v for k, v in os.environ.items() if not k.startswith(unwanted)}
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, errors="replace", env=environment
    )
    if done.returncode:
        raise RunError(f"{command[0]} refused: {done.stderr.strip() or done.returncode}")
    if done.stderr.strip():
        log.warning("%s", done.stderr.strip())
    return done.stdout
