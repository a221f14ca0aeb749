"""Start places that keep bodies apart, up to close packing."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.errors import InputError
from pedrun_kernels.geometry import Floats

# Tried first, whatever the model, so that all models start from the same places.
_COMMON_DIAMETER = 0.5
_SCATTER_COVERAGE = 0.42  # beyond it, adding at random jams (at 0.547 in the limit)
_TRIES = 40  # a person
_ROW = math.sqrt(3) / 2
_ROUNDING = 1e-5  # m
_STRIDE = 10_007  # more than the cells along any plan's side
_AROUND = [i * _STRIDE + j for i in (-1, 0, 1) for j in (-1, 0, 1)]

Body = tuple[float, float, float]  # x, y, radius


class Taken:
    """The bodies placed so far. Each square cell lists those in it and in the eight around it."""

    def __init__(self, largest_diameter: float, bodies: Iterable[Body] = ()) -> None:
        self.side = max(largest_diameter, _COMMON_DIAMETER) + _ROUNDING
        self.cells: dict[int, list[Body]] = defaultdict(list)
        self.bodies: list[Body] = []
        for body in bodies:
            self.add(*body)

    def cell(self, x: float, y: float) -> int:
        return int(x // self.side) * _STRIDE + int(y // self.side)

    def add(self, x: float, y: float, radius: float) -> None:
        body, middle = (x, y, radius), self.cell(x, y)
        self.bodies.append(body)
        for step in _AROUND:
            self.cells[middle + step].append(body)

    def has_room(self, x: float, y: float, radius: float) -> bool:
        for u, v, other in self.cells.get(self.cell(x, y), ()):
            gap = radius + other + _ROUNDING
            if (u - x) * (u - x) + (v - y) * (v - y) < gap * gap:
                return False
        return True

    def free(self, points: Floats, radius: float) -> np.ndarray:
        if not self.cells:
            return np.ones(len(points), bool)
        return np.array([self.has_room(x, y, radius) for x, y in points.tolist()], bool)


@functools.lru_cache(maxsize=256)
def room_for(walkable: BaseGeometry, area: BaseGeometry, radius: float) -> BaseGeometry:
    """Where in an area a body's centre can be without touching a wall."""
    room = area & _inset(walkable, radius)
    shapely.prepare(room)
    return room


@functools.lru_cache(maxsize=16)
def _inset(walkable: BaseGeometry, radius: float) -> BaseGeometry:
    return walkable.buffer(-radius - _ROUNDING, join_style="mitre", mitre_limit=1.5)


def random_points(region: BaseGeometry, count: int, random: np.random.Generator) -> Floats:
    """Independent and uniform; fewer than `count` only in a mere sliver."""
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
    taken: Taken,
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
    most = int(taken.free(_lattice(room, 2 * radius + 2 * _ROUNDING), radius).sum())
    raise InputError(
        f"{count:,} people do not fit in {area.area:,.3g} m2; about {most:,} do, "
        f"with bodies {2 * radius:.2f} m across"
    )


def _scattered(
    room: BaseGeometry, count: int, radius: float, taken: Taken, random: np.random.Generator
) -> Floats | None:
    """Random sequential addition."""
    reached = room.area + room.length * radius + math.pi * radius * radius
    if count * math.pi * radius * radius > _SCATTER_COVERAGE * reached:
        return None
    mine, points = Taken(2 * radius), np.empty((count, 2))
    placed = 0
    for _ in range(_TRIES):
        for x, y in random_points(room, count + 16, random).tolist():
            if placed == count:
                return points
            if mine.has_room(x, y, radius) and (not taken.cells or taken.has_room(x, y, radius)):
                mine.add(x, y, radius)
                points[placed] = x, y
                placed += 1
    return points if placed == count else None


def _on_lattice(
    room: BaseGeometry, count: int, radius: float, taken: Taken, random: np.random.Generator
) -> Floats | None:
    """Random sites of the widest lattice that is large enough, each shaken a little."""
    tight = 2 * radius + 2 * _ROUNDING
    if taken.cells:
        spacing, sites = tight, _lattice(room, tight)
        sites = sites[taken.free(sites, radius)]
    else:
        spacing, sites = _widest_lattice(room, count, tight)
    if len(sites) < count:
        return None
    sites = sites[np.argsort(random.random(len(sites)), kind="stable")[:count]]
    shaken = sites + (random.random((count, 2)) - 0.5) * (spacing - tight) / math.sqrt(2)
    inside = shapely.contains_xy(room, shaken[:, 0], shaken[:, 1])
    return np.where(inside[:, None], shaken, sites)


@functools.lru_cache(maxsize=16)
def _widest_lattice(room: BaseGeometry, count: int, tight: float) -> tuple[float, Floats]:
    low, high, sites = tight, 2 * tight, _lattice(room, tight)
    for _ in range(6 if len(sites) >= count else 0):
        wider = _lattice(room, (low + high) / 2)
        if len(wider) >= count:
            low, sites = (low + high) / 2, wider
        else:
            high = (low + high) / 2
    return low, sites


def _lattice(room: BaseGeometry, spacing: float) -> Floats:
    """The sites in a room: hexagonal with rows along x or y, or square, whichever gives most."""
    if room.area == 0:
        return np.empty((0, 2))
    x0, y0, x1, y1 = room.bounds

    def sites(dx: float, dy: float, staggered: bool) -> Floats:
        xs = np.linspace(x0 + 1e-7, x1 - 1e-7, int((x1 - x0) / dx) + 1)
        ys = np.linspace(y0 + 1e-7, y1 - 1e-7, int((y1 - y0) / dy) + 1)
        j, i = np.nonzero((np.arange(len(ys))[:, None] + np.arange(len(xs))) * staggered % 2 == 0)
        inside = shapely.intersects_xy(room, xs[i], ys[j])
        return np.column_stack([xs[i], ys[j]])[inside]

    half, row = spacing / 2, spacing * _ROW
    return max(
        sites(half, row, True), sites(row, half, True), sites(spacing, spacing, False), key=len
    )
