"""The three kinds of trajectory file: Parquet, JuPedSim's SQLite, and text or CSV."""

import itertools
import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from pedrun.errors import InputError
from pedrun.io.recorded import (
    COLUMNS,
    IDS_PER_LAP,
    PERIODIC_LENGTH,
    WALKABLE_AREA,
    WALLS_UNKNOWN,
    Recorded,
    Stated,
)
from pedrun.io.table import read_table
from pedrun.io.table_layout import match_columns, unit_of
from pedrun.io.text import read_start

_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it or save it as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"\x89HDF": "an HDF5 file; use the text version of these trajectories",
}
_START = r'^[\s#"]*'
_VALUE = r"(-?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?(?:/\d+)?)"
_FRAME_RATE = re.compile(
    _START + rf'(?:frame[ _-]?rate|fps)\s*(?:[\[(][^\])]*[\])])?[\s:=;,"]*{_VALUE}', re.I
)
_LENGTH = r"([cm]?m|(?:centi|milli)?met(?:er|re)s?)\b(?!/)"
_UNIT = re.compile(
    rf'{_START}units?[\s:=;,"]+{_LENGTH}|\bx/{_LENGTH}|(?:coordinates|positions)[\s(]+in {_LENGTH}',
    re.I,
)
_EXPORTED = re.compile(
    _START + rf'({WALKABLE_AREA}|{PERIODIC_LENGTH}|{IDS_PER_LAP}):\s*(.*?)[\s;,"]*$'
)


def read_recorded(path: Path) -> Recorded:
    """Read a trajectory file. Its content decides the format, not its name."""
    if path.is_dir():
        raise InputError(
            f"{path}: is a folder; expected one trajectory file, such as "
            f"{path / 'trajectories' / '<run_id>.parquet'}"
        )
    start = read_start(path, 16)
    for mark, what in _OTHER_FORMATS.items():
        if start.startswith(mark):
            raise InputError(f"{path}: is {what}")
    if start.startswith(b"PAR1"):
        try:
            return _read_parquet(path)
        except (pa.ArrowException, OSError) as error:
            raise InputError(f"{path}: damaged or cut-off Parquet file: {error}") from error
    if start.startswith(b"SQLite format 3"):
        try:
            return _read_sqlite(path)
        except (sqlite3.Error, TypeError) as error:
            raise InputError(f"{path}: not a whole JuPedSim trajectory file: {error}") from error
    return _read_text(path)


def _read_text(path: Path) -> Recorded:
    table = read_table(path, COLUMNS, header_optional=True)
    units = [Stated(table.units[name], f"column {name}") for name in "xy" if name in table.units]
    rates, metadata = [], {}
    for number, note in enumerate(table.notes, 1):
        place = f"line {number}"
        if match := _EXPORTED.match(note):
            metadata[match[1]] = Stated(match[2], place)
        elif match := _FRAME_RATE.match(note):
            rates.append(Stated(match[1], place))
        elif match := _UNIT.search(note):
            units.append(Stated(match[1] or match[2] or match[3], place))
    return Recorded(table.columns, rates, units, metadata, table.lines)


def _read_parquet(path: Path) -> Recorded:
    with pq.ParquetFile(path) as file:
        titles = file.schema_arrow.names
        found = match_columns(titles, {**COLUMNS, "vx": (), "vy": ()})
        if any(len(found.get(name, ())) != 1 for name in COLUMNS):
            raise InputError(
                f"{path}: has the columns {', '.join(titles)}; a trajectory file needs one "
                f"each of {', '.join(COLUMNS)}"
            )
        columns = {}
        for name, (place, *_) in found.items():
            column = file.read([titles[place]]).column(0)
            if not (pa.types.is_integer(column.type) or pa.types.is_floating(column.type)):
                raise InputError(f"{path}: {titles[place]} holds {column.type}; expected numbers")
            columns[name] = np.array(column)
        metadata = {
            key.decode(errors="replace"): Stated(value.decode(errors="replace"), "metadata")
            for key, value in (file.schema_arrow.metadata or {}).items()
        }
    units = [Stated(u, f"column {n}") for n in "xy" if (u := unit_of(titles[found[n][0]]))]
    if "units" in metadata:
        try:
            given = json.loads(metadata["units"].text)
            units += [Stated(str(given[name]), "metadata") for name in "xy"]
        except (ValueError, KeyError, TypeError):
            units.append(metadata["units"])
    rates = [metadata["frame_rate"]] if "frame_rate" in metadata else []
    return Recorded(columns, rates, units, metadata)


def _read_sqlite(path: Path) -> Recorded:
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
        pairs = database.execute("SELECT key, value FROM metadata")
        metadata = {key: Stated(str(value), "metadata") for key, value in pairs}
        shapes = [str(wkt) for (wkt,) in database.execute("SELECT wkt FROM geometry")]
        query = database.execute("SELECT id, frame, pos_x, pos_y FROM trajectory_data")
        try:
            rows = np.fromiter(itertools.chain.from_iterable(query), dtype=np.float64)
        except ValueError as error:
            raise InputError(f"{path}: trajectory_data should hold numbers: {error}") from error
    # A simulation that switches its geometry stores each one; the loader unites them.
    if shapes and WALLS_UNKNOWN not in metadata:
        wkt = shapes[0] if len(shapes) == 1 else f"GEOMETRYCOLLECTION ({', '.join(shapes)})"
        metadata[WALKABLE_AREA] = Stated(wkt, "table geometry")
    rates = [metadata["fps"]] if "fps" in metadata else []
    columns = dict(zip(COLUMNS, rows.reshape(-1, len(COLUMNS)).T, strict=True))
    return Recorded(columns, rates, [Stated("m", "JuPedSim's format")], metadata)
