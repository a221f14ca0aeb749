"""The compiler's options, in one place.

There is no fastmath: every operation is rounded as written, so all CPUs give the same bits.
Kernels never allocate, which lets them drop reference counting (`_nrt`).
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
ENTRY_OPTIONS: dict[str, Any] = {**OPTIONS, "nogil": True, "no_cfunc_wrapper": True}


if TYPE_CHECKING:

    def unsigned(number: Any) -> int:
        """An index that cannot be negative, which spares the test for counting from the end."""

else:
    unsigned = np.uint32


def kernel(function: F) -> F:
    """Let compiled code call `function`. Called from Python, it stays plain Python."""
    return cast(F, register_jitable(**OPTIONS)(function))


def inline(function: F) -> F:
    """Like `kernel`, and merged into its caller: for whatever runs per person and step."""
    return cast(F, register_jitable(forceinline=True, **OPTIONS)(function))
