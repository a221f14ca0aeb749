"""A verification case, and the stored runs that it is judged on."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import pandas as pd

from pedrun.measurement.congestion import congestion_of
from pedrun.measurement.stream import TrajectoryStream, open_stream
from pedrun.selection.runs import Results


class Finding(NamedTuple):
    text: str
    met: bool | None
    """None where the standard asks only for a report."""


@dataclass(frozen=True)
class Runs:
    results: Results

    def means(self, column: str) -> list[float]:
        """Over the replicates, for each point in the order of the file."""
        values = self.results.summary[column].astype(float)
        return list(values.groupby(self.results.points, sort=False).mean())

    def swept(self, key: str) -> list[Any]:
        return list(self.results.summary.loc[~self.results.points.duplicated(), key])

    def people(self) -> pd.DataFrame:
        return self.results.folder.table("people")

    def stream(self) -> TrajectoryStream:
        """Of the first run."""
        return open_stream(self.results.folder.trajectory(self.results.summary["run_id"][0]))

    def frames(self) -> pd.DataFrame:
        """Of the first run, with the time, sorted by person."""
        stream = self.stream()
        rows = pd.concat(stream.parts(stream.frames)).sort_values(["id", "frame"])
        return rows.assign(time=rows["frame"] / stream.frame_rate)

    def jam_seconds(self, x0: float, y0: float, x1: float, y1: float) -> float:
        """The longest time for which a square in this part of the first level is congested."""
        stream = self.stream()
        floors: Any = stream.levels.floors if stream.levels else [stream.walkable]
        cells = congestion_of(stream, floors, self.people()).cells
        inside = cells["column"].between(x0, x1 - 1) & cells["row"].between(y0, y1 - 1)
        return float(max(cells.loc[inside & (cells["level"] == 0), "seconds"], default=0))


@dataclass(frozen=True)
class Case:
    number: str
    file: str
    """Its name in the standard's folder of shipped scenarios."""
    criterion: str
    judge: Callable[[Runs], Finding]
    may_stall: bool = False
    """A crowd that stands still is then a result, and no failure."""


def listed(values: Iterable[float], digits: int = 2) -> str:
    return ", ".join(f"{value:.{digits}f}" for value in values)


def grows(values: Iterable[float]) -> bool:
    return all(earlier < later for earlier, later in pairwise(values))
