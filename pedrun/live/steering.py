"""Changes to a run between two of its steps."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pedrun.arrays.goals import access_of, goal_rows
from pedrun.arrays.portals import ALWAYS
from pedrun.arrays.shared import arrays_of
from pedrun.config.section import unknown
from pedrun.errors import InputError
from pedrun.live.stepping import Stepper
from pedrun.scenarios.base import scenario_of
from pedrun.world.layout import Layout
from pedrun_kernels import state
from pedrun_kernels.journeys.stages import head_for

Rows = NDArray[np.intp]


class Steering:
    def __init__(self, stepper: Stepper) -> None:
        self.stepper, self.people = stepper, stepper.crowd.people
        self.closed: set[str] = set()  # the doors and exits that the caller has closed

    @cached_property
    def _adjustable(self) -> Layout:
        """A run moves to it only when it must, because its arrays give other bits than a sweep."""
        settings = self.stepper.settings
        scenario = scenario_of(settings)
        if (layout := scenario.adjustable_layout(settings.agents.desired_speed.mean)) is None:
            raise InputError(f"exits and doors can be changed in a plan, not in a {scenario.type}")
        return layout

    def _adjust(self) -> None:
        if self.stepper.layout is not self._adjustable:
            _change_layout(self.stepper, self._adjustable)
            self._head_for_own_goals(np.arange(len(self.people)))

    def set_exit(self, rows: Rows, name: str | None) -> None:
        layout, stepper = self._adjustable, self.stepper
        if name is not None and name not in layout.building.exits:
            raise InputError(unknown(name, layout.building.exits, "exit"))
        for group in (layout.groups[k] for k in np.unique(stepper.group_rows[rows])):
            if f"exit.{name}" in layout.barred_to(group) and name is not None:
                raise InputError(f"the exit {name!r} is not `for` {group.name!r}")
        self._adjust()
        # Only the nearest exit has none to fall back on.
        (key,) = (
            key
            for key, goal in layout.goals.items()
            if goal.is_exit and (list(goal.regions) == [name] if goal.fallback else name is None)
        )
        known, stages = goal_rows(layout), stepper.ways.stages
        goals = np.array([known[key, access_of(layout, group)] for group in layout.groups])
        last, own = stepper.population.journeys.last[rows], goals[stepper.group_rows[rows]]
        stages["goal"][last] = own
        # In the delay or wait before their last stage, people already face its goal.
        faces = (last > stepper.population.journeys.first[rows]) & (
            stages["activity"][last - 1] != state.WALKING
        )
        stages["goal"][last[faces] - 1] = own[faces]
        self._head_for_own_goals(rows)

    def set_door(self, name: str, is_open: bool) -> None:
        """This replaces the times at which the scenario opens and closes it."""
        keys = list(self._adjustable.building.connections)
        # A door or exit goes before a stair of the same name.
        fitting = [key for key in keys if name in (key, key.partition(".")[2])]
        fitting = [key for key in fitting if not key.startswith("stair.")] or fitting
        if not fitting:
            names = [key.partition(".")[2] for key in keys]
            raise InputError(unknown(name, names, "door or exit"))
        if len(fitting) > 1:
            raise InputError(f"{name!r} is a door and an exit; write {' or '.join(fitting)}")
        self._adjust()
        (key,) = fitting
        own = self.stepper.ways.connections.rows[keys.index(key)]
        own["first_span"], own["last_span"] = ALWAYS, ALWAYS + (not is_open)
        self.closed = self.closed - {key} if is_open else self.closed | {key}
        self._reset_progress(np.arange(0))

    def _head_for_own_goals(self, rows: Rows) -> None:
        chosen = self.people[rows].view(np.recarray)
        head_for(chosen, self.stepper.ways.stages["goal"][chosen.stage])
        self.people[rows] = chosen
        self._reset_progress(rows)

    def set_speeds(self, rows: Rows, speeds: Any) -> None:
        people, run = self.people, self.stepper.run
        # Zones and waits scale the speed of the next step. From 0, the step after it starts.
        old = people["desired_speed"][rows]
        shares = np.divide(people["v0"][rows], old, out=np.zeros(len(rows)), where=old > 0)
        people["v0"][rows], people["desired_speed"][rows] = shares * speeds, speeds
        remaining = people["desired_speed"][people["activity"] != state.OUT]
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


def _change_layout(stepper: Stepper, layout: Layout) -> None:
    """Move a run to a layout with more goals and more connections, whose rows differ."""
    arrays, old, people = (
        arrays_of(layout, stepper.settings.model),
        stepper.ways,
        stepper.crowd.people,
    )
    goals = _new_rows(list(goal_rows(stepper.layout)), list(goal_rows(layout)))
    old.stages["goal"] = goals[old.stages["goal"]]
    regions = _new_rows(stepper.layout_arrays.region_names, arrays.region_names)
    people["place"] = regions[people["place"]]
    people["width_class"] = np.array(arrays.width_classes)[stepper.group_rows]
    portals = _new_rows(*(_places(own.building.portals) for own in (old.roadmap, arrays.roadmap)))
    for name in ("asks", "entered", "queue"):
        people[name] = portals[people[name]]

    ways = arrays.wayfinding(stepper.population.journeys, len(people))
    rows = _new_rows(*(list(own.building.connections) for own in (stepper.layout, layout)))[:-1]
    ways.connections.times[:] = old.connections.times
    ways.connections.passes[:, rows] = old.connections.passes[:, : len(rows)]
    for field in ("next_permit", "busy_until", "filled_at", "asked", "used"):
        ways.connections.rows[field][rows] = old.connections.rows[field][: len(rows)]
    stepper.layout, stepper.layout_arrays, stepper.ways = layout, arrays, ways
    stepper.lists = stepper.lists._replace(building=arrays.walls.building)


def _places(portals: state.Records) -> list[Any]:
    return list(portals[["level", "kind", "x", "y", "nx", "ny", "half_width"]].tolist())


def _new_rows(old: list[Any], new: list[Any]) -> Any:
    """For each old row, its new one or NONE. One more entry lets NONE, which is -1, stay NONE."""
    rows = {item: row for row, item in enumerate(new)}
    return np.array([*(rows.get(item, state.NONE) for item in old), state.NONE])
