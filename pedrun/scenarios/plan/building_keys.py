"""The keys of levels, stairs, doors and exits."""

import json
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from pedrun.config.keys import is_shape
from pedrun.config.people import MAX_PEOPLE
from pedrun.config.section import Interval, Number, Section, SettingsError, Whole, Word, setting


def _as_text(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, dict) else value


Shape = Annotated[str, BeforeValidator(_as_text, json_schema_input_type=str | dict[str, Any])]


def _as_names(value: Any) -> Any:
    if value == []:
        raise ValueError("is empty; name at least one")
    return [value] if isinstance(value, str | int) and not isinstance(value, bool) else value


def _as_spans(value: Any) -> Any:
    is_one = (
        isinstance(value, list) and value and not any(isinstance(v, list | tuple) for v in value)
    )
    spans = [value] if is_one else [] if value is None else value
    if not isinstance(spans, list) or any(
        not isinstance(v, list | tuple) or len(v) != 2 for v in spans
    ):
        raise ValueError("must be a list of spans, such as [[10, 40], [100, 130]]")
    return spans


def _from_zero(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] < 0:
        raise ValueError(f"begins at {span[0]:g} s, before the run does")
    return span


Names = Annotated[list[str], BeforeValidator(_as_names, json_schema_input_type=str | list[str])]
Spans = Annotated[
    list[Annotated[Interval, AfterValidator(_from_zero)]],
    BeforeValidator(_as_spans, json_schema_input_type=list[Interval] | Interval | None),
]


def or_shape(section: type[Section], key: str) -> BeforeValidator:
    """Lets a plain shape stand for a section that has it under this key."""

    def as_section(value: Any) -> Any:
        return {key: value} if is_shape(value) else value

    return BeforeValidator(as_section, json_schema_input_type=section | str | dict[str, Any])


def level_setting(also: str = "") -> Any:
    return setting(None, f"The level that it is on{also}. Default: the first level listed.")


def floor_file_setting() -> Any:
    return setting(
        None,
        "In place of `walkable`: a WKT, GeoJSON or DXF file, by its path from the scenario file.",
    )


class LevelKeys(Section):
    """A storey or a landing. Levels may overlap in plan."""

    elevation: Number = setting(..., "The height of its floor, in m.", ge=-10_000, le=10_000)
    walkable: Shape | None = setting(
        None, "The floor, as a polygon. Holes are walls, obstacles and stairwells."
    )
    walkable_file: str | None = floor_file_setting()

    @model_validator(mode="after")
    def _one_floor(self) -> Self:
        if (self.walkable is None) == (self.walkable_file is None):
            raise SettingsError((("walkable",), "give exactly one of walkable and walkable_file"))
        return self


class StairEndKeys(Section):
    """Where a stair meets a level."""

    level: str | None = level_setting()
    line: Shape = setting(..., "A line of two points on one straight edge of that level's floor.")


class ConnectionKeys(Section):
    """The keys that doors, exits and stairs share."""

    open: Number = setting(0.0, "It is closed until this time, in s.", ge=0, le=1e6)
    close: Number | None = setting(
        None,
        "It is closed from this time on, or until a later `open`, in s. With 0, it is blocked for "
        "the whole run.",
        ge=0,
        le=1e6,
    )
    max_flow: Number | None = setting(
        None,
        "The most people that it lets through in a second, both directions together.",
        ge=1e-3,
        le=1e4,
    )
    closed: Spans = setting([], "Further spans in which it is closed, each as [from, to], in s.")
    capacity: Whole | None = setting(
        None, "It is closed once so many people have passed it.", ge=0, le=MAX_PEOPLE
    )
    users: Names | None = setting(
        None, "The names of the only groups and sources that may use it.", alias="for"
    )
    side: Shape | None = setting(
        None, "A point. People pass only from the side on which it lies.", alias="from"
    )
    direction: Annotated[Literal["both", "up", "down"], Word] = setting(
        "both", "The one direction in which people pass a stair, or a door on a stair."
    )

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.close and self.close == self.open:
            message = f"{self.close:g} must be after open, or before it; or 0, to block it"
            raise SettingsError((("close",), message))
        if self.side is not None and self.direction != "both":
            raise SettingsError((("direction",), "has no effect beside `from`; give one of them"))
        return self


class StairKeys(ConnectionKeys):
    """A straight flight between two lines."""

    top: StairEndKeys = setting(..., "Where the flight meets the upper level.")
    bottom: StairEndKeys = setting(..., "Where the flight meets the lower level.")


class _OnLevel(Section):
    level: str | None = level_setting()


class DoorKeys(ConnectionKeys, _OnLevel):
    """A door or a gate. If it needs no other key, its line alone is enough."""

    level: str | None = level_setting(", or a stair")
    line: Shape = setting(..., "A line of two points that reaches from wall to wall.")


class ExitKeys(ConnectionKeys, _OnLevel):
    """An exit. If it needs no other key, its shape alone is enough."""

    shape_key = "area"

    area: Shape | None = setting(
        None, "A polygon or a line. If it lies on a wall, it is a door of that width."
    )
    line: Shape | None = setting(None, "Another name for `area`.")

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if (self.area is None) == (self.line is None):
            raise ValueError("give exactly one of area and line")
        return self


class LineKeys(Section):
    """A line at which flow is measured. On the first level, its shape alone is enough."""

    shape_key = "line"

    line: Shape = setting(..., "A line of two points. People who cross it are counted.")
    level: str | None = level_setting(", or a stair")


class AreaKeys(Section):
    """An area in which density is measured. On the first level, its shape alone is enough."""

    shape_key = "area"

    area: Shape = setting(..., "A polygon. Only its part on the floor counts.")
    level: str | None = level_setting(", or a stair")


Doors = Annotated[DoorKeys, or_shape(DoorKeys, "line")]
Exits = Annotated[ExitKeys, or_shape(ExitKeys, "area")]
Lines = Annotated[LineKeys, or_shape(LineKeys, "line")]
Areas = Annotated[AreaKeys, or_shape(AreaKeys, "area")]
