"""Floor fields for a layout's goals."""

import functools
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.compile_cache import compiled
from pedrun.world.walls import edges_of
from pedrun_kernels.routing.floor_field import NO_LEAK, TILE, march, survey
from pedrun_kernels.routing.smoothing import VARIANCE, connect, smooth
from pedrun_kernels.simd.vectors import Float32s, Indices
from pedrun_kernels.space.geometry import Floats
from pedrun_kernels.state import FloorFields

MAX_NODES = 200_000_000  # over all goals; each takes 12 bytes
_SURVEYED = 2.5  # m from walls; half of the largest routing.min_width
_COMFORT = 0.5  # m; nearer to a wall than this, a step costs more
_DISCOMFORT = 1.0  # that extra cost, at the wall itself
_SHYNESS = 0.5  # the turn away from a wall, at the wall itself, as a tangent
_SMOOTHING = 3.0  # m; about how far routes fan out round a corner

NO_FIELDS = FloorFields(np.zeros((1, 1), np.int32), np.zeros((0, 1, 3), np.float32), 0.0, 0.0, 1.0)


class _Grid(NamedTuple):
    tiles: Indices
    corners: Indices
    x: Floats  # of each node
    y: Floats
    clearance: Floats  # 0 off the floor
    slowness: Float32s
    x0: float
    y0: float


@functools.lru_cache(maxsize=4)
def floor_fields(
    walkable: BaseGeometry, goals: tuple[BaseGeometry, ...], cell: float, min_width: float
) -> FloorFields:
    """One field a goal. Kept, so that replicates and other sweep points share them."""
    if not goals:
        return NO_FIELDS
    grid = _survey(walkable, cell)
    values = np.zeros((len(goals), len(grid.x), 3), np.float32)
    heap = (np.empty(4 * len(grid.x)), np.empty(4 * len(grid.x), np.int32))
    # First only where a body has room. The strips along walls then lead into those ways.
    roomy = max(min_width / 2 - 0.71 * cell, NO_LEAK * cell)
    beside = np.empty((len(grid.x), 4), np.int32)
    compiled(connect)(grid.tiles, grid.corners, grid.clearance >= roomy, beside)
    outward, stages = _outward(grid, beside, cell), 2 * round(_SMOOTHING / cell / VARIANCE**0.5 / 2)

    def spread(least: float, cost: Floats, field: Float32s) -> None:
        slowness = np.where(grid.clearance >= least, grid.slowness, np.float32(0))
        done = np.isfinite(cost)
        compiled(march)(grid.tiles, grid.corners, slowness, cell, cost, field, heap, done)

    for goal, field in zip(goals, values, strict=True):
        field[:, 2] = -1
        cost = np.full(len(grid.x), np.inf)
        _seed(grid, walkable, goal, min_width / 2 + 1.5 * cell, NO_LEAK * cell, cost, field)
        seeds = np.isfinite(cost)
        spread(roomy, cost, field)
        ways = np.flatnonzero(np.isfinite(cost) & ~seeds).astype(np.int32)
        spread(NO_LEAK * cell, cost, field)
        compiled(smooth)(beside, ways, stages, cost, cost.copy(), outward, field)
        _sharpen(grid, goal, field)
    return FloorFields(grid.tiles, values, grid.x0, grid.y0, cell)


def _outward(grid: _Grid, beside: Indices, cell: float) -> Float32s:
    """What is added to a direction of length 1 to lead it away from walls."""
    around = grid.clearance[beside]
    slope = (around[:, ::2] - around[:, 1::2]) / (2 * cell)
    weight = _SHYNESS * np.maximum(1 - grid.clearance / _COMFORT, 0)
    return np.asarray(slope * weight[:, None], np.float32)


def _survey(walkable: BaseGeometry, cell: float) -> _Grid:
    x0, y0, x1, y1 = walkable.bounds
    x0, y0, side = x0 - 1.5 * cell, y0 - 1.5 * cell, TILE * cell
    columns, rows = int((x1 - x0) / side) + 1, int((y1 - y0) / side) + 1
    shapely.prepare(walkable)
    tiles = np.full((rows, columns), -1, np.int32)
    left: Any = x0 + side * np.arange(columns)
    for row in range(rows):
        boxes = shapely.box(left, y0 + row * side, left + side, y0 + (row + 1) * side)
        tiles[row, shapely.intersects(walkable, boxes)] = 0
    j, i = np.nonzero(tiles == 0)
    tiles[j, i] = np.arange(len(i))
    corners = np.column_stack([i * TILE, j * TILE]).astype(np.int32)
    dj, di = np.divmod(np.arange(TILE * TILE), TILE)
    x, y = (x0 + (corners[:, :1] + di) * cell).ravel(), (y0 + (corners[:, 1:] + dj) * cell).ravel()

    clearance = np.where(shapely.contains_xy(walkable, x, y), _SURVEYED, 0.0)
    compiled(survey)(tiles, x0, y0, cell, edges_of(walkable), _SURVEYED, clearance)
    squeeze = np.maximum(1 - clearance / _COMFORT, 0)
    slowness = (1 + _DISCOMFORT * squeeze * squeeze).astype(np.float32)
    return _Grid(tiles, corners, x, y, clearance, slowness, x0, y0)


def _nodes_near(grid: _Grid, goal: BaseGeometry, within: float) -> Any:
    x0, y0, x1, y1 = goal.bounds
    x, y = grid.x, grid.y
    near = (x > x0 - within) & (x < x1 + within) & (y > y0 - within) & (y < y1 + within)
    nodes = np.flatnonzero(near & (grid.clearance > 0))
    return nodes[shapely.contains_xy(goal.buffer(within), x[nodes], y[nodes])]


def _sharpen(grid: _Grid, goal: BaseGeometry, field: Float32s) -> None:
    """Make the last straight metre exact: by it, people know which walls lie beyond the goal."""
    nodes = _nodes_near(grid, goal, 1.0)
    straight = shapely.distance(shapely.points(grid.x[nodes], grid.y[nodes]), goal)
    marched = field[nodes, 2]
    field[nodes, 2] = np.where((marched >= 0) & (marched < straight + 0.2), straight, marched)


def _seed(
    grid: _Grid,
    walkable: BaseGeometry,
    goal: BaseGeometry,
    within: float,
    least: float,
    cost: Floats,
    field: Float32s,
) -> None:
    """Start the march from the nodes in and around the goal that have it in plain sight."""
    x, y, nodes = grid.x, grid.y, _nodes_near(grid, goal, within)
    nodes = nodes[grid.clearance[nodes] >= least]
    # Aiming a little inside it, so that nobody creeps up to its edge without entering.
    inset = min(0.01, goal.area / goal.length / 2)
    core = goal.buffer(-inset)
    ways: Any = shapely.shortest_line(shapely.points(x[nodes], y[nodes]), core)
    ends = shapely.get_coordinates(ways).reshape(-1, 2, 2)
    step = ends[:, 1] - ends[:, 0]
    length = np.sqrt(step[:, 0] ** 2 + step[:, 1] ** 2)
    seen = (length == 0) | shapely.covers(walkable, ways)
    nodes, step, length = nodes[seen], step[seen], length[seen]
    cost[nodes] = length * grid.slowness[nodes]
    field[nodes, :2] = (
        np.where(length[:, None] > 0, step, [1e-9, 0]) / np.maximum(length, 1e-9)[:, None]
    )
    field[nodes, 2] = np.maximum(length - inset, 0)
