"""The scenario type `hall`, after Yu et al. 2005."""

from typing import Self

from pydantic import model_validator
from shapely import box

from pedrun.analysis import experiments
from pedrun.config.people import MAX_PEOPLE
from pedrun.config.section import (
    Number,
    SettingsError,
    Whole,
    setting,
)
from pedrun.scenarios.base import check_head_count
from pedrun.scenarios.presentation import ONE_DOOR, Presentation
from pedrun.scenarios.room import DIRECTION_HELP, Direction, RoomWithDoor
from pedrun.world.layout import Group, Layout, Leg

FOOTPRINT = 0.16  # m2 a person, in the occupancy of Yu et al. 2005, eq. 18
_WALL = 0.2  # m; the thickness of the wall with the door
_OUTSIDE = 1.5  # m of floor after the door


class Hall(RoomWithDoor):
    """A room from x = -length to 0, filled at random, with one door in the wall at x = 0."""

    time_limit = 1800.0
    presentation = Presentation(
        metrics=("leaving_time", "flow"),
        situations=ONE_DOOR,
        main_figure=("flow", "jam_probability"),
        experiments={("scenario.width", "flow"): experiments.BOTTLENECK_FLOWS},
    )

    length: Number = setting(
        18.0, "Length of the room, from the back wall to the door, m.", ge=1, le=1000
    )
    room_width: Number = setting(
        16.0, "Width of the room, along the wall with the door, m.", ge=1, le=1000
    )
    width: Number = setting(2.0, "Width of the door, m.", ge=0.3, le=1000)
    count: Whole | None = setting(
        None, "Number of people in the room. Give this or `occupancy`.", ge=1, le=MAX_PEOPLE
    )
    occupancy: Number | None = setting(
        None,
        "Share of the floor that people cover, at 0.16 m2 for each person. The default is 0.1.",
        gt=0,
        le=2,
    )
    direction: Direction = setting("parallel", DIRECTION_HELP)

    @property
    def people(self) -> int:
        share = self.occupancy or 0.1
        return self.count or round(share * self.length * self.room_width / FOOTPRINT)

    def start_box(self) -> tuple[float, float, int]:
        return self.length, self.room_width, self.people

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.check_width()
        if self.count and self.occupancy:
            raise SettingsError((("occupancy",), "has no effect beside count; give one of them"))
        check_head_count(self.people, "occupancy")
        return self

    def layout(self, mean_speed: float, limit: float) -> Layout:
        start = box(-self.length, -self.room_width / 2, 0, self.room_width / 2)
        key = ("count",) if self.count else ("occupancy",)
        crowd = Group("crowd", key, self.people, [Leg({"exit": 1})], area=start)
        return self.room_layout(crowd, back=-self.length, length=_WALL, behind=_OUTSIDE, outlet=0)
