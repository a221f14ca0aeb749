"""A run's row of the summary, and its rows of the people and series tables."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pedrun.analysis import columns
from pedrun.analysis.accumulators import DIRECTIONS, TimeBins, flow_from_crossings
from pedrun.analysis.stalls import blockages, stall_reason
from pedrun.config.settings import Settings
from pedrun.world.layout import Layout
from pedrun_kernels import state
from pedrun_kernels.geometry import Floats
from pedrun_kernels.step.moving import TOP_SPEED

ColumnValues = dict[str, NDArray[Any]]

END_STATUSES = {
    state.FINISHED: columns.FINISHED,
    state.STALLED: columns.STALLED,
    state.TIMEOUT: columns.TIMEOUT,
    state.DIVERGED: columns.DIVERGED,
}


@dataclass(frozen=True)
class Outcome:
    """All that is kept of a run but its trajectories. NaN stands for null."""

    row: dict[str, Any]
    people: ColumnValues = field(default_factory=dict)
    series: ColumnValues = field(default_factory=dict)


@dataclass(frozen=True)
class FinalState:
    """The compiled loop's arrays when it has stopped."""

    settings: Settings
    layout: Layout
    run: Any
    people: state.Records
    delays: Floats
    chunks: state.Records
    accumulators: state.Accumulators
    wall_contacts: int
    region_names: list[str]
    passing_times: Floats  # [person, door or stair]
    waits_for_opening: NDArray[np.bool_]  # [person]


def evaluate(final: FinalState, metrics: Callable[["Measures"], dict[str, Any]]) -> Outcome:
    """`metrics` gives the summary columns of the scenario type."""
    row = _counts(final) | _artefacts(final)
    if row["status"] == columns.DIVERGED:
        row["reason"] = (
            f"a speed passed {TOP_SPEED:g} m/s or was not finite at {row['simulated_time']:g} s; "
            "try a smaller time.dt"
        )
        return Outcome(row)
    measures = Measures(final, row["status"])
    row |= metrics(measures)
    people = _people(final)
    unfinished = row["status"] != columns.FINISHED
    if unfinished and (reason := _who_is_stuck(final, people, measures.stalled)):
        row["reason"] = reason
    return Outcome(row, people, measures.series())


def _who_is_stuck(final: FinalState, people: ColumnValues, stalled: bool) -> str:
    """Of a run that reached its time limit, only those who would not have got out in more time."""
    records, building, parts = final.people, final.layout.building, []
    walks = records["desired_speed"] > 0
    if shut_in := int((walks & (records["activity"] == state.TRAPPED)).sum()):
        parts.append(f"closed doors or exits leave {shut_in:,} with no way to their goal")
    if waiting := int((walks & final.waits_for_opening).sum()):
        parts.append(f"{waiting:,} still wait{'s' * (waiting == 1)} for a closed way to open")
    idle = final.run["step"] * final.settings.dt - records["progress_time"]
    stuck = stalled | (records["activity"] == state.TRAPPED) | (idle > final.settings.time.stall)
    for level in np.unique(records["level"][walks & (records["activity"] > state.WAITING)]):
        own, floor = records["level"] == level, final.layout.floors[level]
        there = {name: column[own] for name, column in people.items()}
        found = [one for one in blockages(there, floor) if stuck[own][one.rows].all()]
        if found:
            where = f"on {building.level_names[level]}, " if building.levels else ""
            parts.append(where + stall_reason(there, found, records["remaining"][own]))
    return ". ".join(parts) or "nobody inside has a desired speed above 0" * stalled


def _counts(final: FinalState) -> dict[str, Any]:
    counts = np.bincount(final.people["activity"], minlength=state.OUT + 1)
    waiting, out = int(counts[state.NOT_ENTERED]), int(counts[state.OUT])
    inside = len(final.people) - waiting - out
    end = float(final.run["step"] * final.settings.dt)
    # Just before each entry, and at the end: how many had been due for more than a step.
    entries = np.append(np.sort(final.people["entry_time"])[: inside + out], end)
    overdue = np.searchsorted(np.sort(final.people["due"]), entries - 1.5 * final.settings.dt)
    return {
        "status": END_STATUSES[final.run["status"]],
        "agents": len(final.people),
        "agents_waiting": waiting,
        "agents_inside": inside,
        "agents_out": out,
        "agents_immobile": int((final.people["desired_speed"] == 0).sum()),
        "backlog": max(int((overdue - np.arange(len(entries))).max()), 0),
        "wall_contacts": final.wall_contacts,
        "simulated_time": round(end, 9),
        "agent_steps": int(final.run["agent_steps"]),
    }


