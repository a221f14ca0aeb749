"""The outline of the walkable area as wall segments, in the kernel's form."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient

from pedrun.world.building import StairEnd
from pedrun.world.layout import Layout
from pedrun_kernels import state
from pedrun_kernels.geometry import Floats
from pedrun_kernels.simd.vectors import WIDTH, Indices, pack
from pedrun_kernels.space.walls import MARGIN
from pedrun_kernels.state import LINE, Records, SegmentGrid, WallRow, Walls

SMOOTHING = 0.01  # m; finely drawn curves may be moved this far
_CURVE_COSINE = 0.94  # the cosine of 20 degrees; a vertex that turns less is part of a curve
_CELL = 4.0  # m
_STRAIGHT = 1e-6  # m; a vertex this near the line between its neighbours is no corner


@functools.lru_cache(maxsize=128)
def rings_of(shape: BaseGeometry) -> list[Floats]:
    """Each ring's corners, once, with the inside on the left. Callers must not change them."""
    rings = []
    for polygon in shapely.get_parts(shape):
        polygon = orient(polygon)
        for ring in (polygon.exterior, *polygon.interiors):
            simple = shapely.simplify(shapely.LineString(ring.coords), _STRAIGHT)
            points = shapely.get_coordinates(shapely.remove_repeated_points(simple))[:-1]
            if len(points) > 3:
                chord = shapely.LineString([points[-1], points[1]])
                points = points[int(chord.distance(shapely.Point(points[0])) < _STRAIGHT) :]
            rings.append(points)
    return rings


def edges_of(shape: BaseGeometry) -> Floats:
    return _segments(rings_of(shape))


def regions_of(shapes: Sequence[BaseGeometry], levels: Sequence[int]) -> tuple[Records, Floats]:
    """Polygons as rows of state.Region, and their edges."""
    edges = [edges_of(shape) for shape in shapes]
    regions, ends = state.Region.zeros(len(shapes)), np.cumsum([0, *map(len, edges)])
    bounds = np.reshape([shape.bounds for shape in shapes], (-1, 4))
    regions["x0"], regions["y0"], regions["x1"], regions["y1"] = bounds.T
    regions["first"], regions["last"] = ends[:-1], ends[1:]
    regions["is_box"] = [shape.equals(shape.envelope) for shape in shapes]
    regions["level"], regions["portal"] = levels, state.NONE
    return regions, np.concatenate([np.empty((0, 4)), *edges])


def _segments(rings: list[Floats]) -> Floats:
    parts = [np.hstack([ring, np.roll(ring, -1, axis=0)]) for ring in rings]
    return np.concatenate([np.empty((0, 4)), *parts])


def _coarser(ring: Floats) -> Floats:
    """A ring whose curves have no more segments than they need. Its sharp corners stay."""
    after, before = np.roll(ring, -1, axis=0) - ring, ring - np.roll(ring, 1, axis=0)
    dot = (after * before).sum(axis=1)
    squares = (after * after).sum(axis=1) * (before * before).sum(axis=1)
    sharp = np.flatnonzero(dot < _CURVE_COSINE * np.sqrt(squares))
    if len(sharp) == len(ring):
        return ring
    start = sharp[0] if len(sharp) else 0
    loop = np.roll(ring, -start, axis=0)[[*range(len(ring)), 0]]
    pieces = [loop[a : b + 1] for a, b in itertools.pairwise([0, *(sharp[1:] - start), len(ring)])]
    curves = shapely.simplify([shapely.LineString(piece) for piece in pieces], SMOOTHING)
    return np.concatenate([shapely.get_coordinates(curve)[:-1] for curve in curves])


def wall_rings(floor: BaseGeometry) -> tuple[list[Floats], float]:
    """The rings that act as walls, and the margin that keeps centres on the true floor."""
    exact = rings_of(floor)
    rings = [_coarser(ring) for ring in exact]
    changed = sum(map(len, rings)) < sum(map(len, exact))
    return rings, MARGIN + SMOOTHING * changed


@dataclass(frozen=True)
class Outline:
    """The walls of all levels. At the end of a stair, they lead on from one level to the other."""

    lines: Floats
    segments: Records[WallRow]
    levels: Indices
    levels_before: Indices  # of the wall that ends where each one starts
    hides: NDArray[np.bool_]
    grid: SegmentGrid
    margin: float

    def walls(self, building: state.Building) -> Walls:
        table = WallRow.flat(self.segments)
        return Walls(self.lines, self.segments, table, self.hides, self.grid, self.margin, building)


