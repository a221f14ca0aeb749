"""The keys of a user's own floor plan. Shapes stay text here; `shapes` reads them."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, model_validator

from pedrun.config.people import MAX_PEOPLE, Durations, Speeds
from pedrun.config.routing import Routing
from pedrun.config.scenario import ScenarioKeys
from pedrun.config.section import (
    Number,
    Problem,
    Section,
    SettingsError,
    Whole,
    Word,
    setting,
    unknown,
)
from pedrun.config.stairs import StairUses
from pedrun.scenarios.plan.building_keys import (
    Areas,
    Doors,
    Exits,
    LevelKeys,
    Lines,
    Names,
    StairKeys,
    floor_file_setting,
    level_setting,
    or_shape,
)
from pedrun.scenarios.plan.building_keys import Shape as Shape
from pedrun.scenarios.trajectory_files import PositionsFile, named_file


def _as_choice(value: Any) -> Any:
    """Read here, because pydantic would report a mistake once for each form."""
    if isinstance(value, list):
        return list(dict.fromkeys(_NAMES.validate_python(value)))
    return _WEIGHTS.validate_python({str(value): 1} if isinstance(value, str | int) else value)


def _as_leg(value: Any) -> Any:
    return {"to": value} if isinstance(value, str | int | list) else value


PositionsFiles = Annotated[
    PositionsFile, BeforeValidator(named_file, json_schema_input_type=PositionsFile | str)
]
Weights = dict[str, Annotated[Number, Field(ge=0)]]
_NAMES: Any = TypeAdapter(Names, config=Section.model_config)
_WEIGHTS: Any = TypeAdapter(Weights, config=Section.model_config)
Choice = Annotated[
    dict[str, float] | list[str],
    BeforeValidator(_as_choice, json_schema_input_type=str | list[str] | dict[str, float]),
]


class Waypoint(Section):
    """A place on a journey. If it needs no other key, its shape alone is enough."""

    at: Shape = setting(..., "Where it is, as a point or a polygon.")
    radius: Number | None = setting(
        None, "A point counts as reached within this distance, in m. Default: 1.", ge=0.1, le=100
    )
    level: str | None = level_setting()


class LegKeys(Section):
    """One part of a journey. Without a wait, the waypoint's name alone is enough."""

    to: Choice = setting(
        ...,
        "A waypoint; a list, of which they take the nearest or quickest; or several with "
        "weights: `{cafe: 1, shop: 3}`.",
    )
    wait: Durations | None = setting(
        None, "The time that each person spends at the waypoint, in s."
    )


Legs = Annotated[LegKeys, BeforeValidator(_as_leg, json_schema_input_type=LegKeys | str)]
Waypoints = Annotated[Waypoint, or_shape(Waypoint, "at")]


class Zone(Section):
    """Floor on which people walk slower or faster. Of overlapping zones, the last counts."""

    area: Shape = setting(..., "The polygon in which the speed changes.")
    speed_factor: Number = setting(
        ..., "Desired speeds in the zone are multiplied by this.", gt=0, le=5
    )
    level: str | None = level_setting(", or a stair")


class PeopleKeys(Section):
    """The keys that groups and sources share."""

    name: str | None = setting(
        None, "Names these people in the people table, in legends and in replays."
    )
    desired_speed: Speeds | None = setting(
        None, "Their speed when they walk freely, in m/s. Default: that of `agents`."
    )
    eager: bool | None = setting(
        None, "Whether they press forward in queues and on stairs. Default: as in `agents`."
    )
    model: dict[str, Any] = setting(
        {}, "Parameters of the model that are different for these people."
    )
    journey: list[Legs] = setting(
        [], "The waypoints that they visit in turn, before they go to their exit.", max_length=100
    )
    exit: Choice | None = setting(
        None,
        "An exit; a list, of which they take the nearest or quickest; or several with weights. "
        "Default: any exit that they may use.",
    )
    level: str | None = setting(
        None, "The level on which they start. Default: the first level listed."
    )
    exit_choice: Annotated[Literal["nearest", "quickest"], Word] = setting(
        "nearest", "With `quickest`, they count the time on stairs, in zones and in queues."
    )
    stairs: StairUses | None = setting(None, "Their speeds and flow on stairs; `false` bars them.")

    def name_at(self, key: tuple[str, int]) -> str:
        """Their name, or one made from their place in the file."""
        return self.name or f"{key[0][:-1]} {key[1]}"

    @model_validator(mode="after")
    def _has_a_mean(self) -> Self:
        if self.desired_speed and "mean" not in self.desired_speed.model_fields_set:
            message = "is required: a group's speeds replace those of `agents` as a whole"
            raise SettingsError((("desired_speed", "mean"), message))
        return self


