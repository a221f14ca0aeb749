"""Floor fields: the way to a goal from every node, by fast marching (Sethian 1996).

Nodes nearer than NO_LEAK cells to a wall take no part, so neither a link between two nodes nor
a cell's diagonal can pass through a wall, however thin.
"""

import math

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.compiler.jit import inline, kernel
from pedrun_kernels.simd.vectors import Float32s, Indices
from pedrun_kernels.space.geometry import Floats, norm, offset_to
from pedrun_kernels.space.walls import obstruction
from pedrun_kernels.state import FAR, FloorFields, Person, Walls

TILE = 16  # nodes along a tile's side
NO_LEAK = 0.75
_SEARCH = 16  # cells; how far someone wedged in a corner looks for a node


@inline
def node_at(tiles: Indices, i: int, j: int) -> int:
    """The index of node (i, j), or -1."""
    if i < 0 or j < 0 or j // TILE >= tiles.shape[0] or i // TILE >= tiles.shape[1]:
        return -1
    tile = int(tiles[j // TILE, i // TILE])
    return -1 if tile < 0 else (tile * TILE + j % TILE) * TILE + i % TILE


def march(
    tiles: Indices,
    corners: Indices,
    slowness: Float32s,
    cell: float,
    cost: Floats,
    values: Float32s,
    heap: tuple[Floats, Indices],
    done: NDArray[np.bool_],
) -> None:
    """Spread from the nodes that are `done` to all with slowness > 0, cheapest first.

    corners[tile] is the (i, j) of a tile's first node; `cost` is infinite where not done.
    """
    size = 0
    seeds = len(cost)
    while seeds > 0 or size > 0:
        if seeds > 0:
            seeds -= 1
            node = seeds
            if not done[node]:
                continue
        else:
            node = int(heap[1][0])
            size -= 1
            _sift_down(heap, size)
            if done[node]:
                continue
            done[node] = True
        tile = node // (TILE * TILE)
        i, j = corners[tile, 0] + node % TILE, corners[tile, 1] + node // TILE % TILE
        for di, dj in ((1, 0), (-1, 0), (0, 1), (0, -1)):
            other = node_at(tiles, i + di, j + dj)
            if other < 0 or done[other] or slowness[other] <= 0.0:
                continue
            if _relax(tiles, i + di, j + dj, slowness[other], cell, cost, values, done):
                _sift_up(heap, size, cost[other], other)
                size += 1


@inline
def _relax(
    tiles: Indices,
    i: int,
    j: int,
    slowness: float,
    cell: float,
    cost: Floats,
    values: Float32s,
    done: NDArray[np.bool_],
) -> bool:
    """Solve |grad cost| = slowness at one node, upwind. True if that lowered its cost."""
    a, a_length, a_sign = _upwind(tiles, i, j, 1, 0, cost, values, done)
    b, b_length, b_sign = _upwind(tiles, i, j, 0, 1, cost, values, done)
    step = slowness * cell
    if abs(a - b) >= step:
        new = min(a, b) + step
    else:
        new = 0.5 * (a + b + math.sqrt(2.0 * step * step - (a - b) * (a - b)))
    node = node_at(tiles, i, j)
    if new >= cost[node]:
        return False
    gx, gy = max(new - a, 0.0) / step, max(new - b, 0.0) / step
    cost[node] = new
    values[node, 0], values[node, 1] = a_sign * gx, b_sign * gy
    values[node, 2] = (gx * a_length + gy * b_length + cell) / (gx + gy)
    return True


@inline
def _upwind(
    tiles: Indices,
    i: int,
    j: int,
    di: int,
    dj: int,
    cost: Floats,
    values: Float32s,
    done: NDArray[np.bool_],
) -> tuple[float, float, float]:
    """Cost, distance on foot and side of the cheaper finished neighbour on one axis."""
    best, length, side = FAR, 0.0, 0.0
    for sign in (1, -1):
        node = node_at(tiles, i + sign * di, j + sign * dj)
        if node >= 0 and done[node] and cost[node] < best:
            best, length, side = cost[node], values[node, 2], float(sign)
    return best, length, side


@inline
def _sift_up(heap: tuple[Floats, Indices], place: int, key: float, node: int) -> None:
    keys, nodes = heap
    while place > 0 and keys[(place - 1) // 2] > key:
        parent = (place - 1) // 2
        keys[place], nodes[place] = keys[parent], nodes[parent]
        place = parent
    keys[place], nodes[place] = key, node


@inline
def _sift_down(heap: tuple[Floats, Indices], size: int) -> None:
    """Replace the top by the entry at `size`, which has just dropped off the end."""
    keys, nodes = heap
    place, child = 0, 1
    while child < size:
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= keys[size]:
            break
        keys[place], nodes[place] = keys[child], nodes[child]
        place, child = child, 2 * child + 1
    keys[place], nodes[place] = keys[size], nodes[size]


@inline
def follow(fields: FloorFields, field: int, walls: Walls, me: Person) -> None:
    """Set my desired direction and remaining distance from the four nodes around me."""
    u, v = (me.x - fields.x0) / fields.cell, (me.y - fields.y0) / fields.cell
    i, j = int(u), int(v)
    values = fields.values[field]
    if me.clearance > (1.42 - NO_LEAK) * fields.cell:  # then none of them is behind a wall
        ex = ey = remaining = weights = 0.0
        for corner in range(4):
            di, dj = corner % 2, corner // 2
            node = node_at(fields.tiles, i + di, j + dj)
            if node >= 0 and values[node, 2] >= 0.0:
                weight = (u - i if di else i + 1 - u) * (v - j if dj else j + 1 - v)
                ex, ey = ex + weight * values[node, 0], ey + weight * values[node, 1]
                remaining += weight * _remaining(values, node, u - i - di, v - j - dj, fields.cell)
                weights += weight
        size = norm(ex, ey)
        # Where two ways part, their mean would lead straight into the obstacle between them.
        if size > 0.7 * weights:
            me.ex, me.ey, me.remaining = ex / size, ey / size, remaining / weights
            return
    _follow_nearest(fields, values, walls, me, int(u + 0.5), int(v + 0.5))


@inline
def _remaining(values: Float32s, node: int, dx: float, dy: float, unit: float) -> float:
    """The distance on foot from a point at (dx, dy) units from a node."""
    return float(values[node, 2] - unit * (dx * values[node, 0] + dy * values[node, 1]))


@kernel
def _follow_nearest(
    fields: FloorFields, values: Float32s, walls: Walls, me: Person, i: int, j: int
) -> None:
    """Follow the nearest node in sight. With none, keep the last direction."""
    for ring in range(_SEARCH):
        nearest = FAR
        for dj in range(-ring, ring + 1):
            for di in range(-ring, ring + 1, 1 if abs(dj) == ring else 2 * ring):
                node = node_at(fields.tiles, i + di, j + dj)
                if node < 0 or values[node, 2] < 0.0:
                    continue
                x, y = fields.x0 + (i + di) * fields.cell, fields.y0 + (j + dj) * fields.cell
                distance = norm(x - me.x, y - me.y)
                if distance < nearest and obstruction(walls, me.x, me.y, x, y, 0.0) < 0:
                    nearest = distance
                    me.ex, me.ey = values[node, 0], values[node, 1]
                    me.remaining = _remaining(values, node, me.x - x, me.y - y, 1.0)
                    if ring > 2:
                        me.ex, me.ey = (x - me.x) / distance, (y - me.y) / distance
        if nearest < FAR:
            return


def survey(
    tiles: Indices, x0: float, y0: float, cell: float, lines: Floats, far: float, clearance: Floats
) -> None:
    """Lower each node's clearance to its distance from any wall within `far`."""
    for line in lines:
        j0, j1 = min(line[1], line[3]) - far - y0, max(line[1], line[3]) + far - y0
        i0, i1 = min(line[0], line[2]) - far - x0, max(line[0], line[2]) + far - x0
        for j in range(int(j0 / cell), int(j1 / cell) + 1):
            for i in range(int(i0 / cell), int(i1 / cell) + 1):
                node = node_at(tiles, i, j)
                if node >= 0:
                    dx, dy = offset_to(x0 + i * cell, y0 + j * cell, line)
                    clearance[node] = min(clearance[node], norm(dx, dy))
