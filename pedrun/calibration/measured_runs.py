"""Runs whose paths are measured in memory, in the worker that made them."""

import dataclasses
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pedrun.analysis.metrics import Outcome
from pedrun.engine.outcome import perform
from pedrun.io.trajectory_writer import Rows
from pedrun.measurement.experiment_measures import Measure
from pedrun.measurement.paths import Paths
from pedrun.studies.runs import Run
from pedrun.sweeps.workers import Workload

FRAME_SECONDS = 0.2
_COLUMNS = ("id", "frame", "x", "y")


def run_with_paths(run: Run, threads: int = 1, tick: Any = None) -> tuple[Outcome, Paths | None]:
    """The paths have a frame about every FRAME_SECONDS, and are None if there is no frame."""
    dt = run.point.settings.dt
    every, parts = max(round(FRAME_SECONDS / dt), 1), []

    def keep(rows: Rows) -> None:
        parts.append({name: rows[name].copy() for name in _COLUMNS})

    outcome = perform(run, None, every, threads, tick, keep)
    if not parts:
        return outcome, None
    rows = {name: np.concatenate([part[name] for part in parts]) for name in _COLUMNS}
    return outcome, Paths.from_frames(rows, 1 / (every * dt))


@dataclass(frozen=True)
class MeasuredWorkload(Workload):
    """Adds the figures of each run's measures, given by its id, to its summary row."""

    measures: Mapping[str, Collection[Measure]] = field(default_factory=dict)

    def perform(self, index: int, threads: int, tick: Any = None) -> Outcome:
        run = self.runs[index]
        if run.id not in self.measures:
            return super().perform(index, threads, tick)
        outcome, paths = run_with_paths(run, threads, tick)
        row = dict(outcome.row)
        if paths:
            for measure in self.measures[run.id]:
                row |= measure(paths)
        return dataclasses.replace(outcome, row=row)
