"""The routes that people would take if each were alone and had no inertia."""

from collections.abc import Iterator

import numpy as np

from pedrun.arrays.journeys import Journeys
from pedrun.arrays.shared import arrays_of
from pedrun.compile_cache import compiled
from pedrun.config.models import Model
from pedrun.world.layout import Layout
from pedrun_kernels.geometry import Floats
from pedrun_kernels.state import PERMITTED, Records
from pedrun_kernels.step.free_route import trace

_STRIDE = 0.05  # m
_MOST_POINTS = 100_000


def trace_with_levels(
    layout: Layout, model: Model, journeys: Journeys, people: Records
) -> Iterator[Floats]:
    """Rows of x, y and level. Connections are as they are at the start."""
    arrays = arrays_of(layout, model)
    ways = arrays.wayfinding(journeys, 1)
    path = np.empty((int(layout.period / _STRIDE) or _MOST_POINTS, 3))
    for k in range(len(people)):
        one = people[k : k + 1].copy()
        one["id"], ways.connections.passes[:] = 0, PERMITTED
        count = compiled(trace)(ways, arrays.walls, one, _STRIDE, path)
        yield path[:count].copy()
