"""`pedrun export`."""

from pathlib import Path
from typing import Annotated

import typer

from pedrun.cli.options import Columns, Fps, Level, Overwrite, Runs, Unit, Walkable


def export(
    source: Annotated[Path, typer.Argument(help="A trajectory file or a results folder.")],
    out: Annotated[
        Path,
        typer.Option(metavar="PATH", help="A file ending in .txt, .sqlite or .csv, or a folder."),
    ],
    format: Annotated[
        str | None,
        typer.Option(
            metavar="txt|sqlite|csv",
            help="Archive text, JuPedSim SQLite, or the result tables. "
            "Default: the ending of --out, or else csv.",
        ),
    ] = None,
    run: Runs = None,
    run_id: Annotated[str | None, typer.Option(metavar="ID", help="The same as --run ID.")] = None,
    fps: Fps = None,
    unit: Unit = None,
    columns: Columns = None,
    walkable: Walkable = None,
    level: Level = None,
    overwrite: Overwrite = False,
) -> None:
    """Write trajectories or result tables for other tools."""
    from pedrun.exports.export import export as export_files

    written = export_files(
        source=source,
        out=out,
        format=format,
        run=run or (),
        run_id=run_id,
        fps=fps,
        unit=unit,
        columns=columns,
        walkable=walkable,
        level=level,
        overwrite=overwrite,
    )
    print(*written, sep="\n")


COMMANDS = [export]
