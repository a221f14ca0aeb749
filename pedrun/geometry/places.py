"""Lines and areas as they are given to a command or a function."""

import math
import os
import re
from collections.abc import Sequence
from pathlib import Path

import shapely

from pedrun.errors import InputError
from pedrun.io.text import read_text

Area = shapely.Polygon | shapely.MultiPolygon
AreaInput = str | os.PathLike[str] | Sequence[float] | Area
"""Two opposite corners X1,Y1,X2,Y2, a polygon, its WKT, or a file of WKT."""


def read_line(value: str | Sequence[float], name: str) -> tuple[float, float, float, float]:
    """The two ends of a line, from four numbers."""
    try:
        x1, y1, x2, y2 = map(float, value.split(",") if isinstance(value, str) else value)
    except (ValueError, TypeError):
        x1 = y1 = x2 = y2 = math.nan
    if not all(map(math.isfinite, (x1, y1, x2, y2))):
        raise InputError(
            f"{name} is {value!r}; expected four numbers X1,Y1,X2,Y2 in metres, such as 0,0,1.8,2"
        )
    if (x1, y1) == (x2, y2):
        raise InputError(f"{name} is {value!r}; expected two different points")
    return x1, y1, x2, y2


def read_area(value: AreaInput, name: str) -> Area:
    """A valid area from any of the forms in `AreaInput`."""
    if isinstance(value, shapely.Geometry):
        return area_from_wkt(shapely.to_wkt(value, rounding_precision=-1), name)
    if isinstance(value, str) and re.match(r"\s*[A-Za-z ]+\([\s(A-Za-z]*\(", value):
        return area_from_wkt(value, name)
    if isinstance(value, os.PathLike) or (
        isinstance(value, str) and not re.fullmatch(r"[-+\d.,;eE\s]*", value)
    ):
        if not os.path.isfile(value):  # noqa: PTH113 (Path raises for a name that is too long)
            raise InputError(
                f"{name} is {str(value)[:80]!r}; expected corners X1,Y1,X2,Y2, a WKT polygon "
                "or an existing file that holds one"
            )
        return area_from_wkt(read_text(Path(value)), str(value))
    x1, y1, x2, y2 = read_line(value, name)
    if x1 == x2 or y1 == y2:
        raise InputError(f"{name} is {value!r}, which has no area; expected opposite corners")
    return shapely.box(min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2))


def area_from_wkt(text: str, place: str) -> Area:
    """A valid area from WKT. The parts of a collection are united."""
    try:
        shape = shapely.force_2d(shapely.from_wkt(text.strip()))
        while isinstance(shape, shapely.GeometryCollection) and not shape.is_empty:
            parts = list(shape.geoms)
            shape = parts[0] if len(parts) == 1 else shapely.union_all(parts)
            if len(parts) > 1:
                break
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise InputError(f"{place}: {text[:60]!r} is not a WKT polygon: {error}") from error
    if not isinstance(shape, Area) or shape.is_empty:
        raise InputError(f"{place}: {text[:60]!r} has no area; expected a WKT polygon")
    if not shape.is_valid:
        raise InputError(f"{place}: the polygon is not valid: {shapely.is_valid_reason(shape)}")
    return shape
