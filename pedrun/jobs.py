"""The public functions that run sweeps and read their results."""

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from pedrun.planning.expanding import make_plan
from pedrun.planning.plan import Plan
from pedrun.running.collecting import merge_folder, status_table
from pedrun.running.sweeping import run_plan
from pedrun.settings import scenario_file
from pedrun.settings.scenario_file import Source
from pedrun.storing.folder import Folder

log = logging.getLogger(__name__)

PathLike = str | os.PathLike[str]


def prepare(
    scenario: Source,
    out: PathLike | None,
    overrides: Mapping[str, Any] | None,
    base_only: bool = False,
) -> tuple[Plan, Folder]:
    """Read and check a scenario, and name its results folder. Nothing is written."""
    plan = make_plan(scenario_file.load(scenario, overrides), base_only=base_only)
    for remark in plan.remarks:
        log.warning("Note: %s", remark)
    return plan, Folder(Path("results", plan.name) if out is None else Path(out))


def sweep(
    scenario: Source,
    *,
    out: PathLike | None = None,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    shard: tuple[int, int] | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Run every point and replicate that `out` lacks, and return the summary.

    `scenario` is a file, or a mapping with the same keys; `overrides` maps dotted keys to values.
    `out` defaults to results/<name>, and `jobs` to all usable cores. With `shard=(i, n)`, only
    that shard is run and returned. Bad input raises InputError; a failed run is a row.
    """
    plan, folder = prepare(scenario, out, overrides)
    return run_plan(plan, folder, jobs=jobs, shard=shard, progress=progress)


def run(
    scenario: Source,
    *,
    out: PathLike | None = None,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Like `sweep`, for one run of the base settings."""
    plan, folder = prepare(scenario, out, overrides, base_only=True)
    return run_plan(plan, folder, jobs=jobs, progress=progress)


def load(folder: PathLike, *, table: str = "summary") -> pd.DataFrame:
    """A table of a complete results folder: `summary`, `people` or `series`."""
    return Folder(Path(folder)).table(table)


def status(folder: PathLike) -> pd.DataFrame:
    """Each run's `run_id` and `status`, which is `missing` until it is done."""
    return status_table(Folder(Path(folder)))


def merge(folder: PathLike) -> pd.DataFrame:
    """Build the tables from what shards have stored, and return the summary.

    Raises RunError, naming the shards to run again, if runs are missing.
    """
    return merge_folder(Folder(Path(folder)))
