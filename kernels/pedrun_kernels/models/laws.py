"""What a law is written with. `pedrun.laws` offers the same names to plug-ins."""

import math

import numpy as np

from pedrun_kernels.compiler.jit import inline
from pedrun_kernels.models.ellipses import contact_distance, polar_radius, travel_to_segment
from pedrun_kernels.models.inputs import Bodies, Pairs, WallPoints
from pedrun_kernels.neighbours.rows import TINY
from pedrun_kernels.rng import random_bits
from pedrun_kernels.simd.elementary import (
    acos,
    asin,
    atan,
    atan2,
    cos,
    exp,
    log,
    power,
    sign,
    sin,
    tan,
    tanh,
)
from pedrun_kernels.simd.vectors import Simd, clip, full, maximum, minimum, some, sqrt, where
from pedrun_kernels.state import FAR, Person, RunState

__all__ = [
    "FAR",
    "TINY",
    "Bodies",
    "Pairs",
    "Person",
    "RunState",
    "Simd",
    "WallPoints",
    "acos",
    "asin",
    "atan",
    "atan2",
    "clip",
    "contact_distance",
    "cos",
    "exp",
    "full",
    "inline",
    "log",
    "maximum",
    "minimum",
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


@inline
def _draw(me: Person, stream: int, k: int) -> float:
    seed = random_bits(~me.seed, stream)  # the loop's own draws use me.seed
    return (float(random_bits(seed, k) >> np.uint64(41)) + 0.5) * 2.0**-23


@inline
def random_uniform(me: Person, k: int) -> float:
    """This person's draw number k (0, 1, ...), between 0 and 1. The same k gives the same draw."""
    return _draw(me, 0, k)


@inline
def random_normal(me: Person, k: int) -> float:
    """Like `random_uniform`, with mean 0 and standard deviation 1 (Box and Muller 1958)."""
    size, angle = _draw(me, 1, k), 2.0 * math.pi * _draw(me, 2, k)
    return math.sqrt(-2.0 * log(size)) * cos(angle)  # type: ignore[arg-type,return-value]
