"""Small operations on Shapely's shapes."""

from typing import Any

from shapely.geometry.base import BaseGeometry


def location(shape: BaseGeometry) -> str:
    """A point of the shape, as text for a message."""
    point = shape.representative_point()
    return f"({point.x:.2f}, {point.y:.2f})"


def polygons_of(shape: BaseGeometry) -> list[Any]:
    """All polygons in a shape, however it is nested."""
    if hasattr(shape, "geoms"):
        return [polygon for part in shape.geoms for polygon in polygons_of(part)]
    return [shape] if shape.geom_type == "Polygon" and not shape.is_empty else []
