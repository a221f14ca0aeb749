"""A design carried out: what is missing is run and stored, and the tables are built."""

import errno
import logging
import os
import sys
from collections.abc import Sequence
from contextlib import closing

import pandas as pd
from tqdm import tqdm

from pedrun.analysis.columns import FAILED
from pedrun.design.runs import Design, Run
from pedrun.design.shards import check_shard, shard_of
from pedrun.errors import InputError, RunError
from pedrun.results import merging, parts
from pedrun.results.folder import MISSING, Folder
from pedrun.sweeps.cores import usable_cores
from pedrun.sweeps.workers import Job, outcomes, warm_up

log = logging.getLogger(__name__)


class _Bar(tqdm):  # type: ignore[type-arg]
    monitor_interval = 0  # no background thread, as workers are forked


def progress_bar(total: int, shown: bool, unit: str = "run", initial: int = 0) -> _Bar:
    seconds = 0.1 if sys.stderr.isatty() else 10.0  # a log file needs few updates
    return _Bar(total=total, initial=initial, unit=unit, disable=not shown, mininterval=seconds)


def cores_for(jobs: int | None) -> int:
    if jobs is not None and not 1 <= jobs <= 4096:
        raise InputError(f"--jobs {jobs}: must be from 1 to 4096")
    return jobs or usable_cores()


def positions_in(design: Design, shard: tuple[int, int] | None) -> list[int]:
    index, count = shard or (0, 1)
    check_shard(index, count)
    return [position for position in range(len(design)) if shard_of(position, count) == index]


def run_design(
    design: Design,
    folder: Folder,
    *,
    jobs: int | None = None,
    shard: tuple[int, int] | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """The summary rows of the design, or of one shard. Runs that failed before are tried again."""
    cores, mine = cores_for(jobs), positions_in(design, shard)
    try:
        whole = folder.claim(design)
        if shard:
            folder.note_shard_count(shard[1])
        statuses = folder.statuses(design)
        todo = [design[position] for position in mine if statuses[position] in (MISSING, FAILED)]
        if len(todo) < len(mine):
            log.info("%d of %d runs are already done", len(mine) - len(todo), len(mine))
        if todo:
            folder.drop_tables()
            _store(Job(todo, folder.trajectory, design.every), folder, cores, progress)
        if not shard and not folder.stands_for(whole):
            raise RunError(
                f"another sweep has taken {folder.path} meanwhile; this one's runs are kept in it"
            )
        if not shard and (whole is design or MISSING not in folder.statuses(whole)):
            merging.write_tables(folder.path, whole)
            if whole is design:
                return folder.table()
    except KeyboardInterrupt:
        log.warning("Interrupted. Finished runs are kept; the same command does the rest.")
        raise
    except OSError as error:
        raise RunError(
            f"cannot write to {folder.path}: {error.strerror or error}. Stored runs are kept; "
            "once that is mended, the same command does the rest"
        ) from error

    runs = [design[position] for position in mine]
    rows = parts.read_runs(folder.path, [run.id for run in runs])
    frame: pd.DataFrame = merging.with_keys(rows, design.keys, runs).to_pandas()
    return frame


def _store(job: Job, folder: Folder, cores: int, progress: bool) -> None:
    writer = parts.PartWriter(folder.path)
    warm_up(job)
    with progress_bar(len(job.runs), progress) as bar:

        def tick(time: float | None) -> None:
            writer.flush_if_due()
            if time is not None and len(job.runs) == 1:
                bar.set_postfix_str(f"{time:.0f} s simulated", refresh=sys.stderr.isatty())

        try:
            with closing(outcomes(job, cores, tick)) as stream:
                for outcome in stream:
                    _stop_if_full(outcome.row.get("reason") or "")
                    writer.add(outcome)
                    bar.update()
        finally:
            writer.flush()
    writer.fold()


def _stop_if_full(reason: str) -> None:
    """A full disk is no fault of the run that met it, and would fail all the rest."""
    for code in (errno.ENOSPC, errno.EDQUOT):
        if reason.startswith(f"OSError: [Errno {code}]"):
            raise OSError(code, os.strerror(code))


def simulate(runs: Sequence[Run], jobs: int | None = None, progress: bool = False) -> pd.DataFrame:
    """Summary rows of some runs, in their order and without swept keys. Nothing is stored."""
    job, rows = Job(runs), {}
    warm_up(job)
    with (
        progress_bar(len(runs), progress) as bar,
        closing(outcomes(job, cores_for(jobs))) as stream,
    ):
        for outcome in stream:
            rows[outcome.row["run_id"]] = outcome.row
            bar.update()
    frame: pd.DataFrame = parts.rows_table([rows[run.id] for run in runs]).to_pandas()
    return frame
