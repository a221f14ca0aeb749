"""The scenario type `bottleneck`, after the experiments of Seyfried and of Liddle."""

from typing import Self

from pydantic import model_validator
from shapely import box

from pedrun.analysis import experiments
from pedrun.config.people import MAX_PEOPLE
from pedrun.config.scenario import MAX_EXTENT
from pedrun.config.section import (
    Number,
    SettingsError,
    Whole,
    setting,
)
from pedrun.scenarios.presentation import ONE_DOOR, Presentation
from pedrun.scenarios.room import DIRECTION_HELP, Direction, RoomWithDoor
from pedrun.world.layout import Group, Layout, Leg

_ROOM_BEHIND = 4.0  # m of floor after the passage
_BACK_MARGIN = 0.5  # m between the holding area and the back wall


class Bottleneck(RoomWithDoor):
    """A crowd walks along +x from a holding area through a passage that starts at x = 0."""

    presentation = Presentation(
        metrics=("flow", "overlap", "oscillation"),
        situations=ONE_DOOR,
        report_curves=("density",),
        experiments={
            ("scenario.width", "flow"): experiments.BOTTLENECK_FLOWS,
            ("scenario.width", "density"): [experiments.LIDDLE_DENSITY],
        },
    )

    width: Number = setting(1.2, "Width of the passage, m.", ge=0.3, le=1000)
    length: Number = setting(
        2.0, "Length of the passage, at whose end the flow is counted, m.", ge=0.01, le=500
    )
    room_width: Number = setting(
        4.0, "Width of the rooms before and after the passage, m.", ge=0.3, le=1000
    )
    count: Whole = setting(60, "Number of people in the crowd.", ge=1, le=MAX_PEOPLE)
    density: Number = setting(
        3.33, "Density in the holding area at the start, in people per m2.", gt=0, le=20
    )
    start_distance: Number = setting(
        3.0, "Distance from the front of the holding area to the passage, m.", ge=0, le=500
    )
    direction: Direction = setting("parallel", DIRECTION_HELP)

    @property
    def depth(self) -> float:
        """Of the holding area."""
        return self.count / self.density / self.room_width

    def start_box(self) -> tuple[float, float, int]:
        return self.depth, self.room_width, self.count

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.check_width()
        if self.depth + self.start_distance + self.length + 5 > MAX_EXTENT:
            message = f"makes the holding area {self.depth:,.0f} m deep; a set-up ends at 2 km"
            raise SettingsError((("density",), message))
        return self

    def layout(self, mean_speed: float, limit: float) -> Layout:
        front, half = -self.start_distance, self.room_width / 2
        start = box(front - self.depth, -half, front, half)
        crowd = Group("crowd", ("density",), self.count, [Leg({"exit": 1})], area=start)
        back = front - self.depth - _BACK_MARGIN
        return self.room_layout(
            crowd, back=back, length=self.length, behind=_ROOM_BEHIND, outlet=self.length
        )
