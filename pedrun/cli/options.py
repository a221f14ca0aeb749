"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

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


Fps = Annotated[
    float | None, typer.Option(metavar="F", help="Frames per second, if the file states none.")
]
Unit = Annotated[
    str | None, typer.Option(metavar="m|cm|mm", help="The file's unit, if it states none.")
]
Columns = Annotated[
    str | None,
    typer.Option(
        metavar="NAME,...", help="The columns of a table without a header, such as frame,id,x,y."
    ),
]
Walkable = Annotated[
    str | None, typer.Option(metavar="WKT|FILE", help="The walkable area, if the file has none.")
]
Level = Annotated[
    str | None, typer.Option(metavar="NAME", help="In a building: only this level or stair.")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace files that exist.")]


Runs = Annotated[
    list[str] | None,
    typer.Option(
        "--run",
        metavar="ID|KEY=VALUE,...",
        help="A run of a results folder, such as width=1.2,replicate=3. May be repeated.",
    ),
]


Shard = Annotated[
    str | None, typer.Option("--shard", metavar="I/N", help="Do part I of N, counting from 0.")
]


Line = Annotated[
    str | None, typer.Option(metavar="X1,Y1,X2,Y2", help="Count crossings here, in metres.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
ModelInput = Annotated[
    str, typer.Argument(metavar="MODEL", help="A model's name, or a file with a model section.")
]


def overrides_of(assignments: list[str] | None, preset: str | None = None) -> dict[str, Any]:
    """The dotted keys that --set and --preset give."""
    from pedrun.studies.scenario_file import parse_assignments

    return ({"model.preset": preset} if preset else {}) | parse_assignments(assignments or [])
