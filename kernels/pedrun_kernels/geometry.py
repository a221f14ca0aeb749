"""Points, segments and polygons, in double precision."""

import math

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.compiler.jit import inline
from pedrun_kernels.simd.vectors import (
    WIDTH,
    Simd,
    Simd64,
    first_bits,
    least,
    load,
    mask_of,
    maximum,
    sqrt,
    where,
)

Floats = NDArray[np.float64]
NO_CROSSING = -1.0


@inline
def larger(a: float, b: float) -> float:
    """One instruction, where `max` also looks for NaN."""
    return a if a > b else b


@inline
def smaller(a: float, b: float) -> float:
    return a if a < b else b


@inline
def ends(line: Floats) -> tuple[float, float, float, float]:
    """A segment from a to b is stored as ax, ay, bx, by."""
    return line[0], line[1], line[2], line[3]


@inline
def crossing(x0: float, y0: float, x1: float, y1: float, line: Floats) -> float:
    """The share of a step at which it passes the segment (ax, ay, bx, by), or NO_CROSSING.

    A step that ends on the line has not passed it yet; the one that leaves the line has.
    """
    ax, ay, bx, by = ends(line)
    before = (bx - ax) * (y0 - ay) - (by - ay) * (x0 - ax)
    after = (bx - ax) * (y1 - ay) - (by - ay) * (x1 - ax)
    if after == 0.0 or before * after > 0.0:
        return NO_CROSSING
    side_a = (x1 - x0) * (ay - y0) - (y1 - y0) * (ax - x0)
    side_b = (x1 - x0) * (by - y0) - (y1 - y0) * (bx - x0)
    if side_a * side_b > 0.0:
        return NO_CROSSING
    return float(abs(before / (before - after)))


@inline
def offset_to(x: float, y: float, line: Floats) -> tuple[float, float]:
    """The vector from a point to the nearest point of the segment (ax, ay, bx, by)."""
    ax, ay, bx, by = ends(line)
    ux, uy = bx - ax, by - ay
    t = ((x - ax) * ux + (y - ay) * uy) / (ux * ux + uy * uy)
    t = min(max(t, 0.0), 1.0)
    return ax + t * ux - x, ay + t * uy - y


@inline
def gap_to_box(x: float, y: float, ax: float, ay: float, bx: float, by: float) -> float:
    """The larger of a point's gaps along x and y to the box with two opposite corners a and b."""
    return max(max(min(ax, bx) - x, x - max(ax, bx)), max(min(ay, by) - y, y - max(ay, by)))


@inline
def offsets_to_boxes(boxes: Floats, first: int, x: float, y: float) -> tuple[Simd64, Simd64]:
    """The gaps along x and y from a point to WIDTH boxes; below 0 between a box's sides.

    The rows of `boxes` are x and y of their middles, and half their sizes along x and y.
    """
    dx, dy = load(boxes[0], first) - x, load(boxes[1], first) - y
    return abs(dx) - load(boxes[2], first), abs(dy) - load(boxes[3], first)


@inline
def gaps_to_boxes(boxes: Floats, first: int, x: float, y: float) -> Simd64:
    """The distances from a point to WIDTH boxes."""
    dx, dy = offsets_to_boxes(boxes, first, x, y)
    dx, dy = maximum(dx, 0.0), maximum(dy, 0.0)
    return sqrt(dx * dx + dy * dy)


@inline
def gap_to_boxes(boxes: Floats, first: int, last: int, x: float, y: float) -> float:
    """The distance from a point to the nearest of a range of boxes."""
    gap = math.inf
    for start in range(first, last, WIDTH):
        gaps = where(mask_of(first_bits(last - start)), gaps_to_boxes(boxes, start, x, y), math.inf)
        gap = smaller(gap, least(gaps))
    return gap


@inline
def norm(x: float, y: float) -> float:
    """Length of a vector. Unlike hypot, it is the same in every C library."""
    return math.sqrt(x * x + y * y)


@inline
def encloses(edges: Floats, first: int, last: int, x: float, y: float) -> bool:
    """Whether the rings made of edges[first:last] hold the point (even-odd rule)."""
    inside = False
    for k in range(first, last):
        ax, ay, bx, by = ends(edges[k])
        if (ay > y) != (by > y) and ((x - ax) * (by - ay) < (y - ay) * (bx - ax)) == (by > ay):
            inside = not inside
    return inside


@inline
def cell_range(low: float, high: float, origin: float, cell: float, count: int) -> tuple[int, int]:
    """The cells of one axis that an interval meets, as first and one past the last."""
    first, last = (low - origin) * (1.0 / cell) - 1e-9, (high - origin) * (1.0 / cell) + (1 + 1e-9)
    return min(max(int(first), 0), count), min(max(int(last), 0), count)


@inline
def short_way(dx: Simd, period: float) -> Simd:
    """The period is 0 if x does not wrap."""
    if period > 0.0:
        dx = where(dx > 0.5 * period, dx - period, where(dx < -0.5 * period, dx + period, dx))
    return dx
