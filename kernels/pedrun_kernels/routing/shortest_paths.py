"""Exact shortest paths on the visibility graph (Lozano-Perez and Wesley 1979).

A shortest path on a polygonal floor bends only at convex corners, which it touches as a tangent.
So it is enough to know each corner's distance to the goal. Anyone's path then starts towards the
visible corner, or point of the goal, that gives the least total.

On a timed route, the totals are costs and not lengths: see `costs.timed_cost`. Such a path may also
bend at the corners of slow zones. It does not bend where it enters a zone or a flight.
"""

from typing import NamedTuple

from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.compiler.struct_refs import by_reference
from pedrun_kernels.geometry import gap_to_boxes, gaps_to_boxes, offset_to
from pedrun_kernels.routing.costs import cost_on
from pedrun_kernels.routing.rays import AGAINST, ALONG, FREE, Ray, first_barrier
from pedrun_kernels.simd import vectors
from pedrun_kernels.simd.vectors import (
    WIDTH,
    Simd64,
    bits_of,
    first_bits,
    load,
    lowest,
    maximum,
    some,
)
from pedrun_kernels.state import FAR, GOAL, NONE, WITHIN_ROOM, Corner, GoalEdge, Roadmap, Route

OFFSET = 5e-4  # m; the graph's nodes lie this far from the two walls of their corner
_IN_LINE = 4 * OFFSET
_ROUNDING = 1e-7  # m
_FIRST_BAND, _WIDENING, _LAST_BAND = 1.0, 3.0, 100.0  # m, a factor, and m


class PathStart(NamedTuple):
    """The end of the first straight piece of a path."""

    corner: int  # or GOAL
    x: float
    y: float
    total: float  # the cost of the whole path; FAR if there is none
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
    roadmap: Roadmap, route: int, level: int, x: float, y: float, least: float, most: float
) -> PathStart:
    """The nearest visible point of the goal's edges, of those between `least` and `most` away."""
    own, best, barrier = roadmap.routes[route], PathStart(GOAL, x, y, FAR, NONE), FREE
    for first in range(own.first_edge, own.last_edge, WIDTH):
        farthest = most * own.stretch
        near = bits_of(gaps_to_boxes(roadmap.edge_boxes, first, x, y) < farthest + _ROUNDING)
        near &= first_bits(own.last_edge - first)
        while near:
            edge = first + lowest(near)
            near &= near - 1
            row = roadmap.edge_rows[unsigned(edge)]
            dx, dy = offset_to(x, y, roadmap.goal_edges[unsigned(edge)])
            ray = Ray(level, x, y, dx, dy, signed(row.level), ALONG)
            cost = cost_on(roadmap, own, ray)
            if least <= cost < most and _may_lead_to(roadmap, own.rule, level, row):
                barrier = first_barrier(roadmap, own.width, own.rule, ray, barrier)
                if barrier == FREE:
                    most = cost
                    best = PathStart(GOAL, x + dx, y + dy, most, edge)
    return best


@inline
def _may_lead_to(roadmap: Roadmap, rule: int, level: int, edge: GoalEdge) -> bool:
    if not _is_in_sight(roadmap, rule, level, signed(edge.level)):
        return False
    return edge.portal == NONE or bool(roadmap.passable[rule, edge.portal])


@inline
def _gap_to_edges(roadmap: Roadmap, route: int, x: float, y: float) -> float:
    """No path to the goal is shorter than this."""
    own = roadmap.routes[route]
    return min(gap_to_boxes(roadmap.edge_boxes, own.first_edge, own.last_edge, x, y), FAR)


@kernel
def nearest_in_sight(roadmap: Roadmap, route: int, level: int, x: float, y: float) -> PathStart:
    """The nearest visible point of the goal. Nearer edges are tried first, which spares rays."""
    low, high, width = 0.0, _gap_to_edges(roadmap, route, x, y), _FIRST_BAND
    while True:
        high = high + width if width < _LAST_BAND else FAR
        best = straight_to_goal(roadmap, route, level, x, y, low, high)
        if best.total < FAR or high >= FAR:
            return best
        low, width = high, _WIDENING * width


@kernel
def search(
    roadmap: Roadmap, route: int, level: int, x: float, y: float, least: float, most: float
) -> PathStart:
    """The start of the shortest path from a point, if its cost is between `least` and `most`.

    Shorter paths are tried first, in bands of cost that widen, which spares rays.
    """
    low, width = least - _ROUNDING, _FIRST_BAND
    high = least if least > 0.0 else _gap_to_edges(roadmap, route, x, y)
    while True:
        high = min(high + width, most) if width < _LAST_BAND else most
        best = straight_to_goal(roadmap, route, level, x, y, low, high)
        best = _by_corners(roadmap, route, level, x, y, low, min(high, best.total), best)
        if best.total < FAR or high >= most:
            return best
        low, width = high - _ROUNDING, _WIDENING * width


