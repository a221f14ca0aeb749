"""Floor fields smoothed, so that routes run side by side instead of meeting at every corner.

Shortest paths all graze the same inner corners. Letting the cost diffuse for a few metres, with
no flux through walls, turns them into something like the streamlines of a fluid.
"""

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.compiler.jit import unsigned
from pedrun_kernels.routing.floor_field import TILE, node_at
from pedrun_kernels.simd.vectors import Float32s, Indices
from pedrun_kernels.space.geometry import Floats, norm

ROUNDS = 3
VARIANCE = 0.2 * ROUNDS  # of the diffusion along each axis, in (stages x cells)^2
_COS, _SIN = 0.5, 0.75**0.5  # an smoothed direction stays within 60 degrees of the shortest way's


def connect(tiles: Indices, corners: Indices, usable: NDArray[np.bool_], beside: Indices) -> None:
    """Each node's neighbours to the east, west, north and south; itself where there is none."""
    for node in range(len(usable)):
        tile = node // (TILE * TILE)
        i, j = corners[tile, 0] + node % TILE, corners[tile, 1] + node // TILE % TILE
        for k, (di, dj) in enumerate(((1, 0), (-1, 0), (0, 1), (0, -1))):
            other = node_at(tiles, i + di, j + dj)
            beside[node, k] = other if other >= 0 and usable[node] and usable[other] else node


def smooth(
    beside: Indices,
    nodes: Indices,
    stages: int,
    cost: Floats,
    spare: Floats,
    outward: Float32s,
    values: Float32s,
) -> None:
    """Turn the directions at `nodes` down the diffused cost, plus `outward` from walls.

    `spare` starts as a copy of `cost`, and `stages` is even. Legendre's recurrence (Meyer, Balsara
    and Aslam 2014) diffuses as far in s stages as s^2 / 2 plain steps would.
    """
    now, before = cost, spare
    for _ in range(ROUNDS):
        for stage in range(1, stages + 1):
            fresh, stale = 0.2 * (2 * stage - 1) / stage, (stage - 1) / stage
            for index in nodes:
                node = unsigned(index)
                e, w = now[unsigned(beside[node, 0])], now[unsigned(beside[node, 1])]
                n, s = now[unsigned(beside[node, 2])], now[unsigned(beside[node, 3])]
                before[node] = fresh * (now[node] + (e + w) + (n + s)) - stale * before[node]
            now, before = before, now

    for node in nodes:
        x = now[beside[node, 1]] - now[beside[node, 0]]
        y = now[beside[node, 3]] - now[beside[node, 2]]
        size = norm(x, y)
        if size > 0.0:
            x, y = x / size + outward[node, 0], y / size + outward[node, 1]
            size, ex, ey = norm(x, y), values[node, 0], values[node, 1]
            # This keeps every route going downhill, so it must end at the goal.
            if x * ex + y * ey <= _COS * size:
                sin = _SIN if ex * y > ey * x else -_SIN
                x, y, size = _COS * ex - sin * ey, _COS * ey + sin * ex, 1.0
            values[node, 0], values[node, 1] = x / size, y / size
