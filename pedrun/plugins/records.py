"""What results keep of a plug-in, so that they can be shown without it. All of it is data."""

import functools
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from pedrun.config.models import MODELS, Model
from pedrun.errors import InputError
from pedrun.plugins.loading import is_built_in, load_installed, loaded
from pedrun.plugins.model_class import PluginModel, settings_class

Records = dict[str, dict[str, Any]]  # by the model's name

_SPEEDS = np.arange(41) / 10  # m/s
_DESIRED_SPEEDS = np.arange(16) / 5


def record_of(kind: type[PluginModel]) -> dict[str, Any]:
    return kind.declared | {"source": kind.source.text}


def require(records: Records, folder: object) -> None:
    """More runs may be added to a folder only with the code that gave its earlier ones."""
    load_installed(records)
    for name, record in records.items():
        kind = MODELS.get(name)
        if kind is None or not issubclass(kind, PluginModel):
            raise InputError(
                f"{folder} holds results of the plug-in {name}, and pedrun runs no code that a "
                f"folder names. Give its file with --plugin {name}.py, or install its package"
            )
        if kind.digest != record.get("digest"):
            raise InputError(
                f"{folder} holds results of another version of {kind.source.file}, whose text is "
                "in its manifest.json. Nothing was changed. Choose another folder with --out, or "
                "replace these results with --overwrite."
            )


@contextmanager
def stand_ins(records: Records) -> Iterator[None]:
    """Within the block, stored settings can be read: the models have parameters, but no law."""
    with loaded(None):
        for name, record in records.items():
            with suppress(LookupError, TypeError, ValueError, NameError, AttributeError):
                if not is_built_in(name):
                    MODELS[name] = settings_class(name, record, Model)
        yield


def stored_bodies(model: Model, groups: Mapping[str, dict[str, Any]]) -> dict[str, Any]:
    """For a trajectory file: the semi-axes by speed and desired speed, of all and of each group."""
    if not isinstance(model, PluginModel):
        return {}
    own = {name: _body_table(model.changed(parameters)) for name, parameters in groups.items()}
    return {"bodies": _body_table(model), "group_bodies": own}


@functools.lru_cache(maxsize=64)
def _body_table(model: Model) -> dict[str, Any]:
    p = model.kernel_parameters()
    with np.errstate(all="ignore"):
        axes = np.array([[model.kernel.body(p, v, v0) for v0 in _DESIRED_SPEEDS] for v in _SPEEDS])
    axes = np.where(np.isfinite(axes), axes, model.semi_axes(0.0, 1.0)).round(4)
    rows = slice(1 if (axes == axes[:1]).all() else None)
    columns = slice(1 if (axes == axes[:, :1]).all() else None)
    return {
        "speeds": _SPEEDS[rows].tolist(),
        "desired_speeds": _DESIRED_SPEEDS[columns].tolist(),
        "semi_axes": axes[rows, columns].tolist(),
    }


class StoredBody:
    """Stands for a model in pictures, with the table that `stored_bodies` made."""

    def __init__(self, name: str, table: dict[str, Any]) -> None:
        self.type = name
        self.grid = [np.array(table[key], float) for key in ("speeds", "desired_speeds")]
        self.axes = np.array(table["semi_axes"], float).reshape(*map(len, self.grid), 2)

    def semi_axes(self, speed: float, desired_speed: float) -> tuple[float, float]:
        """Linear between the table's points, and constant beyond its ends."""
        axes = self.axes
        for value, points in zip((speed, desired_speed), self.grid, strict=True):
            place = float(np.interp(np.nan_to_num(value), points, np.arange(len(points))))
            low, share = int(place), place % 1
            axes = (1 - share) * axes[low] + share * axes[min(low + 1, len(points) - 1)]
        return float(axes[0]), float(axes[1])