def _artefacts(final: FinalState) -> dict[str, Any]:
    """Eqs. 4-10 of Chraibi et al. 2011; each is 0 where nothing overlaps or goes backward."""
    overlaps, backward = (
        math.fsum(final.chunks["overlaps"]),
        int(final.people["oscillations"].sum()),
    )
    steps, in_line = max(int(final.run["agent_steps"]), 1), final.layout.single_file
    return {
        "max_speed": float(final.people["fastest"].max()),
        "peak_density": math.nan if in_line else float(final.people["peak_density"].max()),
        "overlap": math.fsum(final.chunks["overlap_sum"]) / (overlaps or 1),
        "overlap_max": min(float(final.chunks["overlap_max"].max()), 1.0),
        "overlap_share": overlaps / steps,
        "oscillation": math.fsum(final.people["oscillation_sum"]) / (backward or 1),
        "oscillation_share": backward / steps,
    }


def _people(final: FinalState) -> ColumnValues:
    people = final.people
    entered = people["activity"] != state.NOT_ENTERED
    exits = np.array([*final.region_names, None], object)
    levels = np.array([*final.layout.building.level_names, None], object)
    return {
        "id": final.layout.person_ids(),
        "group": final.layout.group_names(people["backward"]),
        "desired_speed": people["desired_speed"].copy(),
        "start_x": np.where(entered, people["start_x"], np.nan),
        "start_y": np.where(entered, people["start_y"], np.nan),
        "due_time": people["due"].copy(),
        "start_time": people["entry_time"] + final.delays,
        "exit": exits[np.where(people["activity"] == state.OUT, people["place"], -1)],
        "exit_time": people["exit_time"].copy(),
        "queue_time": people["queue_steps"] * final.settings.dt,
        "end_x": np.where(entered, people["x"], np.nan),
        "end_y": np.where(entered, people["y"], np.nan),
        "end_level": levels[np.where(entered, people["level"], -1)],
        "end_activity": np.array(columns.ACTIVITIES, object)[people["activity"]],
    }


