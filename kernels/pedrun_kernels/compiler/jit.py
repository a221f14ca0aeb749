"""The compiler's options, in one place.

There is no fastmath: every operation is rounded as written, so all CPUs give the same bits.
Kernels never allocate, which lets them drop reference counting.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, SupportsInt, TypeVar, cast

import numpy as np
from numba.extending import register_jitable

from pedrun_kernels.compiler.numba_internals import NO_REFERENCE_COUNTS
from pedrun_kernels.compiler.pipelines import NOT_INLINED, CalledFunction, EntryPoint

F = TypeVar("F", bound=Callable[..., object])

_ALWAYS = {"error_model": "numpy", "no_cfunc_wrapper": True, **NO_REFERENCE_COUNTS}
OPTIONS: dict[str, object] = {**_ALWAYS, "pipeline_class": CalledFunction}
ENTRY_OPTIONS: dict[str, object] = {**_ALWAYS, "pipeline_class": EntryPoint, "nogil": True}


if TYPE_CHECKING:

    def unsigned(number: SupportsInt) -> int:
        """An index that cannot be negative, which spares the test for counting from the end."""

    def signed(number: SupportsInt) -> int:
        """A 64-bit integer, so that sums with unsigned ones do not become floats."""

else:
    unsigned, signed = np.uint32, np.int64


def inline(function: F) -> F:
    """Let compiled code call `function`, and merge it in. Called from Python, it stays Python."""
    return cast(F, register_jitable(**OPTIONS)(function))


def kernel(function: F) -> F:
    """Like `inline`, but not merged into its callers: for what is large, or seldom called."""
    NOT_INLINED.add(function)
    return inline(function)