class GroupKeys(PeopleKeys):
    """People who are there at the start."""

    area: Shape | None = setting(
        None,
        "A polygon in which they stand at random. Default: all floor that leads to their goals.",
    )
    count: Whole | None = setting(None, "The number of people in the area.", ge=0, le=MAX_PEOPLE)
    density: Number | None = setting(
        None, "In place of `count`: people per m2 of the area's floor.", gt=0, le=20
    )
    positions: list[tuple[Number, Number]] | None = setting(
        None, "In place of `count` or `density`: each person's start as [x, y], in m.", min_length=1
    )
    positions_file: PositionsFiles | None = setting(
        None, "In place of `positions`: a file that holds them. It implies `make_room`."
    )
    make_room: bool = setting(
        False, "Positions too near a wall or each other are moved a little, and not refused."
    )
    delay: Durations | None = setting(
        None, "The time for which they stand before they walk (pre-movement time), in s."
    )

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        ways = (self.count, self.density, self.positions, self.positions_file)
        if sum(x is not None for x in ways) != 1:
            raise ValueError("give exactly one of count, density and positions (or positions_file)")
        if self.make_room and not self.positions:
            raise SettingsError((("make_room",), "has no effect without positions"))
        if self.positions and self.area:
            raise SettingsError((("area",), "has no effect beside positions"))
        return self


class SourceKeys(PeopleKeys):
    """People who enter over time. Those who find no room wait their turn as a backlog."""

    area: Shape = setting(..., "A polygon in which they appear.")
    rate: Number = setting(..., "The number of people who are due in a second.", gt=0, le=1e4)
    start: Number = setting(0.0, "The time at which people begin to enter, in s.", ge=0, le=1e6)
    stop: Number | None = setting(
        None,
        "The time after which no more people are due, in s. Give this or `count`.",
        gt=0,
        le=1e6,
    )
    count: Whole | None = setting(
        None, "In place of `stop`: the number of people who enter in all.", ge=0, le=MAX_PEOPLE
    )
    arrivals: Annotated[Literal["regular", "random"], Word] = setting(
        "regular", "Whether people are due at even intervals, or at independent random times."
    )

    @property
    def total(self) -> int:
        return round(self.rate * (self.stop - self.start)) if self.stop else self.count or 0

    @model_validator(mode="after")
    def _ends(self) -> Self:
        if (self.stop is None) == (self.count is None):
            raise ValueError("give exactly one of stop and count")
        if self.stop is not None and self.stop <= self.start:
            raise SettingsError((("stop",), f"{self.stop} must be after start, {self.start}"))
        return self


