"""`pedrun report`."""

from pathlib import Path
from typing import Annotated

import typer

from pedrun.cli.measure import Overwrite
from pedrun.cli.options import ResultsFolder
from pedrun.cli.replay import Runs


def report(
    folder: ResultsFolder,
    run: Runs = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="For the page and its figures; default DIR/report."),
    ] = None,
    precision: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Wanted of the mean total time; default 0.02."),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a page on a results folder, with figures as PNG and PDF."""
    import pedrun

    print(pedrun.report(folder, run=run or (), out=out, precision=precision, overwrite=overwrite))


COMMANDS = [report]
