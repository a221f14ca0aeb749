"""`pedrun.Simulation`."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from pedrun.api import prepare
from pedrun.config.section import unknown
from pedrun.engine.outcome import outcome_of
from pedrun.errors import InputError, RunError
from pedrun.live.steering import Rows, Steering
from pedrun.live.stepping import RUNNING, Stepper
from pedrun.plugins.loading import Plugins, with_plugins
from pedrun.results.parts import rows_table
from pedrun.studies.runs import Run
from pedrun.studies.scenario_file import ScenarioInput
from pedrun_kernels import state

_TOP_SPEED = 20.0  # m/s, as in a scenario file


class Simulation:
    """One run of a scenario's base settings, in memory. It writes nothing.

    Unless it is changed on the way, it gives the same bits as that run in a sweep.

    Args:
        scenario: A file, or a mapping with the same keys.
        overrides: Values for dotted keys, such as {"scenario.width": 1.2}.
        replicate: Chooses the random draws, as in a sweep.
        plugins: Files with models of your own.
    """

    @with_plugins
    def __init__(
        self,
        scenario: ScenarioInput,
        overrides: Mapping[str, Any] | None = None,
        replicate: int = 0,
        *,
        plugins: Plugins = None,
    ) -> None:
        if not isinstance(replicate, int | np.integer) or replicate < 0:
            raise InputError(f"replicate is {replicate!r}; expected a whole number from 0")
        design, _ = prepare(scenario, None, overrides, base_only=True)
        self._run = Run(design.points[0], int(replicate))
        self._stepper = Stepper(self._run)
        self._steering = Steering(self._stepper)
        self._remainder = 0.0  # steps that were asked for and not yet taken; at most a half
        self._is_changed = False

    def __repr__(self) -> str:
        return f"<Simulation at {self.time:g} s, {self.status}, {len(self.people)} inside>"

    @property
    def time(self) -> float:
        """The simulated time, in s."""
        return self._stepper.time

    @property
    def status(self) -> str:
        """`running`, and then `finished`, `stalled`, `timeout` or `diverged`."""
        return self._stepper.status

    @property
    def people(self) -> pd.DataFrame:
        """A copy of id, x, y, vx and vy of those who are on the floor now, in m and m/s.

        In a plan with levels, there are also z and `level`, the name of a level or stair.
        """
        stepper = self._stepper
        rows, people = stepper.inside(), stepper.crowd.people
        columns = {name: people[name][rows] for name in ("x", "y", "vx", "vy")}
        if (building := stepper.layout.building).levels:
            levels = people["level"][rows]
            columns["z"] = building.heights(levels, columns["x"], columns["y"])
            columns["level"] = np.array(building.level_names, object)[levels]
        return pd.DataFrame({"id": stepper.ids[rows], **columns})

    def advance(self, seconds: float = math.inf) -> None:
        """Simulate so many more seconds, or until the run ends. After that, it does nothing.

        The run stops at the nearest time step, and the difference is carried to the next call.
        """
        if not isinstance(seconds, int | float | np.number) or not seconds >= 0:
            raise InputError(f"seconds is {seconds!r}; expected a number from 0")
        stepper = self._stepper
        wanted = min(self._remainder + seconds / stepper.settings.dt, stepper.settings.steps)
        steps = round(wanted)
        self._remainder = wanted - steps
        stepper.advance_to(stepper.step + steps)

    def summary(self) -> "pd.Series[Any]":
        """The run's row of a sweep's summary; while it is running, of the time so far.

        A run that was changed on the way is no run of a sweep, so its `run_id` is null.
        """
        run, status = self._stepper.run, self.status
        code = run["status"]
        try:
            if status == RUNNING:  # measured like a run whose time limit is now
                run["status"] = state.TIMEOUT
            row = outcome_of(self._stepper).row
        finally:
            run["status"] = code
        run_id = None if self._is_changed else self._run.id
        row |= {"run_id": run_id, "replicate": self._run.replicate, "status": status}
        summary: pd.Series[Any] = rows_table([row]).to_pandas().iloc[0].rename(None)
        return summary

    def set_desired_speed(
        self,
        speed: float | Iterable[float],
        ids: int | Iterable[int] | None = None,
        *,
        group: str | None = None,
    ) -> None:
        """Give people a new desired speed, in m/s: one for all, or one for each of `ids`.

        Choose people by `ids` or by `group`. The default is everyone, also those yet to enter.
        """
        rows = self._chosen(ids, group)
        speeds = _as_array(speed)
        if speeds.dtype.kind not in "iuf" or not np.all((speeds >= 0) & (speeds <= _TOP_SPEED)):
            raise InputError(f"speed must be from 0 to {_TOP_SPEED:g} m/s, not {speed!r:.60}")
        if speeds.ndim and (ids is None or speeds.shape != rows.shape):
            raise InputError("give one speed for all, or ids and one speed for each of them")
        here = self._stepper.crowd.people["activity"][rows] != state.OUT
        with self._change() as steering:
            steering.set_speeds(rows[here], np.broadcast_to(speeds, rows.shape)[here])

    def set_exit(
        self, name: str | None, ids: int | Iterable[int] | None = None, *, group: str | None = None
    ) -> None:
        """Send people to an exit of a plan, or with None to the nearest. Waypoints come first.

        People are chosen as for `set_desired_speed`.
        """
        rows = self._chosen(ids, group)
        with self._change() as steering:
            steering.set_exit(rows, name)

    def open_door(self, name: str) -> None:
        """Open a door or exit of a plan from now on, whatever times the scenario gives it."""
        with self._change() as steering:
            steering.set_door(name, is_open=True)

    def close_door(self, name: str) -> None:
        """Close a door or exit of a plan. People take another way, or stand if there is none."""
        with self._change() as steering:
            steering.set_door(name, is_open=False)

    @contextmanager
    def _change(self) -> Iterator[Steering]:
        if self.status != RUNNING:
            raise RunError(f"the run ended at {self.time:g} s ({self.status}) and cannot change")
        yield self._steering
        self._is_changed = True

    def _chosen(self, ids: int | Iterable[int] | None, group: str | None) -> Rows:
        stepper = self._stepper
        if ids is not None and group is not None:
            raise InputError("give ids or group, not both")
        if group is not None:
            if group not in (names := list(dict.fromkeys(stepper.group_names))):
                raise InputError(unknown(group, names, "group"))
            return np.flatnonzero(stepper.group_names == group)
        if ids is None:
            return np.arange(len(stepper.ids))
        wanted = _as_array(ids).ravel()
        if len(wanted) and wanted.dtype.kind not in "iuf":
            raise InputError("ids must be whole numbers, as in the id column of `people`")
        rows = pd.Index(stepper.ids).get_indexer(pd.Index(wanted))
        if (rows < 0).any():
            raise InputError(f"nobody has the id {wanted[rows < 0][0]}")
        return rows


def _as_array(values: Any) -> Any:
    is_many = isinstance(values, Iterable) and not isinstance(values, str | np.ndarray)
    return np.asarray(list(values) if is_many else values)
