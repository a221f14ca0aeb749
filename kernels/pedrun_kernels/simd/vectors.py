"""Arithmetic on WIDTH single-precision numbers at once. In a force, each element is one pair.

Compiled, a `Simd` value is an LLVM vector, so a force law written with it is vector code by
construction. WIDTH is fixed and sums are taken in a fixed order, so a CPU with narrower
registers needs more instructions but gives the same bits. Each function's NumPy body says what
it computes; `codegen` and `memory` hold its machine code.
"""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba.extending import overload
from numpy.typing import NDArray

from pedrun_kernels.compiler.jit import OPTIONS, inline, unsigned
from pedrun_kernels.compiler.numba_internals import types
from pedrun_kernels.simd import codegen, memory
from pedrun_kernels.simd.codegen import GRID, WIDTH

Simd = NDArray[np.floating[Any]]  # WIDTH float32 numbers; outside compiled code, an array
Simd64 = NDArray[np.floating[Any]]  # the same in float64: for people's state, not for force laws
Mask = NDArray[np.bool_]
Float32s = NDArray[np.float32]
Indices = NDArray[np.int32]

ROW = 16  # numbers in a row of the flat tables that `gather` reads

__all__ = ["GRID", "WIDTH"]


@codegen.full
def full(value: float) -> Simd:
    return np.full(WIDTH, value, np.float32)


@codegen.where
def where(mask: Mask, chosen: Simd | float, other: Simd | float) -> Simd:
    if isinstance(mask, bool | np.bool_):
        return cast(Simd, chosen if mask else other)
    return np.where(mask, chosen, other).astype(np.result_type(chosen, other, np.float32))


@codegen.maximum
def maximum(a: Simd | float, b: Simd | float) -> Simd:
    return where(np.greater(a, b), a, b)


@codegen.minimum
def minimum(a: Simd | float, b: Simd | float) -> Simd:
    return where(np.less(a, b), a, b)


@codegen.sqrt
def sqrt(a: Simd) -> Simd:
    return np.sqrt(a)


@codegen.some
def some(mask: Mask) -> bool:
    return bool(mask.any())


