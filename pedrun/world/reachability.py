"""Whether people can get from their starts to their goals."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from pedrun.config.section import Problem
from pedrun.world.layout import Layout
from pedrun.world.shapes import location
from pedrun_kernels.space.geometry import Floats


def unreachable_goals(layout: Layout, places: list[Floats]) -> Iterator[Problem]:
    """Everyone must be able to reach each of their goals, through gaps that a body fits."""
    half = layout.routing.min_width / 2
    rooms = shapely.get_parts(layout.walkable.buffer(-half + 1e-4, quad_segs=4))
    # Each room gets back the strip along its walls, but stays on its own side of them.
    rooms = shapely.buffer(rooms, half - 1e-3, join_style="mitre")
    shapely.prepare(rooms)

    @functools.cache
    def rooms_at(goal: str) -> set[int]:
        regions = shapely.union_all(list(layout.goals[goal].regions.values()))
        return set(np.flatnonzero(shapely.intersects(rooms, regions)).tolist())

    for group, points in zip(layout.groups, places, strict=True):
        if not len(rooms):
            yield group.key, f"no part of the floor is {2 * half:g} m wide (routing.min_width)"
            return
        starts: Any = shapely.points(points)
        start_rooms = shapely.STRtree(rooms).nearest(starts)
        if group.area is not None:  # other replicates start elsewhere in it
            shared = shapely.intersection(rooms, group.area)
            others = np.flatnonzero(shapely.area(shared) > 0.05)
            start_rooms, starts = np.append(start_rooms, others), np.append(starts, shared[others])
        for goal in dict.fromkeys(name for leg in group.legs for name in leg.weights):
            cut_off = ~np.isin(start_rooms, list(rooms_at(goal)))
            if cut_off.any():
                there = location(next(iter(layout.goals[goal].regions.values())))
                yield (
                    group.key,
                    f"the {goal} at {there} is out of reach from {location(starts[cut_off][0])}: "
                    f"no way there is {2 * half:g} m wide throughout (routing.min_width)",
                )
