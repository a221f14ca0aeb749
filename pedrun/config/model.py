"""What the parameters of all models have in common."""

import math
from types import ModuleType
from typing import Annotated, Any, ClassVar, Literal, Self

from pedrun.config.section import (
    Section,
    SettingsError,
    Word,
    parse,
    setting,
)

RETIRED = "This key has no effect. It is accepted so that older files still open."


class Model(Section):
    """A model's parameters, tied to its kernel module."""

    kernel: ClassVar[ModuleType]
    dt: ClassVar[float] = 0.01
    calibrated: ClassVar[dict[str, float]] = {}
    looks_ahead: ClassVar[bool] = False  # the default of `routing.look_ahead`
    door_direction: ClassVar[str] = "parallel"  # `scenario.direction` in the door experiments

    type: Annotated[str, Word] = setting(..., "Name of the model that moves the people.")
    preset: Annotated[Literal["paper", "calibrated"], Word] = setting(
        "paper", "The set of values for the parameters that you do not give."
    )

    def kernel_parameters(self) -> Any:
        """The parameters as the kernel takes them."""
        names = self.kernel.Parameters._fields
        return self.kernel.Parameters(*(float(getattr(self, name)) for name in names))

    def semi_axes(self, speed: float, desired_speed: float) -> tuple[float, float]:
        """The body, in m, along and across the heading."""
        a, b = self.kernel.body(self.kernel_parameters(), speed, desired_speed)
        return a, b

    def interaction_limits(self) -> tuple[float, float]:
        """The distance between centres, and the gap to a wall, beyond which the laws are 0.

        They may be left infinite, since the kernel's `reach` is a limit too.
        """
        return math.inf, math.inf

    def standing_radius(self) -> float:
        """Of the circle with the standing body's area."""
        return math.sqrt(math.prod(self.semi_axes(0.0, 1.0)))

    def body_width(self) -> float:
        """The narrowest gap that a standing person fits through."""
        return 2 * self.semi_axes(0.0, 1.0)[1]

    @classmethod
    def retired(cls) -> list[str]:
        """The keys of terms that the model no longer has."""
        return [key for key, own in cls.model_fields.items() if own.description == RETIRED]

    def changed(self, parameters: dict[str, Any]) -> Self:
        """A copy with a group's own parameters."""
        for name in {"type", "preset", "integrator"} & parameters.keys():
            raise SettingsError(((name,), "is the same for everyone; set it under model"))
        return parse(type(self), self.model_dump() | parameters) if parameters else self
