"""What a folder's shards have done so far, and their results put together."""

import pandas as pd

from pedrun.errors import RunError
from pedrun.measuring.columns import FAILED
from pedrun.planning.shards import shard_of
from pedrun.storing.folder import MISSING, Folder
from pedrun.storing.merging import write_tables


def status_table(folder: Folder) -> pd.DataFrame:
    """`run_id` and `status` of every run in plan order; `shard` too, if shards were used."""
    if not folder.manifest().is_current:
        return folder.table()[["run_id", "status"]]
    plan = folder.plan()
    table = pd.DataFrame({"run_id": [run.id for run in plan], "status": folder.statuses(plan)})
    if count := folder.shard_count():
        table["shard"] = [shard_of(position, count) for position in range(len(plan))]
    return table


def what_to_run_again(folder: Folder, table: pd.DataFrame) -> str:
    lacking = table[table["status"].isin([MISSING, FAILED])]
    if "shard" not in table:
        return "Run the same sweep again; it does only what is missing."
    shards = ", ".join(f"{index}/{folder.shard_count()}" for index in sorted(set(lacking["shard"])))
    return f"Run these shards again: {shards}"


def merge_folder(folder: Folder) -> pd.DataFrame:
    """Build the tables and return the summary. Raises RunError if runs are missing."""
    table = status_table(folder)
    if missing := int((table["status"] == MISSING).sum()):
        advice = what_to_run_again(folder, table)
        raise RunError(f"{missing:,} of {len(table):,} runs are missing in {folder.path}. {advice}")
    if folder.manifest().is_current:
        write_tables(folder.path, folder.plan())
    return folder.table()
