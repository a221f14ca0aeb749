"""Whether a straight way is free of walls, closed doors and gaps that are too narrow."""

from typing import NamedTuple

from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.geometry import Floats, cell_range, ends, larger, smaller
from pedrun_kernels.space.portals import first_passed
from pedrun_kernels.state import NONE, Person, Roadmap

FREE, _ELSEWHERE = -1, -2  # in place of a barrier; the second if a way ends on the wrong level
ANY = -1
_OVERLAP = 1e-9
_PAD = 1e-6  # of a cell
ALONG, AGAINST = 1.0, -1.0


@inline
def _meets(x: float, y: float, dx: float, dy: float, line: Floats) -> bool:
    """Whether the way from (x, y) by (dx, dy) crosses or touches a segment."""
    ax, ay, bx, by = ends(line)
    ax, ay, bx, by = ax - x, ay - y, bx - x, by - y
    side_a, side_b = dx * ay - dy * ax, dx * by - dy * bx
    start = ax * by - ay * bx
    between = (side_a * side_b <= 0.0) & (side_a != side_b)
    return between & (start * (start + side_a - side_b) <= 0.0)


class Ray(NamedTuple):
    """A straight way from (x, y) on a level by (dx, dy), to a place on another or on ANY level."""

    level: int
    x: float
    y: float
    dx: float
    dy: float
    to_level: int
    sense: float  # whether people walk ALONG it or AGAINST it


@kernel
def first_barrier(roadmap: Roadmap, width: float, rule: int, ray: Ray, likely: int) -> int:
    """A barrier on a way: a wall, a gap below `width`, or a portal that the rule bars. Or FREE.

    `likely` is tested first. It should be the last result for a way from the same point: one wall
    often hides many places.
    """
    building, (level, x, y, dx, dy, to_level, sense), start = roadmap.building, ray, 0.0
    move = (x, y, x + dx, y + dy)
    while True:
        own = building.levels[unsigned(level)]
        end, share = first_passed(building, (own.first_portal, own.first_door), move, start)
        if end == NONE and to_level not in (ANY, level):
            return _ELSEWHERE
        # The parts overlap a little, so that a barrier along the end of a stair is met.
        low, high = max(start - _OVERLAP, 0.0), min(share + _OVERLAP, 1.0)
        size = high - low
        part = Ray(level, x + low * dx, y + low * dy, size * dx, size * dy, ANY, sense)
        barrier = _on_level(roadmap, width, rule, part, likely)
        if barrier != FREE or end == NONE:
            return barrier
        level, start = building.portals[unsigned(end)].beyond, share


@inline
def _on_level(roadmap: Roadmap, width: float, rule: int, ray: Ray, likely: int) -> int:
    level, x, y, dx, dy, _, _ = ray
    is_here = likely >= 0 and roadmap.level_at[unsigned(likely)] == level
    if is_here and _meets(x, y, dx, dy, roadmap.barriers[unsigned(likely)]):
        return likely
    grid = roadmap.grid
    scale = 1.0 / grid.cell  # u and v are x and y in cells
    u, v, du, dv = (x - grid.x0) * scale, (y - grid.y0) * scale, dx * scale, dy * scale
    j0, j1 = cell_range(smaller(v, v + dv), larger(v, v + dv), 0.0, 1.0, grid.rows)
    least, most, slope = smaller(u, u + du), larger(u, u + du), du / dv
    for count in range(j1 - j0):
        j, left, right = j0 + count if dy > 0.0 else j1 - 1 - count, least, most
        if j1 - j0 > 1 and dy != 0.0:
            low, high = u + (j - _PAD - v) * slope, u + (j + 1 + _PAD - v) * slope
            left, right = larger(smaller(low, high), least), smaller(larger(low, high), most)
        i0, i1 = cell_range(left, right, 0.0, 1.0, grid.columns)
        row = (level * grid.rows + j) * grid.columns
        first, last = grid.start[unsigned(row + i0)], grid.start[unsigned(row + i1)]
        for k in range(last - first):
            index = unsigned(grid.segments[unsigned(first + k if dx > 0.0 else last - 1 - k)])
            if _meets(x, y, dx, dy, roadmap.barriers[index]):
                portal = signed(roadmap.portal_at[index])
                if roadmap.openings[index] < width or (
                    portal != NONE and not _lets_pass(roadmap, rule, portal, ray)
                ):
                    return signed(index)
    return FREE


@inline
def _lets_pass(roadmap: Roadmap, rule: int, index: int, ray: Ray) -> bool:
    """Whether a portal or its reverse does, whichever people on this way would pass."""
    portal = roadmap.building.portals[unsigned(index)]
    forwards = ray.sense * (ray.dx * portal.nx + ray.dy * portal.ny) > 0.0
    return bool(roadmap.passable[rule, index if forwards else portal.reverse])


@inline
def is_free(roadmap: Roadmap, width: float, me: Person, to_x: float, to_y: float) -> bool:
    """Whether I can walk straight to a point, under the rule of my route."""
    ray = Ray(signed(me.level), me.x, me.y, to_x - me.x, to_y - me.y, ANY, ALONG)
    return first_barrier(roadmap, width, roadmap.routes[me.route].rule, ray, FREE) == FREE
