"""What a folder's shards have done so far, and the merging of their results."""

import logging
from collections.abc import Sequence
from shlex import quote

import pandas as pd

from pedrun.analysis.columns import FAILED
from pedrun.errors import InputError, RunError
from pedrun.results.folder import MISSING, TABLES, Folder
from pedrun.studies.runs import Design, shard_of

log = logging.getLogger(__name__)


def status_table(folder: Folder) -> pd.DataFrame:
    """`run_id` and `status` of every run in design order; `shard` too, if shards were used."""
    largest = folder.largest()
    run_ids = folder.runs(largest).ids
    statuses = folder.stored_statuses(run_ids)
    if not largest.is_current:  # its runs cannot be done again, so lost trajectories do not count
        if _tables_suffice(folder, statuses):
            return folder.table()[["run_id", "status"]]
    elif largest.every:
        for position in _without_trajectory(folder, run_ids, statuses):
            statuses[position] = MISSING
    return _table(run_ids, statuses, folder.shard_count())


def statuses_of(design: Design, folder: Folder, shards: int | None) -> pd.DataFrame:
    runs = list(design)
    return _table([run.id for run in runs], folder.statuses(runs, design.every), shards)


def _table(run_ids: Sequence[str], statuses: Sequence[str], shards: int | None) -> pd.DataFrame:
    table = pd.DataFrame({"run_id": run_ids, "status": statuses})
    if shards:
        table["shard"] = [shard_of(position, shards) for position in range(len(table))]
    return table


def _without_trajectory(folder: Folder, run_ids: list[str], statuses: list[str]) -> list[int]:
    """The positions of stored runs whose trajectory file is lost or damaged."""
    stored = [k for k, status in enumerate(statuses) if status not in (MISSING, FAILED)]
    return [k for k in stored if not folder.has_trajectory(run_ids[k])]


def _tables_suffice(folder: Folder, statuses: Sequence[str]) -> bool:
    """Whether all three tables can be read, and the parts hold nothing newer."""
    if folder.largest() != folder.manifest():
        return False
    try:
        summary, *_ = [folder.table(name) for name in TABLES]
    except (InputError, RunError):
        return False
    return all(new in (old, MISSING) for old, new in zip(summary["status"], statuses, strict=True))


def lacking_shards(table: pd.DataFrame) -> list[int]:
    """Those with a run that is missing or has failed."""
    return sorted(set(table["shard"][table["status"].isin([MISSING, FAILED])].tolist()))


def what_to_run_again(folder: Folder, table: pd.DataFrame) -> str:
    advice, largest = "Run the same sweep again; it does only what is missing.", folder.largest()
    if "shard" in table:
        shards = ", ".join(f"{index}/{folder.shard_count()}" for index in lacking_shards(table))
        advice = f"Run these shards again: {shards}"
    if not largest.is_current:
        advice += (
            f"\nUse the pedrun that began the folder, {largest.pedrun_version} (engine "
            f"{largest.engine}). With this one, run the whole sweep into another folder."
        )
    elif "shard" in table and folder.slurm.is_dir():
        advice += f"\nThis sends those not in the queue: pedrun submit {quote(str(folder.path))}"
    return advice


def merge_folder(folder: Folder) -> pd.DataFrame:
    """Build the tables and return the summary. Raises RunError if runs are missing."""
    manifest = folder.largest()
    runs = folder.runs(manifest)
    statuses = folder.stored_statuses(runs.ids)
    if not manifest.is_current and _tables_suffice(folder, statuses):
        return folder.table()
    table = _table(runs.ids, statuses, folder.shard_count())
    if missing := statuses.count(MISSING):
        advice = what_to_run_again(folder, table)
        problem = f"{missing:,} of {len(table):,} runs are missing in {folder.path}. {advice}"
        # After shards, the caller waits for the whole sweep, and must learn that some are lost.
        if folder.shard_count() or manifest == folder.manifest():
            raise RunError(problem)
        manifest = folder.manifest()
        runs = folder.runs(manifest)
        if MISSING in (statuses := folder.stored_statuses(runs.ids)):
            raise RunError(problem)
        log.warning("Note: %s", problem)
    elif FAILED in statuses:
        log.warning("Some runs failed. %s", what_to_run_again(folder, table))
    folder.build_tables(manifest, runs)
    if manifest.every and (lost := _without_trajectory(folder, runs.ids, statuses)):
        restore = f" To restore them: pedrun sweep {quote(str(folder.path))}" * manifest.is_current
        log.warning(
            "Note: %d runs have no usable trajectory file, such as %s. The tables are complete.%s",
            len(lost),
            folder.trajectory(runs.ids[lost[0]]),
            restore,
        )
    return folder.table()
