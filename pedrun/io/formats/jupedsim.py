"""JuPedSim's SQLite database."""

import itertools
import sqlite3
from contextlib import closing

import numpy as np

from pedrun.errors import InputError
from pedrun.io.formats.raw import (
    COLUMNS,
    WALKABLE_AREA,
    WALLS_UNKNOWN,
    InputFile,
    RawTrajectories,
    Stated,
)
from pedrun.machine.memory import BYTES_PER_ROW, require_memory


def matches(file: InputFile) -> bool:
    return file.start.startswith(b"SQLite format 3")


def read(file: InputFile) -> RawTrajectories:
    address = f"{file.path.resolve().as_uri()}?mode=ro"
    try:
        with closing(sqlite3.connect(address, uri=True)) as database:
            return _read(file, database)
    except (sqlite3.Error, TypeError) as error:
        raise InputError(f"{file.name}: not a whole JuPedSim trajectory file: {error}") from error


def _read(file: InputFile, database: sqlite3.Connection) -> RawTrajectories:
    pairs = database.execute("SELECT key, value FROM metadata")
    metadata = {key: Stated(str(value), "metadata") for key, value in pairs}
    shapes = [str(wkt) for (wkt,) in database.execute("SELECT wkt FROM geometry")]
    (count,) = database.execute("SELECT count(*) FROM trajectory_data").fetchone()
    require_memory(count * BYTES_PER_ROW, f"{file.name}: {count:,} rows")
    query = database.execute("SELECT id, frame, pos_x, pos_y FROM trajectory_data")
    try:
        rows = np.fromiter(itertools.chain.from_iterable(query), dtype=np.float64)
    except ValueError as error:
        raise InputError(f"{file.name}: trajectory_data should hold numbers: {error}") from error
    # A simulation that switches its geometry stores each one. Their union is the walkable area.
    if shapes and WALLS_UNKNOWN not in metadata:
        wkt = shapes[0] if len(shapes) == 1 else f"GEOMETRYCOLLECTION ({', '.join(shapes)})"
        metadata[WALKABLE_AREA] = Stated(wkt, "table geometry")
    rates = [metadata["fps"]] if "fps" in metadata else []
    columns = dict(zip(COLUMNS, rows.reshape(-1, len(COLUMNS)).T, strict=True))
    return RawTrajectories(columns, rates, [Stated("m", "JuPedSim's format")], metadata)
