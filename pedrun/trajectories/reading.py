"""Any trajectory file as one checked table in metres."""

import json
import logging
import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pedrun.errors import InputError
from pedrun.geometry.places import Area, AreaInput, area_from_wkt, read_area
from pedrun.io.formats.raw import (
    BUILDING,
    IDS_PER_LAP,
    PERIODIC_LENGTH,
    WALKABLE_AREA,
    RawTrajectories,
    Stated,
)
from pedrun.io.formats.registry import read_raw
from pedrun.io.formats.text_table import column_positions
from pedrun.machine.memory import report_memory_errors
from pedrun.trajectories.floors import Levels
from pedrun.trajectories.plausibility import Arrays, check_speeds, is_frame_first
from pedrun.trajectories.sampling import DEFAULT_FRAME_RATE, even_frames, interpolate, typical_step

log = logging.getLogger(__name__)

_PER_METRE = {"m": 1.0, "cm": 100.0, "mm": 1000.0, "ft": 1 / 0.3048}
_SECONDS = {"": 1.0, "s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "min": 60.0}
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
    levels: Levels | None = None
    """In a building. The table then also has z and level."""

    def level_code(self, name: str | None, path: Path) -> int | None:
        """The value in the column `level` for what a user gave as --level."""
        if name is not None and self.levels is None:
            raise InputError(f"{path}: has no levels, so --level has no effect")
        return None if name is None or self.levels is None else self.levels.code(name, path)

    def on_level(self, code: int) -> "Trajectories":
        """The rows and the floor of one level. Someone who comes back has a gap in their track."""
        assert self.levels is not None
        table = self.table[self.table["level"] == code].drop(columns=["z", "level"])
        floor: Any = self.levels.floors[code]
        return replace(self, table=table.reset_index(drop=True), walkable_area=floor, levels=None)


def read_trajectories(
    file: str | os.PathLike[str],
    *,
    fps: float | None = None,
    unit: str | None = None,
    columns: str | Sequence[str] | None = None,
    walkable: AreaInput | None = None,
    with_levels: bool = False,
) -> Trajectories:
    """Read a trajectory file of any format in `formats.registry.FORMATS`.

    `fps`, `unit` and `columns` supply what the file does not state, and must agree with what it
    does state. `walkable` replaces the file's walkable area. A file with levels is refused unless
    the caller keeps them apart, and says so by `with_levels`.
    """
    path = Path(file)
    area = None if walkable is None else read_area(walkable, "--walkable")
    positions = None if columns is None else column_positions(columns)
    with report_memory_errors(path):
        raw = read_raw(path, has_frame_rate=fps is not None, positions=positions)
        levels = _levels(path, raw, with_levels)
        frame_rate, per_metre = _scales(path, raw, fps, unit)
        if area is None and (wkt := raw.metadata.get(WALKABLE_AREA)) and wkt.text:
            area = area_from_wkt(wkt.text, f"{path}, {wkt.place}")
        options = ["--unit"] * (not raw.units)
        options += ["--fps"] * ("frame" in raw.columns and not raw.frame_rates)
        options += ["--columns"] * (raw.order_assumed or columns is not None)
        table, frame_rate = _table(path, raw, frame_rate, per_metre)
        run, period = _run(raw), _size(path, raw, PERIODIC_LENGTH)
        if run is None:
            check_speeds(path, table, frame_rate, period, options=options)
        return Trajectories(pd.DataFrame(table, copy=False), frame_rate, area, period, run, levels)


def _levels(path: Path, raw: RawTrajectories, allowed: bool) -> Levels | None:
    if BUILDING not in raw.metadata:
        return None
    if not allowed or "level" not in raw.columns:
        raise InputError(
            f"{path}: holds several levels, which would be mixed here. Write one of them to a "
            "file with `pedrun export --level NAME`, from the run's own Parquet file"
        )
    return Levels.read(raw.metadata[BUILDING].text, path)


def _table(
    path: Path, raw: RawTrajectories, frame_rate: float | None, per_metre: float
) -> tuple[Arrays, float]:
    """The checked and sorted columns in metres, and the rate of their frames."""
    columns = _checked_columns(path, raw)
    if per_metre != 1:
        for name in columns.keys() - {"id", "frame", "time", "level"}:
            columns[name] = columns[name] / per_metre
    if ids_per_lap := int(_size(path, raw, IDS_PER_LAP)):
        columns["id"] = columns["id"] % ids_per_lap
    if "time" in columns or frame_rate is None:
        return _frames_from_times(path, raw, columns, frame_rate)
    if raw.order_assumed and is_frame_first(path, columns, frame_rate):
        columns["id"], columns["frame"] = columns["frame"], columns["id"]
    _check_span(path, raw, columns["frame"], "frame", _MOST_FRAMES)
    _sort(path, raw, columns)
    return columns, frame_rate


def _frames_from_times(
    path: Path, raw: RawTrajectories, columns: Arrays, given_rate: float | None
) -> tuple[Arrays, float]:
    if raw.time_unit not in _SECONDS:
        raise InputError(f"{path}: the unit of time is {raw.time_unit!r}; expected s, ms or min")
    times = columns["time"] * _SECONDS[raw.time_unit]
    order = np.lexsort((times, columns["id"]))
    columns = {name: values[order] for name, values in (columns | {"time": times}).items()}
    ids, sorted_times = columns["id"], columns["time"]
    for k in np.flatnonzero((np.diff(ids) == 0) & (np.diff(sorted_times) < 1e-9))[:1]:
        raise InputError(
            f"{path}, {raw.place(order[k + 1])}: person {ids[k]} already has the time "
            f"{sorted_times[k]:g} at {raw.place(order[k])}; expected one row for each person "
            "and time"
        )
    even = None
    if not raw.event_driven:
        even = given_rate and even_frames(ids, sorted_times, given_rate)
        even = even or even_frames(ids, sorted_times, None)
    rate = even[1] if even else given_rate or DEFAULT_FRAME_RATE
    if given_rate and not math.isclose(rate, given_rate, rel_tol=1e-4):
        place = raw.frame_rates[0].place if raw.frame_rates else "--fps"
        raise InputError(
            f"{path}: the times give {rate:g} frames a second, but {place} gives {given_rate:g}; "
            "remove it. If the column holds frames, name it frame, or give --columns"
        )
    _check_span(path, raw, times, "time", _MOST_FRAMES / rate)
    if np.abs(times).max() * rate > 2**53:
        raise InputError(f"{path}: the times are too large for {rate:g} frames a second")
    if even:
        del columns["time"]
        return {"id": ids, "frame": even[0]} | columns, rate
    longest_gap = math.inf
    if not raw.event_driven:
        longest_gap = max(2.0, 5 * (typical_step(ids, sorted_times) or 0))
        log.warning(
            "Note: %s has uneven times, so positions are interpolated at %g frames a second.",
            *(path, rate),
        )
    return interpolate(columns, rate, longest_gap, path), rate


def _run(raw: RawTrajectories) -> Any:
    try:
        return json.loads(raw.metadata["run"].text) if "run" in raw.metadata else None
    except ValueError:
        return None  # Another program has used the same key.


def _scales(
    path: Path, raw: RawTrajectories, fps: float | None, unit: str | None
) -> tuple[float | None, float]:
    """Frames per second, which a table with times need not state, and file units per metre."""
    rates = raw.frame_rates + ([] if fps is None else [Stated(str(fps), "--fps")])
    units = raw.units + ([] if unit is None else [Stated(unit, "--unit")])
    needs_rate = not rates and "frame" in raw.columns
    missing = {"frame rate": "--fps (frames per second)"} if needs_rate else {}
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
                f"{path}, {stated.place}: the unit is {stated.text!r}; expected m, cm, mm or ft"
            )
        if _symbol(stated) != _symbol(units[0]):
            raise _conflict(path, "unit", units[0], stated)
    return rates[0].number() if rates else None, _PER_METRE[_symbol(units[0])]


