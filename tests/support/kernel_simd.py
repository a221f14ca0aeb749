"""Runs a function of lanes, compiled, over arrays of any length."""

import functools

import numba
import numpy as np

from pedrun_kernels.compiler.jit import ENTRY_OPTIONS, inline
from pedrun_kernels.simd.vectors import ROW, WIDTH, gather, scatter_add


@functools.cache
def _compiled(function):
    function = inline(function)

    @numba.njit(**ENTRY_OPTIONS)
    def apply(table, blocks, results, extra):
        for starts in blocks:
            columns = gather(table, 0, starts) + gather(table, 4, starts)
            for k, result in enumerate(function(columns, extra)):
                scatter_add(results[k], 0, starts, result, result)

    return apply


def on_simd(function, *columns, results=1, extra=0.0):
    """`function(eight lanes, extra)` returns a tuple of `results` lanes."""
    count = len(columns[0])
    rows = -(-count // WIDTH) * WIDTH
    table = np.zeros((rows, ROW), np.float32)
    table[:, : len(columns)] = np.resize(np.column_stack(columns), (rows, len(columns)))
    found = np.zeros((results, table.size), np.float32)
    blocks = ROW * np.arange(rows, dtype=np.int32).reshape(-1, WIDTH)
    _compiled(function)(table.ravel(), blocks, found, extra)
    return found[:, ::ROW][:, :count]
