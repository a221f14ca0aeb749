"""The next portal on a person's way, and the cost of getting there."""

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.geometry import offset_to
from pedrun_kernels.routing.costs import timed_cost
from pedrun_kernels.routing.rays import ALONG, ANY, Ray
from pedrun_kernels.routing.shortest_paths import PathStart, nearest_in_sight
from pedrun_kernels.space.portals import first_passed
from pedrun_kernels.state import GOAL, NONE, ON_FLOORS, Person, Roadmap, Wayfinding


@kernel
def first_on_path(
    roadmap: Roadmap, route: int, start: PathStart, me: Person, among: NDArray[np.bool_]
) -> tuple[int, float]:
    """The first of some portals on the path that starts like this, and the cost of the way to it.

    Flights count as floors in that cost. The portal is NONE if the path meets none of them.
    """
    building, level, x, y, walked = roadmap.building, signed(me.level), me.x, me.y, 0.0
    corner, edge = start.corner, start.edge
    while True:
        last, dx, dy = NONE, 0.0, 0.0
        if corner != GOAL:
            dx, dy = roadmap.corners[corner].x - x, roadmap.corners[corner].y - y
        elif edge == NONE:
            edge = nearest_in_sight(roadmap, route, level, x, y).edge
        if edge != NONE:
            dx, dy = offset_to(x, y, roadmap.goal_edges[edge])
            last = signed(roadmap.edge_rows[edge].portal)
        first_level, share = level, 0.0
        while True:
            rows = (building.levels[level].first_portal, building.levels[level].first_end)
            index, share = first_passed(building, rows, (x, y, x + dx, y + dy), share)
            if index == NONE or among[building.portals[index].opening]:
                break
            level, share = building.portals[index].beyond, share + 1e-9
        share = min(share, 1.0)
        ray = Ray(first_level, x, y, share * dx, share * dy, ANY, ALONG)
        walked += timed_cost(roadmap, ON_FLOORS, ray)
        if index != NONE:
            return building.portals[index].opening, walked
        if corner == GOAL:
            return last if last != NONE and among[last] else NONE, walked
        x, y, corner = x + dx, y + dy, signed(roadmap.successors[route, corner])


@inline
def next_on_way(ways: Wayfinding, me: Person, among: NDArray[np.bool_]) -> tuple[int, float]:
    """Like `first_on_path`, for the way that I am taking. I must have a path."""
    if me.via == NONE:
        start = PathStart(signed(me.target), me.x, me.y, 0.0, signed(me.edge))
        return first_on_path(ways.roadmap, signed(me.route), start, me, among)
    choices, table = ways.choices, ways.goals[unsigned(me.goal)].choice
    index, cost = signed(me.via), me.remaining + me.surplus - me.onward
    for _ in range(len(among)):
        following = signed(choices.following[table, index])
        if among[index] or following == NONE:
            break
        cost += choices.onward[table, index] - choices.onward[table, following]
        index = following
    return index if among[index] else NONE, cost
