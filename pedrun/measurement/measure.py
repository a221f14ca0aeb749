"""Flow, density and speed of a trajectory file: overall, per frame and per time window."""

import logging
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pedrun.analysis.accumulators import flow_from_crossings, ratio
from pedrun.errors import InputError
from pedrun.geometry.places import Area, AreaInput, read_area, read_line
from pedrun.machine.memory import report_memory_errors, require_memory
from pedrun.measurement import tracks
from pedrun.measurement.voronoi import voronoi_density
from pedrun.trajectories.reading import Trajectories, read_trajectories
from pedrun.trajectories.sampling import frame_stride

log = logging.getLogger(__name__)

# A share of a window. A time that rounding has put just before a window's start belongs to it.
_ROUNDING = 1e-9
_BYTES_PER_FRAME = 64


@dataclass(frozen=True)
class Measurement:
    """What `measure` found, in SI units. Columns that need a line or an area come with it."""

    summary: dict[str, float | None]
    """Figures for the whole file; None where one does not exist."""
    crossings: pd.DataFrame
    """One row a crossing: id, time, count, gap."""
    frames: pd.DataFrame
    """One row a frame: frame, time, count, density, speed, voronoi_density."""
    windows: pd.DataFrame
    """One row a window: start, end, crossings, flow, specific_flow, density, speed, and so on."""


def measure(
    file: str | os.PathLike[str],
    *,
    line: str | Sequence[float] | None = None,
    area: AreaInput | None = None,
    window: float = 10.0,
    fps: float | None = None,
    unit: str | None = None,
    columns: str | Sequence[str] | None = None,
    voronoi: bool = False,
    walkable: AreaInput | None = None,
    level: str | None = None,
) -> Measurement:
    """Measure a trajectory file, simulated or recorded. docs/measuring.md lists the formats.

    Args:
        file: The trajectory file.
        line: X1, Y1, X2, Y2 in metres, where crossings and flow are counted.
        area: Where density and speed are measured: corners X1, Y1, X2, Y2, a polygon, its WKT
            or a file of WKT. Without it, speed is that of everyone.
        window: Seconds per row of `windows`.
        fps: Frames per second, if the file does not state it.
        unit: The file's "m", "cm" or "mm", if it does not state it.
        columns: The order of a text table's columns, such as "frame,id,x,y", if it has no header.
        voronoi: Add PedPy's Voronoi density in `area`.
        walkable: The walkable area for `voronoi`, if the file has none.
        level: The level or stair on which to measure. A line or an area in a building needs it.
    """
    ends = None if line is None else read_line(line, "--line")
    shape = None if area is None else read_area(area, "--area")
    if not 0 < window < math.inf:
        raise InputError(f"--window is {window}; expected a number of seconds above 0")
    if voronoi and shape is None:
        raise InputError("--voronoi needs --area, the place to measure")
    if walkable is not None and not voronoi:
        raise InputError("--walkable has no effect without --voronoi")
    trajectories = read_trajectories(
        file, fps=fps, unit=unit, columns=columns, walkable=walkable, with_levels=True
    )
    code, levels = trajectories.level_code(level, Path(file)), trajectories.levels
    if levels and code is None and (ends or shape):
        raise InputError(
            f"{file}: has levels; say with --level where the line or area is: {levels.listed}"
        )
    if levels and walkable is not None:
        raise InputError(f"{file}: holds the floor of each level; leave out --walkable")
    with report_memory_errors(file):
        return measure_trajectories(
            trajectories, line=ends, area=shape, window=window, voronoi=voronoi, level=code
        )


def measure_trajectories(
    trajectories: Trajectories,
    *,
    line: tuple[float, float, float, float] | None = None,
    area: Area | None = None,
    window: float = 10.0,
    voronoi: bool = False,
    level: int | None = None,
) -> Measurement:
    """Like `measure`, for trajectories that are already loaded."""
    frames, weights = _per_frame(trajectories, area, level)
    there = trajectories if level is None else trajectories.on_level(level)
    if there.table.empty:
        raise InputError("--level: nobody is ever on this level; choose another")
    if voronoi and area is not None:
        frames["voronoi_density"] = voronoi_density(there, area, frames["frame"].to_numpy())
    times = frames["time"].to_numpy()
    bins = _TimeBins(times, window)
    windows: dict[str, Any] = {"start": bins.edges[:-1], "end": bins.edges[1:]}
    summary: dict[str, float] = {
        "people": there.table["id"].nunique(),
        "frame_rate": trajectories.frame_rate,
        "duration": float(times[-1] - times[0]),
    }
    crossings = pd.DataFrame({"id": 0, "time": 0.0, "count": 0, "gap": 0.0}, index=[])
    if line is not None:
        crossings = _crossings(trajectories, line, level)
        if crossings.empty:
            _warn_unvisited(there, "crosses the line")
        crossing_times, length = crossings["time"].to_numpy(), math.dist(line[:2], line[2:])
        frames.insert(2, "count", np.searchsorted(crossing_times, times, side="right"))
        flow = flow_from_crossings(crossing_times)
        summary |= {"crossings": len(crossing_times), "flow": flow, "specific_flow": flow / length}
        summary["median_gap"] = (
            float(np.median(np.diff(crossing_times))) if len(crossing_times) > 1 else math.nan
        )
        counts = bins.sums(crossing_times)
        windows |= {"crossings": counts, "flow": counts / window}
        windows["specific_flow"] = counts / window / length
    for name in ("density", "speed", "voronoi_density"):
        if name in frames:
            weight = weights if name == "speed" else np.ones(len(frames))
            weighted = frames[name].fillna(0.0).to_numpy() * weight
            summary[name] = float(ratio(weighted.sum(), weight.sum()))
            windows[name] = ratio(bins.sums(times, weighted), bins.sums(times, weight))
    values = {name: None if math.isnan(value) else value for name, value in summary.items()}
    return Measurement(values, crossings, frames, pd.DataFrame(windows))


