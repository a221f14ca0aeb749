"""What `sweep`, `run` and `merge` print when they end."""

import logging
from collections.abc import Sequence
from shlex import quote

import pandas as pd
import typer

from pedrun.analysis.columns import DIVERGED, FAILED
from pedrun.design.estimate import disk_bytes
from pedrun.design.runs import Design
from pedrun.io.atomic import write_bytes
from pedrun.results.folder import MISSING, Folder
from pedrun.results.text_tables import cautions, status_counts, sweep_table
from pedrun.sweeps.execution import positions_in

log = logging.getLogger(__name__)


def print_estimate(design: Design, folder: Folder, shard: tuple[int, int] | None) -> None:
    mine = positions_in(design, shard)
    print(f"{len(design)} runs: {len(design.points)} points x {design.replicates} replicates")
    if shard:
        print(f"{len(mine)} of them in shard {shard[0]}/{shard[1]}")
    size = disk_bytes(design) / 1e6
    amount = f"{size / 1000:,.1f} GB" if size >= 1000 else f"{float(f'{size:.2g}'):g} MB"
    print(f"Disk use: about {amount} in {folder.path}")
    folder.claim(design, write=False)
    statuses = folder.statuses(design)
    if done := sum(statuses[position] not in (MISSING, FAILED) for position in mine):
        print(f"{done} are already done")


def print_results(summary: pd.DataFrame, keys: Sequence[str], folder: Folder, whole: bool) -> None:
    """Print the table, draw the main figure, and end with status 1 if a run broke."""
    manifest = folder.manifest()
    if whole:
        print(sweep_table(summary, keys, manifest))
        print(f"Results: {folder.path}")
    else:
        print(status_counts(summary["status"]))
        print(f"When all shards are done: pedrun merge {quote(str(folder.path))}")
    if whole and manifest.keys and len(summary) == manifest.runs:
        from pedrun.plots.curves import main_figure  # Matplotlib is slow to import
        from pedrun.plots.style import rendered

        name, figure = main_figure(folder.table(), manifest)
        write_bytes(path := folder.figure(name), rendered(figure, "png"))
        print(f"Figure: {path}")
    for line in cautions(summary):
        log.warning(line)
    if summary["status"].isin([DIVERGED, FAILED]).any():
        raise typer.Exit(1)
