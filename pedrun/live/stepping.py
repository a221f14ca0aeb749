"""One run that can stop after any step and go on as if it had not."""

import numpy as np
from numpy.typing import NDArray

from pedrun.analysis.columns import FINISHED, TIMEOUT
from pedrun.analysis.metrics import END_STATUSES
from pedrun.config.section import SettingsError
from pedrun.engine.run import Engine
from pedrun.errors import InputError
from pedrun.studies.runs import Run
from pedrun.sweeps.memory import check_memory
from pedrun_kernels import state

RUNNING = "running"


class Stepper(Engine):
    """It begins with everyone in place who is due at time 0."""

    def __init__(self, run: Run) -> None:
        check_memory([run], 0)
        try:
            super().__init__(run.point.settings, run.replicate)
        except SettingsError as error:  # people may fit in one replicate and not in another
            raise InputError(f"replicate {run.replicate}: {error}") from None
        self.ids, self.group_rows = self.layout.person_ids(), self.layout.group_rows()
        self.group_names = self.layout.group_names(self.crowd.people["backward"])
        self.run["stores_at_pause"] = True  # so that `people` is right after Ctrl-C too
        self.advance_to(0)

    @property
    def step(self) -> int:
        return int(self.run["step"])

    @property
    def time(self) -> float:
        return round(self.step * self.settings.dt, 9)

    @property
    def status(self) -> str:
        return END_STATUSES.get(self.run["status"], RUNNING)

    def inside(self) -> NDArray[np.intp]:
        """The rows of the people who are on the floor now."""
        return np.flatnonzero(self.crowd.people["activity"] > state.OUT)

    def advance_to(self, step: int) -> None:
        """The loop is given an earlier time limit, and the end that this causes is taken back."""
        run, last = self.run, self.settings.steps
        if self.status != RUNNING:
            return
        try:
            run["last_step"] = min(step, last)
            self.finish()
        finally:
            run["last_step"] = last
            has_work = run["out"] < len(self.crowd.people) and run["walkers"] != 0
            if self.status in (FINISHED, TIMEOUT) and has_work and self.step < last:
                # The loop will open this step again. Doing that twice changes nothing.
                run["status"], run["opened_steps"] = state.PAUSED, run["step"]