class PlanKeys(ScenarioKeys):
    walkable: Shape | None = setting(
        None, "The floor, as a polygon. Holes are walls and obstacles."
    )
    walkable_file: str | None = floor_file_setting()
    numbers: dict[str, Number] = setting(
        {}, "Named numbers that shapes can use and a sweep can vary, as in `${5 - door / 2}`."
    )
    exits: dict[str, Exits] = setting(
        ...,
        "Named polygons or lines. People leave when they reach theirs. One on a wall is a door.",
    )
    groups: list[GroupKeys] = setting([], "People who are there at the start.")
    sources: list[SourceKeys] = setting([], "People who enter over time.")
    waypoints: dict[str, Waypoints] = setting(
        {}, "Named places that people can visit on a `journey`."
    )
    zones: dict[str, Zone] = setting({}, "Named areas in which people walk slower or faster.")
    lines: dict[str, Lines] = setting({}, "Named two-point lines at which flow is measured.")
    areas: dict[str, Areas] = setting({}, "Named polygons in which density is measured.")
    routing: Routing = setting(Routing.model_construct(), "How people find their way round walls.")
    levels: dict[str, LevelKeys] = setting(
        {}, "In place of `walkable`: the named storeys and landings of a building.", max_length=1000
    )
    stairs: dict[str, StairKeys] = setting(
        {}, "Named straight flights of stairs, each between two levels.", max_length=1000
    )
    doors: dict[str, Doors] = setting(
        {}, "Named lines across the floor. Each counts people, and may close or limit the flow."
    )

    def level_index(self, name: str | None) -> int:
        """The flights of the stairs follow the levels."""
        return 0 if name is None else [*self.levels, *self.stairs].index(name)

    def groups_and_sources(self) -> Iterator[tuple[tuple[str, int], GroupKeys | SourceKeys]]:
        """Groups, then sources, each with its key."""
        yield from ((("groups", k), group) for k, group in enumerate(self.groups))
        yield from ((("sources", k), source) for k, source in enumerate(self.sources))

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if problems := list(self._problems()):
            raise SettingsError(*problems)
        return self

    def _problems(self) -> Iterator[Problem]:
        if (self.walkable is not None) + (self.walkable_file is not None) + bool(self.levels) != 1:
            yield ("walkable",), "give exactly one of walkable and walkable_file (or levels)"
        yield from self._level_problems()
        if not self.exits:
            yield ("exits",), "name at least one exit"
        if not self.groups and not self.sources:
            yield ("groups",), "nobody is here; give groups or sources"
        for key, people in self.groups_and_sources():
            if people.exit is not None:
                yield from _check_choice((*key, "exit"), people.exit, self.exits, "exit")
            for k, leg in enumerate(people.journey):
                yield from _check_choice((*key, "journey", k), leg.to, self.waypoints, "waypoint")
        yield from self._user_problems()

    def _user_problems(self) -> Iterator[Problem]:
        names = {key: people.name_at(key) for key, people in self.groups_and_sources()}
        for kind in ("doors", "exits", "stairs"):
            for name, own in getattr(self, kind).items():
                for user in (user for user in own.users or () if user not in names.values()):
                    yield (kind, name, "for"), unknown(user, dict.fromkeys(names.values()), "group")
        for key, people in self.groups_and_sources():
            for name in (name for name in people.exit or () if name in self.exits):
                is_taken = isinstance(people.exit, list) or (people.exit or {})[name] > 0
                if is_taken and names[key] not in (self.exits[name].users or [names[key]]):
                    yield (*key, "exit"), f"the exit {name!r} is not `for` {names[key]!r}"

    def _level_problems(self) -> Iterator[Problem]:
        if self.stairs and len(self.levels) < 2:
            yield ("stairs",), "join levels; give at least two `levels` in place of walkable"
            return
        for name in self.stairs:
            if name in self.levels:
                yield ("stairs", name), "has the name of a level; give it one of its own"
        placed: list[tuple[Any, Any]] = list(self.groups_and_sources())
        for kind in ("exits", "doors", "waypoints", "zones", "lines", "areas"):
            placed += [((kind, name), part) for name, part in getattr(self, kind).items()]
        for name, stair in self.stairs.items():
            placed += [(("stairs", name, end), getattr(stair, end)) for end in ("top", "bottom")]
        for key, part in placed:
            on_stairs = key[0] in ("doors", "zones", "lines", "areas")
            known = [*self.levels, *(self.stairs if on_stairs else ())]
            if part.level is not None and part.level not in known:
                yield (*key, "level"), unknown(part.level, known, "level")


def _check_choice(
    key: Any, choice: dict[str, float] | list[str], known: dict[str, Any], what: str
) -> Iterator[Problem]:
    for name in choice:
        if name not in known:
            yield key, unknown(name, known, what)
    if isinstance(choice, dict) and not sum(choice.values()):
        yield key, "needs a weight above 0"
