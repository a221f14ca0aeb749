"""The closed outlines that the lines of one layer form."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from pedrun.errors import InputError
from pedrun.io.dxf.entities import CURVE_TOLERANCE, Item

GAP = 0.005  # m; ends that are this near to each other, or to a line, are joined
GRID = 1e-4  # m


def position(point: Any) -> str:
    return f"({point[0]:.3f}, {point[1]:.3f}) m"


def outlines(items: Sequence[Item], *, allow_lines: bool = False) -> list[Any]:
    """Polygons without holes. With `allow_lines`, also the nearly straight lines left over."""
    polygons, loose = [], []
    for item in items:
        if item.text is not None or shapely.MultiPoint(item.points).envelope.length < 2 * GAP:
            loose += [item.points] if len(item.points) > 1 else []
        elif len(item.points) > 3 and np.hypot(*(item.points[0] - item.points[-1])) <= GAP:
            polygons += _filled(item)
        else:
            loose.append(item.points)
    faces, rest = _faces(loose) if loose else ([], [])
    for line in rest:
        if not allow_lines or np.hypot(*np.subtract(*_ends(line))) < 0.95 * line.length:
            start, end = (position(point) for point in _ends(line))
            raise InputError(
                f"layer {items[0].layer!r}: the outline from {start} to {end} is open. "
                f"Close it to within {GAP * 1000:g} mm, or move it to another layer"
            )
    return _distinct([*polygons, *faces]) + rest


def _ends(line: Any) -> Any:
    return shapely.get_coordinates(line)[[0, -1]]


def _filled(item: Item) -> list[Any]:
    """The inside of a closed line, which may touch itself or go back along itself."""
    polygon = shapely.Polygon(item.points)
    if polygon.is_valid:
        return [polygon]
    pieces = shapely.get_parts(shapely.get_parts(shapely.make_valid(polygon)))
    parts = [piece for piece in pieces if piece.area]
    # Where a line crosses itself, the areas on the two sides count with opposite signs.
    if not parts or abs(sum(part.area for part in parts) - polygon.area) > 1e-3:
        at = shapely.is_valid_reason(polygon).partition("[")[2].rstrip("]").split()
        raise InputError(
            f"layer {item.layer!r}: an outline crosses itself, or has no area, at "
            f"{position([float(number) for number in at] or item.points[0])}"
        )
    return parts


def _faces(loose: list[Any]) -> tuple[list[Any], list[Any]]:
    """The polygons that loose lines enclose, and the lines that enclose nothing."""
    lines: Any = np.array([shapely.LineString(points) for points in loose])
    ends: Any = np.array([points[[0, -1]] for points in loose]).reshape(-1, 2)
    # Each end moves to the first end that is near it.
    tips: Any = shapely.points(ends)
    own, other = shapely.STRtree(tips).query(tips, "dwithin", GAP)
    first = np.arange(len(ends))
    np.minimum.at(first, own, other)
    while (first != first[first]).any():
        first = first[first]
    ends = ends[first]
    free = np.flatnonzero(np.bincount(first)[first] == 1)
    # An end that stops just short of another line gets a small piece that crosses that line.
    links = []
    for k, near in shapely.STRtree(lines).query(tips[free], "dwithin", GAP).T:
        if near != free[k] // 2:
            start, end = _ends(shapely.shortest_line(tips[free[k]], lines[near]))
            if length := np.hypot(*(end - start)):
                links.append(shapely.LineString([start, end + (end - start) / length * 2 * GRID]))
    joined = [
        shapely.LineString([start, *points[1:-1], end])
        for points, (start, end) in zip(loose, ends.reshape(-1, 2, 2), strict=True)
    ]
    network = shapely.union_all([*joined, *links], grid_size=GRID)
    faces, *unused = shapely.polygonize_full(shapely.get_parts(network))
    left: Any = shapely.get_parts(unused)
    rest = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(left))))
    return (
        [shapely.Polygon(f.exterior) for f in shapely.get_parts(faces) if f.area > GRID * f.length],
        [line for line in rest if line.length > 2 * GAP],
    )


def _distinct(polygons: list[Any]) -> list[Any]:
    """Without repeats, such as a hatch and the line round it."""
    repeats = set()
    shapes: Any = np.array(polygons, object)
    bounds = shapely.bounds(shapes)
    for one, other in shapely.STRtree(shapes).query(shapes).T:
        if one < other and np.abs(bounds[one] - bounds[other]).max() <= GAP:
            difference = (polygons[one] ^ polygons[other]).area
            if difference < CURVE_TOLERANCE * polygons[one].length:
                repeats.add(other)
    return [polygon for k, polygon in enumerate(polygons) if k not in repeats]


def with_holes(polygons: Sequence[Any]) -> Any:
    """The area in which an outline within another is a hole, and one within a hole an island."""
    shapes: Any = np.array(polygons, object)
    # Rounding may leave a column that touches the wall a little outside of it.
    outer, inner = shapely.STRtree(shapes).query(shapely.buffer(shapes, 2 * GRID), "covers")
    nested = shapely.area(shapes[outer]) > shapely.area(shapes[inner])
    outer, inner = outer[nested], inner[nested]
    is_hole = np.zeros(len(shapes), bool)
    for k in np.argsort(-shapely.area(shapes)):
        if len(around := outer[inner == k]):
            is_hole[k] = not is_hole[around[shapely.area(shapes[around]).argmin()]]
    return shapely.union_all(
        [
            shapes[k] - shapely.union_all([shapely.Polygon(), *shapes[inner[outer == k]]])
            for k in np.flatnonzero(~is_hole)
        ]
    )
