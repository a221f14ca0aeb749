"""Trajectories as the Jülich archive's text and as JuPedSim's SQLite."""

import logging
import sqlite3
import zlib
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import shapely
from numpy.typing import NDArray

from pedrun.errors import RunError
from pedrun.io.atomic import whole_file
from pedrun.io.formats.raw import (
    BUILDING,
    IDS_PER_LAP,
    PERIODIC_LENGTH,
    WALKABLE_AREA,
    WALLS_UNKNOWN,
)
from pedrun.measurement.tracks import laps
from pedrun.trajectories.reading import Trajectories

log = logging.getLogger(__name__)

_ROWS_AT_ONCE = 100_000
_MOST_LEADING_FRAMES = 1_000_000
_SCHEMA_2 = """
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
CREATE TABLE metadata (key TEXT NOT NULL UNIQUE PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE geometry (hash INTEGER NOT NULL, wkt TEXT NOT NULL);
CREATE UNIQUE INDEX geometry_hash ON geometry (hash);
CREATE TABLE frame_data (frame INTEGER NOT NULL, geometry_hash INTEGER NOT NULL);
CREATE TABLE trajectory_data (
    frame INTEGER NOT NULL, id INTEGER NOT NULL,
    pos_x REAL NOT NULL, pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL
);
CREATE INDEX frame_id_idx ON trajectory_data (frame, id);
"""


def write_archive_text(path: Path, trajectories: Trajectories) -> None:
    """Write `id frame x y` in metres, with every digit, person by person. Levels add z."""
    ids, notes = _ids_without_wraps(trajectories)
    axes = "xyz" if trajectories.levels else "xy"
    if trajectories.levels:
        notes[BUILDING] = "several levels"
    if trajectories.walkable_area is not None:
        notes[WALKABLE_AREA] = shapely.to_wkt(trajectories.walkable_area, rounding_precision=-1)
    header = [
        f"framerate: {_digits(trajectories.frame_rate)}",
        " ".join(["id frame", *(f"{axis}/m" for axis in axes)]),
    ]
    header += [f"{key}: {value}" for key, value in notes.items()]
    columns = {"id": ids} | {n: trajectories.table[n].to_numpy() for n in ("frame", *axes)}
    order = np.argsort(ids, kind="stable")
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ")
    with whole_file(path) as draft, draft.open("wb") as file:
        file.write("".join(f"# {line}\n" for line in header).encode())
        for start in range(0, len(order), _ROWS_AT_ONCE):
            rows = order[start : start + _ROWS_AT_ONCE]
            part = pa.table({name: values[rows] for name, values in columns.items()})
            pyarrow.csv.write_csv(part, file, options)


def write_jupedsim_sqlite(path: Path, trajectories: Trajectories) -> None:
    """Write schema 2 of JuPedSim's trajectory database, frame by frame."""
    ids, metadata = _ids_without_wraps(trajectories)
    frames, x, y = (trajectories.table[name].to_numpy() for name in ("frame", "x", "y"))
    area = trajectories.walkable_area
    if area is None:
        log.warning(
            "%s: the walls are unknown, so the geometry is a rectangle 1 m around all positions. "
            "Give --walkable for the real one.",
            path,
        )
        area = shapely.box(x.min() - 1, y.min() - 1, x.max() + 1, y.max() + 1)
        metadata[WALLS_UNKNOWN] = "true"
    wkt = shapely.to_wkt(area, rounding_precision=-1)
    key = zlib.crc32(wkt.encode())
    metadata |= {"version": "2", "fps": _digits(trajectories.frame_rate)}
    metadata |= zip(("xmin", "ymin", "xmax", "ymax"), map(_digits, area.bounds), strict=True)
    # JuPedSim's viewer takes the number of entries in frame_data for frames 0, 1, 2 and so on.
    first = 0 if 0 < frames.min() <= _MOST_LEADING_FRAMES else int(frames.min())
    listed = ((frame, key) for frame in range(first, int(frames.max()) + 1))
    angles, order = _headings(trajectories), np.lexsort((ids, frames))
    try:
        with whole_file(path) as draft, closing(sqlite3.connect(draft)) as database:
            database.executescript(_SCHEMA_2)
            database.executemany("INSERT INTO metadata VALUES (?, ?)", metadata.items())
            database.execute("INSERT INTO geometry VALUES (?, ?)", (key, wkt))
            database.executemany("INSERT INTO frame_data VALUES (?, ?)", listed)
            for start in range(0, len(order), _ROWS_AT_ONCE):
                rows = order[start : start + _ROWS_AT_ONCE]
                part = [values[rows] for values in (frames, ids, x, y)]
                part += [np.cos(angles[rows]), np.sin(angles[rows])]
                database.executemany(
                    "INSERT INTO trajectory_data VALUES (?, ?, ?, ?, ?, ?)",
                    zip(*(values.tolist() for values in part), strict=True),
                )
            database.commit()
    except sqlite3.Error as error:
        raise RunError(f"{path}: cannot be written: {error}") from error


def with_an_id_for_each_visit(level: Trajectories) -> Trajectories:
    """Someone who returns to a level gets a new id, or the jump would count as a step."""
    ids, frames = (level.table[name].to_numpy() for name in ("id", "frame"))
    returns = np.append(False, (np.diff(ids) == 0) & (np.diff(frames) > 1))
    if not returns.any():
        return level
    per_visit = 10 ** len(str(ids.max()))
    log.warning("Note: people who return to this level have %d added to their id.", per_visit)
    table = level.table.assign(id=ids + per_visit * pd.Series(returns).groupby(ids).cumsum())
    return replace(level, table=table.sort_values(["id", "frame"], ignore_index=True))


def _ids_without_wraps(trajectories: Trajectories) -> tuple[NDArray[np.int64], dict[str, str]]:
    """A new id for every lap, and the notes that let pedrun join the laps again.

    Other tools have no periodic boundaries. They would count the jump from one end to the other
    as a crossing of every line.
    """
    ids = trajectories.table["id"].to_numpy()
    if not trajectories.periodic_length:
        return ids, {}
    per_lap = 10 ** len(str(ids.max() - min(ids.min(), 0)))
    lap = pd.Series(laps(trajectories), dtype=np.int64)
    lap -= lap.groupby(ids).transform("min")
    notes = {PERIODIC_LENGTH: _digits(trajectories.periodic_length), IDS_PER_LAP: str(per_lap)}
    return ids + per_lap * lap.to_numpy(), notes


def _headings(trajectories: Trajectories) -> NDArray[np.float64]:
    """The angle of each row's motion. A person who stands gets their last angle, or their next."""
    table = trajectories.table
    ids = table["id"].to_numpy()
    if "vx" in table and "vy" in table:
        dx, dy = (table[name].to_numpy(dtype=np.float64) for name in ("vx", "vy"))
    else:
        x = table["x"].to_numpy() + laps(trajectories) * trajectories.periodic_length
        same = np.diff(ids, append=ids[-1]) == 0
        dx, dy = (np.diff(v, append=v[-1]) * same for v in (x, table["y"].to_numpy()))
    angles = pd.Series(np.where((dx != 0) | (dy != 0), np.arctan2(dy, dx), np.nan))
    filled = angles.groupby(ids).ffill().groupby(ids).bfill()
    return np.asarray(filled.fillna(0.0), dtype=np.float64)


def _digits(number: float) -> str:
    return repr(float(number)).removesuffix(".0")
