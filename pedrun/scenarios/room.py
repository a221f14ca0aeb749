"""A room with one door: what the scenario types `bottleneck` and `hall` share."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
import shapely
from pydantic import BeforeValidator
from shapely import box

from pedrun.analysis.metrics import Measures, nth_time
from pedrun.config.routing import Routing
from pedrun.config.section import (
    Problem,
    SettingsError,
    word,
)
from pedrun.config.settings import Settings
from pedrun.scenarios.base import Scenario
from pedrun.scenarios.openings import narrow_passage
from pedrun.world.layout import Goal, Group, Layout, Opening

_EXIT_DEPTH = 0.5  # m; the last part of the floor, where people leave


def _british(value: Any) -> Any:
    return "centre" if word(value) == "center" else word(value)


Direction = Annotated[Literal["parallel", "centre", "field"], BeforeValidator(_british)]
DIRECTION_HELP = (
    "How people head for the door. `parallel`: straight on if the door is ahead, and otherwise to "
    "its middle. `centre`: always to its middle. `field`: by the shortest path, as on a floor plan."
)


class RoomWithDoor(Scenario):
    """People walk along +x to a door that starts at x = 0."""

    if TYPE_CHECKING:  # each subclass declares these keys itself, in its own order
        width: float
        room_width: float
        direction: Direction

    def check_width(self) -> None:
        if self.width > self.room_width:
            message = f"{self.width} must be at most room_width, {self.room_width}"
            raise SettingsError((("width",), message))

    def warnings(self, settings: Settings) -> Iterator[Problem]:
        return narrow_passage(("scenario", "width"), self.width, settings.model)

    def room_layout(
        self, crowd: Group, *, back: float, length: float, behind: float, outlet: float
    ) -> Layout:
        """The back wall is at x = `back`. The door is `length` long, with `behind` m after it.

        With `direction: centre`, people keep to the door's axis until x = `outlet`.
        """
        room, door, end = self.room_width / 2, self.width / 2, length + behind
        side = [(back, room), (0, room), (0, door), (length, door), (length, room), (end, room)]
        walkable = shapely.Polygon([(x, -y) for x, y in side] + side[::-1])
        openings = {
            "parallel": Opening(1, 0, 0, 0, door, end - _EXIT_DEPTH),
            "centre": Opening(1, 0, outlet, 0, 0, end - _EXIT_DEPTH),
        }
        leave = Goal(
            {"exit": box(end - _EXIT_DEPTH, -room, end, room)}, openings.get(self.direction)
        )
        # Where Liddle et al. measured: 2 m across, from 1.5 to 0.5 m before the entrance.
        front = box(max(-1.5, back), -min(1, room), max(-0.5, back / 2), min(1, room))
        return Layout(
            walkable,
            # People are placed as if the door were shut, so their places do not depend on it.
            [replace(crowd, room=box(back, -room, 0, room))],
            {"exit": leave},
            lines={"door": (length, -door, length, door)},
            areas={"front": front},
            routing=Routing(min_width=min(0.5, self.width)),
        )

    def metrics(self, measures: Measures) -> dict[str, Any]:
        times, row = measures.crossings["door"], measures.evacuation()
        row["flow"] = measures.flow(times)
        row["specific_flow"] = row["flow"] / self.width
        row["leaving_time"] = nth_time(times, len(measures.final.people))
        if len(times) > 1 and not measures.stalled:
            count = measures.bins.count_between(1, *np.quantile(times, [0.1, 0.9]))
            row["density"] = count / measures.sizes[1]
        return row

    def exit_width(self, layout: Layout) -> float:
        return self.width
