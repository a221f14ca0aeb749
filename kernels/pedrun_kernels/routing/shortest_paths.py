"""Exact shortest paths on the visibility graph (Lozano-Perez and Wesley 1979).

A shortest path on a polygonal floor bends only at convex corners, which it touches as a tangent.
So it is enough to know each corner's distance to the goal. Anyone's path then starts towards the
visible corner, or point of the goal, that gives the least total.
"""

from typing import NamedTuple

from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.compiler.struct_refs import by_reference
from pedrun_kernels.routing.rays import FREE, Ray, first_barrier
from pedrun_kernels.space.geometry import norm, offset_to
from pedrun_kernels.state import FAR, GOAL, NONE, WITHIN_ROOM, Corner, Roadmap

OFFSET = 5e-4  # m; the graph's nodes lie this far from the two walls of their corner
_IN_LINE = 4 * OFFSET


class Target(NamedTuple):
    """The end of the first straight piece of a path."""

    corner: int  # or GOAL
    x: float
    y: float
    total: float  # the length of the whole path; FAR if there is none
    edge: int  # of the goal, if the piece ends there; otherwise NONE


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


@inline
def _is_in_sight(roadmap: Roadmap, rule: int, level: int, other: int) -> bool:
    return level == other or (rule != WITHIN_ROOM and roadmap.building.in_sight[level, other])


@kernel
def straight_to_goal(
    roadmap: Roadmap, route: int, level: int, x: float, y: float, most: float
) -> Target:
    """The nearest point of an edge of the goal that is visible, and nearer than `most`."""
    own, best, barrier = roadmap.routes[route], Target(GOAL, x, y, FAR, NONE), FREE
    for edge in range(own.first_edge, own.last_edge):
        row = roadmap.edge_rows[unsigned(edge)]
        if not _is_in_sight(roadmap, own.rule, level, row.level):
            continue
        dx, dy = offset_to(x, y, roadmap.goal_edges[unsigned(edge)])
        if dx * dx + dy * dy < most * most and (
            row.doorway == NONE
            or roadmap.passable[own.rule, roadmap.building.doorways[row.doorway].door]
        ):
            ray = Ray(level, x, y, dx, dy, signed(row.level))
            barrier = first_barrier(roadmap, own.width, own.rule, ray, barrier)
            if barrier == FREE:
                most = norm(dx, dy)
                best = Target(GOAL, x + dx, y + dy, most, edge)
    return best


@kernel
def search(
    roadmap: Roadmap, route: int, level: int, x: float, y: float, least: float, most: float
) -> Target:
    """The start of the shortest path from a point, if its length is between `least` and `most`."""
    best = straight_to_goal(roadmap, route, level, x, y, most)
    most, barrier, levels = min(most, best.total), FREE, roadmap.building.levels
    own, distances = roadmap.routes[route], roadmap.distances[route]
    for other in range(len(levels)):
        if not _is_in_sight(roadmap, own.rule, level, other):
            continue
        for k in range(levels[other].first_corner, levels[other].last_corner):
            corner, rest = roadmap.corners[unsigned(k)], distances[unsigned(k)]
            dx, dy = corner.x - x, corner.y - y
            if rest < most and dx * dx + dy * dy < (most - rest) * (most - rest):
                total = norm(dx, dy) + rest
                if total >= least and is_tangent(corner, x, y):
                    ray = Ray(level, x, y, dx, dy, other)
                    barrier = first_barrier(roadmap, own.width, own.rule, ray, barrier)
                    if barrier == FREE:
                        most, best = total, Target(k, corner.x, corner.y, total, NONE)
    return best


def solve(roadmap: Roadmap) -> None:
    """Fill in the distances and successors of all routes."""
    roadmap = by_reference(roadmap)
    for route in range(len(roadmap.routes)):
        solve_route(roadmap, route)


@kernel
def solve_route(roadmap: Roadmap, route: int) -> None:
    """Dijkstra's algorithm. An edge of the graph is tested only when it would shorten a path."""
    corners, own, done = roadmap.corners, roadmap.routes[route], roadmap.done
    distances, successors = roadmap.distances[route], roadmap.successors[route]
    for k in range(len(corners)):
        at = corners[k]
        distances[k] = straight_to_goal(roadmap, route, signed(at.level), at.x, at.y, FAR).total
        successors[k], done[k] = GOAL, False
    for _ in range(len(corners)):
        current = _nearest_open(roadmap, route)
        if current < 0:
            break
        here, barrier = corners[current], FREE
        done[current] = True
        for k in range(len(corners)):
            there = corners[k]
            if done[k] or not _is_in_sight(roadmap, own.rule, here.level, there.level):
                continue
            if not is_tangent(here, there.x, there.y):
                continue
            dx, dy = there.x - here.x, there.y - here.y
            total = distances[current] + norm(dx, dy)
            if total < distances[k] and is_tangent(there, here.x, here.y):
                ray = Ray(signed(here.level), here.x, here.y, dx, dy, signed(there.level))
                barrier = first_barrier(roadmap, own.width, own.rule, ray, barrier)
                if barrier == FREE:
                    distances[k], successors[k] = total, current


@inline
def _nearest_open(roadmap: Roadmap, route: int) -> int:
    nearest, least, distances, done = -1, FAR, roadmap.distances[route], roadmap.done
    for k in range(len(distances)):
        if distances[k] < least and not done[k]:
            nearest, least = k, distances[k]
    return nearest
