"""`sweep` and `run`."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from pedrun.cli.options import (
    Assignments,
    Jobs,
    Out,
    PluginFiles,
    ScenarioFile,
    Shard,
    overrides_of,
)

DryRun = Annotated[
    bool, typer.Option("--dry-run", help="Check the file and say what it would take.")
]
Preview = Annotated[
    bool, typer.Option("--preview", help="Draw the floor, people and routes; simulate nothing.")
]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace pedrun's earlier results in the folder.")
]


def sweep(
    file: ScenarioFile,
    out: Out = None,
    jobs: Jobs = None,
    assignments: Assignments = None,
    shard: Shard = None,
    dry_run: DryRun = False,
    overwrite: Overwrite = False,
    plugins: PluginFiles = None,
) -> None:
    """Run every point and replicate of a scenario file.

    In place of the file, a results folder goes on with the settings that it was begun with.
    """
    _execute(
        file, out, jobs, assignments, shard, dry_run, overwrite, base_only=False, preview=False
    )


def run(
    file: ScenarioFile,
    out: Out = None,
    jobs: Jobs = None,
    assignments: Assignments = None,
    shard: Shard = None,
    dry_run: DryRun = False,
    preview: Preview = False,
    overwrite: Overwrite = False,
    plugins: PluginFiles = None,
) -> None:
    """Do one run of a file's base settings."""
    _execute(
        file, out, jobs, assignments, shard, dry_run, overwrite, base_only=True, preview=preview
    )


def _execute(
    file: Path,
    out: Path | None,
    jobs: int | None,
    assignments: list[str] | None,
    shard: str | None,
    dry_run: bool,
    overwrite: bool,
    base_only: bool,
    preview: bool,
) -> None:
    gc.disable()  # until the imports are done, which leave nothing to collect
    from pedrun.api import check_overwrite, discard_earlier, prepare
    from pedrun.cli import printing
    from pedrun.studies.runs import parse_shard
    from pedrun.sweeps.execution import run_design

    gc.freeze()
    gc.enable()
    part = parse_shard(shard) if shard is not None else None
    design, folder = prepare(file, out, overrides_of(assignments), base_only)
    if overwrite:
        check_overwrite(part)
    if dry_run:
        printing.print_estimate(design, folder, part, overwrite)
    elif preview:
        from pedrun.plots.preview import preview_figure
        from pedrun.plots.style import rendered
        from pedrun.results.own_files import write_own

        picture = rendered(preview_figure(design.points[0].settings), "png")
        print(write_own(folder.path / "preview.png", picture))
    else:
        if overwrite:
            discard_earlier(design, folder, jobs)
        summary = run_design(design, folder, jobs=jobs, shard=part, progress=True)
        printing.print_results(summary, design.keys, folder, whole=part is None)


COMMANDS = [sweep, run]
