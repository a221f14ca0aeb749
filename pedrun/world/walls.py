"""The outline of the walkable area as wall segments, in the kernel's form."""

import itertools
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient

from pedrun.world.layout import Layout
from pedrun_kernels.simd.vectors import pack
from pedrun_kernels.space.geometry import Floats
from pedrun_kernels.space.walls import MARGIN
from pedrun_kernels.state import LINE, SegmentGrid, WallRow, Walls

SMOOTHING = 0.01  # m; finely drawn curves may be moved this far
_GENTLE = 0.94  # the cosine of 20 degrees; a vertex that turns less is part of a curve
_CELL = 4.0  # m
_STRAIGHT = 1e-6  # m; a vertex this near the line between its neighbours is no corner


def rings_of(shape: BaseGeometry) -> list[Floats]:
    """Each ring's corners, once, with the inside on the left."""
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


def _segments(rings: list[Floats]) -> Floats:
    parts = [np.hstack([ring, np.roll(ring, -1, axis=0)]) for ring in rings]
    return np.concatenate([np.empty((0, 4)), *parts])


def _coarser(ring: Floats) -> Floats:
    """A ring whose curves have no more segments than they need. Its sharp corners stay."""
    after, before = np.roll(ring, -1, axis=0) - ring, ring - np.roll(ring, 1, axis=0)
    dot = (after * before).sum(axis=1)
    squares = (after * after).sum(axis=1) * (before * before).sum(axis=1)
    sharp = np.flatnonzero(dot < _GENTLE * np.sqrt(squares))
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


def build_walls(layout: Layout) -> Walls:
    floor = layout.walkable
    if layout.period:  # walls act across the seam, and the seam itself is none
        floor = shapely.union_all([translate(floor, k * layout.period) for k in (-1, 0, 1)])
    rings, margin = ([], MARGIN) if layout.single_file else wall_rings(floor)
    lines = _segments(rings)

    segments = WallRow.zeros(len(lines), spacing=LINE)
    segments["x"], segments["y"] = ([pack(value) for value in lines[:, k]] for k in (0, 1))
    first = 0
    for ring in rings:
        own, (dx, dy) = segments[first : first + len(ring)], (np.roll(ring, -1, axis=0) - ring).T
        length = np.sqrt(dx * dx + dy * dy)
        own["ux"], own["uy"], own["length"] = dx / length, dy / length, length
        own["before_x"], own["before_y"] = np.roll(own["ux"], 1), np.roll(own["uy"], 1)
        own["after_x"], own["after_y"] = np.roll(own["ux"], -1), np.roll(own["uy"], -1)
        own["before_length"] = np.roll(own["length"], 1)
        first += len(ring)

    hull = shapely.MultiPoint(lines[:, :2]).convex_hull.boundary if len(lines) else floor
    hides: Any = ~shapely.dwithin(
        hull, shapely.points((lines[:, :2] + lines[:, 2:]) / 2), _STRAIGHT
    )

    grid = segment_grid(lines, floor.bounds)
    return Walls(lines, segments, WallRow.flat(segments), hides, grid, margin)


def segment_grid(lines: Floats, bounds: tuple[float, float, float, float]) -> SegmentGrid:
    x0, y0, x1, y1 = bounds
    x0, y0 = x0 - 0.37, y0 - 0.37  # off the round numbers on which walls tend to lie
    columns, rows = int((x1 - x0) / _CELL) + 2, int((y1 - y0) / _CELL) + 2
    j, i = np.divmod(np.arange(columns * rows), columns)
    x, y, pad = x0 + i * _CELL, y0 + j * _CELL, 1e-3
    cells = shapely.box(x - pad, y - pad, x + _CELL + pad, y + _CELL + pad)
    shapes: Any = shapely.linestrings(lines.reshape(-1, 2, 2))
    cell, segment = shapely.STRtree(shapes).query(cells, predicate="intersects")
    order = np.lexsort((segment, cell))
    starts = np.searchsorted(cell[order], np.arange(columns * rows + 1)).astype(np.int32)
    return SegmentGrid(starts, segment[order].astype(np.int32), x0, y0, _CELL, columns, rows)
