"""Floors on which x wraps round."""

from typing import Any

import numpy as np


def shortest(dx: Any, period: float) -> Any:
    """A step along x, taken over the periodic boundary where that is shorter."""
    return dx - period * np.round(dx / period) if period else dx
