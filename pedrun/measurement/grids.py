"""Velocity on a square grid, from every stored frame of a run."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from pedrun.measurement.stream import TrajectoryStream

Floats = NDArray[np.float64]

_SIDES = (0.5, 1.0, 2.0, 5.0, 10.0, 20.0)  # m
_MOST_CELLS = 100  # along a side


@dataclass(frozen=True)
class Grid:
    """The cells' edges, and arrays of rows (y) by columns (x) with NaN where nobody came."""

    x: Floats
    y: Floats
    speed: Floats
    vx: Floats
    vy: Floats


def cell_side(extent: float) -> float:
    return next((side for side in _SIDES if extent / side <= _MOST_CELLS), extent / _MOST_CELLS)


def grid_of(stream: TrajectoryStream, walkable: BaseGeometry, side: float, start: float) -> Grid:
    """Means from `start`, in s, to the last frame."""
    x0, y0, x1, y1 = walkable.bounds
    x0, y0 = (side * math.floor(edge / side + 1e-9) for edge in (x0, y0))
    columns, rows = (math.ceil(length / side - 1e-9) for length in (x1 - x0, y1 - y0))
    x, y = x0 + side * np.arange(columns + 1), y0 + side * np.arange(rows + 1)
    frames = stream.frames[stream.times >= min(start, stream.times[-1])]
    sums = np.zeros((4, rows * columns))
    for part in stream.parts(frames):
        px, py, vx, vy = (part[name].to_numpy() for name in ("x", "y", "vx", "vy"))
        column = np.clip(((px - x0) / side).astype(int), 0, columns - 1)
        cell = np.clip(((py - y0) / side).astype(int), 0, rows - 1) * columns + column
        for total, values in zip(sums, (None, np.hypot(vx, vy), vx, vy), strict=True):
            total += np.bincount(cell, values, len(total))
    visits, *totals = sums.reshape(4, rows, columns)
    return Grid(x, y, *(total / np.where(visits, visits, np.nan) for total in totals))
