"""Changes to a run between two of its steps."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pedrun.live.stepping import Stepper
from pedrun_kernels import state

Rows = NDArray[np.intp]


class Steering:
    def __init__(self, stepper: Stepper) -> None:
        self.stepper, self.people = stepper, stepper.crowd.people

    def set_speeds(self, rows: Rows, speeds: Any) -> None:
        people, run = self.people, self.stepper.run
        # Zones and waits scale the speed of the next step. From 0, the step after it starts.
        old = people["desired_speed"][rows]
        shares = np.divide(people["v0"][rows], old, out=np.zeros(len(rows)), where=old > 0)
        people["v0"][rows], people["desired_speed"][rows] = shares * speeds, speeds
        remaining = people["desired_speed"][people["state"] != state.OUT]
        run["walkers"] = np.count_nonzero(remaining) or -1
        self._widen_range(rows)
        self._make_room_for_laps()
        self._start_afresh(rows)

    def _widen_range(self, rows: Rows) -> None:
        """Faster people feel others from farther away, so the neighbour list must hold those."""
        stepper = self.stepper
        factor = max([1.0, *(factor for _, factor in stepper.layout.zones)])
        groups, speeds = stepper.group_rows[rows], self.people["desired_speed"][rows]
        for k in np.unique(groups):
            model = stepper.layout.groups[k].model(stepper.settings.model)
            fastest = speeds[groups == k].max() * factor
            reach = model.kernel.reach(model.kernel_parameters(), fastest)
            stepper.run["reach"] = max(stepper.run["reach"], reach)

    def _make_room_for_laps(self) -> None:
        """On a periodic floor, the time of each person's crossing is kept for every lap."""
        stepper, period = self.stepper, self.stepper.layout.period
        times = stepper.accumulators.crossing_times
        farthest = 2 * self.people["desired_speed"].max() * stepper.settings.limit
        if period and (more := int(farthest / period) + 3 - times.shape[2]) > 0:
            longer = np.pad(times, ((0, 0), (0, 0), (0, more)), constant_values=np.nan)
            stepper.accumulators = stepper.accumulators._replace(crossing_times=longer)

    def _start_afresh(self, rows: Rows) -> None:
        """List the neighbours anew, and count progress from now."""
        stepper, run = self.stepper, self.stepper.run
        self.people["progress_time"][rows] = run["progress_time"] = stepper.time
        run["stale"] = True
        # A crowd that the caller holds up has not stalled.
        is_held = run["walkers"] < 0
        run["stall_time"] = (
            np.inf if is_held or stepper.layout.period else stepper.settings.time.stall
        )
