"""The compiler's options, in one place.

There is no fastmath: every operation is rounded as written, so all CPUs give the same bits.
Kernels never allocate, which lets them drop reference counting.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, SupportsInt, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from pedrun_kernels.compiler.numba_internals import NO_REFERENCE_COUNTS, Dispatcher

F = TypeVar("F", bound=Callable[..., object])

OPTIONS: dict[str, object] = {"error_model": "numpy", **NO_REFERENCE_COUNTS}
ENTRY_OPTIONS: dict[str, object] = {**OPTIONS, "nogil": True, "no_cfunc_wrapper": True}
SHARED: list[Dispatcher] = []


if TYPE_CHECKING:

    def unsigned(number: SupportsInt) -> int:
        """An index that cannot be negative, which spares the test for counting from the end."""

    def signed(number: SupportsInt) -> int:
        """A 64-bit integer, so that sums with unsigned ones do not become floats."""

else:
    unsigned, signed = np.uint32, np.int64


def kernel(function: F) -> F:
    """Let compiled code call `function`. Called from Python, it stays plain Python."""
    return cast(F, register_jitable(**OPTIONS)(function))


def shared(function: F) -> F:
    """Like `kernel`, for large functions that are the same for every model.

    Each is compiled and cached once, so it must always get the same types of arguments.
    """
    SHARED.append(numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)(function))
    return cast(F, SHARED[-1])


def inline(function: F) -> F:
    """Like `kernel`, and merged into its caller: for whatever runs per person and step."""
    return cast(F, register_jitable(forceinline=True, **OPTIONS)(function))
