"""How a plug-in declares its parameters."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import ClassVar


@dataclass(frozen=True)
class Parameter:
    default: float
    description: str
    low: float
    high: float


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def parameter(default: float, description: str, *, low: float, high: float) -> Parameter:
    """A number that scenario files can set, sweep and fit, from `low` to `high`.

    End the description with the unit, as in "Radius of the body, m.", and figures will show it.
    """
    if not all(map(is_number, (default, low, high))) or not isinstance(description, str):
        raise ValueError('write it like parameter(0.2, "Radius of the body, m.", low=0.05, high=1)')
    if not low <= default <= high:
        raise ValueError(f"the default, {default:g}, must lie from {low:g} to {high:g}")
    return Parameter(float(default), description, float(low), float(high))


class Declaration:
    dt: ClassVar[float] = 0.01
    calibrated: ClassVar[dict[str, float]] = {}
    door_direction: ClassVar[str] = "parallel"


class ForceModel(Declaration):
    """The base of a model whose law gives an acceleration. It has the parameter `tau`."""

    integrator: ClassVar[str] = "euler"
    tau = parameter(0.5, "Time to relax to the desired velocity, s.", low=0.01, high=10)


class SpeedModel(Declaration):
    """The base of a first-order model, whose `respond` gives a velocity."""
