"""The text of the sbatch scripts: one for the array, one for the merge."""

import hashlib
import itertools
import os
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from shlex import quote

from pedrun.errors import InputError
from pedrun.io.atomic import read_if_present
from pedrun.results.folder import Folder

_FORMS = {
    "time": (r"(\d+-)?\d+(:\d+){0,2}", "minutes, H:MM:SS or D-HH:MM, as in 30 or 2:00:00"),
    "memory": (r"\d+([KMGT]B?)?", "a whole number and K, M, G or T, as in 1500M or 4G"),
    "partition": (r"[\w.+-]+(,[\w.+-]+)*", "a partition's name, or several with commas between"),
    "account": (r"[\w.+@:/-]+", "an account's name, without spaces or quotes"),
}


@dataclass(frozen=True)
class Resources:
    """What each task asks for. None leaves the choice to the cluster."""

    time: str | None
    memory: str | None
    cpus: int
    partition: str | None
    account: str | None
    max_running: int | None

    def __post_init__(self) -> None:
        for name, (pattern, form) in _FORMS.items():
            text = getattr(self, name)
            if text is not None and not re.fullmatch(pattern, str(text), re.ASCII | re.IGNORECASE):
                raise InputError(f"--{name} {text!r}: write {form}")
        for option, number in (("cpus", self.cpus), ("max-running", self.max_running)):
            if number is not None and not (isinstance(number, int) and number >= 1):
                raise InputError(f"--{option} {number}: must be a whole number, at least 1")


@dataclass(frozen=True)
class Script:
    """An sbatch script, and the options in its #SBATCH lines."""

    text: str
    options: dict[str, str]


def is_ours(path: Path) -> bool:
    """Whether a file is a script of `submit`, of any version. They all name the job pedrun-..."""
    return (read_if_present(path) or b"").startswith(b"#!/bin/sh\n#SBATCH --job-name=pedrun-")


def job_name(folder: Folder) -> str:
    """Tells this folder's jobs from all others in the queue."""
    place = folder.path.resolve()
    label = re.sub(r"[^A-Za-z0-9_-]+", "_", place.name)[:40]
    return f"pedrun-{label}-{hashlib.sha256(os.fsencode(place)).hexdigest()[:8]}"


def array_script(
    folder: Folder,
    indices: Sequence[int],
    count: int,
    resources: Resources,
    plugins: Iterable[Path] = (),
) -> Script:
    cap = f"%{resources.max_running}" if resources.max_running else ""
    options = {
        "job-name": job_name(folder),
        "array": ranges(indices) + cap,
        "cpus-per-task": str(resources.cpus),
        "output": _log(folder, "shard-%a.log"),
    }
    words = f'sweep {quote(str(_place(folder.path)))} --shard "$SLURM_ARRAY_TASK_ID/{count}"'
    words += "".join(f" --plugin {quote(str(_place(path)))}" for path in plugins)
    return _script(options, resources, "The settings are those in the folder's manifest.", words)


def merge_script(folder: Folder, resources: Resources) -> Script:
    options = {"job-name": f"{job_name(folder)}-merge", "output": _log(folder, "merge.log")}
    words = f"merge {quote(str(_place(folder.path)))}"
    return _script(options, resources, "Builds the summary, or names the shards it lacks.", words)


def ranges(indices: Sequence[int]) -> str:
    """Rising numbers as Slurm writes them: 0-3,7."""
    spans = []
    for _, pairs in itertools.groupby(enumerate(indices), lambda pair: pair[1] - pair[0]):
        first, *rest = (index for _, index in pairs)
        spans.append(f"{first}-{rest[-1]}" if rest else str(first))
    return ",".join(spans)


def _script(options: dict[str, str], resources: Resources, comment: str, words: str) -> Script:
    asked = options | {
        "open-mode": "append",
        "time": resources.time,
        "mem": resources.memory,
        "partition": resources.partition,
        "account": resources.account,
    }
    given = {name: str(value) for name, value in asked.items() if value is not None}
    lines = [f"#SBATCH --{name}={quote(value)}" for name, value in given.items()]
    # exec, so that the SIGTERM at the time limit reaches pedrun, which then stores its runs.
    command = f"exec {quote(sys.executable)} -P -m pedrun {words}"
    return Script("\n".join(["#!/bin/sh", *lines, "", f"# {comment}", command, ""]), given)


def _log(folder: Folder, pattern: str) -> str:
    return f"{str(_place(folder.slurm)).replace('%', '%%')}/{pattern}"


def _place(path: Path) -> Path:
    path = path.resolve()
    if "\\" in str(path) or not str(path).isprintable():
        raise InputError(
            f"{str(path)!r}: Slurm cannot write logs to a path with a backslash or a control "
            "character. Choose another folder with --out"
        )
    return path
