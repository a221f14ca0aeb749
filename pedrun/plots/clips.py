"""A stretch of a run, thinned to a size that can be drawn: places, headings and bodies."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pedrun.measurement.stream import TrajectoryStream
from pedrun.plots.bodies import DESIRED_SPEED, Bodies, bodies_of
from pedrun.plots.floors import Floor, floors_of
from pedrun.plots.markers import Marker, markers_of
from pedrun.plots.style import speed_scale_end
from pedrun.trajectories.floors import Levels, shortest

log = logging.getLogger(__name__)

_TOP_RATE = 25  # frames a second; faster recordings are thinned to between this and its half
_MOVING = 1e-6  # m/s; slower than this, the heading stays as it was


@dataclass(frozen=True)
class Clip:
    title: str
    table: pd.DataFrame
    """id, tick, x, y, heading, speed, a, b, group and any level; sorted by id, then tick."""
    times: NDArray[np.float64]
    """Of each tick, in s."""
    groups: list[str]
    floor: Floor
    bodies: Bodies
    stride: int
    """One stored frame in this many was kept."""
    markers: Sequence[Marker] = ()
    """The exits, doors and stairs in the file's metadata, if it has them."""
    levels: Levels | None = None

    def storeys(self) -> list["Clip"]:
        """A clip for each storey of a building; otherwise just this one."""
        if self.levels is None:
            return [self]
        return [
            replace(
                self,
                title=floor.titled(self.title),
                table=self.table[self.table["level"].isin(floor.codes)].reset_index(drop=True),
                floor=floor,
                levels=None,
            )
            for floor in floors_of(self.floor.shape, self.levels)
        ]

    @cached_property
    def goes_on(self) -> NDArray[np.bool_]:
        """For each row, whether the next row is the same person at the next tick."""
        ids, ticks = self.table["id"].to_numpy(), self.table["tick"].to_numpy()
        return np.append((ids[1:] == ids[:-1]) & (np.diff(ticks) == 1), False)[: len(ids)]

    def at(self, time: float) -> pd.DataFrame:
        """The people at a moment, between ticks too. After the last tick, as they ended."""
        tick = int(np.searchsorted(self.times, time + 1e-9)) - 1
        rows = np.flatnonzero(self.table["tick"].to_numpy() == tick)
        if not 0 <= tick < len(self.times) - 1 or time - self.times[tick] < 1e-9:
            return self.table.iloc[rows]
        share = (time - self.times[tick]) / (self.times[tick + 1] - self.times[tick])
        rows = rows[self.goes_on[rows]]
        now, later = self.table.iloc[rows], self.table.iloc[rows + 1]
        periods = {"x": self.floor.period, "y": 0, "heading": math.tau, "speed": 0, "a": 0, "b": 0}
        return now.assign(
            **{
                name: now[name] + share * shortest(later[name].to_numpy() - now[name], period)
                for name, period in periods.items()
            }
        )


def cut(
    stream: TrajectoryStream,
    title: str,
    people: pd.DataFrame | None,
    most: int,
    start: float = -math.inf,
    end: float = math.inf,
) -> Clip:
    """Evenly spaced frames that cover a time, with `most` positions at most, or else two frames.

    `people` is the run's part of the people table, if there is one.
    """
    times = stream.times
    first = max(int(np.searchsorted(times, start, "right")) - 1, 0)
    last = min(int(np.searchsorted(times, end)), len(times) - 1)
    rate = 1 / np.median(np.diff(times)) if len(times) > 1 else 1
    stride = max(math.ceil(rate / _TOP_RATE - 1e-6), stream.counts[first:last].sum() // most, 1)
    while True:
        kept = np.append(np.arange(first, last, stride), last)
        if stream.counts[kept].sum() <= most or len(kept) <= 2:
            break
        stride += 1 + stride // 20
    frames = stream.frames[kept]
    rows = pd.concat(stream.parts(frames)).sort_values(["id", "frame"], ignore_index=True)
    vx, vy = rows["vx"].astype(float), rows["vy"].astype(float)
    table = rows[["id", "x", "y", *["level"] * bool(stream.levels)]].assign(
        tick=np.searchsorted(frames, rows["frame"]), speed=np.hypot(vx, vy)
    )
    heading = pd.Series(np.arctan2(vy, vx)).where(table["speed"] > _MOVING)
    table["heading"] = heading.groupby(table["id"]).ffill().groupby(table["id"]).bfill().fillna(0)
    bodies = bodies_of(stream.run)
    groups = _add_bodies(table, bodies, people)
    floor = Floor.around(table["x"], table["y"], stream.walkable, stream.period)
    about = stream.run["exits"] + stream.run["connections"] if isinstance(stream.run, dict) else ()
    markers = markers_of(about, stream.filled_at)
    return Clip(
        title, table, times[kept], groups, floor, bodies, int(stride), markers, stream.levels
    )


def top_speed(clips: list[Clip]) -> float:
    """The end of a colour scale that a few outliers do not stretch."""
    fast = max(float(clip.table["speed"].quantile(0.99)) for clip in clips if len(clip.table))
    return speed_scale_end(fast)


def all_groups(clips: list[Clip]) -> list[str]:
    return list(dict.fromkeys(name for clip in clips for name in clip.groups))


def _add_bodies(table: pd.DataFrame, bodies: Bodies, people: pd.DataFrame | None) -> list[str]:
    """Add the columns group, a and b, and return the groups' names."""
    names: Any = ["everyone"]
    group, desired = np.zeros(len(table), np.int64), np.full(len(table), DESIRED_SPEED)
    if people is not None and table["id"].isin(people["id"]).all():
        person = pd.Index(people["id"]).get_indexer(pd.Index(table["id"]))
        codes, names = pd.factorize(people["group"], sort=True)
        group, desired = codes[person], people["desired_speed"].to_numpy()[person]
    elif bodies.of_groups:
        log.warning("Without its results folder's people.parquet, all groups get the same bodies")
    axes, speed = np.empty((len(table), 2)), table["speed"].to_numpy()
    for k in np.unique(group):
        own = group == k
        axes[own] = bodies.semi_axes(names[k], speed[own], desired[own])
    table["group"], table["a"], table["b"] = group, axes[:, 0], axes[:, 1]
    return list(names)
