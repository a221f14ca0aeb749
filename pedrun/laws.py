"""All that is needed to write a model of your own. docs/plugins.md explains each name."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from pedrun.config.models import MODELS, with_preset
from pedrun.config.section import SettingsError, unknown, word
from pedrun.errors import InputError
from pedrun.plugins import loading
from pedrun.plugins.declaration import ForceModel, SpeedModel, parameter
from pedrun.plugins.model_class import class_of
from pedrun.plugins.two_people import TwoPeople
from pedrun_kernels.models.laws import (
    FAR,
    TINY,
    Bodies,
    Pairs,
    Person,
    RunState,
    Simd,
    WallPoints,
    acos,
    asin,
    atan,
    atan2,
    clip,
    contact_distance,
    cos,
    exp,
    full,
    inline,
    log,
    maximum,
    minimum,
    polar_radius,
    power,
    random_normal,
    random_uniform,
    sign,
    sin,
    some,
    sqrt,
    tan,
    tanh,
    travel_to_segment,
    where,
)

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "FAR",
    "TINY",
    "Bodies",
    "ForceModel",
    "Pairs",
    "Person",
    "RunState",
    "Simd",
    "SpeedModel",
    "WallPoints",
    "acos",
    "asin",
    "atan",
    "atan2",
    "clip",
    "contact_distance",
    "cos",
    "evaluate",
    "exp",
    "full",
    "inline",
    "log",
    "maximum",
    "minimum",
    "parameter",
    "polar_radius",
    "power",
    "random_normal",
    "random_uniform",
    "sign",
    "sin",
    "some",
    "sqrt",
    "tan",
    "tanh",
    "travel_to_segment",
    "where",
]


def evaluate(
    model: str | os.PathLike[str],
    *,
    i: Mapping[str, ArrayLike] | None = None,
    j: Mapping[str, ArrayLike] | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> "pd.DataFrame":
    """What person j does to person i, a row for each case. Nothing is compiled.

    `model` is a plug-in's file, or a model's name. `i` and `j` give numbers or arrays for x, y, vx,
    vy (default 0), the desired direction ex, ey (+x), the desired speed v0 (1.34) and memory_0 to
    memory_3. The columns are the force on i, `fx` and `fy`; `headway`, if the model has one; and
    i's response: `ax` and `ay`, or `vx` and `vy` for a first-order model.
    """
    import pandas as pd

    name = word(os.fspath(model))
    if Path(model).suffix:
        source = loading.read(Path(model))
        name, kind = source.name, class_of(source)
    elif installed := (None if name in MODELS else loading.installed_source(name)):
        kind = class_of(installed)
    elif name in MODELS:
        kind = MODELS[name]  # type: ignore[assignment]
    else:
        raise InputError(unknown(name, [*MODELS, *loading.installed()], "model"))
    try:
        settings = with_preset(kind, name, {**(parameters or {}), "type": name})
    except SettingsError as error:
        lines = (": ".join([*map(str, key), message]) for key, message in error.problems)
        raise InputError("\n".join(lines)) from None
    return pd.DataFrame(TwoPeople(settings, i or {}, j or {}).columns())
