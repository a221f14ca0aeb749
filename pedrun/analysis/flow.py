"""Flow from the times at which people cross a line."""

import math

import numpy as np
from numpy.typing import NDArray


def flow_from_crossings(times: NDArray[np.float64]) -> float:
    """J = (N - 1) / (t_last - t_first) in 1/s (Chraibi et al. 2011, eq. 46); NaN if undefined."""
    span = float(times.max() - times.min()) if len(times) else 0.0
    return (len(times) - 1) / span if span > 0 else math.nan
