"""What `sweep`, `run` and `merge` print when they end."""

import logging
from collections.abc import Sequence
from shlex import quote

import pandas as pd
import typer

from pedrun.cli.standby import Standby, main_png
from pedrun.drawing.tables import cautions, status_counts, sweep_table
from pedrun.measuring.columns import DIVERGED, FAILED
from pedrun.planning.estimate import disk_bytes
from pedrun.planning.plan import Plan
from pedrun.running.sweeping import positions_in
from pedrun.storing.atomic import write_bytes
from pedrun.storing.folder import MISSING, Folder

log = logging.getLogger(__name__)


def print_estimate(plan: Plan, folder: Folder, shard: tuple[int, int] | None) -> None:
    mine = positions_in(plan, shard)
    print(f"{len(plan)} runs: {len(plan.points)} points x {plan.replicates} replicates")
    if shard:
        print(f"{len(mine)} of them in shard {shard[0]}/{shard[1]}")
    size = disk_bytes(plan) / 1e6
    amount = f"{size / 1000:,.1f} GB" if size >= 1000 else f"{float(f'{size:.2g}'):g} MB"
    print(f"Disk use: about {amount} in {folder.path}")
    folder.claim(plan, write=False)
    statuses = folder.statuses(plan)
    if done := sum(statuses[position] not in (MISSING, FAILED) for position in mine):
        print(f"{done} are already done")


def print_results(
    summary: pd.DataFrame, keys: Sequence[str], folder: Folder, standby: Standby, whole: bool
) -> None:
    """Print the table, draw the main figure, and end with status 1 if a run broke."""
    manifest = folder.manifest()
    if whole:
        print(standby.call(sweep_table, summary, keys, manifest))
        print(f"Results: {folder.path}")
    else:
        print(status_counts(summary["status"]))
        print(f"When all shards are done: pedrun merge {quote(str(folder.path))}")
    if whole and manifest.keys and len(summary) == manifest.runs:
        name, picture = standby.call(main_png, folder.table(), manifest)
        write_bytes(path := folder.figure(name), picture)
        print(f"Figure: {path}")
    for line in cautions(summary):
        log.warning(line)
    if summary["status"].isin([DIVERGED, FAILED]).any():
        raise typer.Exit(1)
