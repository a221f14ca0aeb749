"""The floor, people and goals that a scenario describes, before any random draw."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from pedrun.config.models import Model
from pedrun.config.people import Duration, Speed
from pedrun.config.routing import Routing
from pedrun.config.stairs import StairUse
from pedrun.io.yaml_file import Key
from pedrun.world.building import Building
from pedrun.world.building import Line as Line
from pedrun_kernels.geometry import Floats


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
    levels: Mapping[str, int] = field(default_factory=dict)  # of the regions; by default 0
    is_exit: bool = True  # false for waypoints
    fallback: str | None = None  # the goal to take when connections close every way to this one

    def only(self, *names: str) -> "Goal":
        return replace(self, regions={name: self.regions[name] for name in names}, aim=None)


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
    stays: Floats | None = None  # each stands until this time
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
    eager: bool | None = None  # likewise
    parameters: dict[str, float] = field(default_factory=dict)
    stream: tuple[int, int] = (0, 0)  # keeps its random numbers apart from other groups'
    level: int = 0
    quickest: bool = False  # they weigh queues against distance
    stairs: StairUse = field(default_factory=StairUse)
    # Their own mean speeds down and up the slope of a stair, over that on a floor; or else 0.
    stair_speeds: tuple[float, float] = (0.0, 0.0)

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
    walkable: BaseGeometry  # with levels: all floors and flights, seen from above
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
    building: Building = field(default_factory=Building)
    # The levels of lines, areas and zones, in their order. Empty if all are on level 0.
    line_levels: Sequence[int] = ()
    area_levels: Sequence[int] = ()
    zone_levels: Sequence[int] = ()
    all_exits: Goal | None = None  # of a plan, where some may be nobody's goal

    @property
    def floors(self) -> list[BaseGeometry]:
        """Of each level, flights included."""
        floors = [level.floor for level in self.building.levels]
        return floors + [stair.flight for stair in self.building.stairs] or [self.walkable]

    @property
    def has_choices(self) -> bool:
        return any(group.quickest for group in self.groups)

    @property
    def takes_turns(self) -> bool:
        """People who all have one goal never meet head-on."""
        goals = {name for group in self.groups if group.walks for name in group.goal_names}
        routed = not any(goal.opening for goal in self.goals.values())
        return routed and self.routing.take_turns and len(goals) > 1

    def person_ids(self) -> NDArray[np.int64]:
        return np.arange(sum(g.count for g in self.groups)) if self.ids is None else self.ids

    def group_rows(self) -> NDArray[np.int64]:
        """For each person, the index of their group."""
        return np.repeat(np.arange(len(self.groups)), [group.count for group in self.groups])

    def group_names(self, backward: NDArray[Any]) -> NDArray[Any]:
        """For each person. The people of a group without a name are named by their direction."""
        names, rows = [group.name for group in self.groups], self.group_rows()
        if not names[0]:
            names, rows = ["forward", "backward"], backward.astype(np.int64)
        return np.array(names, object)[rows]

    def barred_to(self, group: Group) -> frozenset[str]:
        """The connections that a group may not use."""
        return frozenset(
            key
            for key, own in self.building.connections.items()
            if (own.users is not None and group.name not in own.users)
            or (key.startswith("stair.") and not group.stairs.allowed)
        )

    def goals_of(self, group: Group) -> list[str]:
        """All that a group may head for: those of its legs, and their fallbacks."""
        fallbacks = (self.goals[name].fallback for name in group.goal_names)
        return list(dict.fromkeys([*group.goal_names, *filter(None, fallbacks)]))

    def exit_regions(self) -> dict[str, tuple[int, BaseGeometry]]:
        """Each exit that someone may take, with its level."""
        return _regions(self.exit_goals())

    def waypoint_regions(self) -> dict[str, tuple[int, BaseGeometry]]:
        """Each waypoint that someone may visit, with its level."""
        return _regions(goal for goal in self.goals.values() if not goal.is_exit)

    def drawn_exits(self) -> dict[str, tuple[int, BaseGeometry]]:
        """All exits, also those that nobody takes. The goals in a recording are not exits."""
        return _regions(
            goal for goal in [*self.exit_goals(), self.all_exits] if goal and not goal.aim
        )

    def exit_goals(self) -> list[Goal]:
        """The goals at which a journey ends."""
        names = {name for group in self.groups for name in self.goals_of(group)}
        return [goal for name, goal in self.goals.items() if goal.is_exit and name in names]

    def described_exits(self) -> list[dict[str, Any]]:
        """The name, area (WKT) and rules of each exit; with levels, also its level.

        A periodic floor has none.
        """
        return [
            {"name": name, "area": area.wkt}
            | ({"level": level} if self.building.levels else {})
            | self.building.control_of(name).described()
            for name, (level, region) in ({} if self.period else self.drawn_exits()).items()
            if (area := region & self.walkable).area > 0 and area.geom_type.endswith("Polygon")
        ]

    def described_connections(self) -> list[dict[str, Any]]:
        """The kind, name, level, lines and rules of each door, and of each stair that has rules."""
        building = self.building
        parts = [("door", name, own, own.lines) for name, own in building.doors.items()]
        parts += [
            ("stair", s.name, s.connection, [s.top.line, s.bottom.line]) for s in building.stairs
        ]
        return [
            {"kind": kind, "name": name, "level": own.level, "lines": lines} | own.described()
            for kind, name, own, lines in parts
            if kind == "door" or own.can_bar
        ]


def _regions(goals: Iterable[Goal]) -> dict[str, tuple[int, BaseGeometry]]:
    return {
        name: (goal.levels.get(name, 0), region)
        for goal in goals
        for name, region in goal.regions.items()
    }
