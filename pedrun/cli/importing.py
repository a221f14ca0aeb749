"""`pedrun import`."""

import logging
from pathlib import Path
from typing import Annotated, Any

import typer

from pedrun.cli.options import Overwrite

log = logging.getLogger(__name__)


def _layer(what: str) -> Any:
    return typer.Option(metavar="LAYER", help=f"A layer with {what}.")


def import_(
    file: Annotated[Path, typer.Argument(help="A DXF drawing, or a JuPedSim zip, folder or JSON.")],
    out: Annotated[
        Path | None, typer.Option(metavar="SCENARIO.yaml", help="Default: FILE's name, here.")
    ] = None,
    unit: Annotated[
        str | None, typer.Option(metavar="mm|cm|m|in|ft", help="In place of the drawing's own.")
    ] = None,
    walkable: Annotated[list[str] | None, _layer("the floor's outline")] = None,
    obstacles: Annotated[list[str] | None, _layer("walls and obstacles")] = None,
    exits: Annotated[list[str] | None, _layer("exits")] = None,
    starts: Annotated[list[str] | None, _layer("start areas")] = None,
    waypoints: Annotated[list[str] | None, _layer("waypoints")] = None,
    journeys: Annotated[list[str] | None, _layer("lines that join those")] = None,
    parameters: Annotated[list[str] | None, _layer("texts such as number=20")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Turn a DXF drawing or a JuPedSim scenario into a scenario file.

    Layers with JuPedSim's names are read anyway. Each layer option adds others: it may be
    repeated, and takes * and ? as wildcards.
    """
    from pedrun.importers.conversion import check_written, import_file
    from pedrun.io.dxf.layers import Layers

    named = {
        "walkable": walkable,
        "obstacles": obstacles,
        "exits": exits,
        "starts": starts,
        "waypoints": waypoints,
        "journeys": journeys,
        "parameters": parameters,
    }
    layers = Layers({role: names for role, names in named.items() if names})
    imported = import_file(file, out, layers=layers, unit=unit, overwrite=overwrite)
    if imported.notes:
        log.warning("Left out or changed:\n%s", "\n".join(f"- {n}" for n in imported.notes))
    log.info("The floor measures %s.", imported.size)
    if imported.missing:
        log.warning("Before it can run, add %s to the file.", " and ".join(imported.missing))
    for warning in check_written(imported):
        log.warning("Note: %s", warning)
    print(imported.path)


import_.__name__ = "import"  # the command's name, which Python keeps for itself
COMMANDS = [import_]
