"""Start places that keep bodies apart, up to close packing."""

import functools
import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.errors import InputError
from pedrun.world.bodies import NO_BODIES, ROUNDING, bodies_at, clear_of, first_come
from pedrun_kernels.geometry import Floats

# Tried first, whatever the model, so that all models start from the same places.
_COMMON_DIAMETER = 0.5
_SCATTER_COVERAGE = 0.42  # random addition is slow above this, and impossible above 0.547
_TRIES = 40  # rounds of random points
_ROW = math.sqrt(3) / 2


@functools.lru_cache(maxsize=256)
def room_for(walkable: BaseGeometry, area: BaseGeometry, radius: float) -> BaseGeometry:
    """Where in an area a body's centre can be without touching a wall."""
    room = area & _inset(walkable, radius)
    shapely.prepare(room)
    return room


@functools.lru_cache(maxsize=16)
def _inset(walkable: BaseGeometry, radius: float) -> BaseGeometry:
    return walkable.buffer(-radius - ROUNDING, join_style="mitre", mitre_limit=1.5)


def random_points(region: BaseGeometry, count: int, random: np.random.Generator) -> Floats:
    """Independent and uniform; a very thin region may get fewer than `count`."""
    x0, y0, x1, y1 = region.bounds
    found, total = [np.empty((0, 2))], 0
    for _ in range(20 if region.area > 0 else 0):
        if total >= count:
            break
        batch = min(
            (count - total) * (x1 - x0) * (y1 - y0) / region.area * 1.2 + 8, 1e6 + 2 * count
        )
        points = random.random((int(batch), 2)) * [x1 - x0, y1 - y0] + [x0, y0]
        found.append(points[shapely.contains_xy(region, points[:, 0], points[:, 1])])
        total += len(found[-1])
    return np.concatenate(found)[:count]


def place(
    walkable: BaseGeometry,
    area: BaseGeometry,
    count: int,
    radius: float,
    taken: Floats,
    random: np.random.Generator,
) -> Floats:
    """Places for `count` bodies in an area, clear of walls and of those taken."""
    for spacing in dict.fromkeys((max(_COMMON_DIAMETER / 2, radius), radius)):
        room = room_for(walkable, area, spacing)
        points = _scattered(room, count, spacing, taken, random)
        if points is None:
            points = _on_lattice(room, count, spacing, taken, random)
        if points is not None:
            return points
    most = int(clear_of(taken, bodies_at(_lattice(room, 2 * radius + 2 * ROUNDING), radius)).sum())
    raise InputError(
        f"{count:,} people do not fit in {area.area:,.3g} m2; about {most:,} do, "
        f"with bodies {2 * radius:.2f} m across"
    )


def _scattered(
    room: BaseGeometry, count: int, radius: float, taken: Floats, random: np.random.Generator
) -> Floats | None:
    """Random sequential addition."""
    reached = room.area + room.length * radius + math.pi * radius * radius
    if count * math.pi * radius * radius > _SCATTER_COVERAGE * reached:
        return None
    placed = NO_BODIES
    for _ in range(_TRIES):
        tried = bodies_at(random_points(room, count + 16, random), radius)
        tried = tried[clear_of(np.concatenate([taken, placed]), tried)]
        placed = np.concatenate([placed, tried[first_come(tried)]])
        if len(placed) >= count:
            return placed[:count, :2].copy()
    return None


def _on_lattice(
    room: BaseGeometry, count: int, radius: float, taken: Floats, random: np.random.Generator
) -> Floats | None:
    """Random points of the widest lattice that has enough, with small random offsets."""
    tight = 2 * radius + 2 * ROUNDING
    if len(taken):
        spacing, points = tight, _lattice(room, tight)
        points = points[clear_of(taken, bodies_at(points, radius))]
    else:
        spacing, points = _widest_lattice(room, count, tight)
    if len(points) < count:
        return None
    points = points[np.argsort(random.random(len(points)), kind="stable")[:count]]
    moved = points + (random.random((count, 2)) - 0.5) * (spacing - tight) / math.sqrt(2)
    inside = shapely.contains_xy(room, moved[:, 0], moved[:, 1])
    return np.where(inside[:, None], moved, points)


@functools.lru_cache(maxsize=16)
def _widest_lattice(room: BaseGeometry, count: int, tight: float) -> tuple[float, Floats]:
    low, high, points = tight, 2 * tight, _lattice(room, tight)
    for _ in range(6 if len(points) >= count else 0):
        wider = _lattice(room, (low + high) / 2)
        if len(wider) >= count:
            low, points = (low + high) / 2, wider
        else:
            high = (low + high) / 2
    return low, points


def _lattice(room: BaseGeometry, spacing: float) -> Floats:
    """The points in a room: hexagonal with rows along x or y, or square, whichever gives most."""
    if room.area == 0:
        return np.empty((0, 2))
    x0, y0, x1, y1 = room.bounds

    def grid(dx: float, dy: float, staggered: bool) -> Floats:
        xs = np.linspace(x0 + 1e-7, x1 - 1e-7, int((x1 - x0) / dx) + 1)
        ys = np.linspace(y0 + 1e-7, y1 - 1e-7, int((y1 - y0) / dy) + 1)
        j, i = np.nonzero((np.arange(len(ys))[:, None] + np.arange(len(xs))) * staggered % 2 == 0)
        inside = shapely.intersects_xy(room, xs[i], ys[j])
        return np.column_stack([xs[i], ys[j]])[inside]

    half, row = spacing / 2, spacing * _ROW
    return max(grid(half, row, True), grid(row, half, True), grid(spacing, spacing, False), key=len)
