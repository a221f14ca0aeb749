"""`report` and `figure`."""

from pathlib import Path
from typing import Annotated

import typer

from pedrun.cli.options import Overwrite, ResultsFolder, Runs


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


def figure(
    folder: ResultsFolder,
    name: Annotated[
        str | None,
        typer.Argument(
            help="A figure of the report, such as n_t, or a column of the summary. "
            "Default: the main figure."
        ),
    ] = None,
    *,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Ending in .svg, .pdf or .png.")],
    run: Runs = None,
    size: Annotated[
        str | None,
        typer.Option(metavar="WxH", help="Width, height and unit: 9x7cm, 90x70mm or 3.5x3in."),
    ] = None,
    font_size: Annotated[
        float | None, typer.Option(metavar="POINTS", help="Of the axes' labels; default 10.")
    ] = None,
    xlabel: Annotated[str | None, typer.Option(metavar="TEXT", help="Of the x axis.")] = None,
    ylabel: Annotated[str | None, typer.Option(metavar="TEXT", help="Of the y axis.")] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="Above the figure.")] = None,
    legend: Annotated[
        list[str] | None,
        typer.Option(metavar="OLD=NEW", help="Rename the entry that holds OLD. May be repeated."),
    ] = None,
    footnote: Annotated[
        bool, typer.Option(help="Give the models' parameters in small print.")
    ] = True,
    dpi: Annotated[
        float | None, typer.Option(metavar="N", help="Of a PNG, and of maps; default 300.")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write one figure with your own labels and size, as SVG, PDF or PNG."""
    import pedrun

    for entry in legend or ():
        if "=" not in entry:
            raise pedrun.InputError(f"--legend is {entry!r}; expected OLD=NEW, such as csm=Ours")
    pedrun.figure(
        folder,
        name,
        out=out,
        run=run or (),
        size=size,
        font_size=font_size,
        xlabel=xlabel,
        ylabel=ylabel,
        title=title,
        legend=dict(entry.split("=", 1) for entry in legend or ()),
        footnote=footnote,
        dpi=dpi,
        overwrite=overwrite,
    )
    print(out)


COMMANDS = [report, figure]
