"""From a file of another program to a scenario file that has been checked."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from pedrun.config.scenario import MAX_EXTENT
from pedrun.errors import InputError
from pedrun.importers.draft import Draft, one_line
from pedrun.importers.drawing import drawing_draft
from pedrun.importers.jupedsim import jupedsim_draft
from pedrun.io import yaml_file
from pedrun.io.atomic import check_targets, write_text
from pedrun.io.dxf.floor import errors_in
from pedrun.io.dxf.layers import Layers
from pedrun.studies import scenario_file
from pedrun.studies.expansion import make_design


@dataclass(frozen=True)
class Imported:
    path: Path
    notes: list[str]
    """What was left out or changed."""
    missing: list[str]
    """The keys that the user must add before it can run."""
    size: str
    """Of the floor, by which the user can tell a wrong unit."""


def import_file(
    source: Path,
    out: Path | None = None,
    *,
    layers: Layers | None = None,
    unit: str | None = None,
    overwrite: bool = False,
) -> Imported:
    """Write the scenario file, by default here under the source's name."""
    if not source.exists():
        raise InputError(f"{source}: not found; expected a DXF drawing or a JuPedSim scenario")
    name = source.resolve().name if source.is_dir() else source.stem
    out = out or Path(f"{name}.yaml")
    if out.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"--out is {str(out)!r}; expected a file ending in .yaml")
    check_targets([out], overwrite=overwrite)
    with errors_in(source), np.errstate(all="ignore"):
        draft = _draft(source, layers or Layers(), unit)
        size = _checked_size(draft)
    text = draft.text(source.resolve().name)
    if len(text.encode()) > yaml_file.MAX_BYTES / 2:
        check_targets([floor_file := out.with_suffix(".floor.wkt")], overwrite=overwrite)
        write_text(floor_file, draft.walkable)
        text = draft.text(source.resolve().name, floor_file.name)
    write_text(out, text)
    return Imported(out, [one_line(note) for note in draft.notes], draft.missing(), size)


def check_written(imported: Imported) -> list[str]:
    """The notes that a run of the file would give. Raises InputError if it cannot run."""
    if imported.missing:
        return []
    try:
        return list(make_design(scenario_file.load(imported.path)).warnings)
    except InputError as error:
        raise InputError(f"{imported.path} is written, but cannot run yet: {error}") from None


def _draft(source: Path, layers: Layers, unit: str | None) -> Draft:
    ending = source.suffix.lower()
    if source.is_dir() or ending in (".zip", ".json"):
        if unit or any(layers.named.values()):
            raise InputError("is a JuPedSim scenario; --unit and layer names go with a drawing")
        return jupedsim_draft(source)
    if ending not in (".dxf", ".dwg"):
        raise InputError(
            "expected a .dxf drawing, or a JuPedSim scenario as .zip, .json or folder. A floor in "
            "WKT or GeoJSON needs no import: name it in a scenario's `walkable_file`"
        )
    return drawing_draft(source, layers, unit)


def _checked_size(draft: Draft) -> str:
    floor = shapely.from_wkt(draft.walkable)
    x0, y0, x1, y1 = (0, 0, 0, 0) if floor.is_empty else floor.bounds
    size = f"{x1 - x0:,.6g} by {y1 - y0:,.6g} m"
    if max(x1 - x0, y1 - y0) > MAX_EXTENT or floor.area < 0.25:
        raise InputError(
            f"its floor measures {size}; expected room to walk, and "
            f"at most {MAX_EXTENT:,.0f} m. If a drawing states the wrong unit, give --unit"
        )
    return size
