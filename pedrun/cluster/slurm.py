"""Slurm's own commands."""

import logging
import os
import shutil
import subprocess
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
    """The waiting and running tasks of this user's arrays of this name: index and array."""
    lines = _call(
        "squeue",
        "--noheader",
        "--array",
        "--all",
        f"--user={os.getuid()}",
        f"--name={name}",
        "--states=PENDING,CONFIGURING,RUNNING,SUSPENDED",
        "--format=%K %F",
    ).splitlines()
    rows = [line.split() for line in lines]
    return {int(row[0]): row[1] for row in rows if len(row) == 2 and row[0].isdecimal()}


def send(script: Path, *options: str) -> str:
    """Returns the job's id."""
    answer = _call("sbatch", "--parsable", *options, str(script.resolve()))
    # A site may print notices first, and a cluster's name follows the id.
    return answer.strip().rpartition("\n")[2].partition(";")[0]


def _call(*command: str) -> str:
    # A user's defaults for squeue would hide jobs.
    environment = {k: v for k, v in os.environ.items() if not k.startswith("SQUEUE_")}
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, errors="replace", env=environment
    )
    if done.returncode:
        raise RunError(f"{command[0]} refused: {done.stderr.strip() or done.returncode}")
    if done.stderr.strip():
        log.warning("%s", done.stderr.strip())
    return done.stdout
