"""Round bodies on a floor, as rows of x, y and radius, and which of them touch."""

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.geometry import Floats

ROUNDING = 1e-5  # m; a gap under this counts as touching
NO_BODIES = np.empty((0, 3))
_STRIDE = 1 << 31  # more than the cells along any plan's side


def bodies_at(points: Floats, radius: float) -> Floats:
    return np.column_stack([points, np.full(len(points), radius)])


def clear_of(taken: Floats, bodies: Floats) -> NDArray[np.bool_]:
    """For each body, whether it touches none of those taken."""
    clear = np.ones(len(bodies), bool)
    clear[touching(bodies, taken)[0]] = False
    return clear


def first_come(bodies: Floats) -> NDArray[np.bool_]:
    """Which bodies find room, if they are put down one after the other."""
    later, earlier = touching(bodies, bodies)
    later, earlier = later[earlier < later], earlier[earlier < later]
    order, kept = np.argsort(later), [True] * len(bodies)
    for i, j in zip(later[order].tolist(), earlier[order].tolist(), strict=True):
        if kept[j]:
            kept[i] = False
    return np.array(kept, bool)


def touching(a: Floats, b: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """All i and j for which a[i] touches b[j], found through square cells."""
    if not len(a) or not len(b):
        return np.empty(0, np.intp), np.empty(0, np.intp)
    side = a[:, 2].max() + b[:, 2].max() + 2 * ROUNDING
    (x0, y0, _), (x1, y1, _) = a.min(axis=0) - side, a.max(axis=0) + side
    around = np.flatnonzero((b[:, 0] > x0) & (b[:, 0] < x1) & (b[:, 1] > y0) & (b[:, 1] < y1))
    (ids_a, cells_a), (order, cells_b) = _by_cell(a, side), _by_cell(b[around], side)
    ids_b = around[order]
    beside = np.concatenate([cells_a - _STRIDE, cells_a, cells_a + _STRIDE])
    firsts = np.searchsorted(cells_b, beside - 1)
    counts = np.searchsorted(cells_b, beside + 2) - firsts
    i = np.repeat(np.tile(np.arange(len(a)), 3), counts)
    j = np.arange(len(i)) + np.repeat(firsts + counts - np.cumsum(counts), counts)
    (x, y, radius), (u, v, other) = a[ids_a].T, b[ids_b].T
    dx, dy, gap = u[j] - x[i], v[j] - y[i], radius[i] + other[j] + ROUNDING
    near = dx * dx + dy * dy < gap * gap
    return ids_a[i[near]], ids_b[j[near]]


def _by_cell(bodies: Floats, side: float) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
    columns, rows = np.floor(bodies[:, :2] / side).astype(np.int64).T
    cells = columns * _STRIDE + rows
    order = np.argsort(cells)
    return order, cells[order]
