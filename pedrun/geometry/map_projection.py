"""Map coordinates as local metres. All shapes of one plan share one local system."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from pedrun.errors import InputError, import_extra

LONGITUDE_LATITUDE = "OGC:CRS84"  # what GeoJSON means where it declares nothing

# PROJ's last digits vary between machines. Rounding to 0.1 mm keeps that out of the results.
_DECIMALS = 4
_METRES_PER_DEGREE = 111_000.0  # roughly, for tolerances only
_SURROUNDINGS = 5_000.0  # m
_SCALE_TOLERANCE = 0.003
_MAX_DEGREES = 0.1  # the extent of a floor, which is kilometres already


def could_be_degrees(shape: BaseGeometry) -> bool:
    """Whether a shape is small enough, and in the right range, for longitude and latitude."""
    x0, y0, x1, y1 = shape.bounds
    in_range = max(-x0, x1) <= 180 and max(-y0, y1) <= 90
    return in_range and max(x1 - x0, y1 - y0) < _MAX_DEGREES


def coordinate_system(name: str) -> Any:
    """The pyproj CRS that a GeoJSON file names."""
    try:
        pyproj = import_extra("pyproj", "formats")
    except InputError as error:
        raise InputError(
            f"is in the coordinate system {name[:80]!r}. To get true metres from it, {error}. "
            'If the shapes are in true metres already, remove "crs"'
        ) from None
    try:
        system = pyproj.CRS.from_user_input(name).to_2d()
    except (pyproj.exceptions.CRSError, UnicodeError):
        system = None
    if system is None or not (system.is_projected or system.is_geographic):
        raise InputError(
            f"declares the coordinate system {name[:80]!r}, which is no known map system; "
            'expected one such as EPSG:25832. If the shapes are in metres, remove "crs"'
        )
    return system


def is_true_to_scale(floor: BaseGeometry, system: Any) -> bool:
    """Whether a step of 1 from the floor's corner is 1 m on the ground, in any direction."""
    if system.is_geographic:
        return False
    steps = np.array([[0, 0], [1, 0], [0, 1], [0.6, 0.8], [-0.8, 0.6]])
    geographic = import_extra("pyproj", "formats").crs.GeographicCRS(datum=system.datum)
    start, *ends = _transformed(steps + floor.bounds[:2], system, geographic).tolist()
    lengths = [system.get_geod().inv(*start, *end)[2] for end in ends]
    return all(abs(length - 1) <= _SCALE_TOLERANCE for length in lengths)


def reprojected(shape: BaseGeometry, source: Any, target: Any) -> BaseGeometry:
    """A shape in another system, which is in metres."""
    return shapely.transform(
        _with_shared_corners(shape, 1e-5 / _metres_per_unit(source)),
        lambda points: _transformed(points, source, target).round(_DECIMALS) + 0.0,
    )


@dataclass(frozen=True)
class LocalProjection:
    """A transverse Mercator projection through a floor's south-west corner.

    Its x points east and its y north. Within 2 km of the origin, lengths are true to 1 in 10
    million. It keeps the floor's datum, so it needs no grid files.
    """

    source: Any
    """The floor's own coordinate system."""
    local: Any
    origin: tuple[float, float]
    """Longitude and latitude."""
    surroundings: BaseGeometry
    """A box round the floor, in the floor's own coordinates."""

    @classmethod
    def around(cls, floor: BaseGeometry, source: Any) -> "LocalProjection":
        pyproj = import_extra("pyproj", "formats")
        geographic = pyproj.crs.GeographicCRS(datum=source.datum)
        degrees = _transformed(shapely.get_coordinates(floor), source, geographic)
        longitude, latitude = degrees.min(axis=0).round(10).tolist()
        conversion = pyproj.crs.coordinate_operation.TransverseMercatorConversion(
            latitude_natural_origin=latitude, longitude_natural_origin=longitude
        )
        local = pyproj.crs.ProjectedCRS(conversion, geodetic_crs=geographic)
        margin = _SURROUNDINGS / _metres_per_unit(source)
        box = shapely.box(*(np.array(floor.bounds) + margin * np.array([-1, -1, 1, 1])))
        return cls(source, local, (longitude, latitude), box)

    def to_local(self, shape: BaseGeometry, system: Any = None) -> BaseGeometry:
        """A shape in local metres.

        Without a system of its own, it is in the floor's map coordinates if that puts it near
        the floor. Otherwise it is in local metres already.
        """
        if system is None and not self.surroundings.covers(shapely.envelope(shape)):
            return shape
        return reprojected(shape, system or self.source, self.local)


def _transformed(points: NDArray[np.float64], source: Any, target: Any) -> NDArray[np.float64]:
    pyproj = import_extra("pyproj", "formats")
    try:
        # GeoJSON puts east before north, whatever order the system itself defines.
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
        x, y = transformer.transform(*points.T.tolist(), errcheck=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"has coordinates that {source.name} cannot have: {error}") from None
    return np.column_stack([x, y])


def _metres_per_unit(system: Any) -> float:
    if system.is_geographic:
        return _METRES_PER_DEGREE
    return float(system.axis_info[0].unit_conversion_factor)


def _with_shared_corners(shape: BaseGeometry, tolerance: float) -> BaseGeometry:
    """Where one polygon's corner is on another's edge, make it a corner of both.

    Projecting and rounding would otherwise open a thin gap between them, which acts as a wall.
    """
    parts = shapely.get_parts(shape)
    while any(hasattr(part, "geoms") for part in parts):
        parts = shapely.get_parts(parts)
    if len(parts) < 2:
        return shape
    corners: Any = shapely.points(np.unique(shapely.get_coordinates(shape), axis=0))
    tree = shapely.STRtree(corners)
    for k, part in enumerate(parts):
        near = np.sort(tree.query(part, predicate="dwithin", distance=tolerance))
        parts[k] = shapely.snap(part, shapely.MultiPoint(corners[near].tolist()), tolerance)
    return shapely.GeometryCollection(parts.tolist())
