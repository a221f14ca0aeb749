"""A barrier for the threads that share one run."""

import sys
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from pedrun_kernels.jit import inline


def _add(typing_context: Any, counter: Any, amount: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(counter)(context, builder, args[0]).data
        return builder.atomic_rmw("add", data, args[1], "seq_cst")

    return types.int64(counter, types.int64), code


def _give_way(typing_context: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        name = "SwitchToThread" if sys.platform == "win32" else "sched_yield"
        kind = ir.FunctionType(ir.IntType(32), [])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [])

    return types.int32(), code


_atomic_add, _yield = intrinsic(_add), intrinsic(_give_way)


@inline
def meet(arrivals: NDArray[np.int64], threads: int) -> None:
    """Wait until all threads are here. arrivals[0] counts every arrival since the run began."""
    if threads > 1:
        everyone = (_atomic_add(arrivals, 1) // threads + 1) * threads
        while _atomic_add(arrivals, 0) < everyone:
            _yield()
