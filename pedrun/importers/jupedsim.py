"""A scenario of JuPedSim's web app."""

from pathlib import Path
from typing import Any

import shapely

from pedrun.errors import InputError
from pedrun.geometry.shapes import ShapeReader
from pedrun.importers.draft import JUPEDSIM_MODELS, RECOMMENDED, Draft, Wkt, model_section
from pedrun.importers.fields import Fields
from pedrun.importers.jupedsim_files import read_scenario
from pedrun.importers.places import add_places, note_unread, shape_of
from pedrun.io.dxf.floor import as_wkt
from pedrun.world.shapes import polygons_of, valid_polygon

_USUAL_SPEED = 1.2  # m/s, in JuPedSim


def jupedsim_draft(path: Path) -> Draft:
    config, geometry = read_scenario(path)
    root = Fields(config)
    root.ignore("project_version", *(key for key in config if key.startswith("_")))
    floor, notes = _floor(geometry), []
    for name, obstacle in root.named("obstacles").items():
        obstacle.ignore("height", "type", "name")
        # Most obstacles are holes of the geometry already, and are listed only for their height.
        if {"coordinates", "center"} & obstacle.data.keys():
            shape = shape_of(obstacle)
            if (shape & floor).area > 1e-3:
                floor = shapely.union_all(polygons_of(floor - shape))
                notes.append(f"The obstacle {name!r} was not in the geometry, and is cut from it.")
    draft = Draft(_floor_text(floor), notes=notes)
    _add_settings(root, draft)
    add_places(root, floor, draft, _USUAL_SPEED)
    if root.data.get("journeys") and not root.data.get("journeys_v2"):
        draft.note(
            "The journeys are of the older form, and are followed as drawn. Newer versions of "
            "JuPedSim ignore them, and send everyone to the nearest exit."
        )
    note_unread(root, draft)
    return draft


def _floor(text: str) -> Any:
    try:
        parts = polygons_of(ShapeReader({}).read(text))
    except InputError as error:
        raise InputError(f"the geometry {error}") from None
    if not parts:
        raise InputError("the geometry must hold a polygon")
    try:
        return shapely.union_all([valid_polygon(part) for part in parts])
    except InputError as error:
        raise InputError(f"the geometry is not valid: {error}") from None


def _floor_text(floor: Any) -> Wkt:
    """Rounded for the reader, unless that would remove a very thin wall."""
    rounded = shapely.set_precision(floor, 1e-4)
    same = abs(rounded.length - floor.length) < 0.05
    return Wkt(as_wkt(rounded) if same else shapely.to_wkt(floor, rounding_precision=-1))


def _add_settings(root: Fields, draft: Draft) -> None:
    config = root.part("config")
    settings = config.part("simulation_settings")
    parameters = settings.part("simulationParams")
    editor = config.part("ui_state")
    if editor.flag("useShortestPaths"):
        draft.note("useShortestPaths is not read: people with a journey follow it.")
    editor.ignore(*editor.data)
    name = root.text("model_type", parameters.text("model_type", "CollisionFreeSpeedModel"))
    own = JUPEDSIM_MODELS.get(name)
    draft.settings["model"] = model_section(own or RECOMMENDED)
    kind = f"{name} is run as {own}" if own else f"pedrun has no {name!r}, and runs {RECOMMENDED}"
    draft.note(
        f"{kind}, with pedrun's own parameters and time step in place of those in the file. "
        "Results will differ from JuPedSim's."
    )
    parameters.ignore(*parameters.data)
    if "max_simulation_time" in parameters.data:
        draft.settings["time"] = {"limit": parameters.number("max_simulation_time", low=0.01)}
    seed = root.whole("seed", settings.whole("baseSeed", 1, high=2**53), high=2**53)
    draft.settings["seed"] = seed
    if (replicates := settings.whole("numberOfSimulations", 1)) > 1:
        draft.settings["replicates"] = replicates
