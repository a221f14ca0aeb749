"""Parquet, as pedrun or any other program writes it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from pedrun.errors import InputError
from pedrun.io.formats.raw import (
    BUILDING,
    COLUMNS,
    TIME_COLUMNS,
    InputFile,
    RawTrajectories,
    Stated,
)
from pedrun.io.table_layout import match_columns, unit_of
from pedrun.machine.memory import BYTES_PER_ROW, require_memory


def matches(file: InputFile) -> bool:
    return file.start.startswith(b"PAR1")


def read(file: InputFile) -> RawTrajectories:
    with report_damage(file.name), pq.ParquetFile(file.path) as parquet:
        return _read(file, parquet)


def _read(file: InputFile, parquet: pq.ParquetFile) -> RawTrajectories:
    names = parquet.schema_arrow.names
    wanted = COLUMNS if "frame" in match_columns(names, COLUMNS) else TIME_COLUMNS
    found = match_columns(names, {**wanted, "vx": (), "vy": ()})
    if any(len(found.get(name, ())) != 1 for name in wanted):
        raise InputError(
            f"{file.name}: has the columns {', '.join(names)}; a trajectory file needs one "
            "each of id, frame or time, x and y"
        )
    rows = parquet.metadata.num_rows
    require_memory(rows * BYTES_PER_ROW, f"{file.name}: {rows:,} rows")
    titles = {name: names[positions[0]] for name, positions in found.items()}
    if BUILDING.encode() in (parquet.schema_arrow.metadata or {}) and {"z", "level"} <= {*names}:
        titles |= {"z": "z", "level": "level"}
    columns = {}
    for name, title in titles.items():
        column = parquet.read([title]).column(0)
        if not (pa.types.is_integer(column.type) or pa.types.is_floating(column.type)):
            raise InputError(f"{file.name}: {title} holds {column.type}; expected numbers")
        columns[name] = np.array(column)
    metadata = {
        key.decode(errors="replace"): Stated(value.decode(errors="replace"), "metadata")
        for key, value in (parquet.schema_arrow.metadata or {}).items()
    }
    units = [Stated(unit, f"column {name}") for name in "xy" if (unit := unit_of(titles[name]))]
    if "units" in metadata:
        try:
            given = json.loads(metadata["units"].text)
            units += [Stated(str(given[name]), "metadata") for name in "xy"]
        except (ValueError, KeyError, TypeError):
            units.append(metadata["units"])
    rates = [metadata["frame_rate"]] if "frame_rate" in metadata else []
    time_unit = unit_of(titles.get("time", ""))
    return RawTrajectories(columns, rates, units, metadata, time_unit=time_unit)


@contextmanager
def report_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except MemoryError:  # Arrow's is also an ArrowException, but the file is not at fault.
        raise
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path}: damaged or cut-off Parquet file: {error}") from error
