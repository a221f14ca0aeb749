"""The models' parameters. Defaults are the `paper` preset; docs/models.md gives their sources."""

import math
from types import ModuleType
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import model_validator

from pedrun.config.model import Model as Model
from pedrun.config.section import (
    Number,
    SettingsError,
    Word,
    parse,
    setting,
    unknown,
    word,
)
from pedrun.config.velocity_models import Ahm, Avm
from pedrun_kernels.models import cfm, csm, gcfm, msfm, sfm

Integrator = Annotated[Literal["euler", "adams_bashforth"], Word]


class ForceModel(Model):
    integrator: Integrator = setting(
        "euler", "Numerical method that integrates the equation of motion."
    )
    tau: Number = setting(
        0.5, "Relaxation time, in which a person takes on the desired velocity, s.", ge=0.01, le=10
    )


class Gcfm(ForceModel):
    """Generalized centrifugal force model (Chraibi et al. 2011)."""

    kernel: ClassVar[ModuleType] = gcfm
    calibrated: ClassVar[dict[str, float]] = {
        "tau": 0.2927,
        "eta": 0.268,
        "wall_eta": 0.03032,
        "a_min": 0.1524,
        "tau_a": 0.3448,
        "b_min": 0.1531,
        "cutoff": 0.8166,
    }

    eta: Number = setting(0.2, "Strength of the repulsion between people.", ge=0, le=10)
    wall_eta: Number = setting(0.2, "Strength of the repulsion from walls.", ge=0, le=10)
    a_min: Number = setting(
        0.18, "Semi-axis of a standing body along the heading, m.", ge=0.05, le=1
    )
    tau_a: Number = setting(
        0.5, "Growth of the semi-axis along the heading with speed, s.", ge=0, le=2
    )
    b_min: Number = setting(
        0.2, "Semi-axis of the body across the heading, at the desired speed, m.", ge=0.05, le=1
    )
    b_max: Number = setting(
        0.25, "Semi-axis of a standing body across the heading, m.", ge=0.05, le=1
    )
    cutoff: Number = setting(
        2.0, "Gap between two bodies at which the repulsion ends (r_c), m.", ge=0.2, le=10
    )
    ramp: Number = setting(
        0.1,
        "Length of the Hermite ramps that smooth the force at its inner and outer end (r_eps), m.",
        ge=0.001,
        le=1,
    )
    max_force_ratio: Number = setting(
        3.0,
        "Largest repulsion (f_m), as a multiple of that where the inner ramp begins.",
        ge=1,
        le=100,
    )
    wall_point_spacing: Number = setting(
        0.2, "Distance between the three points from which a wall repels, m.", ge=0, le=1
    )
    wall_point_weight: Number = setting(
        1.0, "Factor on the force from each of a wall's three points.", ge=0, le=1
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.b_min > self.b_max:
            raise SettingsError((("b_min",), f"{self.b_min} must be at most b_max, {self.b_max}"))
        if 2 * self.ramp > self.cutoff:
            raise SettingsError((("ramp",), f"{self.ramp} must be at most half of cutoff"))
        return self


class Cfm(ForceModel):
    """Centrifugal force model (Yu et al. 2005)."""

    kernel: ClassVar[ModuleType] = cfm
    dt = 0.1
    calibrated: ClassVar[dict[str, float]] = {
        "tau": 1.372,
        "diameter": 0.3257,
        "strength": 0.6934,
        "cutoff": 2.364,
    }

    diameter: Number = setting(0.4, "Diameter of the hard body (D), m.", ge=0.1, le=2)
    cutoff: Number = setting(
        2.0, "Distance between two centres at which the repulsion ends, m.", ge=0.5, le=10
    )
    strength: Number = setting(1.0, "Factor on the centrifugal force (C).", ge=0, le=100)

    @model_validator(mode="after")
    def _sees_collisions(self) -> Self:
        if self.cutoff < 2 * self.diameter:
            raise SettingsError((("cutoff",), f"{self.cutoff} must be at least two diameters"))
        return self


class Csm(Model):
    """Collision-free speed model (Tordeux et al. 2016)."""

    kernel: ClassVar[ModuleType] = csm
    calibrated: ClassVar[dict[str, float]] = {
        "diameter": 0.2457,
        "time_gap": 1.086,
        "strength": 3.493,
        "range": 0.197,
        "wall_range": 0.01,
        "noise": 0.005967,
    }

    diameter: Number = setting(0.3, "Diameter of the body (l), m.", ge=0.1, le=2)
    time_gap: Number = setting(
        1.0, "Time gap that people keep to the person in front (T), s.", ge=0.05, le=5
    )
    strength: Number = setting(
        5.0, "Repulsion between two people who touch; a exp(-l / D) in the paper.", ge=0, le=1000
    )
    range: Number = setting(
        0.1, "Decay length of the repulsion between people (D), m.", ge=0.005, le=1
    )
    wall_strength: Number = setting(
        5.0, "Repulsion from a wall that the body touches.", ge=0, le=1000
    )
    wall_range: Number = setting(
        0.02, "Decay length of the repulsion from walls, m.", ge=0.005, le=1
    )
    noise: Number = setting(
        0.0,
        "Strength of the Brownian noise on the position (sigma), m per root second.",
        ge=0,
        le=2,
    )


class Sfm(ForceModel):
    """Social force model (Helbing, Farkas and Vicsek 2000)."""

    kernel: ClassVar[ModuleType] = sfm
    calibrated: ClassVar[dict[str, float]] = {
        "tau": 0.5003,
        "radius": 0.2117,
        "strength": 515.6,
        "range": 0.2461,
        "wall_strength": 111.2,
        "friction": 207800.0,
    }

    mass: Number = setting(80.0, "Mass of a person, kg.", ge=10, le=500)
    radius: Number = setting(0.25, "Radius of the body, m.", ge=0.05, le=1)
    strength: Number = setting(
        2000.0, "Social force between two people who touch (A), N.", ge=0, le=1e5
    )
    range: Number = setting(
        0.08, "Decay length of the social force between people (B), m.", ge=0.01, le=1
    )
    wall_strength: Number = setting(
        2000.0, "Social force from a wall that the body touches, N.", ge=0, le=1e5
    )
    wall_range: Number = setting(
        0.08, "Decay length of the social force from walls, m.", ge=0.01, le=1
    )
    stiffness: Number = setting(
        1.2e5, "Stiffness of the body against compression (k), kg/s2.", ge=0, le=1e7
    )
    friction: Number = setting(
        2.4e5, "Coefficient of sliding friction (kappa), kg/(m s).", ge=0, le=1e7
    )


class Msfm(ForceModel):
    """Modified social force model (Höcker et al. 2009)."""

    kernel: ClassVar[ModuleType] = msfm
    dt = 0.05
    calibrated: ClassVar[dict[str, float]] = {
        "tau": 0.3152,
        "strength": 1.727,
        "range": 0.2314,
        "gamma": 1.234,
        "view_angle": 88.8,
        "wall_range": 0.1913,
        "cutoff": 2.0,
    }

    integrator: Integrator = setting(
        "adams_bashforth", "Numerical method that integrates the equation of motion."
    )
    tau: Number = setting(
        0.8377,
        "Relaxation time, in which a person takes on the desired velocity, s.",
        ge=0.01,
        le=10,
    )
    strength: Number = setting(
        1.976, "Repulsion between two people who touch (s), m/s2.", ge=0, le=100
    )
    range: Number = setting(
        0.2067,
        "Decay length of the repulsion between people with equal velocities (r), m.",
        ge=0.01,
        le=2,
    )
    gamma: Number = setting(
        10.0, "Growth of the decay length with the relative speed, s/m.", ge=0, le=100
    )
    view_angle: Number = setting(
        178.8,
        "Angle to either side within which a person reacts to others (phi_s), degrees.",
        ge=5,
        le=180,
    )
    step_length: Number = setting(0.235, "Length of a standing body, m.", ge=0.1, le=2)
    step_growth: Number = setting(0.302, "Growth of the body's length with speed, s.", ge=0, le=2)
    sway_width: Number = setting(0.465, "Width of a standing body, m.", ge=0.1, le=2)
    sway_growth: Number = setting(0.183, "Growth of the body's width with speed, s.", ge=0, le=2)
    wall_strength: Number = setting(
        2.0, "Repulsion from a wall that the body touches, m/s2.", ge=0, le=100
    )
    wall_range: Number = setting(0.1, "Decay length of the repulsion from walls, m.", ge=0.01, le=2)
    cutoff: Number = setting(
        0.6324, "Gap to a body or a wall at which the repulsion ends, m.", ge=0.2, le=10
    )

    @property
    def cos_view(self) -> float:
        return round(math.cos(math.radians(self.view_angle)), 9)  # the same with every libm


MODELS: dict[str, type[Model]] = {
    "gcfm": Gcfm,
    "cfm": Cfm,
    "csm": Csm,
    "sfm": Sfm,
    "msfm": Msfm,
    "avm": Avm,
    "ahm": Ahm,
}


def parse_model(data: dict[str, Any]) -> Model:
    """Parse the `model` section. Plain keys override the model's own block, and both the preset."""
    name = word(data["type"])
    blocks = {key: data[key] or {} for key in MODELS if key in data}
    for key, block in blocks.items():
        if not isinstance(block, dict) or "type" in block:
            raise SettingsError(((key,), f"must be a section of {key}'s parameters"))
        try:
            with_preset(MODELS[key], key, block | {"type": key})
        except SettingsError as error:
            raise error.under(key) from None
    plain = {key: value for key, value in data.items() if key not in MODELS}
    try:
        return with_preset(MODELS[name], name, blocks.get(name, {}) | plain)
    except SettingsError as error:
        raise SettingsError(*(_misplaced(name, *problem) for problem in error.problems)) from None


def with_preset(kind: type[Model], name: str, data: dict[str, Any]) -> Model:
    """The preset that `data` names gives the values that it lacks."""
    if word(data.get("preset")) != "calibrated":
        return parse(kind, data)
    if not kind.calibrated and kind.model_fields["preset"].default != "calibrated":
        raise SettingsError((("preset",), f"{name} has no calibrated values"))
    return parse(kind, kind.calibrated | data)


def _misplaced(name: str, key: Any, message: str) -> Any:
    owners = [other for other, model in MODELS.items() if key and key[0] in model.model_fields]
    if owners and name not in owners:
        message = (
            f"has no effect for {name}: it belongs to {', '.join(owners)}, so put it under "
            f"model.{owners[0]}. For {name}: {unknown(key[0], MODELS[name].model_fields)}"
        )
    return key, message
