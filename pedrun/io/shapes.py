"""Shapes from WKT or GeoJSON text, which may use named numbers."""

import ast
import json
import math
import operator
import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape as from_geojson
from shapely.geometry.base import BaseGeometry

from pedrun.errors import InputError

_FORMULA = re.compile(r'"\$\{([^{}"]*)\}"|\$\{([^{}"]*)\}')
_MAX_FORMULA = 200  # characters
_MAX_NESTING = 20
_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


def parse_shape(text: str, numbers: Mapping[str, float]) -> BaseGeometry:
    """A two-dimensional shape. Each `${formula}` in the text is replaced by its value."""
    text = _FORMULA.sub(lambda found: repr(_evaluate(found[1] or found[2], numbers)), text).strip()
    brackets = np.frombuffer(text.encode(errors="replace"), np.uint8)
    depth = np.cumsum(np.isin(brackets, list(b"([{")).astype(int) - np.isin(brackets, list(b")]}")))
    if depth.max(initial=0) > _MAX_NESTING:
        raise InputError(f"has brackets nested more than {_MAX_NESTING} deep")
    is_json = text.startswith("{")
    try:
        with warnings.catch_warnings(action="ignore"):
            shape = _geojson(json.loads(text)) if is_json else shapely.from_wkt(text)
    except (shapely.errors.ShapelyError, ValueError, LookupError, TypeError, AttributeError,
            NotImplementedError) as error:  # fmt: skip
        example = "" if is_json else ". An example: POLYGON ((0 0, 4 0, 4 2, 0 2, 0 0))"
        raise InputError(
            f"is not valid {'GeoJSON' if is_json else 'WKT'}: {error}{example}"
        ) from None
    if not (np.abs(shapely.get_coordinates(shape)) < 1e8).all():
        raise InputError("has a coordinate that is not a number between -1e8 and 1e8")
    return shapely.force_2d(shape)


def names_used(text: str) -> set[str]:
    """The named numbers that a shape's formulas mention."""
    formulas = " ".join(quoted or bare for quoted, bare in _FORMULA.findall(text))
    return set(re.findall(r"[^\W\d]\w*", formulas))


def _geojson(data: Any) -> BaseGeometry:
    if data["type"] == "FeatureCollection":
        return shapely.GeometryCollection([_geojson(feature) for feature in data["features"]])
    return from_geojson(data["geometry"] if data["type"] == "Feature" else data)


def _evaluate(formula: str, numbers: Mapping[str, float]) -> float:
    def value(node: ast.expr) -> float:
        match node:
            case ast.Constant(int() | float() as number):
                return float(number)
            case ast.Name(name) if name in numbers:
                return numbers[name]
            case ast.Name(name):
                raise InputError(f"uses {name!r}, which is not among scenario.numbers")
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return float(_OPERATORS[type(sign)](value(left), value(right)))
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return float(_OPERATORS[type(sign)](value(operand)))
        raise SyntaxError

    try:
        if len(formula) > _MAX_FORMULA or "\0" in formula:
            raise SyntaxError
        with warnings.catch_warnings(action="ignore"):
            result = value(ast.parse(formula.strip(), mode="eval").body)
    except SyntaxError:
        raise InputError(
            f"${{{formula[:60]}}} may hold only numbers, names, brackets and + - * /, "
            f"in at most {_MAX_FORMULA} characters"
        ) from None
    except ZeroDivisionError:
        result = math.nan
    if not math.isfinite(result):
        raise InputError(f"${{{formula}}} has no finite value")
    return result