@inline
def _by_corners(
    roadmap: Roadmap,
    route: int,
    level: int,
    x: float,
    y: float,
    least: float,
    most: float,
    best: PathStart,
) -> PathStart:
    own, levels, barrier = roadmap.routes[route], roadmap.building.levels, FREE
    least = 0.0 if own.timed else least  # a short way may cost much
    for other in range(len(levels)):
        if not _is_in_sight(roadmap, own.rule, level, other):
            continue
        for first in range(levels[other].first_corner, levels[other].last_corner, WIDTH):
            rest, square = load(roadmap.distances[route], first), _squares(roadmap, first, x, y)
            short, long = maximum(most - rest, 0.0) * own.stretch, maximum(least - rest, 0.0)
            within = bits_of((square < short * short) & (square >= long * long))
            within &= first_bits(levels[other].last_corner - first)
            while within:
                k = unsigned(first + lowest(within))
                within &= within - 1
                corner = roadmap.corners[k]
                if not is_tangent(corner, x, y):
                    continue
                ray = Ray(level, x, y, corner.x - x, corner.y - y, other, ALONG)
                total = cost_on(roadmap, own, ray) + roadmap.distances[route, k]
                if total < most:
                    barrier = first_barrier(roadmap, own.width, own.rule, ray, barrier)
                    if barrier == FREE:
                        most, best = total, PathStart(signed(k), corner.x, corner.y, total, NONE)
    return best


@inline
def _squares(roadmap: Roadmap, first: int, x: float, y: float) -> Simd64:
    """Of the distances to WIDTH corners."""
    dx, dy = load(roadmap.nodes[0], first) - x, load(roadmap.nodes[1], first) - y
    return dx * dx + dy * dy


def solve(roadmap: Roadmap) -> None:
    """Fill in the distances and successors of all routes."""
    roadmap = by_reference(roadmap)
    for route in range(len(roadmap.routes)):
        solve_route(roadmap, route)


@kernel
def solve_route(roadmap: Roadmap, route: int) -> None:
    """Dijkstra's algorithm. An edge of the graph is tested only when it would shorten a path."""
    corners, own, waiting = roadmap.corners, roadmap.routes[route], roadmap.waiting
    distances, successors = roadmap.distances[route], roadmap.successors[route]
    for k in range(len(corners)):
        at, distances[k] = corners[k], FAR
        if own.timed or not at.of_zone:
            distances[k] = nearest_in_sight(roadmap, route, signed(at.level), at.x, at.y).total
        successors[k], waiting[k] = GOAL, distances[k]
    for _ in range(len(corners)):
        current = _nearest_waiting(roadmap)
        if current == NONE:
            break
        here, barrier, waiting[current] = corners[current], FREE, FAR
        for first in range(0, len(corners), WIDTH):
            gain = maximum(load(distances, first) - distances[current], 0.0) * own.stretch
            shorter = bits_of(_squares(roadmap, first, here.x, here.y) < gain * gain)
            shorter &= first_bits(len(corners) - first)
            while shorter:
                k = unsigned(first + lowest(shorter))
                shorter &= shorter - 1
                there = corners[k]
                if not _may_join(roadmap, own, here, there):
                    continue
                dx, dy = there.x - here.x, there.y - here.y
                ray = Ray(signed(here.level), here.x, here.y, dx, dy, signed(there.level), AGAINST)
                total = distances[current] + cost_on(roadmap, own, ray)
                if total < distances[k]:
                    barrier = first_barrier(roadmap, own.width, own.rule, ray, barrier)
                    if barrier == FREE:
                        distances[k], waiting[k], successors[k] = total, total, current


@inline
def _may_join(roadmap: Roadmap, route: Route, a: Corner, b: Corner) -> bool:
    if b.of_zone and not route.timed:
        return False
    in_sight = _is_in_sight(roadmap, route.rule, signed(a.level), signed(b.level))
    return in_sight and is_tangent(a, b.x, b.y) and is_tangent(b, a.x, a.y)


@inline
def _nearest_waiting(roadmap: Roadmap) -> int:
    nearest, shortest = NONE, FAR
    for first in range(0, len(roadmap.corners), WIDTH):
        distances = load(roadmap.waiting, first)
        if some(distances < shortest):
            shortest = vectors.least(distances)
            nearest = first + lowest(bits_of(distances == shortest))
    return nearest
