"""The arithmetic in a shape's `${...}`. No code is run."""

import ast
import math
import operator
import warnings
from collections.abc import Mapping
from typing import Any

from pedrun.errors import InputError

_MAX_FORMULA = 200  # characters
_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


def evaluate_formula(formula: str, numbers: Mapping[str, float]) -> float:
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
