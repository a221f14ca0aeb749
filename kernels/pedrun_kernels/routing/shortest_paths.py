"""Exact shortest paths on the visibility graph (Lozano-Perez and Wesley 1979).

A shortest path on a polygonal floor bends only at convex corners, which it touches as a tangent.
So it is enough to know each corner's distance to the goal. Anyone's path then starts towards the
visible corner, or point of the goal, that gives the least total.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.compiler.struct_refs import by_reference
from pedrun_kernels.routing.rays import FREE, first_barrier
from pedrun_kernels.space.geometry import Floats, norm, offset_to
from pedrun_kernels.state import FAR, GOAL, Corner, Roadmap

OFFSET = 5e-4  # m; the graph's nodes lie this far from the two walls of their corner
_IN_LINE = 4 * OFFSET


class Target(NamedTuple):
    """The end of the first straight piece of a path."""

    corner: int  # or GOAL
    x: float
    y: float
    total: float  # the length of the whole path; FAR if there is none


@inline
def heights(corner: Corner, x: float, y: float) -> tuple[float, float]:
    """How far a point is in front of the walls that end and begin at a corner."""
    dx, dy = x - corner.x, y - corner.y
    return corner.before_x * dy - corner.before_y * dx, corner.after_x * dy - corner.after_y * dx


@inline
def is_tangent(corner: Corner, x: float, y: float) -> bool:
    """Whether a path from this point can bend round the corner: it faces just one of its walls."""
    before, after = heights(corner, x, y)
    return min(before, after) < _IN_LINE and max(before, after) > -_IN_LINE


@kernel
def straight_to_goal(roadmap: Roadmap, route: int, x: float, y: float, most: float) -> Target:
    """The nearest point of an edge of the goal that is visible, and nearer than `most`."""
    own, best, barrier = roadmap.routes[route], Target(GOAL, x, y, FAR), FREE
    for edge in range(own.first_edge, own.last_edge):
        dx, dy = offset_to(x, y, roadmap.goal_edges[unsigned(edge)])
        if dx * dx + dy * dy < most * most:
            barrier = first_barrier(roadmap, own.width, x, y, dx, dy, barrier)
            if barrier == FREE:
                most = norm(dx, dy)
                best = Target(GOAL, x + dx, y + dy, most)
    return best


@kernel
def search(roadmap: Roadmap, route: int, x: float, y: float, least: float, most: float) -> Target:
    """The start of the shortest path from a point, if its length is between `least` and `most`."""
    best = straight_to_goal(roadmap, route, x, y, most)
    most, barrier = min(most, best.total), FREE
    width, distances = roadmap.routes[route].width, roadmap.distances[route]
    for k in range(len(distances)):
        corner, rest = roadmap.corners[k], distances[k]
        dx, dy = corner.x - x, corner.y - y
        if rest < most and dx * dx + dy * dy < (most - rest) * (most - rest):
            total = norm(dx, dy) + rest
            if total >= least and is_tangent(corner, x, y):
                barrier = first_barrier(roadmap, width, x, y, dx, dy, barrier)
                if barrier == FREE:
                    most, best = total, Target(k, corner.x, corner.y, total)
    return best


def solve(roadmap: Roadmap, route: int, done: NDArray[np.bool_]) -> None:
    """Fill in one route's distances and successors, by Dijkstra's algorithm.

    The graph's edges are not stored. One is tested only when it would shorten a path.
    """
    roadmap = by_reference(roadmap)
    corners, width = roadmap.corners, roadmap.routes[route].width
    distances, successors = roadmap.distances[route], roadmap.successors[route]
    for k in range(len(corners)):
        distances[k] = straight_to_goal(roadmap, route, corners[k].x, corners[k].y, FAR).total
        successors[k], done[k] = GOAL, False
    for _ in range(len(corners)):
        current = _nearest_open(distances, done)
        if current < 0:
            break
        here, barrier = corners[current], FREE
        done[current] = True
        for k in range(len(corners)):
            there = corners[k]
            if done[k] or not is_tangent(here, there.x, there.y):
                continue
            dx, dy = there.x - here.x, there.y - here.y
            total = distances[current] + norm(dx, dy)
            if total < distances[k] and is_tangent(there, here.x, here.y):
                barrier = first_barrier(roadmap, width, here.x, here.y, dx, dy, barrier)
                if barrier == FREE:
                    distances[k], successors[k] = total, current


@inline
def _nearest_open(distances: Floats, done: NDArray[np.bool_]) -> int:
    nearest, least = -1, FAR
    for k in range(len(distances)):
        if distances[k] < least and not done[k]:
            nearest, least = k, distances[k]
    return nearest
