"""What a folder's shards have done so far, and their results put together."""

import logging
from shlex import quote

import pandas as pd

from pedrun.analysis.columns import FAILED
from pedrun.design.runs import Design
from pedrun.design.shards import shard_of
from pedrun.errors import RunError
from pedrun.results.folder import MISSING, Folder
from pedrun.results.merging import write_tables

log = logging.getLogger(__name__)


def status_table(folder: Folder) -> pd.DataFrame:
    """`run_id` and `status` of every run in design order; `shard` too, if shards were used."""
    if not folder.manifest().is_current and (folder.path / "summary.parquet").exists():
        return folder.table()[["run_id", "status"]]
    return statuses_of(folder.design(), folder, folder.shard_count())


def statuses_of(design: Design, folder: Folder, shards: int | None) -> pd.DataFrame:
    table = pd.DataFrame({"run_id": [run.id for run in design], "status": folder.statuses(design)})
    if shards:
        table["shard"] = [shard_of(position, shards) for position in range(len(design))]
    return table


def lacking_shards(table: pd.DataFrame) -> list[int]:
    """Those with a run that is missing or has failed."""
    return sorted(set(table["shard"][table["status"].isin([MISSING, FAILED])].tolist()))


def what_to_run_again(folder: Folder, table: pd.DataFrame) -> str:
    if "shard" not in table:
        return "Run the same sweep again; it does only what is missing."
    count = folder.shard_count()
    advice = f"Run these shards again: {', '.join(f'{i}/{count}' for i in lacking_shards(table))}"
    if folder.slurm.is_dir():
        advice += f"\nThis sends those not in the queue: pedrun submit {quote(str(folder.path))}"
    return advice


def merge_folder(folder: Folder) -> pd.DataFrame:
    """Build the tables and return the summary. Raises RunError if runs are missing."""
    if not folder.manifest().is_current and (folder.path / "summary.parquet").exists():
        return folder.table()
    design = folder.design()
    table = statuses_of(design, folder, folder.shard_count())
    if missing := int((table["status"] == MISSING).sum()):
        advice = what_to_run_again(folder, table)
        raise RunError(f"{missing:,} of {len(table):,} runs are missing in {folder.path}. {advice}")
    write_tables(folder.path, design)
    if (table["status"] == FAILED).any():
        log.warning("Some runs failed. %s", what_to_run_again(folder, table))
    return folder.table()
