"""The routes that people would take if each were alone and had no inertia."""

from collections.abc import Iterator

import numpy as np

from pedrun.compile_cache import compiled
from pedrun.config.models import Model
from pedrun.world.arrays import arrays_of
from pedrun.world.layout import Layout
from pedrun_kernels.space.geometry import Floats
from pedrun_kernels.state import Records
from pedrun_kernels.step.free_route import trace

_STRIDE = 0.05  # m
_MOST_POINTS = 100_000


def trace_with_levels(
    layout: Layout, model: Model, stops: Records, people: Records
) -> Iterator[Floats]:
    """Rows of x, y and level. Doors are as they are at the start."""
    arrays = arrays_of(layout, model)
    routes = arrays.routes(stops)
    path = np.empty((int(layout.period / _STRIDE) or _MOST_POINTS, 3))
    for k in range(len(people)):
        count = compiled(trace)(routes, arrays.walls, people[k : k + 1].copy(), _STRIDE, path)
        yield path[:count].copy()
