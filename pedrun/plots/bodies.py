"""The bodies that a run's model gave its people."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pedrun.config.models import MODELS, Model
from pedrun.config.section import parse
from pedrun.plugins.records import StoredBody

log = logging.getLogger(__name__)

Floats = NDArray[np.float64]

RADIUS = 0.2  # m, where a file names no model
DESIRED_SPEED = 1.34  # m/s, where there is no people table
_CORNERS = 32


@dataclass(frozen=True)
class Bodies:
    model: Model | StoredBody | None
    of_groups: Mapping[str, Model | StoredBody]

    @property
    def description(self) -> str:
        if self.model is None:
            return f"circles of radius {RADIUS} m stand for people"
        return f"bodies as in {self.model.type}"

    def semi_axes(self, group: str, speed: Floats, desired_speed: Floats) -> Floats:
        """A row for each speed: along and across the heading, in m."""
        model = self.of_groups.get(group, self.model)
        if model is None:
            return np.full((len(speed), 2), RADIUS)
        # The model takes one body at a time, so it is asked once for each pair of whole cm/s.
        rows, pairs = pd.factorize(np.round(speed, 2) + 1j * np.round(desired_speed, 2))
        return np.array([model.semi_axes(pair.real, pair.imag) for pair in pairs.tolist()])[rows]

    def outline(self) -> Floats:
        """For each corner, the weights of the semi-axes a and b in x, then in y; heading +x."""
        angle = np.linspace(0, 2 * np.pi, _CORNERS, endpoint=False)
        cos, sin = np.cos(angle), np.sin(angle)
        if self.is_ellipse:
            return np.array([[cos, 0 * cos], [0 * sin, sin]]).transpose(2, 0, 1)
        share = np.abs(cos)  # Höcker et al. 2009, eq. 4: the radius is b + (a - b) |cos|
        return np.einsum("ic,jc->cij", [cos, sin], [share, 1 - share])  # type: ignore[no-any-return]

    @property
    def is_ellipse(self) -> bool:
        return self.model is None or self.model.type != "msfm"


def bodies_of(run: Any) -> Bodies:
    """From a trajectory file's description of its run, which any version may have written."""
    if not isinstance(run, dict) or not isinstance(given := run.get("model"), dict):
        return Bodies(None, {})
    try:
        if "bodies" in run:  # of a plug-in, which is not needed to draw them
            name, tables = str(given["type"]), run["group_bodies"].items()
            own = {group: StoredBody(name, table) for group, table in tables}
            return Bodies(StoredBody(name, run["bodies"]), own)
        kind = MODELS[given["type"]]

        def model(own: dict[str, Any]) -> Model:
            return parse(kind, {k: v for k, v in (given | own).items() if k in kind.model_fields})

        groups = run.get("group_parameters", {})
        return Bodies(model({}), {name: model(own) for name, own in groups.items()})
    except (KeyError, TypeError, ValueError):
        log.warning("This version does not know the model %r as stored", given.get("type"))
        return Bodies(None, {})
