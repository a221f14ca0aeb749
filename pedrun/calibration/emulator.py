"""A fit through an emulator: Levenberg and Marquardt's method on a linear model of the errors.

Each round runs parameter sets around the present centre, each with a seed of its own. A regression
on all sets so far, in which near ones count most, gives each error as a linear function of the
parameters. The centre then moves towards the least sum of squares of these functions.
"""

import math

import numpy as np
from scipy.optimize import lsq_linear

from pedrun_kernels.geometry import Floats

_FIRST_SPREAD, _LAST_SPREAD = 0.15, 0.05  # of the sets round the centre, as shares of the bounds
_RIDGE = 2.0  # the weight with which slopes are drawn towards 0, in sets
_DAMPING, _MORE_DAMPING = 0.1, 1.3
_DIGITS = 3  # of the centre, so that the rounding of linear algebra does not change the search


class EmulatorSearch:
    """In the unit cube. `ask` gives a round's sets, and `tell` takes their errors."""

    def __init__(self, count: int, budget: int, random: np.random.Generator) -> None:
        self.size = min(2 * count + 8, budget // 2 * 2)
        self.centre, self._random = np.full(count, 0.5), random
        self._spreads = np.geomspace(_FIRST_SPREAD, _LAST_SPREAD, budget // self.size).round(4)
        self._sets: list[Floats] = []
        self._errors: list[Floats] = []

    def ask(self) -> Floats:
        """In pairs on opposite sides of the centre, and mirrored at the bounds."""
        steps = self._random.normal(size=(self.size // 2, len(self.centre)))
        sets = self.centre + self._spreads[len(self._sets)] * np.vstack([steps, -steps])
        mirrored: Floats = np.clip(1 - np.abs(1 - np.abs(sets)), 0, 1)
        return mirrored

    def tell(self, sets: Floats, errors: Floats) -> None:
        """`errors` has a row for each set. Their squares add up to its loss; NaN is left out."""
        reach = self._spreads[len(self._sets)] * math.sqrt(len(self.centre))
        self._sets.append(sets)
        self._errors.append(errors)
        here, slopes = self._linear_model(reach)
        damping, bounds = _DAMPING, (-self.centre - 1e-9, 1 - self.centre + 1e-9)
        while True:
            system = np.vstack([slopes, damping * np.eye(len(self.centre))])
            wanted = np.append(-here, np.zeros(len(self.centre)))
            step = lsq_linear(system, wanted, bounds, method="bvls").x
            if np.linalg.norm(step) <= reach:
                break
            damping *= _MORE_DAMPING
        self.centre = np.clip(self.centre + step, 0, 1).round(_DIGITS)

    def _linear_model(self, reach: float) -> tuple[Floats, Floats]:
        """Each error at the centre, and its slopes."""
        offsets, count = np.vstack(self._sets) - self.centre, len(self.centre)
        weights = np.exp(-np.maximum((offsets**2).sum(axis=1) / reach**2 - 1, 0) / 1.5)
        terms = np.column_stack([np.ones(len(offsets)), offsets])
        ridge = np.diag([1e-9] + [_RIDGE * reach**2 / count] * count)
        fitted = []
        for errors in np.vstack(self._errors).T:
            known = ~np.isnan(errors)
            weighted = terms[known].T * weights[known]
            normal = weighted @ terms[known] + ridge
            fitted.append(np.linalg.solve(normal, weighted @ errors[known]))
        return np.array(fitted)[:, 0], np.array(fitted)[:, 1:]
