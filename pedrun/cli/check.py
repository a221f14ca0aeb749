"""`check`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from pedrun.cli.options import ResultsFolder

log = logging.getLogger(__name__)


def check(
    folder: ResultsFolder,
    baseline: Annotated[Path, typer.Option(metavar="FILE", help="The curve to compare with.")],
    update: Annotated[
        bool, typer.Option("--update", help="Write the baseline from these results.")
    ] = False,
    metric: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A summary column; default: the baseline's or main one."),
    ] = None,
    tolerance: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="A shift to rule out; default: the baseline's or 0.05."),
    ] = None,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML.")] = None,
    markdown: Annotated[Path | None, typer.Option(metavar="FILE", help="Write Markdown.")] = None,
) -> None:
    """Tell whether a metric's curve has moved from its baseline."""
    from pedrun.baseline import check as checking
    from pedrun.baseline.reports import as_text

    table = checking.check(
        folder,
        baseline=baseline,
        update=update,
        metric=metric,
        tolerance=tolerance,
        junit=junit,
        markdown=markdown,
    )
    if update:
        print(f"Baseline of {table['metric'].iloc[0]}: {baseline}")
        for reason in table["reason"][~table["passed"]]:
            log.warning("Note: even these results would not pass: %s", reason)
    else:
        print(as_text(table))
        if not table["passed"].all():
            raise typer.Exit(1)


COMMANDS = [check]