class Measures:
    """Flows, densities and times of one run, from which a scenario type picks its metrics.

    Area 0 is the whole floor, and the layout's own areas follow from 1.
    """

    def __init__(self, final: FinalState, status: str) -> None:
        self.final, self.stalled = final, status == columns.STALLED
        self.steady, self.layout = final.settings.scenario.steady, final.layout
        self.bins = TimeBins(final.accumulators, final.settings.dt, final.settings.warmup)
        shapes = [self.layout.walkable, *self.layout.areas.values()]
        in_line = self.layout.single_file
        self.sizes = [self.layout.period if in_line else shape.area for shape in shapes]
        if self.layout.building.levels:
            self.sizes[0] = sum(floor.area for floor in self.layout.floors)
        self.length = shapes[-1].bounds[2] - shapes[-1].bounds[0]  # of a ring or corridor's area
        self.exits = _sorted(final.people["exit_time"])
        self.crossings = {
            name: _sorted(final.accumulators.crossing_times[:, k])
            for k, name in enumerate(self.layout.lines)
        }

    def flow(self, times: Floats) -> float:
        # Those who got through before a jam would give a plausible figure for a blocked door.
        return math.nan if self.stalled else flow_from_crossings(times)

    def evacuation(self) -> dict[str, Any]:
        """Mean speed, time in queues, and the times until all, half and 95 % have left."""
        times = self.final.people["exit_time"][self.final.people["desired_speed"] > 0]
        exits, everyone = _sorted(times), len(times)
        row = {"mean_speed": self.bins.means(0)[1]}
        for name, share in (("", 100), ("_50", 50), ("_95", 95)):
            row[f"evacuation_time{name}"] = nth_time(exits, -(-everyone * share // 100))
        if everyone:
            steps, dt = self.final.people["queue_steps"], self.final.settings.dt
            row["queue_time"] = int(steps.sum()) * dt / everyone
            row["queue_time_max"] = int(steps.max()) * dt
        return row

    def on_whole_floor(self) -> dict[str, Any]:
        """The flow through all exits, and the mean density."""
        return {"flow": self.flow(self.exits), "density": self.bins.means(0)[0] / self.sizes[0]}

    def at_exits(self, names: Iterable[str]) -> dict[str, Any]:
        people, row = self.final.people, dict[str, Any]()
        left = people["activity"] == state.OUT
        taken = np.array(self.final.region_names, object)[people["place"][left]]
        for name in names:
            row |= self._use(f"exit.{name}", people["exit_time"][left][taken == name])
        return row

    def at_doors_and_stairs(self) -> dict[str, Any]:
        row: dict[str, Any] = {}
        for name, times in zip(
            self.layout.building.counted, self.final.passing_times.T, strict=True
        ):
            row |= self._use(name, times)
        return row

    def _use(self, place: str, times: Floats) -> dict[str, Any]:
        times = _sorted(times)
        return {
            f"{place}.count": len(times),
            f"{place}.flow": self.flow(times),
            f"{place}.first_use": nth_time(times, 1),
            f"{place}.last_use": nth_time(times, len(times)),
        }

    def at_lines_and_areas(self) -> dict[str, Any]:
        row: dict[str, Any] = {}
        for name, times in self.crossings.items():
            row |= {f"line.{name}.crossings": len(times), f"line.{name}.flow": self.flow(times)}
        for k, name in enumerate(self.layout.areas, 1):
            count, speed = self.bins.means(k)
            row[f"area.{name}.density"] = count / self.sizes[k]
            row[f"area.{name}.max_density"] = (
                self.bins.series(k)[0][self.bins.warm_seconds].max(initial=0) / self.sizes[k]
            )
            row[f"area.{name}.mean_speed"] = speed
        return row

    def along_x(self, direction: str) -> dict[str, Any]:
        """Density, speed and flow in the first area, of those who walk in a direction."""
        count, speed = self.bins.means(1, direction)
        flow = count * speed / self.length if count else count
        suffix = "" if direction == "both" else f"_{direction}"
        return {
            f"density{suffix}": count / self.sizes[1],
            f"mean_speed{suffix}": speed,
            f"flow{suffix}": math.nan if self.stalled else flow,
        }

    def series(self) -> ColumnValues:
        times = self.bins.times
        blocks = [self.over_line("all", "both", self.exits) | self.in_area(0, "both")]
        directions = list(DIRECTIONS) if self.layout.two_way else ["both"]
        for direction in directions:
            for k, name in enumerate(self.layout.areas, 1):
                block = {"place": f"area.{name}", "direction": direction}
                blocks.append(block | self.in_area(k, direction))
            side = np.isin(self.final.people["backward"], (0, 1)[DIRECTIONS[direction]])
            for k, name in enumerate(self.layout.lines):
                crossings = _sorted(self.final.accumulators.crossing_times[side, k])
                blocks.append(self.over_line(f"line.{name}", direction, crossings))
        table: ColumnValues = {}
        for name, (kind, _) in columns.SERIES.items():
            column = np.empty((len(blocks), len(times)), object if kind is str else float)
            for k, block in enumerate(blocks):
                column[k] = times if name == "time" else block.get(name, math.nan)
            table[name] = column.ravel()
        return table

    def in_area(self, area: int, direction: str) -> dict[str, Any]:
        count, speed = self.bins.series(area, direction)
        block = {"count": count, "density": count / self.sizes[area], "mean_speed": speed}
        if area and self.steady:
            block["flow"] = np.where(count > 0, count * speed / self.length, 0.0)
            if self.layout.two_way and direction == "both":
                block["lane_order"], block["lanes"] = self.bins.lanes()
        return block

    def over_line(self, place: str, direction: str, crossings: Floats) -> dict[str, Any]:
        count = np.searchsorted(crossings, self.bins.times, "right")
        spans = np.diff(self.bins.times, prepend=0)
        spans[-1:] = 1.0  # a run ends with an exit, so its short last bin would show a high flow
        flow = np.diff(count, prepend=0) / spans
        return {"place": place, "direction": direction, "count": count, "flow": flow}


def _sorted(times: Floats) -> Floats:
    return np.sort(times[~np.isnan(times)])


def nth_time(times: Floats, rank: int) -> float:
    return float(times[rank - 1]) if 0 < rank <= len(times) else math.nan
