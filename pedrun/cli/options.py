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


def _load_plugins(files: list[Path] | None) -> list[Path] | None:
    if files:
        from pedrun.plugins.loading import load

        load(files)
    return files


# The models are loaded as the option is read, so a command need only list it.
PluginFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin", metavar="FILE", callback=_load_plugins, help="Load a model; can be repeated."
    ),
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a dotted key, or replace its axis."),
]
