"""The keys of levels, stairs, doors and exits."""

import json
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, model_serializer, model_validator

from pedrun.config.keys import is_shape
from pedrun.config.section import Number, Section, SettingsError, setting


def _as_text(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, dict) else value


Shape = Annotated[str, BeforeValidator(_as_text, json_schema_input_type=str | dict[str, Any])]


def or_shape(section: type[Section], key: str) -> BeforeValidator:
    """Lets a plain shape stand for a section that has it under this key."""

    def as_section(value: Any) -> Any:
        return {key: value} if is_shape(value) else value

    return BeforeValidator(as_section, json_schema_input_type=section | str | dict[str, Any])


class Sparse(Section):
    """Keys that are not used stay out of a run's id, so that stored runs keep theirs."""

    optional_keys: ClassVar[tuple[str, ...]] = ("level",)
    shape_key: ClassVar[str | None] = None  # if no other key is used, its value stands for all

    @model_serializer(mode="wrap")
    def _without_unused(self, dump: Any) -> Any:
        fields = type(self).model_fields
        unused = [key for key in self.optional_keys if getattr(self, key) == fields[key].default]
        used = {key: value for key, value in dump(self).items() if key not in unused}
        return used[self.shape_key] if list(used) == [self.shape_key] else used


def level_setting(also: str = "") -> Any:
    return setting(None, f"The level that it is on{also}. Default: the first level listed.")


def floor_file_setting() -> Any:
    return setting(
        None,
        "In place of `walkable`: a WKT, GeoJSON or DXF file, by its path from the scenario file.",
    )


class LevelKeys(Sparse):
    """A storey or a landing. Levels may overlap in plan."""

    optional_keys = ("walkable_file",)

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


class StairKeys(Section):
    """A straight flight between two lines."""

    top: StairEndKeys = setting(..., "Where the flight meets the upper level.")
    bottom: StairEndKeys = setting(..., "Where the flight meets the lower level.")


class ControlKeys(Sparse):
    """The keys that doors and exits share."""

    level: str | None = level_setting()
    open: Number = setting(0.0, "It is closed until this time, in s.", ge=0, le=1e6)
    close: Number | None = setting(
        None,
        "It is closed from this time on, in s. With 0, it is blocked for the whole run.",
        ge=0,
        le=1e6,
    )
    max_flow: Number | None = setting(
        None,
        "The most people that it lets through in a second, both directions together.",
        ge=1e-3,
        le=1e4,
    )

    @model_validator(mode="after")
    def _opens_first(self) -> Self:
        if self.close and self.close <= self.open:
            message = f"{self.close:g} must be after open, {self.open:g}; or 0, to block it"
            raise SettingsError((("close",), message))
        return self


class DoorKeys(ControlKeys):
    """A door or a gate. If it needs no other key, its line alone is enough."""

    level: str | None = level_setting(", or a stair")
    line: Shape = setting(..., "A line of two points that reaches from wall to wall.")


class ExitKeys(ControlKeys):
    """An exit. If it needs no other key, its shape alone is enough."""

    optional_keys = ("level", "open", "close", "max_flow", "area", "line")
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


class LineKeys(Sparse):
    """A line at which flow is measured. On the first level, its shape alone is enough."""

    shape_key = "line"

    line: Shape = setting(..., "A line of two points. People who cross it are counted.")
    level: str | None = level_setting(", or a stair")


class AreaKeys(Sparse):
    """An area in which density is measured. On the first level, its shape alone is enough."""

    shape_key = "area"

    area: Shape = setting(..., "A polygon. Only its part on the floor counts.")
    level: str | None = level_setting(", or a stair")


Doors = Annotated[DoorKeys, or_shape(DoorKeys, "line")]
Exits = Annotated[ExitKeys, or_shape(ExitKeys, "area")]
Lines = Annotated[LineKeys, or_shape(LineKeys, "line")]
Areas = Annotated[AreaKeys, or_shape(AreaKeys, "area")]
