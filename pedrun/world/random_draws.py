"""Random streams, and the distributions drawn from them.

Each purpose of each group has a stream of its own, and each person takes one uniform number
from it. So changing one thing leaves all other draws, and everyone's rank, as they were.
"""

import math
from enum import IntEnum
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from pedrun.config.people import Duration, Speed
from pedrun_kernels.geometry import Floats

_DECIMALS = 6  # so that a C library's last bit cannot show


class Purpose(IntEnum):
    PLACES = 0
    SPEEDS = 1
    DELAYS = 2
    NOISE = 3
    ARRIVALS = 4
    CHOICES = 5
    WAITS = 6
    SPOTS = 7
    TURNS = 8


def stream(seed: int, replicate: int, purpose: Purpose, *path: int) -> np.random.Generator:
    key = np.random.SeedSequence(seed, spawn_key=(replicate, purpose, *path))
    return np.random.Generator(np.random.PCG64(key))


def speeds(speed: Speed, uniform: Floats) -> Floats:
    if speed.sd == 0:
        return np.full(len(uniform), speed.mean)
    return _truncated_normal(speed.mean, speed.sd, *speed.bounds, uniform).round(_DECIMALS)


def durations(duration: Duration | None, uniform: Floats) -> Floats:
    if duration is None or duration.distribution == "fixed":
        return np.full(len(uniform), (duration and duration.mean) or 0.0)
    low, high = duration.min or 0.0, math.inf if duration.max is None else duration.max
    mean, sd = duration.mean or 0.0, duration.sd or 0.0
    if duration.distribution == "uniform":
        return low + (high - low) * uniform
    if duration.distribution == "normal":
        return _truncated_normal(mean, sd, low, high, uniform).round(_DECIMALS)
    variance = max(math.log1p((sd / mean) ** 2), 1e-30)
    bounds = (math.log(low) if low else -math.inf, math.log(high))
    logs = _truncated_normal(math.log(mean) - variance / 2, math.sqrt(variance), *bounds, uniform)
    return np.exp(logs).round(_DECIMALS)


def _truncated_normal(mean: float, sd: float, low: float, high: float, uniform: Floats) -> Floats:
    normal = NormalDist(mean, sd)
    shares = normal.cdf(low) + (normal.cdf(high) - normal.cdf(low)) * uniform
    values = [normal.inv_cdf(share) for share in shares.clip(1e-15, 1 - 1e-15).tolist()]
    return np.array(values, float).clip(low, high)


def allocate(weights: list[float], uniform: Floats) -> NDArray[np.intp]:
    """A choice for each person, in the proportions of the weights to within one person."""
    if len(weights) == 1 or not len(uniform):
        return np.zeros(len(uniform), np.intp)
    ranks = np.argsort(np.argsort(uniform, kind="stable"), kind="stable")
    shift = (uniform[0] * 2**20) % 1  # decides the odd person, without favouring any choice
    bounds = np.cumsum(weights)[:-1] / sum(weights)
    return np.asarray(np.searchsorted(bounds, (ranks + shift) / len(ranks), "right"))
