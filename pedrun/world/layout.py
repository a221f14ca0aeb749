"""The floor, people and goals that a scenario describes, before any random draw."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from pedrun.config.models import Model
from pedrun.config.people import Duration, Speed
from pedrun.config.routing import Routing
from pedrun.io.yaml_file import Key
from pedrun_kernels.space.geometry import Floats

Line = tuple[float, float, float, float]


@dataclass(frozen=True)
class Opening:
    """A route along x through an opening, without route planning; see pedrun_kernels.state.Goal."""

    sign: float
    entrance: float
    outlet: float
    axis: float
    half_width: float
    end: float


@dataclass(frozen=True)
class Goal:
    """Reached on entering any of its named regions. Without an opening, a route leads there."""

    regions: Mapping[str, BaseGeometry]
    opening: Opening | None = None
    aim: BaseGeometry | None = None  # where routes lead, if only to a part of the regions
    door_widths: Mapping[str, float] = field(default_factory=dict)  # of the regions behind a door

    def only(self, name: str) -> "Goal":
        return Goal({name: self.regions[name]}, self.opening, door_widths=self.door_widths)


@dataclass(frozen=True)
class Leg:
    """One part of a journey: a choice of goals, and the time to wait there."""

    weights: dict[str, float]  # by the names in Layout.goals
    wait: Duration | None = None


@dataclass(frozen=True)
class Inflow:
    """The time span in which a group enters, evenly or at random times."""

    start: float
    stop: float
    random: bool


@dataclass(frozen=True, eq=False)
class Entrances:
    """Each person's own place and time to enter. If the place is taken, one nearby will do."""

    places: Floats
    due: Floats | float = 0.0
    resume: Floats | None = None  # each stands until this time
    own_goals: bool = False  # the nth person heads for the layout's nth goal


@dataclass(frozen=True)
class Group:
    """People with the same kind of start and the same journey: a group or a source."""

    name: str
    key: Key  # the setting that an error names if they do not fit
    count: int
    legs: list[Leg]
    area: BaseGeometry | None = None
    room: BaseGeometry | None = None  # the walls to start clear of, if not the floor's own
    positions: list[tuple[float, float]] | None = None
    inflow: Inflow | None = None
    entrances: Entrances | None = None
    delay: Duration | None = None
    speed: Speed | None = None  # None: that of `agents`
    parameters: dict[str, float] = field(default_factory=dict)
    stream: tuple[int, int] = (0, 0)  # keeps its random numbers apart from other groups'

    @property
    def walks(self) -> bool:
        """False if the group's own desired speed is 0."""
        return self.speed is None or bool(
            self.speed.mean or (self.speed.sd and self.speed.bounds[1])
        )

    @property
    def goal_names(self) -> list[str]:
        return list(dict.fromkeys(name for leg in self.legs for name in leg.weights))

    def model(self, shared: Model) -> Model:
        return shared.changed(self.parameters)


@dataclass(frozen=True, eq=False)
class Layout:
    walkable: BaseGeometry
    groups: list[Group]
    goals: dict[str, Goal]
    lines: dict[str, Line] = field(default_factory=dict)
    areas: dict[str, BaseGeometry] = field(default_factory=dict)
    zones: list[tuple[BaseGeometry, float]] = field(default_factory=list)
    routing: Routing = field(default_factory=Routing)
    warnings: list[tuple[Key, str]] = field(default_factory=list)  # about probable mistakes
    period: float = 0.0
    single_file: bool = False
    lane_width: float = 0.0  # above 0: lanes are looked for across this much y, in the first area
    two_way: bool = False  # there is counterflow, so each direction is also measured alone
    ids: NDArray[np.int64] | None = None  # of the people in the results, if not 0, 1, 2, ...

    def exit_goals(self) -> list[Goal]:
        """The goals at which a journey ends."""
        names = {name for group in self.groups for name in group.legs[-1].weights}
        return [goal for name, goal in self.goals.items() if name in names]
