"""Shapes from WKT or GeoJSON text, which may use named numbers and map coordinates."""

import json
import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape as from_geojson
from shapely.geometry.base import BaseGeometry

from pedrun.errors import InputError
from pedrun.geometry.formulas import evaluate_formula
from pedrun.geometry.map_grids import epsg_code, is_known_geographic, is_known_metric
from pedrun.geometry.map_projection import (
    LONGITUDE_LATITUDE,
    LocalProjection,
    coordinate_system,
    could_be_degrees,
    is_true_to_scale,
    reprojected,
)

_FORMULA = re.compile(r'"?\$\{(?P<formula>[^{}"]*)\}"?')
_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"')
_STRING_OR_FORMULA = re.compile(_STRING.pattern + r'|\$\{(?P<formula>[^{}"]*)\}')
_COLLECTIONS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
_MAX_NESTING = 20


class ShapeReader:
    """Reads the shapes of one plan, all in the same coordinates and in metres.

    The first shape must be the floor. If it is GeoJSON in map coordinates, it sets the projection.
    """

    def __init__(self, numbers: Mapping[str, float]) -> None:
        self.numbers = numbers
        self.used: set[str] = set()
        """The named numbers that the shapes have used."""
        self.notes: list[str] = []
        """What the user should know about the coordinates."""
        self._has_floor = False
        self._projection: LocalProjection | None = None
        self._grid: str | None = None  # the floor's system, if its coordinates are kept

    def read(self, text: str) -> BaseGeometry:
        """A two-dimensional shape. Each `${formula}` in its coordinates gets its value."""
        text = text.strip().lstrip("\ufeff")
        shape, declared = self._parse(text)
        is_floor, self._has_floor = not self._has_floor, True
        if shape.is_empty:
            return shape
        if is_floor and not declared and text[0] == "{" and shape.area and could_be_degrees(shape):
            declared = LONGITUDE_LATITUDE
        if declared and not could_be_degrees(shape) and self._is_geographic(declared, shape):
            # GIS programs write this declaration even for a drawing that is on no map.
            self._note(
                f"{declared} is declared for numbers that are too large for a building in degrees. "
                "The declaration is ignored"
            )
            declared = None
        if is_floor and declared:
            self._choose_coordinates(shape, declared)
        if self._projection:
            return self._projection.to_local(shape, declared and coordinate_system(declared))
        if declared and self._grid:
            if (epsg_code(declared) or declared) != (epsg_code(self._grid) or self._grid):
                source, target = coordinate_system(declared), coordinate_system(self._grid)
                return shape if source == target else reprojected(shape, source, target)
        elif declared and not is_known_geographic(declared):
            self._note(
                f"declares no coordinate system, but another shape declares {declared}. Both are "
                "taken as metres. To get true lengths, declare the system for the floor too"
            )
        return shape

    def _is_geographic(self, name: str, shape: BaseGeometry) -> bool:
        if is_known_geographic(name):
            return True
        return not is_known_metric(name, shape.bounds[0]) and coordinate_system(name).is_geographic

    def _choose_coordinates(self, floor: BaseGeometry, name: str) -> None:
        """Keep the floor's own coordinates if they are true metres, and project them otherwise."""
        if is_known_metric(name, floor.bounds[0]) or is_true_to_scale(
            floor, system := coordinate_system(name)
        ):
            self._grid = name
            return
        self._projection = LocalProjection.around(floor, system)
        longitude, latitude = self._projection.origin
        self._note(
            f"is projected from {system.name} to local metres, with x east and y north of "
            f"longitude {longitude:.10f}, latitude {latitude:.10f}. Results use these metres"
        )

    def points(self, points: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
        """Points that were given as numbers, in the same coordinates as the shapes."""
        if self._projection is None:
            return list(points)
        local = self._projection.to_local(shapely.MultiPoint(points))
        return [(x, y) for x, y in shapely.get_coordinates(local).tolist()]

    def _note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def _parse(self, text: str) -> tuple[BaseGeometry, str | None]:
        """The shape in its own coordinates, and the coordinate system that it declares."""
        is_json = text.startswith("{")
        # Quoted text in JSON may be a label, in which brackets and "${" mean nothing.
        text = (_STRING_OR_FORMULA if is_json else _FORMULA).sub(self._substitute, text)
        syntax = _STRING.sub("", text) if is_json else text
        codes = np.frombuffer(syntax.encode(errors="replace"), np.uint8)
        depth = np.cumsum(np.isin(codes, list(b"([{")).astype(int) - np.isin(codes, list(b")]}")))
        if depth.max(initial=0) > _MAX_NESTING:
            raise InputError(f"has brackets nested more than {_MAX_NESTING} deep")
        declared: set[str] = set()
        try:
            with warnings.catch_warnings(action="ignore"):
                shape = (
                    self._geojson(json.loads(text), declared) if is_json else shapely.from_wkt(text)
                )
        except InputError:
            raise
        except (shapely.errors.ShapelyError, ValueError, LookupError, TypeError, AttributeError,
                NotImplementedError) as error:  # fmt: skip
            example = "" if is_json else ". An example: POLYGON ((0 0, 4 0, 4 2, 0 2, 0 0))"
            raise InputError(
                f"is not valid {'GeoJSON' if is_json else 'WKT'}: {error}{example}"
            ) from None
        if not (np.abs(shapely.get_coordinates(shape)) < 1e8).all():
            raise InputError("has a coordinate that is not a number between -1e8 and 1e8")
        if len(declared) > 1:
            raise InputError(f"declares {' and '.join(sorted(declared))}; expected one system")
        return shapely.force_2d(shape), next(iter(declared), None)

    def _geojson(self, data: Any, declared: set[str]) -> BaseGeometry:
        """Adds the coordinate systems that it meets to `declared`."""
        if data is None:  # the geometry of a feature that has no place
            return shapely.GeometryCollection()
        if data.get("crs"):
            declared.add(_system_name(data["crs"]))
        if data["type"] == "Feature":
            return self._geojson(data["geometry"], declared)
        if members := _COLLECTIONS.get(data["type"]):
            parts = [self._geojson(member, declared) for member in data[members]]
            return shapely.GeometryCollection([part for part in parts if not part.is_empty])
        return from_geojson(data | {"coordinates": self._coordinates(data["coordinates"])})

    def _coordinates(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self._coordinates(item) for item in value]
        if isinstance(value, str) and (found := _FORMULA.fullmatch(value)):
            return float(self._substitute(found))
        return value

    def _substitute(self, found: re.Match[str]) -> str:
        formula = found["formula"]
        if formula is None:
            return found[0]
        self.used |= set(re.findall(r"[^\W\d]\w*", formula))
        return repr(evaluate_formula(formula, self.numbers))


def _system_name(crs: Any) -> str:
    """The name in a "crs" member, as GeoJSON of 2008 and its drafts define it."""
    match crs:
        case str(name) | {"properties": {"name": str(name)}} if name:
            return name
        case {"properties": {"code": code}}:
            return f"EPSG:{code}"
    raise InputError(
        'has a "crs" without a name; expected '
        '{"type": "name", "properties": {"name": "EPSG:25832"}}'
    )
