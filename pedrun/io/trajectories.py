"""Any trajectory file as one checked table in metres."""

import json
import math
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pedrun.errors import InputError
from pedrun.io.places import Area, AreaInput, area_from_wkt, read_area
from pedrun.io.recorded import IDS_PER_LAP, PERIODIC_LENGTH, WALKABLE_AREA, Recorded, Stated
from pedrun.io.trajectory_formats import read_recorded

_PER_METRE = {"m": 1.0, "cm": 100.0, "mm": 1000.0}
# Measuring and exporting keep a row for every frame, even an empty one.
_MOST_FRAMES = 50_000_000


@dataclass(frozen=True)
class Trajectories:
    """The positions of people over time. A frame's time is frame / frame_rate."""

    table: pd.DataFrame
    """id, frame, x, y in metres, and vx, vy if the file has them; sorted by id, then frame."""
    frame_rate: float
    walkable_area: Area | None = None
    periodic_length: float = 0.0
    """The length at which x wraps round, or 0."""
    run: Any = None
    """The description of the run, in a file that pedrun simulated."""


def read_trajectories(
    file: str | os.PathLike[str],
    *,
    fps: float | None = None,
    unit: str | None = None,
    walkable: AreaInput | None = None,
) -> Trajectories:
    """Read pedrun's Parquet, the Jülich archive's text, JuPedSim's SQLite or a CSV file.

    `fps` and `unit` are needed where the file does not state them, and must agree with it where
    it does. `walkable` replaces the file's walkable area.
    """
    path = Path(file)
    area = None if walkable is None else read_area(walkable, "--walkable")
    recorded = read_recorded(path)
    frame_rate, per_metre = _scales(path, recorded, fps, unit)
    metadata = recorded.metadata
    if area is None and (wkt := metadata.get(WALKABLE_AREA)) and wkt.text:
        area = area_from_wkt(wkt.text, f"{path}, {wkt.place}")
    columns = _checked_columns(path, recorded)
    if ids_per_lap := int(_size(path, recorded, IDS_PER_LAP)):
        columns["id"] = columns["id"] % ids_per_lap
    _sort(path, recorded, columns)
    if per_metre != 1:
        for name in columns.keys() - {"id", "frame"}:
            columns[name] = columns[name] / per_metre
    try:
        run = json.loads(metadata["run"].text) if "run" in metadata else None
    except ValueError:
        run = None  # another program's use of the same key
    period = _size(path, recorded, PERIODIC_LENGTH)
    return Trajectories(pd.DataFrame(columns, copy=False), frame_rate, area, period, run)


def _scales(
    path: Path, recorded: Recorded, fps: float | None, unit: str | None
) -> tuple[float, float]:
    """Frames per second and file units per metre."""
    rates = recorded.frame_rates + ([] if fps is None else [Stated(str(fps), "--fps")])
    units = recorded.units + ([] if unit is None else [Stated(unit, "--unit")])
    missing = {"frame rate": "--fps (frames per second)"} if not rates else {}
    missing |= {"unit": "--unit (m, cm or mm)"} if not units else {}
    if missing:
        raise InputError(
            f"{path}: states no {' and no '.join(missing)}; give {' and '.join(missing.values())}"
        )
    for rate in rates:
        if not 0 < rate.number() < math.inf:
            raise InputError(
                f"{path}, {rate.place}: the frame rate is {rate.text}; expected a number above 0"
            )
        if not math.isclose(rate.number(), rates[0].number(), rel_tol=1e-4):
            raise _conflict(path, "frame rate", rates[0], rate)
    for stated in units:
        if _symbol(stated) not in _PER_METRE:
            raise InputError(
                f"{path}, {stated.place}: the unit is {stated.text!r}; expected m, cm or mm"
            )
        if _symbol(stated) != _symbol(units[0]):
            raise _conflict(path, "unit", units[0], stated)
    return rates[0].number(), _PER_METRE[_symbol(units[0])]


def _symbol(unit: Stated) -> str:
    short = unit.text.casefold().replace("centi", "c").replace("milli", "m")
    return re.sub(r"met(er|re)s?$", "m", short)


def _conflict(path: Path, what: str, first: Stated, second: Stated) -> InputError:
    return InputError(
        f"{path}: {first.place} gives the {what} as {first.text}, but {second.place} as "
        f"{second.text}; correct or remove one"
    )


def _size(path: Path, recorded: Recorded, key: str) -> float:
    stated = recorded.metadata.get(key, Stated("0", ""))
    if not 0 <= stated.number() < 2**53:
        raise InputError(f"{path}, {stated.place}: {key} is {stated.text!r}; expected 0 or more")
    return stated.number()


def _checked_columns(path: Path, recorded: Recorded) -> dict[str, NDArray[Any]]:
    """Take the columns out of `recorded`, so that each is held in memory only once."""
    if not len(recorded.columns["id"]):
        raise InputError(f"{path}: holds no positions")
    columns = {}
    for name in list(recorded.columns):
        values = recorded.columns.pop(name)
        whole = name in ("id", "frame")
        if whole or name in ("x", "y"):
            right = np.abs(values) < 2**53
            if whole and values.dtype.kind == "f":
                right &= values == np.rint(values)
            for row in np.flatnonzero(~right)[:1]:
                raise InputError(
                    f"{path}, {recorded.place(row)}: {name} is {values[row]}; expected a "
                    f"{'whole' if whole else 'finite'} number of at most 15 digits"
                )
            values = np.ascontiguousarray(values, dtype=np.int64 if whole else np.float64)
        columns[name] = values
    frames = columns["frame"]
    first, last = int(frames.argmin()), int(frames.argmax())
    if frames[last] - frames[first] > _MOST_FRAMES:
        raise InputError(
            f"{path}, {recorded.place(last)}: frame {frames[last]} is more than {_MOST_FRAMES:,} "
            f"after frame {frames[first]} ({recorded.place(first)}); frames should count pictures"
        )
    return columns


def _sort(path: Path, recorded: Recorded, columns: dict[str, NDArray[Any]]) -> None:
    """Sort by id and frame, and refuse a person who is in one frame twice."""
    key = pd.factorize(columns["id"], sort=True)[0].astype(np.int64, copy=False)
    key *= np.ptp(columns["frame"]) + 1
    key += columns["frame"]
    key -= columns["frame"].min()
    if (key[1:] > key[:-1]).all():
        return
    if (bits := len(key).bit_length()) + int(key.max()).bit_length() < 64:
        # Sorting keys that carry their row in the low bits is far quicker than argsort.
        key <<= bits
        key |= np.arange(len(key))
        key.sort()
        order = key & ((1 << bits) - 1)
        key >>= bits
    else:
        order = np.argsort(key)
        key = key[order]
    for k in np.flatnonzero(key[1:] == key[:-1])[:1]:
        first, second = sorted(order[k : k + 2])
        raise InputError(
            f"{path}, {recorded.place(second)}: person {columns['id'][first]} is already in frame "
            f"{columns['frame'][first]} at {recorded.place(first)}; expected one row for each "
            "person and frame"
        )
    del key
    for name in columns:
        columns[name] = columns[name][order]