class _TimeBins:
    """Whole windows of equal length, from the first frame to at most the last."""

    def __init__(self, times: NDArray[np.float64], length: float) -> None:
        if len(times) > 1 and length / (times[1] - times[0]) < 1 - 1e-6:
            raise InputError(
                f"--window is {length:g}; expected at least {times[1] - times[0]:g} s, the time "
                "between two frames"
            )
        self.length = length
        self.count = int((times[-1] - times[0]) / length + _ROUNDING)
        self.edges = times[0] + length * np.arange(self.count + 1)

    def sums(self, times: NDArray[np.float64], values: NDArray[Any] | None = None) -> NDArray[Any]:
        indices = ((times - self.edges[0]) / self.length + _ROUNDING).astype(np.int64)
        return np.bincount(indices, values, minlength=self.count)[: self.count]


def _crossings(
    trajectories: Trajectories, line: tuple[float, float, float, float], level: int | None
) -> pd.DataFrame:
    """On a level, the steps count that begin or end on it. So a line may lie at a stair's end."""
    if level is None:
        return tracks.crossings(trajectories, line)
    table = trajectories.table
    ids, there = table["id"].to_numpy(), table["level"].to_numpy() == level
    counts = (ids[1:] == ids[:-1]) & (there[1:] | there[:-1])  # for the step after each row
    # Each unbroken series of such steps becomes a track of its own.
    begins = np.append(True, ~counts)
    found = tracks.crossings(
        replace(trajectories, table=table.assign(id=begins.cumsum() - 1)), line
    )
    found["id"] = ids[begins][found["id"]]
    first = found.drop_duplicates("id", ignore_index=True)
    return first.assign(count=first.index + 1, gap=first["time"].diff())


def _per_frame(
    trajectories: Trajectories, area: Area | None, level: int | None
) -> tuple[pd.DataFrame, NDArray[Any]]:
    """Density and mean speed in every frame, and how many people each mean speed stands for."""
    frame = trajectories.table["frame"].to_numpy()
    first = int(frame.min())
    indices = frame - first
    # If a file keeps only every nth frame, the frames between must not count as empty ones.
    stride = frame_stride(pd.unique(indices))
    indices //= stride
    count = int(indices.max()) + 1
    require_memory(count * _BYTES_PER_FRAME, f"the {count:,} frames from {first} to {frame.max()}")
    numbers = first + stride * np.arange(count)
    table = pd.DataFrame({"frame": numbers, "time": numbers / trajectories.frame_rate})
    speeds = tracks.speeds(trajectories)
    there = np.True_ if level is None else trajectories.table["level"].to_numpy() == level
    counted = ~np.isnan(speeds) & there
    if area is not None:
        period, width = trajectories.periodic_length, area.bounds[2] - area.bounds[0]
        if 0 < period * (1 + _ROUNDING) < width:
            raise InputError(f"--area is {width:g} m long; expected at most one lap, {period:g} m")
        inside = tracks.inside(trajectories, area) & there
        if not inside.any():
            _warn_unvisited(trajectories, "enters the area")
        table["density"] = np.bincount(indices[inside], minlength=count) / area.area
        counted &= inside
    speeds[~counted] = 0.0
    weights = np.bincount(indices, counted, minlength=count)
    table["speed"] = ratio(np.bincount(indices, speeds, minlength=count), weights)
    return table, weights


def _warn_unvisited(trajectories: Trajectories, what: str) -> None:
    x, y = trajectories.table["x"], trajectories.table["y"]
    log.warning(
        "Nobody %s. In metres, positions span x = %.6g to %.6g and y = %.6g to %.6g.",
        *(what, x.min(), x.max(), y.min(), y.max()),
    )
