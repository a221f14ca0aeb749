"""`pedrun compare`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from pedrun.cli.options import (
    Columns,
    Json,
    Line,
    Overwrite,
    Runs,
    Walkable,
)

_PAGE = Path("compare.html")
_FOR_EACH = "if a file states none. Twice: one for each."


def compare(
    a: Annotated[Path, typer.Argument(help="A trajectory file or a results folder.")],
    b: Annotated[Path, typer.Argument(help="Another.")],
    line: Line = None,
    area: Annotated[
        str | None,
        typer.Option(
            metavar="X1,Y1,X2,Y2|WKT|FILE", help="Measure density, speed and neighbours here."
        ),
    ] = None,
    run: Runs = None,
    fps: Annotated[
        list[float] | None, typer.Option(metavar="F", help=f"Frames per second, {_FOR_EACH}")
    ] = None,
    unit: Annotated[
        list[str] | None, typer.Option(metavar="m|cm|mm", help=f"The unit, {_FOR_EACH}")
    ] = None,
    columns: Columns = None,
    walkable: Walkable = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help=f"The page; default {_PAGE}, and none with --json."),
    ] = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Set two recordings or runs side by side: a table, and a page with curves and maps."""
    import pedrun
    from pedrun.comparisons.page import is_comparison_page, text_rows
    from pedrun.wording.text_tables import aligned

    if out is None and not as_json:
        out, overwrite = _PAGE, overwrite or is_comparison_page(_PAGE)
    table = pedrun.compare(
        a,
        b,
        line=line,
        area=area,
        run=run or (),
        fps=fps,
        unit=unit,
        columns=columns,
        walkable=walkable,
        out=out,
        overwrite=overwrite,
    )
    titles, passages = table.attrs["titles"], table.attrs["passages"]
    if as_json:
        found = table.astype(object).where(table.notna(), None).to_dict()
        for side, title, times in zip("ab", titles, passages, strict=True):
            found[side] = {"title": title, **found[side], "passages": times}
        print(json.dumps(found | {"page": out and str(out)}, indent=2))
    else:
        print(f"A: {titles[0]}", f"B: {titles[1]}", *table.attrs["parameters"], sep="\n")
        print(f"\n{aligned(text_rows(table))}\n\nPage: {out}")


COMMANDS = [compare]
