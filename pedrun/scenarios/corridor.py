"""The scenario type `corridor`: periodic or open, one way or with counterflow."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

import numpy as np
import shapely
from pydantic import model_validator
from shapely import box
from shapely.geometry.base import BaseGeometry

from pedrun.analysis import experiments
from pedrun.analysis.accumulators import DIRECTIONS
from pedrun.analysis.metrics import FinalState, Measures
from pedrun.config.scenario import MAX_EXTENT
from pedrun.config.section import (
    Number,
    Problem,
    Section,
    SettingsError,
    Word,
    setting,
)
from pedrun.config.settings import Settings
from pedrun.scenarios.base import Scenario, check_head_count
from pedrun.scenarios.openings import narrow_passage
from pedrun.scenarios.presentation import CORRIDOR, Presentation
from pedrun.world.layout import Goal, Group, Inflow, Layout, Leg, Opening
from pedrun_kernels.state import FAR

_ENTRY_DEPTH = 1.5  # m at each end of an open corridor, where people appear
_END_DEPTH = 0.1  # m at each end, where they leave


class Narrowing(Section):
    """A passage half way along a corridor, centred on its axis."""

    width: Number = setting(..., "Width of the passage, m.", ge=0.3, le=1000)
    length: Number = setting(1.0, "Length of the passage, m.", ge=0.01, le=1000)


class Corridor(Scenario):
    """A straight corridor, from 0 to `length` in x and from 0 to `width` in y."""

    time_limit = 120.0
    steady = True
    presentation = Presentation(
        metrics=(
            "mean_speed",
            "density",
            "specific_flow",
            "lane_order",
            "lanes",
            "direction_changes",
        ),
        main_figure=("lane_order",),
        x_keys=("scenario.density", "scenario.inflow"),
        experiments={
            ("density", "mean_speed"): [experiments.ZHANG_ONE_WAY, experiments.ZHANG_COUNTERFLOW]
        },
        situations=CORRIDOR,
        path_seconds=10.0,
    )

    length: Number = setting(20.0, "Length of the corridor, m.", ge=4, le=MAX_EXTENT)
    width: Number = setting(3.0, "Width of the corridor, m.", ge=0.5, le=1000)
    density: Number | None = setting(
        None,
        "Density in people per m2, by default 1. An open corridor gets the inflow at which free "
        "walkers would have this density.",
        gt=0,
        le=20,
    )
    counterflow: Number = setting(
        0.0, "Share of the people who walk in the opposite direction, along -x.", ge=0, le=1
    )
    boundary: Annotated[Literal["periodic", "open"], Word] = setting(
        "periodic",
        "`periodic`: the two ends are joined. `open`: people enter at random times at one end, "
        "and leave at the other.",
    )
    inflow: Number | None = setting(
        None,
        "People per second who enter an open corridor, at both ends together. Give it in place "
        "of `density`.",
        gt=0,
        le=1e4,
    )
    narrowing: Narrowing | None = setting(None, "A narrow passage in the middle of the corridor.")

    @property
    def period(self) -> float:
        return self.length if self.boundary == "periodic" else 0.0

    @property
    def floor_area(self) -> float:
        own = self.narrowing
        return self.length * self.width - (own.length * (self.width - own.width) if own else 0)

    @property
    def people(self) -> int:
        """In a periodic corridor."""
        return round((self.density or 1.0) * self.floor_area)

    def start_box(self) -> tuple[float, float, int] | None:
        return (
            (self.length, self.width, self.people) if self.period and not self.narrowing else None
        )

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.inflow and (self.period or self.density):
            raise SettingsError((("inflow",), "needs 'boundary: open' and no density"))
        if self.period > MAX_EXTENT / 2:  # its walls span two lengths and more
            message = f"{self.length:g} must be at most {MAX_EXTENT / 2:g} in a periodic corridor"
            raise SettingsError((("length",), message))
        if self.period:
            check_head_count(self.people, "density")
        if self.narrowing and self.narrowing.width >= self.width:
            message = f"{self.narrowing.width} must be less than the corridor's, {self.width}"
            raise SettingsError((("narrowing", "width"), message))
        if self.narrowing and self.narrowing.length > self.length - 3:
            message = f"{self.narrowing.length} must leave 3 m of the corridor's {self.length}"
            raise SettingsError((("narrowing", "length"), message))
        return self

    def warnings(self, settings: Settings) -> Iterator[Problem]:
        key = ("scenario", "narrowing", "width") if self.narrowing else ("scenario", "width")
        return narrow_passage(key, (self.narrowing or self).width, settings.model)

    def layout(self, mean_speed: float, limit: float) -> Layout:
        middle, axis = self.length / 2, self.width / 2
        walkable, lines = box(0, 0, self.length, self.width), {}
        half_length, half_width = 0.0, FAR
        if self.narrowing:
            half_length, half_width = self.narrowing.length / 2, self.narrowing.width / 2
            x0, x1, y = middle - half_length, middle + half_length, axis - half_width
            side = [(0, 0), (x0, 0), (x0, y), (x1, y), (x1, 0), (self.length, 0)]
            walkable = shapely.Polygon(side + [(x, self.width - y) for x, y in side[::-1]])
            lines["narrowing"] = (middle, y, middle, self.width - y)

        shares = {"forward": 1 - self.counterflow, "backward": self.counterflow}
        rate = self.inflow or (self.density or 1.0) * mean_speed * self.width
        goals, groups = {}, []
        for k, (name, sign) in enumerate((("forward", 1), ("backward", -1))):
            entrance, first, last = (
                middle - sign * half_length,
                middle - sign * middle,
                (1 - k) * self.length,
            )
            end = sign * FAR if self.period else last - sign * _END_DEPTH
            regions = (
                {} if self.period else {name: box(min(end, last), 0, max(end, last), self.width)}
            )
            goals[name] = Goal(regions, Opening(sign, entrance, entrance, axis, half_width, end))
            groups.append(
                Group(
                    name,
                    ("inflow",) if self.inflow else ("density",),
                    round(rate * shares[name] * limit),
                    [Leg({name: 1})],
                    area=box(first, 0, first + sign * _ENTRY_DEPTH, self.width),
                    inflow=Inflow(0, limit, random=True),
                    stream=(1, k),
                )
            )
        measured: BaseGeometry = walkable
        if self.period:
            groups = [Group("", ("density",), self.people, [Leg(shares)], area=walkable)]
        else:
            measured = walkable & box(self.length / 4, 0, 3 * self.length / 4, self.width)
        return Layout(
            walkable,
            groups,
            goals,
            lines=lines,
            areas={"corridor": measured},
            period=self.period,
            lane_width=self.width,
            two_way=0 < self.counterflow < 1,
        )

    def metrics(self, measures: Measures) -> dict[str, Any]:
        row: dict[str, Any] = {}
        for direction in DIRECTIONS:
            row |= measures.along_x(direction)
        row["specific_flow"] = row["flow"] / self.width
        row["lane_order"] = row["lanes"] = math.nan
        if measures.layout.two_way:
            row["lane_order"], row["lanes"] = map(measures.bins.after_warmup, measures.bins.lanes())
        return row | _at_narrowing(measures.final) if self.narrowing else row


def _at_narrowing(final: FinalState) -> dict[str, int]:
    times = final.accumulators.crossing_times[:, 0]
    who, lap = np.nonzero(times >= final.settings.warmup)
    sides = final.people["backward"][who[np.argsort(times[who, lap], kind="stable")]]
    changes = int(np.count_nonzero(np.diff(sides)))
    return {"narrowing_crossings": len(sides), "direction_changes": changes}
