"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ScenarioFile = Annotated[Path, typer.Argument(metavar="FILE", help="A scenario file.")]
ResultsFolder = Annotated[Path, typer.Argument(metavar="DIR", help="A results folder.")]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Results folder; default results/<name>."),
]
Jobs = Annotated[
    int | None, typer.Option("--jobs", metavar="N", help="Cores to use; default all that it may.")
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a dotted key, or replace its axis."),
]
