"""The HDF5 files of the Pedestrian Dynamics Data Archive."""

import re
from typing import Any

import numpy as np

from pedrun.errors import InputError, RunError, import_extra
from pedrun.io.formats.raw import COLUMNS, WALKABLE_AREA, InputFile, RawTrajectories, Stated
from pedrun.machine.memory import BYTES_PER_ROW, require_memory


def matches(file: InputFile) -> bool:
    return file.start.startswith(b"\x89HDF")


def read(file: InputFile) -> RawTrajectories:
    h5py = import_extra("h5py", "formats")
    try:
        with h5py.File(file.path, "r") as root:
            return _read(file, root)
    except RunError:
        raise
    except (OSError, KeyError, RuntimeError) as error:
        raise InputError(f"{file.name}: damaged or cut-off HDF5 file: {error}") from error


def _read(file: InputFile, root: Any) -> RawTrajectories:
    dataset = root.get("trajectory")
    fields = getattr(getattr(dataset, "dtype", None), "fields", None) or {}
    numeric = {name for name, (kind, *_) in fields.items() if kind.kind in "iuf"}
    if not numeric >= COLUMNS.keys() or dataset.ndim != 1:
        raise InputError(
            f"{file.name}: expected a dataset named trajectory, with numbers in the columns "
            f"{', '.join(COLUMNS)}"
        )
    require_memory(len(dataset) * BYTES_PER_ROW, f"{file.name}: {len(dataset):,} rows")
    rows = dataset.fields(list(COLUMNS))[:]
    rates = [_attribute(dataset, "fps")] if "fps" in dataset.attrs else []
    # The archive describes each column in an attribute, which ends in a unit such as "[m]".
    described = [_attribute(dataset, name) for name in "xy" if name in dataset.attrs]
    units = [Stated(u, d.place) for d in described for u in re.findall(r"\[(\w+)\]", d.text)]
    metadata = {}
    if "wkt_geometry" in root.attrs:
        metadata[WALKABLE_AREA] = _attribute(root, "wkt_geometry")
    columns = {name: rows[name] for name in COLUMNS}
    return RawTrajectories(columns, rates, units or [Stated("m", "the archive's format")], metadata)


def _attribute(node: Any, name: str) -> Stated:
    values = np.ravel(node.attrs[name]).tolist()
    value = values[0] if len(values) == 1 else values
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return Stated(text, f"attribute {name}")
