"""What `sweep`, `run` and `merge` print when they end."""

import logging
from collections.abc import Sequence
from shlex import quote

import pandas as pd
import typer

from pedrun.analysis.columns import DIVERGED, FAILED
from pedrun.api import note_presets
from pedrun.old_formats import upgrade
from pedrun.results.claims import claim
from pedrun.results.clearing import earlier_runs
from pedrun.results.folder import MISSING, Folder
from pedrun.studies.runs import Design
from pedrun.sweeps.estimate import disk_bytes
from pedrun.sweeps.execution import positions_in
from pedrun.sweeps.memory import check_memory, in_units
from pedrun.wording.evacuation_tables import evacuation_text
from pedrun.wording.notes import cautions, preset_notes
from pedrun.wording.parameter_sets import with_parameter_sets
from pedrun.wording.text_tables import status_counts, sweep_table

log = logging.getLogger(__name__)


def print_estimate(
    design: Design, folder: Folder, shard: tuple[int, int] | None, overwrite: bool = False
) -> None:
    mine = positions_in(design, shard)
    print(f"{len(design)} runs: {len(design.points)} points x {design.replicates} replicates")
    if shard:
        print(f"{len(mine)} of them in shard {shard[0]}/{shard[1]}")
    print(f"Disk use: about {in_units(disk_bytes(design))} in {folder.path}")
    runs = [design[position] for position in mine]
    print(f"Memory: about {in_units(check_memory(runs, design.every))} for each worker")
    note_presets(design)
    if overwrite and (earlier := earlier_runs(folder)) is not None:
        print(f"The results of {len(earlier)} earlier runs would be removed")
        return
    claim(folder, design, write=False)
    if done := sum(s not in (MISSING, FAILED) for s in folder.statuses(runs, design.every)):
        print(f"{done} are already done")


def print_results(summary: pd.DataFrame, keys: Sequence[str], folder: Folder, whole: bool) -> None:
    """Print the table, draw the main figure, and end with status 1 if a run broke."""
    manifest = folder.manifest()
    summary = upgrade.table("summary", summary)
    if whole:
        summary = with_parameter_sets(summary, manifest)
        print(sweep_table(summary, keys, manifest))
        if text := evacuation_text(summary, keys, manifest):
            print(text)
        print(f"Results: {folder.path}")
    else:
        print(status_counts(summary["status"]))
        print(f"When all shards are done: pedrun merge {quote(str(folder.path))}")
    if whole and manifest.keys and len(summary) == manifest.runs:
        from pedrun.plots.curves import main_figure  # Matplotlib is slow to import
        from pedrun.plots.style import rendered

        name, figure = main_figure(upgrade.table("summary", folder.table()), manifest)
        print(f"Figure: {folder.save_figure(name, rendered(figure, 'png'))}")
    for line in [*(preset_notes(summary, manifest) if whole else ()), *cautions(summary)]:
        log.warning(line)
    failed = summary["run_id"][summary["status"] == FAILED]
    for path in [path for path in map(folder.traceback, failed) if path.exists()][:5]:
        log.warning("Traceback: %s", path)
    if summary["status"].isin([DIVERGED, FAILED]).any():
        raise typer.Exit(1)
