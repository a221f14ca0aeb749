"""Density and velocity on a square grid, from every stored frame of a run."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from pedrun.analysis.trajectory_stream import Recording

Floats = NDArray[np.float64]

INTERVALS = 10
_SIDES = (0.5, 1.0, 2.0, 5.0, 10.0, 20.0)  # m
_MOST_CELLS = 100  # along a side
_LEAST_FLOOR = 0.25  # of a cell; on less floor, one person would give a huge density


@dataclass(frozen=True)
class Grid:
    """The cells' edges, and arrays of rows (y) by columns (x) with NaN where nobody came."""

    x: Floats
    y: Floats
    density: Floats
    peak_density: Floats
    """The highest mean over one of INTERVALS equal parts of the time."""
    speed: Floats
    vx: Floats
    vy: Floats


def cell_side(extent: float) -> float:
    return next((side for side in _SIDES if extent / side <= _MOST_CELLS), extent / _MOST_CELLS)


def grid_of(recording: Recording, walkable: BaseGeometry, side: float, start: float) -> Grid:
    """Means from `start`, in s, to the last frame. Density is over a cell's walkable part."""
    x0, y0, x1, y1 = walkable.bounds
    x0, y0 = (side * math.floor(edge / side + 1e-9) for edge in (x0, y0))
    columns, rows = (math.ceil(length / side - 1e-9) for length in (x1 - x0, y1 - y0))
    x, y = x0 + side * np.arange(columns + 1), y0 + side * np.arange(rows + 1)
    frames = recording.frames[recording.times >= min(start, recording.times[-1])]
    span = int(frames[-1] - frames[0]) + 1  # counts empty frames too
    intervals = min(INTERVALS, span)
    visits, sums = np.zeros(intervals * rows * columns), np.zeros((3, rows * columns))
    for part in recording.parts(frames):
        frame, px, py, vx, vy = (part[name].to_numpy() for name in ("frame", "x", "y", "vx", "vy"))
        column = np.clip(((px - x0) / side).astype(int), 0, columns - 1)
        cell = np.clip(((py - y0) / side).astype(int), 0, rows - 1) * columns + column
        interval = (frame - frames[0]) * intervals // span
        visits += np.bincount(interval * rows * columns + cell, minlength=len(visits))
        for total, values in zip(sums, (np.hypot(vx, vy), vx, vy), strict=True):
            total += np.bincount(cell, values, len(total))

    cells = shapely.box(x[None, :-1], y[:-1, None], x[None, 1:], y[1:, None])
    area = shapely.area(shapely.intersection(cells, walkable))
    counts = visits.reshape(intervals, rows, columns)
    seen = np.where(counts.any(axis=0), counts.sum(axis=0), np.nan)
    area = np.where((area >= _LEAST_FLOOR * side**2) & (seen > 0), area, np.nan)
    lengths = np.bincount(np.arange(span) * intervals // span)[:, None, None]
    speed, mean_vx, mean_vy = sums.reshape(3, rows, columns) / seen
    peak = (counts / lengths).max(axis=0) / area
    return Grid(x, y, seen / span / area, peak, speed, mean_vx, mean_vy)
