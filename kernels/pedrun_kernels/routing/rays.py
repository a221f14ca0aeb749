"""Whether a straight way is free of walls, and of gaps that are too narrow."""

from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.neighbours.cells import cell_range
from pedrun_kernels.space.geometry import Floats, ends
from pedrun_kernels.state import Roadmap

FREE = -1
_PAD = 1e-6  # m


@inline
def _meets(x: float, y: float, dx: float, dy: float, line: Floats) -> bool:
    """Whether the way from (x, y) by (dx, dy) crosses or touches a segment."""
    ax, ay, bx, by = ends(line)
    ax, ay, bx, by = ax - x, ay - y, bx - x, by - y
    side_a, side_b = dx * ay - dy * ax, dx * by - dy * bx
    start = ax * by - ay * bx
    return side_a * side_b <= 0.0 and side_a != side_b and start * (start + side_a - side_b) <= 0.0


@kernel
def first_barrier(
    roadmap: Roadmap, width: float, x: float, y: float, dx: float, dy: float, likely: int
) -> int:
    """A barrier on the way from (x, y) by (dx, dy) that is narrower than `width`, or FREE.

    `likely` is tested first. It should be the last result: one wall often hides many places.
    """
    if likely != FREE and _meets(x, y, dx, dy, roadmap.barriers[unsigned(likely)]):
        return likely
    grid = roadmap.grid
    j0, j1 = cell_range(min(y, y + dy), max(y, y + dy), grid.y0, grid.cell, grid.rows)
    for count in range(j1 - j0):
        j = j0 + count if dy > 0.0 else j1 - 1 - count
        enter, leave = 0.0, 1.0  # the shares of the way between which it is in this row
        if j1 - j0 > 1 and dy != 0.0:
            low = grid.y0 + j * grid.cell - y
            enter = min(max((low - _PAD) / dy, 0.0), 1.0)
            leave = min(max((low + grid.cell + _PAD) / dy, 0.0), 1.0)
        left, right = x + min(enter * dx, leave * dx), x + max(enter * dx, leave * dx)
        i0, i1 = cell_range(left, right, grid.x0, grid.cell, grid.columns)
        first, last = grid.start[j * grid.columns + i0], grid.start[j * grid.columns + i1]
        for k in range(last - first):
            index = grid.segments[unsigned(first + k if dx > 0.0 else last - 1 - k)]
            line = roadmap.barriers[unsigned(index)]
            if _meets(x, y, dx, dy, line) and roadmap.openings[unsigned(index)] < width:
                return signed(index)
    return FREE


@inline
def is_free(roadmap: Roadmap, width: float, x: float, y: float, to_x: float, to_y: float) -> bool:
    return first_barrier(roadmap, width, x, y, to_x - x, to_y - y, FREE) == FREE