def _symbol(unit: Stated) -> str:
    short = unit.text.casefold().replace("centi", "c").replace("milli", "m")
    return re.sub(r"met(er|re)s?$", "m", short)


def _conflict(path: Path, what: str, first: Stated, second: Stated) -> InputError:
    return InputError(
        f"{path}: {first.place} gives the {what} as {first.text}, but {second.place} as "
        f"{second.text}; correct or remove one"
    )


def _size(path: Path, raw: RawTrajectories, key: str) -> float:
    stated = raw.metadata.get(key, Stated("0", ""))
    if not 0 <= stated.number() < 2**53:
        raise InputError(f"{path}, {stated.place}: {key} is {stated.text!r}; expected 0 or more")
    return stated.number()


def _checked_columns(path: Path, raw: RawTrajectories) -> Arrays:
    """Take the columns out of `raw`, so that each is held in memory only once."""
    if not len(raw.columns["id"]):
        raise InputError(f"{path}: holds no positions")
    columns = {}
    for name in list(raw.columns):
        values = raw.columns.pop(name)
        whole = name in ("id", "frame")
        if whole or name in ("time", "x", "y"):
            right = np.abs(values) < 2**53
            if whole and values.dtype.kind == "f":
                right &= values == np.rint(values)
            for row in np.flatnonzero(~right)[:1]:
                raise InputError(
                    f"{path}, {raw.place(row)}: {name} is {values[row]}; expected a "
                    f"{'whole' if whole else 'finite'} number of at most 15 digits"
                    + ". If the columns have another order, give --columns"
                    * raw.order_assumed
                )
            values = np.ascontiguousarray(values, dtype=np.int64 if whole else np.float64)
        columns[name] = values
    return columns


def _check_span(
    path: Path, raw: RawTrajectories, values: NDArray[Any], name: str, most: float
) -> None:
    first, last = int(values.argmin()), int(values.argmax())
    if values[last] - values[first] > most:
        raise InputError(
            f"{path}, {raw.place(last)}: {name} {values[last]} is too long after {name} "
            f"{values[first]} ({raw.place(first)}); a file may span {_MOST_FRAMES:,} frames"
        )


def _sort(path: Path, raw: RawTrajectories, columns: Arrays) -> None:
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
            f"{path}, {raw.place(second)}: person {columns['id'][first]} is already in frame "
            f"{columns['frame'][first]} at {raw.place(first)}; expected one row for each "
            "person and frame"
        )
    del key
    for name in columns:
        columns[name] = columns[name][order]
