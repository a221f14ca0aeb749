"""The geometry of portals: the lines of doors, and the ends of stairs."""

from pedrun_kernels.compiler.jit import inline, unsigned
from pedrun_kernels.geometry import offsets_to_boxes
from pedrun_kernels.simd.vectors import WIDTH, Mask, Simd, bits_of, first_bits, lowest, minimum
from pedrun_kernels.state import FAR, NONE, Building, Portal


@inline
def before(portal: Portal, x: float, y: float) -> float:
    """How far a point is in front of a portal's line. Its reverse gives exactly the negative."""
    return (portal.x - x) * portal.nx + (portal.y - y) * portal.ny


@inline
def beside(portal: Portal, x: float, y: float) -> float:
    """How far a point is to the left of a portal's middle."""
    return (y - portal.y) * portal.nx - (x - portal.x) * portal.ny


@inline
def passing(portal: Portal, x0: float, y0: float, x1: float, y1: float) -> float:
    """The share of a straight move at which it passes through a portal, or FAR."""
    start, end = before(portal, x0, y0), before(portal, x1, y1)
    if start < 0.0 or end >= 0.0:
        return FAR
    share = start / (start - end)
    aside = beside(portal, x0 + share * (x1 - x0), y0 + share * (y1 - y0))
    return share if abs(aside) <= portal.half_width else FAR


@inline
def first_passed(
    building: Building, rows: tuple[int, int], move: tuple[float, float, float, float], after: float
) -> tuple[int, float]:
    """The first of a range of portals that a move passes from the share `after` on, and where."""
    found, earliest, (x0, y0, x1, y1) = NONE, FAR, move
    for first in range(rows[0], rows[1], WIDTH):
        dx, dy = offsets_to_boxes(building.boxes, first, 0.5 * (x0 + x1), 0.5 * (y0 + y1))
        met = bits_of((dx <= 0.5 * abs(x1 - x0)) & (dy <= 0.5 * abs(y1 - y0)))
        met &= first_bits(rows[1] - first)
        while met:
            k = first + lowest(met)
            met &= met - 1
            share = passing(building.portals[unsigned(k)], x0, y0, x1, y1)
            if after <= share < earliest:
                found, earliest = k, share
    return found, earliest


@inline
def is_near(portal: Portal, x: float, y: float, distance: float, behind: float) -> bool:
    """Whether a point is within `distance` of a portal, and at most `behind` past its line."""
    return (
        -behind <= before(portal, x, y) <= distance
        and abs(beside(portal, x, y)) <= portal.half_width + distance
    )


@inline
def gap_to(portal: Portal, x: float, y: float) -> float:
    """No point of a portal is nearer than this."""
    return max(abs(before(portal, x, y)), abs(beside(portal, x, y)) - portal.half_width)


@inline
def may_see_through(portal: Portal, x: float, y: float, dx: Simd, dy: Simd, slack: float) -> Mask:
    """Whether lines from a point by (dx, dy) may pass a portal if their ends move by `slack`."""
    start, a = before(portal, x, y), beside(portal, x, y)
    end, b = dx * portal.nx + dy * portal.ny - start, a + (dy * portal.nx - dx * portal.ny)
    within = abs(a * end + b * start) <= (portal.half_width + 2.0 * slack) * (start + end)
    return within & (minimum(start, end) >= 0.0)
