"""How people use stairs."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from pedrun.config.people import Speeds
from pedrun.config.section import Number, Section, SettingsError, setting

FLOW_DOWN, FLOW_UP = 1.0, 0.8  # 1/(m s); docs/buildings.md gives their origin


class StairUse(Section):
    """How a group uses stairs. For a group that cannot use them, `false` alone is enough."""

    allowed: bool = setting(True, "Whether the group can use stairs.")
    speed_down: Speeds | None = setting(
        None,
        "Speed down a stair, along the slope (by default from the desired speed and the slope), "
        "m/s.",
    )
    speed_up: Speeds | None = setting(
        None,
        "Speed up a stair, along the slope (by default from the desired speed and the slope), m/s.",
    )
    flow_down: Number = setting(
        FLOW_DOWN,
        "Highest flow of this group down a stair, in people per second and metre of width.",
        ge=0.01,
        le=10,
    )
    flow_up: Number = setting(
        FLOW_UP,
        "Highest flow of this group up a stair, in people per second and metre of width.",
        ge=0.01,
        le=10,
    )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        for name in ("speed_down", "speed_up"):
            speed = getattr(self, name)
            if speed and ("mean" not in speed.model_fields_set or speed.bounds[0] <= 0):
                message = "needs a mean, and speeds above 0. To bar stairs, write `stairs: false`"
                raise SettingsError(((name,), message))
        for name, field in type(self).model_fields.items():
            if not self.allowed and name != "allowed" and getattr(self, name) != field.default:
                raise SettingsError(((name,), "has no effect: they may not use stairs"))
        return self


def _as_use(value: Any) -> Any:
    return {"allowed": value} if isinstance(value, bool) else value


StairUses = Annotated[StairUse, BeforeValidator(_as_use, json_schema_input_type=StairUse | bool)]
