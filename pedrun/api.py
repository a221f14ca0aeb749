"""The public functions that run sweeps and read their results."""

import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeGuard

import pandas as pd

from pedrun.cluster.scripts import Resources
from pedrun.cluster.submission import Submission, submit_design
from pedrun.config.section import unknown
from pedrun.errors import InputError
from pedrun.machine.cores import cores_for
from pedrun.plugins.loading import Plugins, with_plugins
from pedrun.results.clearing import begin_anew
from pedrun.results.folder import TABLES, Folder
from pedrun.results.manifest import FILE, manifest_of
from pedrun.selection.runs import run_choices
from pedrun.studies import scenario_file
from pedrun.studies.expansion import make_design
from pedrun.studies.runs import Design, Run
from pedrun.studies.scenario_file import ScenarioInput
from pedrun.sweeps.execution import run_design
from pedrun.sweeps.memory import check_memory
from pedrun.sweeps.status import merge_folder, status_table
from pedrun.sweeps.workers import Workload, warm_up
from pedrun.wording.notes import preset_notes

log = logging.getLogger(__name__)

PathLike = str | os.PathLike[str]


def is_results_folder(scenario: ScenarioInput) -> TypeGuard[PathLike]:
    return not isinstance(scenario, Mapping) and Path(scenario, FILE).is_file()


def prepare(
    scenario: ScenarioInput,
    out: PathLike | None,
    overrides: Mapping[str, Any] | None,
    base_only: bool = False,
) -> tuple[Design, Folder]:
    """Read and check a scenario, and name its results folder. Nothing is written."""
    if not base_only and is_results_folder(scenario):
        if out is not None or overrides:
            raise InputError(
                f"{scenario} is a results folder, whose settings and place are fixed; "
                "--set and --out go with a scenario file"
            )
        folder = Folder(Path(scenario))
        return folder.design(), folder
    design = make_design(scenario_file.load(scenario, overrides), base_only=base_only)
    for warning in design.warnings:
        log.warning("Note: %s", warning)
    return design, Folder(Path("results", design.name) if out is None else Path(out))


def note_presets(design: Design) -> None:
    """Warn of presets that are overridden or unfit for the job, before any run is done."""
    points = pd.DataFrame([point.values for point in design.points], columns=list(design.keys))
    points["run_id"] = [Run(point, 0).id for point in design.points]
    for note in preset_notes(points, manifest_of(design)):
        log.warning(note)


def check_overwrite(shard: tuple[int, int] | None) -> None:
    if shard is not None:
        raise InputError(
            "--overwrite cannot go with --shard, as each shard would remove the others' results. "
            "Choose a new folder with --out"
        )


def discard_earlier(design: Design, folder: Folder, jobs: int | None) -> None:
    """Remove the folder's results, but only once it is clear that the new runs can start."""
    runs = list(design)
    cores_for(jobs)
    check_memory(runs, design.every)
    warm_up(Workload(runs))
    begin_anew(folder, design)


@with_plugins
def sweep(
    scenario: ScenarioInput,
    *,
    out: PathLike | None = None,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    shard: tuple[int, int] | None = None,
    progress: bool = False,
    overwrite: bool = False,
    plugins: Plugins = None,
) -> pd.DataFrame:
    """Run every point and replicate that `out` lacks, and return the summary.

    `scenario` is a file, a mapping with the same keys, or a results folder to go on with;
    `overrides` maps dotted keys to values. `plugins` are files with models of your own.
    `out` defaults to results/<name>, and `jobs` to all usable cores. With `shard=(i, n)`, only
    that shard is run and returned. Bad input raises InputError; a failed run is a row.
    With `overwrite`, pedrun's earlier results in `out` are removed first. Other files stay.
    """
    design, folder = prepare(scenario, out, overrides)
    if shard is None:
        note_presets(design)
    if overwrite:
        check_overwrite(shard)
        discard_earlier(design, folder, jobs)
    return run_design(design, folder, jobs=jobs, shard=shard, progress=progress)


@with_plugins
def run(
    scenario: ScenarioInput,
    *,
    out: PathLike | None = None,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    progress: bool = False,
    overwrite: bool = False,
    plugins: Plugins = None,
) -> pd.DataFrame:
    """Like `sweep`, for one run of the base settings."""
    design, folder = prepare(scenario, out, overrides, base_only=True)
    note_presets(design)
    if overwrite:
        discard_earlier(design, folder, jobs)
    return run_design(design, folder, jobs=jobs, progress=progress)


@with_plugins
def submit(
    scenario: ScenarioInput,
    *,
    shards: int | None = None,
    out: PathLike | None = None,
    overrides: Mapping[str, Any] | None = None,
    time: str | None = None,
    memory: str | None = None,
    cpus: int = 1,
    partition: str | None = None,
    account: str | None = None,
    max_running: int | None = None,
    dry_run: bool = False,
    plugins: Plugins = None,
) -> Submission:
    """Send the shards that `out` lacks to Slurm as a job array, and a merge job after them.

    `shards` defaults to the folder's earlier count. `time`, `memory` and `cpus` are for one task,
    in Slurm's notation. With `dry_run`, the script is returned and nothing is written or sent.
    """
    resources = Resources(time, memory, cpus, partition, account, max_running)
    design, folder = prepare(scenario, out, overrides)
    note_presets(design)
    return submit_design(design, folder, shards, resources, dry_run)


def load(
    folder: PathLike, *, table: str = "summary", run: str | Sequence[str] = ()
) -> pd.DataFrame:
    """A table of a complete results folder: `summary`, `people`, `series` or `trajectories`.

    `run` chooses whose trajectories are read: ids or "KEY=VALUE,...". The default is all runs.
    """
    if table == "trajectories":
        from pedrun.selection.trajectory_table import trajectory_table

        return trajectory_table(Path(folder), run_choices(run))
    if table not in TABLES:
        raise InputError(unknown(table, [*TABLES, "trajectories"], "table"))
    if len(run):
        raise InputError(f'run has no effect on the {table} table; it goes with "trajectories"')
    return Folder(Path(folder)).table(table)


def status(folder: PathLike) -> pd.DataFrame:
    """Each run's `run_id` and `status`, which is `missing` until it is done."""
    return status_table(Folder(Path(folder)))


def merge(folder: PathLike) -> pd.DataFrame:
    """Build the tables from what shards have stored, and return the summary.

    The folder may come from any older version. Raises RunError, naming the shards to run again,
    if runs are missing.
    """
    return merge_folder(Folder(Path(folder)))
