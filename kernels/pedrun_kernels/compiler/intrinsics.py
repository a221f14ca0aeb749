"""What Numba does not offer of the CPU: a barrier, prefetching, and calls by address."""

import sys
from collections.abc import Sequence

import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import NDArray

from pedrun_kernels.compiler.jit import inline
from pedrun_kernels.compiler.numba_internals import (
    BaseContext,
    Intrinsic,
    Signature,
    TypingContext,
    cgutils,
    types,
)


def _add(typing_context: TypingContext, counter: types.Type, amount: types.Type) -> Intrinsic:
    def code(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        data = context.make_array(counter)(context, builder, args[0]).data
        return builder.atomic_rmw("add", data, args[1], "seq_cst")

    return types.int64(counter, types.int64), code


def _yield_thread(typing_context: TypingContext) -> Intrinsic:
    def code(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        name = "SwitchToThread" if sys.platform == "win32" else "sched_yield"
        kind = ir.FunctionType(ir.IntType(32), [])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [])

    return types.int32(), code


def _prefetch(typing_context: TypingContext, array: types.Type, offset: types.Type) -> Intrinsic:
    def code(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        pointer, word = cgutils.voidptr_t, ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        data = builder.bitcast(context.make_array(array)(context, builder, args[0]).data, pointer)
        builder.call(hint, [builder.gep(data, [args[1]]), word(0), word(3), word(1)])
        return context.get_dummy_value()

    return types.none(array, types.intp), code


def _copy(typing_context: TypingContext, record: types.Type) -> Intrinsic:
    def code(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        copy = cgutils.alloca_once(builder, context.get_data_type(record))
        cgutils.raw_memcpy(builder, copy, args[0], context.get_constant(types.intp, record.size), 1)
        return builder.bitcast(copy, args[0].type)

    return record(record), code


def _call(typing_context: TypingContext, address: types.Type, *kinds: types.Type) -> Intrinsic:
    given = [types.unliteral(kind) for kind in kinds]

    def code(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        taken = [types.voidptr, *given]
        kind = context.call_conv.get_function_type(types.none, taken)
        values = [cgutils.voidptr_t(None), *cgutils.unpack_tuple(builder, args[1])]
        function = builder.inttoptr(args[0], kind.as_pointer())
        status, _ = context.call_conv.call_function(builder, function, types.none, taken, values)
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return context.get_dummy_value()

    return types.none(types.int64, types.StarArgTuple.from_types(given)), code


# call(address, ...): run a function that was compiled for a dummy argument and exactly these types.
call = intrinsic(_call)
_atomic_add, _yield = intrinsic(_add), intrinsic(_yield_thread)
# prefetch(array, offset): start to load that byte, without waiting for it. Any offset is safe.
prefetch = intrinsic(_prefetch)
# local_copy(record): its fields can stay in registers, as no store to an array can change them.
local_copy = intrinsic(_copy)


@inline
def barrier(barrier_count: NDArray[np.int64], threads: int) -> None:
    """Wait until all threads are here. The counter holds all calls since the run began."""
    if threads > 1:
        everyone = (_atomic_add(barrier_count, 1) // threads + 1) * threads
        while _atomic_add(barrier_count, 0) < everyone:
            _yield()
