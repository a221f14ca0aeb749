"""Changes to a run between two of its steps."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pedrun.config.section import unknown
from pedrun.errors import InputError
from pedrun.live.rerouting import change_layout, door_rows, forget_paths
from pedrun.live.stepping import Stepper
from pedrun.scenarios.base import scenario_of
from pedrun.world.layout import Layout
from pedrun_kernels import state

Rows = NDArray[np.intp]


class Steering:
    def __init__(self, stepper: Stepper) -> None:
        self.stepper, self.people = stepper, stepper.crowd.people
        self.closed: set[str] = set()  # the doors and exits that the caller has closed

    @cached_property
    def _adjustable(self) -> Layout:
        """A run moves to it only when it must, because its arrays give other bits than a sweep."""
        scenario = scenario_of(self.stepper.settings)
        if (layout := scenario.adjustable_layout()) is None:
            raise InputError(f"exits and doors can be changed in a plan, not in a {scenario.type}")
        return layout

    def _adjust(self) -> None:
        if self.stepper.layout is not self._adjustable:
            change_layout(self.stepper, self._adjustable)

    def set_exit(self, rows: Rows, name: str | None) -> None:
        layout, people = self._adjustable, self.people
        if name is not None and name not in layout.building.exits:
            raise InputError(unknown(name, layout.building.exits, "exit"))
        self._adjust()

        def is_wanted(key: str) -> bool:
            goal = layout.goals[key]  # Only the nearest exit has none to fall back on.
            return name in goal.regions if goal.fallback else name is None

        keys = [next(filter(is_wanted, group.legs[-1].weights)) for group in layout.groups]
        goals = np.array([list(layout.goals).index(key) for key in keys])
        stops = self.stepper.routes.stops
        stops["goal"][people["last_stop"][rows]] = goals[self.stepper.group_rows[rows]]
        self._head_for_own_goals(rows)

    def set_door(self, name: str, is_open: bool) -> None:
        """This replaces the times at which the scenario opens and closes it."""
        rows = {k: row for k, row in door_rows(self._adjustable).items() if k[:6] != "stair."}
        fitting = [key for key in rows if name in (key, key.partition(".")[2])]
        if not fitting:
            names = [key.partition(".")[2] for key in rows]
            raise InputError(unknown(name, names, "door or exit"))
        if len(fitting) > 1:
            raise InputError(f"{name!r} is a door and an exit; write {' or '.join(fitting)}")
        self._adjust()
        (key,) = fitting
        door = self.stepper.routes.doors[rows[key]]
        door["open"], door["close"] = 0.0, np.inf if is_open else 0.0
        self.closed = self.closed - {key} if is_open else self.closed | {key}
        # Those who gave up their own exit, because no way led there, try it again.
        goals = self.stepper.routes.stops["goal"][self.people["stop"]]
        self._head_for_own_goals(np.flatnonzero(goals != self.people["goal"]))

    def _head_for_own_goals(self, rows: Rows) -> None:
        people = self.people
        people["goal"][rows] = self.stepper.routes.stops["goal"][people["stop"][rows]]
        forget_paths(people, rows)
        self._reset_progress(rows)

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
        self._reset_progress(rows)

    def _widen_range(self, rows: Rows) -> None:
        """Faster people feel others from farther away, so the neighbour list must hold those."""
        stepper = self.stepper
        factor = max([1.0, *(factor for _, factor in stepper.layout.zones)])
        groups, speeds = stepper.group_rows[rows], self.people["desired_speed"][rows]
        for k in np.unique(groups):
            model = stepper.layout.groups[k].model(stepper.settings.model)
            fastest = speeds[groups == k].max() * factor
            reach = model.kernel.reach(model.kernel_parameters(), fastest)
            for name in ("reach", "wall_reach"):
                stepper.run[name] = max(stepper.run[name], reach)

    def _make_room_for_laps(self) -> None:
        """On a periodic floor, the time of each person's crossing is kept for every lap."""
        stepper, period = self.stepper, self.stepper.layout.period
        times = stepper.accumulators.crossing_times
        farthest = 2 * self.people["desired_speed"].max() * stepper.settings.limit
        if period and (more := int(farthest / period) + 3 - times.shape[2]) > 0:
            longer = np.pad(times, ((0, 0), (0, 0), (0, more)), constant_values=np.nan)
            stepper.accumulators = stepper.accumulators._replace(crossing_times=longer)

    def _reset_progress(self, rows: Rows) -> None:
        """List the neighbours anew, and count progress from now."""
        stepper, run = self.stepper, self.stepper.run
        self.people["progress_time"][rows] = run["progress_time"] = stepper.time
        run["stale"] = True
        # A crowd that the caller holds up has not stalled.
        is_held = run["walkers"] < 0 or bool(self.closed)
        run["stall_time"] = (
            np.inf if is_held or stepper.layout.period else stepper.settings.time.stall
        )
