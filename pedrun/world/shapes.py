"""Small operations on Shapely's shapes."""

import re
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from pedrun.errors import InputError


def location(shape: BaseGeometry) -> str:
    """A point of the shape, as text for a message."""
    point = shape.representative_point()
    return f"({point.x:.2f}, {point.y:.2f})"


def polygons_of(shape: BaseGeometry) -> list[Any]:
    """All polygons in a shape, however it is nested."""
    if hasattr(shape, "geoms"):
        return [polygon for part in shape.geoms for polygon in polygons_of(part)]
    return [shape] if shape.geom_type == "Polygon" and not shape.is_empty else []


def ring_edges(shape: BaseGeometry) -> NDArray[np.float64]:
    """Every edge of its polygons as it is drawn, as rows of x1, y1, x2 and y2."""
    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(shape)))
    return np.concatenate([np.hstack([ring[:-1], ring[1:]]) for ring in rings])


def valid_polygon(polygon: Any) -> BaseGeometry:
    """Holes may touch or overlap each other and the outline, as drawn walls do."""
    if polygon.is_valid:
        valid: BaseGeometry = polygon
        return valid
    rings = [shapely.Polygon(ring) for ring in (polygon.exterior, *polygon.interiors)]
    for ring in rings:
        if not ring.is_valid:
            at = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(ring))
            where = f" at ({float(at[1]):.2f}, {float(at[2]):.2f})" if at else ""
            raise InputError(f"an outline crosses or touches itself{where}")
    return rings[0] - shapely.union_all(rings[1:])
