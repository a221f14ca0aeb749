"""Powers, logarithms and trigonometry, for SIMD values and for single numbers.

They are polynomials in single precision, made of operations that every CPU rounds alike. So they
give the same bits everywhere, which the functions of C libraries do not.
"""

import functools
import inspect
import math
import operator
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba.extending import overload

from pedrun_kernels.compiler.jit import OPTIONS, F, inline
from pedrun_kernels.compiler.numba_internals import types
from pedrun_kernels.simd import vectors
from pedrun_kernels.simd.codegen import SIMD
from pedrun_kernels.simd.vectors import (
    Simd,
    clip,
    element_of,
    exponent_of,
    full,
    maximum,
    minimum,
    power_of_two,
    sqrt,
    where,
)

_PI = (3.140625, 9.67502593994140625e-4, 1.509957990978376432e-7)  # in three parts


def _spread(x: Any) -> Simd:
    return np.asarray(x, np.float32)


@overload(_spread, jit_options=OPTIONS, strict=False)  # type: ignore[untyped-decorator]
def _compiled_spread(x: types.Type) -> Callable[..., Any]:
    return (lambda x: x) if x == SIMD else (lambda x: full(x))


def _elementary(function: F) -> F:
    """Let a function of one or two SIMD values take single numbers too."""

    @functools.wraps(function)
    def either(*args: Any) -> Any:
        with np.errstate(all="ignore"):
            result = function(*map(_spread, args))
        return result if np.ndim(result) else float(result)  # type: ignore[arg-type]

    def choose(*args: types.Type) -> Callable[..., Any]:
        if all(kind == SIMD for kind in args):
            return function
        if len(inspect.signature(function).parameters) == 1:
            return lambda x: np.float64(element_of(either(full(x)), 0))
        if SIMD in args:
            return lambda x, y: either(_spread(x), _spread(y))
        return lambda x, y: np.float64(element_of(either(full(x), full(y)), 0))

    overload(either, jit_options=OPTIONS, strict=False)(choose)
    return cast(F, either)


exp = _elementary(vectors.exp)


@inline
def _rounded(x: Simd) -> Simd:
    """To the nearest whole number, for x within +-4e6."""
    return (x + 12582912.0) - 12582912.0


@_elementary
def log(x: Simd) -> Simd:
    """The natural logarithm, for x from 1e-37 to 1e37 (clipped); -inf at 0, and NaN below."""
    safe = clip(x, 1e-37, 1e37)
    n = exponent_of(safe * 1.4142135623730951)
    m = safe * power_of_two(-n)  # from sqrt(1/2) to sqrt(2)
    s = (m - 1.0) / (m + 1.0)
    s2 = s * s
    series = 2.0 * s + (s * s2) * (2 / 3 + s2 * (2 / 5 + s2 * (2 / 7 + s2 * (2 / 9))))
    result = n * 0.693359375 + (series - n * 2.1219444005469058e-4)  # ln 2 in two parts
    return where(x > 0.0, result, where(x == 0.0, -math.inf, math.nan))


@_elementary
def power(x: Simd, y: Simd) -> Simd:
    """x^y, for results from 1e-17 to 1e17 (clipped). NaN for x < 0, unless y is whole."""
    size = where(abs(x) > 0.0, exp(y * log(abs(x))), where(y < 0.0, math.inf, abs(x)))
    negative = where(y == _rounded(y), size * _alternating(y), math.nan)
    return where(y == 0.0, 1.0, where(x < 0.0, negative, size))


@inline
def _alternating(n: Simd) -> Simd:
    """(-1)^n for a whole n."""
    return 1.0 - 2.0 * abs(n - 2.0 * _rounded(0.5 * n))


def _whole_power(x: Simd, n: int) -> Simd:
    result, rest = full(1.0), abs(n)
    while rest:
        if rest & 1:
            result = result * x
        x, rest = x * x, rest >> 1
    return 1.0 / result if n < 0 else result


def _compiled_power(x: types.Type, y: types.Type) -> Callable[..., Any] | None:
    if x == SIMD and isinstance(y, types.Integer):
        return _whole_power  # for a constant, the compiler leaves only the multiplications
    return (lambda x, y: power(x, y)) if SIMD in (x, y) else None


for _operator in (operator.pow, operator.ipow):
    overload(_operator, jit_options=OPTIONS, strict=False)(_compiled_power)


@inline
def _sine_past(x: Simd, n: Simd) -> Simd:
    """sin(x - n pi), where that angle is within +-pi / 2."""
    r: Simd = ((x - n * _PI[0]) - n * _PI[1]) - n * _PI[2]
    r2 = r * r
    tail: Simd = 1 / 362880 - r2 * (1 / 39916800 - r2 * (1 / 6227020800))
    return r - (r * r2) * (1 / 6 - r2 * (1 / 120 - r2 * (1 / 5040 - r2 * tail)))


@_elementary
def sin(x: Simd) -> Simd:
    """For x within +-1000."""
    n = _rounded(x * (1 / math.pi))
    return _alternating(n) * _sine_past(x, n)


@_elementary
def cos(x: Simd) -> Simd:
    """For x within +-1000."""
    n = _rounded(x * (1 / math.pi) + 0.5)
    return _alternating(n) * _sine_past(x, n - 0.5)


@_elementary
def tan(x: Simd) -> Simd:
    return sin(x) / cos(x)


@_elementary
def atan2(y: Simd, x: Simd) -> Simd:
    """The angle of (x, y), from -pi to pi; 0 for (0, 0)."""
    t: Simd = minimum(abs(x), abs(y)) / maximum(maximum(abs(x), abs(y)), 1e-37)
    upper = t > 0.41421356  # tan(pi / 8)
    t = where(upper, (t - 1.0) / (t + 1.0), t)
    t2 = t * t
    tail = 1 / 9 - t2 * (1 / 11 - t2 * (1 / 13 - t2 * (1 / 15)))
    angle: Simd = t - (t * t2) * (1 / 3 - t2 * (1 / 5 - t2 * (1 / 7 - t2 * tail)))
    angle = where(upper, angle + math.pi / 4, angle)
    angle = where(abs(y) > abs(x), math.pi / 2 - angle, angle)
    angle = where(x < 0.0, math.pi - angle, angle)
    return where((x == x) & (y == y), where(y < 0.0, -angle, angle), math.nan)


@_elementary
def atan(x: Simd) -> Simd:
    return atan2(x, 1.0)  # type: ignore[arg-type]


@inline
def _other_leg(x: Simd) -> Simd:
    return sqrt(maximum((1.0 - x) * (1.0 + x), 0.0))


@_elementary
def asin(x: Simd) -> Simd:
    """x counts as +-1 beyond that, since rounding can take a product of unit vectors there."""
    return atan2(x, _other_leg(x))


@_elementary
def acos(x: Simd) -> Simd:
    """x counts as +-1 beyond that, as in `asin`."""
    return atan2(_other_leg(x), x)


@_elementary
def tanh(x: Simd) -> Simd:
    return 1.0 - 2.0 / (exp(2.0 * x) + 1.0)


@_elementary
def sign(x: Simd) -> Simd:
    return where(x > 0.0, 1.0, where(x < 0.0, -1.0, x))
