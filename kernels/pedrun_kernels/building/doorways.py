"""The geometry of doorways: the lines of doors, and the ends of stairs."""

from pedrun_kernels.compiler.jit import inline, unsigned
from pedrun_kernels.simd.vectors import WIDTH, Mask, Simd, bits_of, first_bits, lowest, minimum
from pedrun_kernels.space.geometry import offsets_to_boxes
from pedrun_kernels.state import FAR, NONE, Building, Doorway


@inline
def before(doorway: Doorway, x: float, y: float) -> float:
    """How far a point is in front of a doorway's line. Its reverse gives exactly the negative."""
    return (doorway.x - x) * doorway.nx + (doorway.y - y) * doorway.ny


@inline
def beside(doorway: Doorway, x: float, y: float) -> float:
    """How far a point is to the left of a doorway's middle."""
    return (y - doorway.y) * doorway.nx - (x - doorway.x) * doorway.ny


@inline
def passing(doorway: Doorway, x0: float, y0: float, x1: float, y1: float) -> float:
    """The share of a straight move at which it passes through a doorway, or FAR."""
    start, end = before(doorway, x0, y0), before(doorway, x1, y1)
    if start < 0.0 or end >= 0.0:
        return FAR
    share = start / (start - end)
    aside = beside(doorway, x0 + share * (x1 - x0), y0 + share * (y1 - y0))
    return share if abs(aside) <= doorway.half_width else FAR


@inline
def first_passed(
    building: Building, rows: tuple[int, int], move: tuple[float, float, float, float], after: float
) -> tuple[int, float]:
    """The first of a range of doorways that a move passes from the share `after` on, and where."""
    found, earliest, (x0, y0, x1, y1) = NONE, FAR, move
    for first in range(rows[0], rows[1], WIDTH):
        dx, dy = offsets_to_boxes(building.boxes, first, 0.5 * (x0 + x1), 0.5 * (y0 + y1))
        met = bits_of((dx <= 0.5 * abs(x1 - x0)) & (dy <= 0.5 * abs(y1 - y0)))
        met &= first_bits(rows[1] - first)
        while met:
            k = first + lowest(met)
            met &= met - 1
            share = passing(building.doorways[unsigned(k)], x0, y0, x1, y1)
            if after <= share < earliest:
                found, earliest = k, share
    return found, earliest


@inline
def is_near(doorway: Doorway, x: float, y: float, distance: float, behind: float) -> bool:
    """Whether a point is within `distance` of a doorway, and at most `behind` past its line."""
    return (
        -behind <= before(doorway, x, y) <= distance
        and abs(beside(doorway, x, y)) <= doorway.half_width + distance
    )


@inline
def gap_to(doorway: Doorway, x: float, y: float) -> float:
    """No point of a doorway is nearer than this."""
    return max(abs(before(doorway, x, y)), abs(beside(doorway, x, y)) - doorway.half_width)


@inline
def may_see_through(doorway: Doorway, x: float, y: float, dx: Simd, dy: Simd, slack: float) -> Mask:
    """Whether lines from a point by (dx, dy) may pass a doorway if their ends move by `slack`."""
    start, a = before(doorway, x, y), beside(doorway, x, y)
    end, b = dx * doorway.nx + dy * doorway.ny - start, a + (dy * doorway.nx - dx * doorway.ny)
    within = abs(a * end + b * start) <= (doorway.half_width + 2.0 * slack) * (start + end)
    return within & (minimum(start, end) >= 0.0)