@codegen.total
def total(a: Simd) -> float:
    """The sum of all elements, by repeated halving."""
    while len(a) > 1:
        a = a[: len(a) // 2] + a[len(a) // 2 :]
    return float(a[0])


@codegen.least
def least(a: Simd) -> float:
    return float(a.min())


@codegen.power_of_two
def power_of_two(whole: Simd) -> Simd:
    return np.exp2(whole)


@codegen.exponent_of
def exponent_of(positive: Simd) -> Simd:
    """The base-2 logarithm, rounded down."""
    return (np.frexp(positive)[1] - 1).astype(np.float32)


@codegen.mask_of
def mask_of(bits: int) -> Mask:
    return np.array([bits >> element & 1 for element in range(WIDTH)], bool)


@codegen.bits_of
def bits_of(mask: Mask) -> int:
    return sum(1 << element for element in range(WIDTH) if mask[element])


@codegen.lowest
def lowest(bits: int) -> int:
    """The first element whose bit is set. There must be one."""
    return (bits & -bits).bit_length() - 1


@codegen.count_bits
def count_bits(bits: int) -> int:
    return bits.bit_count()


@codegen.element_of
def element_of(a: Simd, element: int) -> float:
    return float(a[element])


@memory.load
def load(array: NDArray[np.floating[Any]], start: int) -> Simd64:
    """The result is as precise as the array."""
    return array[start : start + WIDTH].copy()


@memory.store
def store(array: NDArray[Any], start: int, a: Simd) -> None:
    """The bits are stored as they are, whatever the type of the array."""
    array[start : start + WIDTH] = a.view(array.dtype)


@memory.store_positions
def store_positions(
    array: Indices, start: int, table: NDArray[np.uint8], first: int, origin: int
) -> None:
    """Store eight entries of a table, with `origin` added to each."""
    array[start : start + 8] = table[first : first + 8].astype(np.int32) + origin


@codegen.single
def single(a: Simd64) -> Simd:
    return a.astype(np.float32)


@memory.gather
def gather(table: NDArray[Any], column: int, starts: Indices) -> tuple[Simd, Simd, Simd, Simd]:
    """Four columns of a flat table. Each element's row begins at its entry of `starts`."""
    a, b, c, d = (table[starts + column + k] for k in range(4))
    return a, b, c, d


@memory.gather_eight
def gather_eight(table: Float32s, column: int, starts: Indices) -> tuple[Simd, ...]:
    """The same as `gather` twice, with fewer instructions."""
    return gather(table, column, starts) + gather(table, column + 4, starts)


@memory.scatter
def scatter(
    table: Float32s, column: int, starts: Indices, a: Simd, b: Simd, c: Simd, d: Simd
) -> None:
    """The reverse of `gather`."""
    for k, values in enumerate((a, b, c, d)):
        table[starts + column + k] = values


@memory.scatter_add
def scatter_add(table: Float32s, column: int, starts: Indices, a: Simd, b: Simd) -> None:
    """Add to two columns, element after element."""
    np.add.at(table, starts + column, a)
    np.add.at(table, starts + column + 1, b)


@memory.scatter_min
def scatter_min(table: Float32s, column: int, starts: Indices, a: Simd) -> None:
    np.minimum.at(table, starts + column, a)


@codegen.pack
def pack(coordinate: Simd64) -> Simd:
    """A coordinate as a wrapping 32-bit count of GRID, in the bits of a float32.

    Differences under 2 km are then exact to a micrometre, wherever on the map a plan lies.
    """
    counts: NDArray[np.int32] = np.rint(coordinate / GRID).astype(np.int64).astype(np.int32)
    return counts.view(np.float32)


@codegen.offset
def offset(packed: Simd, origin: Simd) -> Simd:
    """Packed coordinates minus packed origins, in metres."""
    return (packed.view(np.int32) - origin.view(np.int32)).astype(np.float32) * GRID


def _for_numbers(function: Callable[..., Any], code: Callable[..., Any]) -> None:
    """Compile `function` to `code` where no argument is a SIMD value."""

    def choose(*args: types.Type) -> Callable[..., Any] | None:
        return None if any(isinstance(kind, codegen.VectorType) for kind in args) else code

    overload(function, jit_options=OPTIONS, strict=False)(choose)


_for_numbers(sqrt, lambda a: math.sqrt(a))
_for_numbers(maximum, lambda a, b: a if a > b else b)
_for_numbers(minimum, lambda a, b: a if a < b else b)
_for_numbers(where, lambda mask, chosen, other: chosen if mask else other)


@inline
def first_bits(count: int) -> int:
    """A bit for each element below `count`."""
    return (1 << min(max(count, 0), WIDTH)) - 1


@inline
def bit_at(element: int) -> int:
    """The bit of an element, or 0 if there is no such element."""
    return (1 << (element & (WIDTH - 1))) * (unsigned(element) < WIDTH)


@inline
def clip(a: Simd, low: Simd | float, high: Simd | float) -> Simd:
    return minimum(maximum(a, low), high)


@inline
def exp(x: Simd) -> Simd:
    """e^x to 3e-7, for x within +-40 (clipped). C libraries differ in the last bit; this cannot."""
    x = clip(x, -40.0, 40.0)
    n = (x * 1.4426950408889634 + 12582912.0) - 12582912.0  # adding 1.5 * 2^23 rounds
    r = (x - n * 0.693359375) + n * 2.1219444005469058e-4  # ln 2 in two parts
    r2 = r * r
    tail = (1 / 2 + r * (1 / 6)) + r2 * ((1 / 24 + r * (1 / 120)) + r2 * (1 / 720))
    return ((1.0 + r) + r2 * tail) * power_of_two(n)
