"""A run's row of the summary, and its rows of the people and series tables."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pedrun.analysis import columns
from pedrun.analysis.accumulators import DIRECTIONS, TimeBins
from pedrun.analysis.flow import flow_from_crossings
from pedrun.config.scenarios import Bottleneck, Corridor, Hall, Ring
from pedrun.config.settings import Settings
from pedrun.world.layout import Layout
from pedrun_kernels import state
from pedrun_kernels.space.geometry import Floats
from pedrun_kernels.step.phases import TOP_SPEED

ColumnValues = dict[str, NDArray[Any]]

_STATUS = {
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
class Ending:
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


def evaluate(ending: Ending) -> Outcome:
    row = _accounts(ending) | _artefacts(ending)
    if row["status"] == columns.DIVERGED:
        row["reason"] = (
            f"a speed passed {TOP_SPEED:g} m/s or was not finite at {row['simulated_time']:g} s; "
            "try a smaller time.dt"
        )
        return Outcome(row)
    measures = _Measures(ending, row["status"])
    row |= measures.row()
    return Outcome(row, _people(ending), measures.series())


def _accounts(e: Ending) -> dict[str, Any]:
    waiting, inside, out = np.bincount(e.people["state"], minlength=3).tolist()
    end = float(e.run["step"] * e.settings.dt)
    # Just before each entry, and at the end: how many had been due for more than a step.
    entries = np.append(np.sort(e.people["entry_time"])[: inside + out], end)
    overdue = np.searchsorted(np.sort(e.people["due"]), entries - 1.5 * e.settings.dt)
    return {
        "status": _STATUS[e.run["status"]],
        "agents": len(e.people),
        "agents_waiting": waiting,
        "agents_inside": inside,
        "agents_out": out,
        "backlog": max(int((overdue - np.arange(len(entries))).max()), 0),
        "wall_contacts": e.wall_contacts,
        "simulated_time": round(end, 9),
        "agent_steps": int(e.run["agent_steps"]),
    }


def _artefacts(e: Ending) -> dict[str, Any]:
    """Eqs. 4-10 of Chraibi et al. 2011; each is 0 where nothing overlaps or goes backward."""
    overlaps, backward = math.fsum(e.chunks["overlaps"]), int(e.people["oscillations"].sum())
    steps = max(int(e.run["agent_steps"]), 1)
    return {
        "max_speed": float(e.people["fastest"].max()),
        "overlap": math.fsum(e.chunks["overlap_sum"]) / (overlaps or 1),
        "overlap_max": min(float(e.chunks["overlap_max"].max()), 1.0),
        "overlap_share": overlaps / steps,
        "oscillation": math.fsum(e.people["oscillation_sum"]) / (backward or 1),
        "oscillation_share": backward / steps,
    }


def _people(e: Ending) -> ColumnValues:
    people, cohorts = e.people, e.layout.cohorts
    groups = np.repeat(np.array([c.name for c in cohorts], object), [c.count for c in cohorts])
    if not cohorts[0].name:
        groups = np.array(["forward", "backward"], object)[people["backward"]]
    entered = people["state"] != state.WAITING
    exits = np.array([*e.region_names, None], object)
    return {
        "id": np.arange(len(people)),
        "group": groups,
        "desired_speed": people["desired_speed"].copy(),
        "start_x": np.where(entered, people["start_x"], np.nan),
        "start_y": np.where(entered, people["start_y"], np.nan),
        "due_time": people["due"].copy(),
        "start_time": people["entry_time"] + e.delays,
        "exit": exits[np.where(people["state"] == state.OUT, people["exit"], -1)],
        "exit_time": people["exit_time"].copy(),
    }


class _Measures:
    """Flows, densities and times, as each kind of scenario defines them."""

    def __init__(self, ending: Ending, status: str) -> None:
        self.ending, self.status = ending, status
        self.scenario, self.layout = ending.settings.scenario, ending.layout
        self.bins = TimeBins(ending.accumulators, ending.settings.dt, ending.settings.warmup)
        shapes = [self.layout.walkable, *self.layout.areas.values()]
        ring = self.layout.single_file
        self.sizes = [self.layout.period if ring else shape.area for shape in shapes]
        self.length = shapes[-1].bounds[2] - shapes[-1].bounds[0]  # of a ring or corridor's area
        self.exits = _sorted(ending.people["exit_time"])
        self.crossings = {
            name: _sorted(ending.accumulators.crossing_times[:, k])
            for k, name in enumerate(self.layout.lines)
        }
        self.two_way = isinstance(self.scenario, Corridor) and 0 < self.scenario.counterflow < 1

    def flow(self, times: Floats) -> float:
        # Those who got through before a jam would give a plausible figure for a blocked door.
        return math.nan if self.status == columns.STALLED else flow_from_crossings(times)

    def row(self) -> dict[str, Any]:
        if isinstance(self.scenario, Ring | Corridor):
            return self.along_x()
        everyone = len(self.ending.people)
        count, speed = self.bins.means(0)
        row = {"mean_speed": speed}
        for name, share in (("", 100), ("_50", 50), ("_95", 95)):
            row[f"evacuation_time{name}"] = _nth(self.exits, -(-everyone * share // 100))
        if isinstance(self.scenario, Bottleneck | Hall):
            times = self.crossings["door"]
            row["flow"] = self.flow(times)
            row["specific_flow"] = row["flow"] / self.scenario.width
            row["leaving_time"] = _nth(times, everyone)
            if len(times) > 1 and self.status != columns.STALLED:
                count = self.bins.count_between(1, *np.quantile(times, [0.1, 0.9]))
                row["density"] = count / self.sizes[1]
            return row
        return (
            row | {"flow": self.flow(self.exits), "density": count / self.sizes[0]} | self.named()
        )

    def named(self) -> dict[str, Any]:
        row: dict[str, Any] = {}
        left = self.ending.people["exit"][self.ending.people["state"] == state.OUT]
        taken = np.array(self.ending.region_names, object)[left]
        for name in getattr(self.scenario, "exits", ()):
            row[f"exit.{name}.count"] = int((taken == name).sum())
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

    def along_x(self) -> dict[str, Any]:
        row: dict[str, Any] = {}
        corridor = self.scenario if isinstance(self.scenario, Corridor) else None
        for direction in DIRECTIONS if corridor else ["both"]:
            count, speed = self.bins.means(1, direction)
            suffix = "" if direction == "both" else f"_{direction}"
            row[f"density{suffix}"], row[f"mean_speed{suffix}"] = count / self.sizes[1], speed
            flow = count * speed / self.length if count else count
            row[f"flow{suffix}"] = math.nan if self.status == columns.STALLED else flow
        if corridor:
            row["specific_flow"] = row["flow"] / corridor.width
            row["lane_order"] = row["lanes"] = math.nan
            if self.two_way:
                row["lane_order"], row["lanes"] = map(self.bins.after_warmup, self.bins.lanes())
            if corridor.narrowing:
                row |= self.at_narrowing()
        return row

    def at_narrowing(self) -> dict[str, Any]:
        times = self.ending.accumulators.crossing_times[:, 0]
        who, lap = np.nonzero(times >= self.ending.settings.warmup)
        sides = self.ending.people["backward"][who[np.argsort(times[who, lap], kind="stable")]]
        changes = int(np.count_nonzero(np.diff(sides)))
        return {"narrowing_crossings": len(sides), "direction_changes": changes}

    def series(self) -> ColumnValues:
        times = self.bins.times
        blocks = [self.over_line("all", "both", self.exits) | self.in_area(0, "both")]
        directions = list(DIRECTIONS) if self.two_way else ["both"]
        for direction in directions:
            for k, name in enumerate(self.layout.areas, 1):
                block = {"place": f"area.{name}", "direction": direction}
                blocks.append(block | self.in_area(k, direction))
            side = np.isin(self.ending.people["backward"], (0, 1)[DIRECTIONS[direction]])
            for k, name in enumerate(self.layout.lines):
                crossings = _sorted(self.ending.accumulators.crossing_times[side, k])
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
        if area and self.scenario.steady:
            block["flow"] = np.where(count > 0, count * speed / self.length, 0.0)
            if self.two_way and direction == "both":
                block["lane_order"], block["lanes"] = self.bins.lanes()
        return block

    def over_line(self, place: str, direction: str, crossings: Floats) -> dict[str, Any]:
        count = np.searchsorted(crossings, self.bins.times, "right")
        spans = np.diff(self.bins.times, prepend=0)
        spans[-1:] = 1.0  # a run ends with its last exit, which must not look like a burst
        flow = np.diff(count, prepend=0) / spans
        return {"place": place, "direction": direction, "count": count, "flow": flow}


def _sorted(times: Floats) -> Floats:
    return np.sort(times[~np.isnan(times)])


def _nth(times: Floats, rank: int) -> float:
    return float(times[rank - 1]) if len(times) >= rank else math.nan