def outline_of(layout: Layout) -> Outline:
    floor, stairs = layout.walkable, layout.building.stairs
    if layout.period:  # walls act across the periodic boundary, which is no wall itself
        floor = shapely.union_all([translate(floor, k * layout.period) for k in (-1, 0, 1)])
    floors = [level.floor for level in layout.building.levels] or [floor]
    found = [([], MARGIN) if layout.single_file else wall_rings(each) for each in floors]
    rings = [own for own, _ in found] + [[stair.ring] for stair in stairs]
    ends = [(end, len(floors) + k) for k, s in enumerate(stairs) for end in (s.top, s.bottom)]
    for end, _ in ends:
        _insert(rings[end.level], end)
    lines, levels, before = _joined(rings, ends)

    segments = WallRow.zeros(len(lines), spacing=LINE)
    segments["x"], segments["y"] = pack(lines[:, 0]), pack(lines[:, 1])
    dx, dy = (lines[:, 2:] - lines[:, :2]).T
    length, after = np.sqrt(dx * dx + dy * dy), np.argsort(before)
    segments["ux"], segments["uy"], segments["length"] = dx / length, dy / length, length
    segments["before_x"], segments["before_y"] = segments["ux"][before], segments["uy"][before]
    segments["after_x"], segments["after_y"] = segments["ux"][after], segments["uy"][after]
    segments["before_length"] = segments["length"][before]

    hides = np.zeros(len(lines), bool)
    for level in np.unique(levels):
        pairs = [(end.level, flight) for end, flight in ends if level in (end.level, flight)]
        around, own = lines[np.isin(levels, [level, *np.ravel(pairs)])], lines[levels == level]
        hull = shapely.MultiPoint(around.reshape(-1, 2)).convex_hull.boundary
        middles = shapely.points((own[:, :2] + own[:, 2:]) / 2)
        hides[levels == level] = ~shapely.dwithin(hull, middles, _STRAIGHT)

    grid = segment_grid(lines, floor.bounds, levels, len(rings))
    margin = max(margin for _, margin in found)
    return Outline(lines, segments, levels, levels[before], hides, grid, margin)


def _insert(rings: list[Floats], end: StairEnd) -> None:
    """Make the two points of a stair's end into corners of the wall on which they lie."""
    middle, along = shapely.Point(end.points.mean(axis=0)), end.points[1] - end.points[0]
    for k, ring in enumerate(rings):
        following = np.roll(ring, -1, axis=0)
        walls = shapely.linestrings(np.stack([ring, following], axis=1))
        on = shapely.dwithin(walls, middle, _STRAIGHT) & ((following - ring) @ along > 0)
        for wall in np.flatnonzero(on)[:1]:
            new = (end.points != [ring[wall], following[wall]]).any(axis=1)
            rings[k] = np.insert(ring, wall + 1, end.points[new], axis=0)


def _joined(
    rings: list[list[Floats]], ends: list[tuple[StairEnd, int]]
) -> tuple[Floats, Indices, Any]:
    """The walls without the ends of stairs; their levels; and for each, the wall before it."""
    every = [ring for own in rings for ring in own]
    lines, starts = _segments(every), np.cumsum([0, *map(len, every)])
    levels = np.repeat(np.arange(len(rings), dtype=np.int32), [sum(map(len, r)) for r in rings])
    before, kept = np.arange(len(lines)) - 1, np.ones(len(lines), bool)
    before[starts[:-1]] = starts[1:] - 1
    for end, flight in ends:
        (one,) = np.flatnonzero((levels == end.level) & (lines == end.line).all(axis=1))
        reverse = end.points[::-1].ravel()
        (other,) = np.flatnonzero((levels == flight) & (lines == reverse).all(axis=1))
        after_one, after_other = (before == one) & kept, (before == other) & kept
        before[after_one], before[after_other] = before[other], before[one]
        kept[[one, other]] = False
    return lines[kept], levels[kept], (np.cumsum(kept) - 1)[before[kept]]


def segment_grid(
    lines: Floats, bounds: tuple[float, float, float, float], levels: Indices, level_count: int
) -> SegmentGrid:
    x0, y0, x1, y1 = bounds
    x0, y0 = x0 - 0.37, y0 - 0.37  # off the round numbers on which walls tend to lie
    columns, rows = int((x1 - x0) / _CELL) + 2, int((y1 - y0) / _CELL) + 2
    j, i = np.divmod(np.arange(columns * rows), columns)
    x, y, pad = x0 + i * _CELL, y0 + j * _CELL, 1e-3
    cells = shapely.box(x - pad, y - pad, x + _CELL + pad, y + _CELL + pad)
    shapes: Any = shapely.linestrings(lines.reshape(-1, 2, 2))
    points = (lines[:, :2] == lines[:, 2:]).all(axis=1)
    shapes[points] = shapely.points(lines[points, :2])
    cell, segment = shapely.STRtree(shapes).query(cells, predicate="intersects")
    cell = cell + levels[segment].astype(int) * columns * rows
    order = np.lexsort((segment, cell))
    starts = np.searchsorted(cell[order], np.arange(level_count * columns * rows + 1)).astype(
        np.int32
    )
    return SegmentGrid(starts, segment[order].astype(np.int32), x0, y0, _CELL, columns, rows)


def padded(rows: ArrayLike) -> Floats:
    """With room for a vector at the last column."""
    return np.ascontiguousarray(np.pad(np.asarray(rows, float), ((0, 0), (0, WIDTH))))


def boxes_round(lines: Floats) -> Floats:
    """A little larger than each segment; see pedrun_kernels.geometry.offsets_to_boxes."""
    middles, sizes = (lines[:, :2] + lines[:, 2:]) / 2, np.abs(lines[:, :2] - lines[:, 2:])
    return padded(np.hstack([middles, sizes / 2 + _STRAIGHT]).T)
