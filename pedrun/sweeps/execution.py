"""Runs what a folder lacks of a design, stores it, and builds the tables."""

import logging
import os
import sys
from collections.abc import Sequence
from contextlib import closing

import pandas as pd
from tqdm import tqdm

from pedrun.analysis.columns import FAILED
from pedrun.engine.outcome import Failure
from pedrun.errors import RunError
from pedrun.io.atomic import remove, write_bytes
from pedrun.machine.cores import cores_for
from pedrun.results import locks, merging, parts
from pedrun.results.claims import claim
from pedrun.results.folder import MISSING, Folder
from pedrun.results.manifest import manifest_of
from pedrun.results.run_list import RunList
from pedrun.studies.runs import Design, Run, check_shard, shard_of
from pedrun.sweeps.memory import workers_that_fit
from pedrun.sweeps.workers import Workload, outcomes, warm_up

log = logging.getLogger(__name__)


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
    cores = cores_for(jobs)
    runs = [design[position] for position in positions_in(design, shard)]
    try:
        claim(folder, design, write=False)
        statuses = folder.statuses(runs, design.every)
        todo = [run for run, s in zip(runs, statuses, strict=True) if s in (MISSING, FAILED)]
        workers = workers_that_fit(todo, design.every, cores)
        whole = claim(folder, design)
        with locks.working_in(folder.path):
            _check_claim(folder, whole)
            if shard:
                folder.note_shard_count(shard[1])
            if len(todo) < len(runs):
                log.info("%d of %d runs are already done", len(runs) - len(todo), len(runs))
            if todo:
                workload = Workload(todo, folder.trajectory, design.every)
                warm_up(workload)
                _check_claim(folder, whole)  # again, as compiling takes long
                _store(workload, folder, cores, workers, progress)
            if not shard:
                _check_claim(folder, whole)
                _build_tables(folder, design, whole)
                if whole is design:
                    return folder.table()
    except KeyboardInterrupt:
        log.warning("Interrupted. Finished runs are kept; the same command does the rest.")
        raise
    except OSError as error:
        raise RunError(
            f"cannot use {error.filename or folder.path}: {error.strerror or error}. Stored runs "
            "are kept; once that is fixed, the same command does the rest"
        ) from error

    rows = parts.read_runs(folder.path, [run.id for run in runs])
    values = [run.point.values for run in runs]
    frame: pd.DataFrame = merging.with_keys(rows, design.keys, values).to_pandas()
    return frame


def _check_claim(folder: Folder, design: Design) -> None:
    if not folder.stands_for(design):
        raise RunError(
            f"another sweep has taken {folder.path} meanwhile. Run this one again to see "
            "whether the folder still accepts it"
        )


def _build_tables(folder: Folder, design: Design, whole: Design) -> None:
    """Of the whole sweep if that is complete, and otherwise of the part that was asked for."""
    if whole is design or MISSING not in folder.stored_statuses([run.id for run in whole]):
        folder.build_tables(folder.largest(), RunList.of(whole))
        return
    runs = RunList.of(design)
    if folder.has_tables() and not set(folder.runs(folder.manifest()).ids) <= set(runs.ids):
        log.warning("Note: the tables in %s stay those of an earlier sweep.", folder.path)
    else:
        folder.build_tables(manifest_of(design), runs)


def _store(workload: Workload, folder: Folder, cores: int, workers: int, progress: bool) -> None:
    writer = parts.PartWriter(folder.path)
    earlier_tracebacks = folder.tracebacks()
    with progress_bar(len(workload.runs), progress) as bar:

        def tick(time: float | None) -> None:
            writer.flush_if_due()
            if time is not None and len(workload.runs) == 1:
                bar.set_postfix_str(f"{time:.0f} s simulated", refresh=sys.stderr.isatty())

        try:
            with closing(outcomes(workload, cores, tick, workers)) as stream:
                for outcome in stream:
                    if (path := earlier_tracebacks.get(outcome.row["run_id"])) is not None:
                        remove(path)
                    if isinstance(outcome, Failure):
                        _record_failure(outcome, folder)
                    writer.add(outcome)
                    bar.update()
        finally:
            writer.flush()
    writer.compact()


def _record_failure(failure: Failure, folder: Folder) -> None:
    if failure.disk_full:  # this is not the run's fault, and all other runs would fail too
        raise OSError(failure.disk_full, os.strerror(failure.disk_full))
    if failure.traceback:
        path = folder.traceback(failure.row["run_id"])
        write_bytes(path, failure.traceback.encode(errors="backslashreplace"))
        failure.row["reason"] += f" (traceback in {path.relative_to(folder.path).as_posix()})"


def simulate(runs: Sequence[Run], jobs: int | None = None, progress: bool = False) -> pd.DataFrame:
    """Summary rows of some runs, in their order and without swept keys. Nothing is stored."""
    return summary_rows(Workload(runs), jobs, progress)


def summary_rows(workload: Workload, jobs: int | None, progress: bool) -> pd.DataFrame:
    runs, rows, cores = workload.runs, {}, cores_for(jobs)
    workers = workers_that_fit(runs, 0, cores)
    warm_up(workload)
    with (
        progress_bar(len(runs), progress) as bar,
        closing(outcomes(workload, cores, most_workers=workers)) as stream,
    ):
        for outcome in stream:
            rows[outcome.row["run_id"]] = outcome.row
            bar.update()
    frame: pd.DataFrame = parts.rows_table([rows[run.id] for run in runs]).to_pandas()
    return frame


class _Bar(tqdm):  # type: ignore[type-arg]
    monitor_interval = 0  # no background thread, as workers are forked


def progress_bar(total: int, shown: bool, unit: str = "run", initial: int = 0) -> _Bar:
    seconds = 0.1 if sys.stderr.isatty() else 10.0  # a log file needs few updates
    return _Bar(total=total, initial=initial, unit=unit, disable=not shown, mininterval=seconds)
