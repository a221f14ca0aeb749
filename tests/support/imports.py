"""Drawings and JuPedSim scenarios for the tests of `pedrun import`."""

import json
import zipfile

from pedrun.importers.conversion import import_file
from pedrun.io.dxf.layers import Layers
from pedrun.io.yaml_file import read_yaml

FLOOR, WALLS = {"layer": "jps-walkablearea"}, {"layer": "jps-obstacles"}
GEOMETRY = "POLYGON ((0 0, 20 0, 20 10, 0 10, 0 0), (9 4, 11 4, 11 6, 9 6, 9 4))"


def corners(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def rectangle(space, bounds, layer="0"):
    return space.add_lwpolyline(corners(*bounds), close=True, dxfattribs={"layer": layer})


def polygon(*bounds, **more):
    ring = corners(*bounds)
    return {"type": "polygon", "coordinates": [*ring, ring[0]], **more}


def config():
    """A scenario with most of what the web app writes."""
    parameters = {"model_type": "CollisionFreeSpeedModel", "max_simulation_time": 200, "dt": None}
    settings = {"baseSeed": 7, "numberOfSimulations": 3, "simulationParams": parameters}
    people = {"number": 10, "radius": 0.2, "v0": 1.1, "v0_distribution": "gaussian", "v0_std": 0.1}
    weights = [{"journey_id": "a", "weight": 26}, {"journey_id": "b", "weight": 74}]
    return {
        "config": {"simulation_settings": settings},
        "exits": {"east": polygon(19, 0, 20, 2), "north": polygon(14, 9, 16, 10)},
        "distributions": {"hall": polygon(0, 0, 4, 10, parameters=people, journey_weights=weights)},
        "checkpoints": {"desk": polygon(6, 7, 8, 9, waiting_time=2)},
        "zones": {"ramp": polygon(12, 0, 14, 10, speed_factor=0.5)},
        "obstacles": {"column": {"height": 3}},
        "journeys_v2": [
            {"id": "a", "sequence": ["desk", "north"]},
            {"id": "b", "sequence": ["east"]},
        ],
    }


def archive(folder, settings, geometry=GEOMETRY, inside=""):
    with zipfile.ZipFile(folder / "in.zip", "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(zipfile.ZipInfo(f"{inside}config.json"), json.dumps(settings), 8)
        file.writestr(zipfile.ZipInfo(f"{inside}geometry.wkt"), geometry, 8)
    return folder / "in.zip"


def imported(source, folder, unit=None, **layers):
    """The written file's data, and the notes as one text. `source` is a path or a drawing."""
    if hasattr(source, "saveas"):
        source.saveas(source := folder / "in.dxf")
    done = import_file(
        source, folder / "out.yaml", layers=Layers(layers), unit=unit, overwrite=True
    )
    return read_yaml(done.path).data, "\n".join(done.notes)
