"""Laps, crossings, speeds and presence in an area, from stored positions."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pedrun.compile_cache import compiled
from pedrun.geometry.places import Area
from pedrun.trajectories.reading import Trajectories
from pedrun.world.shapes import ring_edges
from pedrun_kernels.measure import tracks

# A speed uses the positions this many seconds before and after, to smooth tracking noise.
SPEED_HALF_WINDOW = 0.2


def laps(trajectories: Trajectories) -> NDArray[np.int32]:
    """For each row, how often the person has crossed the periodic boundary; negative along -x."""
    result = np.zeros(len(trajectories.table), dtype=np.int32)
    if period := float(trajectories.periodic_length):
        compiled(tracks.count_laps)(*_columns(trajectories, "id", "x"), period, result)
    return result


def crossings(trajectories: Trajectories, line: tuple[float, float, float, float]) -> pd.DataFrame:
    """Each person's first crossing in either direction, or the first of each lap, in time order.

    Columns: id; time in s, interpolated between frames; count, which is N(t); gap, the time
    since the crossing before.
    """
    ids, frames, x, y = _columns(trajectories, "id", "frame", "x", "y")
    period = float(trajectories.periodic_length)
    arguments = ids, x, y, laps(trajectories), period, np.array(line, dtype=np.float64)
    find = compiled(tracks.find_crossings)
    found = np.empty((find(*arguments, np.empty((0, 3))), 3))
    find(*arguments, found)
    rows = found[:, 0].astype(np.int64)
    frame = frames[rows] + found[:, 1] * (frames[rows + 1] - frames[rows])
    every = pd.DataFrame(
        {"id": ids[rows], "time": frame / trajectories.frame_rate, "lap": found[:, 2]}
    )
    first = every.drop_duplicates(["id", "lap"]).drop(columns="lap")
    first = first.sort_values(["time", "id"], ignore_index=True)
    return first.assign(count=first.index + 1, gap=first["time"].diff())


def speeds(trajectories: Trajectories) -> NDArray[np.float64]:
    """For each row, |p(t + h) - p(t - h)| / 2h in m/s; h is SPEED_HALF_WINDOW in whole frames."""
    result = np.empty(len(trajectories.table))
    half_window = max(1, round(min(SPEED_HALF_WINDOW * trajectories.frame_rate, 1e9)))
    compiled(tracks.fill_speeds)(
        *_columns(trajectories, "id", "frame", "x", "y"),
        laps(trajectories),
        float(trajectories.periodic_length),
        half_window,
        result,
    )
    result *= trajectories.frame_rate
    return result


def inside(trajectories: Trajectories, area: Area) -> NDArray[np.bool_]:
    """For each row, whether it is in the area. A point on a shared border is in one area only."""
    edges = ring_edges(area)
    result = np.empty(len(trajectories.table), dtype=np.bool_)
    period = float(trajectories.periodic_length)
    compiled(tracks.mark_inside)(*_columns(trajectories, "x", "y"), period, edges, result)
    return result


def _columns(trajectories: Trajectories, *names: str) -> list[NDArray[Any]]:
    """Columns as arrays of one fixed type each, so that a kernel is compiled only once."""
    arrays = []
    for name in names:
        kind = np.int64 if name in ("id", "frame") else np.float64
        array = np.ascontiguousarray(trajectories.table[name].to_numpy(), dtype=kind).view()
        array.flags.writeable = False
        arrays.append(array)
    return arrays
