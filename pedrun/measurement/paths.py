"""Measures of the paths that people took, for recorded and simulated crowds alike.

They need only NumPy and a k-d tree, and are quick enough to score every run of a calibration.
Crossings are interpolated, so that results hardly depend on the frame rate.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pedrun.trajectories.reading import Trajectories
from pedrun.trajectories.sampling import frame_stride
from pedrun_kernels.geometry import Floats

Line = tuple[float, float, float, float]
Box = tuple[float, float, float, float]  # the least x and y, then the greatest
Span = tuple[float, float]  # of time, s
Rows = NDArray[np.bool_]

SPEED_SECONDS = 1.0  # a speed is the displacement over this time, which removes the sway


class Crossings(NamedTuple):
    """Each person's first crossing of a line, in the order of their ids."""

    ids: NDArray[np.int64]
    times: Floats
    along: Floats  # m from the line's first point

    def span(self, first: float, last: float) -> Span:
        """The times by which these shares of the people have crossed."""
        return quantile(self.times, first), quantile(self.times, last)

    def flow(self, first: float, last: float) -> float:
        """In 1/s, between the times by which these shares of the people have crossed."""
        start, stop = self.span(first, last)
        return (last - first) * (len(self.times) - 1) / (stop - start) if stop > start else math.nan


@dataclass(frozen=True)
class Paths:
    """Positions in metres, sorted by id and then by frame."""

    ids: NDArray[np.int64]
    frames: NDArray[np.int64]
    x: Floats
    y: Floats
    frame_rate: float
    period: float = 0.0  # at which x wraps round; crossings do not allow for it

    @classmethod
    def of(cls, trajectories: Trajectories) -> Self:
        ids, frames, x, y = (trajectories.table[n].to_numpy() for n in ("id", "frame", "x", "y"))
        return cls(ids, frames, x, y, trajectories.frame_rate, trajectories.periodic_length)

    @classmethod
    def from_frames(cls, rows: Mapping[str, NDArray[Any]], frame_rate: float) -> Self:
        """From rows in the order of their frames, as a run stores them."""
        order = np.argsort(rows["id"], kind="stable")
        ids, frames, x, y = (rows[name][order] for name in ("id", "frame", "x", "y"))
        return cls(ids, frames, x, y, frame_rate)

    def without_skipped_frames(self) -> Self:
        """If a file keeps only every nth frame, those between must not count as empty."""
        stride = frame_stride(self.frames)
        return replace(self, frames=self.frames // stride, frame_rate=self.frame_rate / stride)

    @cached_property
    def times(self) -> Floats:
        return self.frames / self.frame_rate

    @cached_property
    def speeds(self) -> Floats:
        """For each row, over SPEED_SECONDS around it, or what its track has of them; m/s."""
        starts = np.flatnonzero(np.diff(self.ids, prepend=self.ids[:1] - 1))
        lengths = np.diff(starts, append=len(self.ids))
        # Tracks are laid end to end on one clock, so that one interpolation serves them all.
        clock = np.cumsum(np.maximum(np.diff(self.frames, prepend=0), 1)) / self.frame_rate
        before = np.maximum(clock - SPEED_SECONDS / 2, clock[starts].repeat(lengths))
        after = np.minimum(clock + SPEED_SECONDS / 2, clock[starts + lengths - 1].repeat(lengths))
        x = np.unwrap(self.x, period=self.period) if self.period else self.x
        dx, dy = (np.interp(after, clock, v) - np.interp(before, clock, v) for v in (x, self.y))
        speeds: Floats = np.hypot(dx, dy) / np.where(after > before, after - before, np.nan)
        return speeds

    def crossings(self, line: Line) -> Crossings:
        x1, y1, x2, y2 = line
        length = math.hypot(x2 - x1, y2 - y1)
        ex, ey = (x2 - x1) / length, (y2 - y1) / length
        side = ex * (self.y - y1) - ey * (self.x - x1)
        left = side > 0
        rows = np.flatnonzero((left[1:] != left[:-1]) & (self.ids[1:] == self.ids[:-1]))
        share = side[rows] / (side[rows] - side[rows + 1])
        x, y, times = (
            v[rows] + share * (v[rows + 1] - v[rows]) for v in (self.x, self.y, self.times)
        )
        along = ex * (x - x1) + ey * (y - y1)
        on_line = np.flatnonzero((along >= 0) & (along <= length))
        ids, first = np.unique(self.ids[rows[on_line]], return_index=True)
        kept = on_line[first]
        return Crossings(ids, times[kept], along[kept])

    def travel_times(self, one: Line, other: Line) -> tuple[NDArray[np.int64], Floats]:
        """The ids of all who cross both lines, in either order, and their times between them."""
        a, b = self.crossings(one), self.crossings(other)
        ids, in_a, in_b = np.intersect1d(a.ids, b.ids, assume_unique=True, return_indices=True)
        return ids, np.abs(b.times[in_b] - a.times[in_a])

    def during(self, span: Span) -> Rows:
        return (self.times >= span[0]) & (self.times <= span[1])

    def frame_count(self, span: Span) -> float:
        """Empty frames count too."""
        return float(np.floor(span[1] * self.frame_rate) - np.ceil(span[0] * self.frame_rate) + 1)

    def within(self, box: Box) -> Rows:
        return (self.x > box[0]) & (self.y > box[1]) & (self.x < box[2]) & (self.y < box[3])

    def density_and_speed(self, box: Box, span: Span) -> tuple[float, float]:
        """The mean density per m2 in a box over a time span, and the mean speed of those in it."""
        return self.means_in(self.within(box), (box[2] - box[0]) * (box[3] - box[1]), span)

    def means_in(self, inside: Rows, area: float, span: Span) -> tuple[float, float]:
        """The mean density and speed over a time span, of the rows in an area of this size."""
        rows, frames = inside & self.during(span), self.frame_count(span)
        return float(rows.sum() / frames / area) if frames > 0 else math.nan, mean(
            self.speeds[rows]
        )

    def neighbour_distances(self, rows: Rows) -> Floats:
        """From each of these rows to the nearest other centre in its frame, if there is one."""
        from scipy.spatial import KDTree  # slow to import

        if not rows.any():
            return np.empty(0)
        # A third coordinate keeps the frames farther apart than any two people are.
        apart = 2 * math.hypot(np.ptp(self.x), np.ptp(self.y)) + 1
        points = np.column_stack([self.x, self.y, (self.frames - self.frames.min()) * apart])
        present = np.isin(self.frames, self.frames[rows])
        laps = (-1, 0, 1) if self.period else (0,)
        everyone = np.concatenate([points[present] + [k * self.period, 0, 0] for k in laps])
        tree = KDTree(everyone, balanced_tree=False, compact_nodes=False)
        distances: Floats = tree.query(points[rows], [2], distance_upper_bound=apart / 2)[0][:, 0]
        return distances[np.isfinite(distances)]


def mean(values: Floats) -> float:
    """Of the values that are numbers; NaN if there are none."""
    values = values[~np.isnan(values)]
    return float(values.mean()) if len(values) else math.nan


def quantile(values: Floats, share: float) -> float:
    """NaN if there are no values."""
    return float(np.quantile(values, share)) if len(values) else math.nan
