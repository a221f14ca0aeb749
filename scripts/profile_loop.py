"""Shares of the compiled loop's time by phase, from the CPU's cycle counter.

Usage: profile_loop.py [--write] [CASE]...   --write puts the table into docs/performance.md.
Each model is compiled anew, with a stopwatch round each phase.
"""

import sys

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from benchmark import MAIN, crowd, first_run
from pages import fill, table
from pedrun.engine import run as engine
from pedrun_kernels.compiler.jit import ENTRY_OPTIONS, inline
from pedrun_kernels.step import loop, phases

PHASES = {
    "Sorting into cells": (loop, "sort_into_cells"),
    "Neighbour lists": (loop, "list_pairs"),
    "Lines of sight": (phases, "check_occlusions"),
    "Forces: loading rows, the law, adding up": (phases, "sum_forces"),
    "Headways": (phases, "find_headways"),
    "The collision step": (loop, "resolve_in_random_order"),
    "Stepping, measuring and steering": (loop, "move"),
}
CASES = {name: (MAIN, {"model": {"type": name}}) for name in ("gcfm", "csm", "sfm", "cfm", "msfm")}
CASES |= {f"{count:,}": (crowd(count),) for count in (1000, 100_000)}
CYCLES = np.zeros(len(PHASES) + 1, np.int64)  # the last is for the whole loop


@intrinsic
def clock(typing_context, index, sign):
    """Add the cycle counter to CYCLES[index], or subtract it."""

    def code(context, builder, signature, args):
        whole = ir.IntType(64)
        read = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(whole, []), "llvm.readcyclecounter"
        )
        place = builder.gep(whole(CYCLES.ctypes.data).inttoptr(whole.as_pointer()), [args[0]])
        change = builder.mul(builder.call(read, []), args[1])
        builder.store(builder.add(builder.load(place), change), place)
        return context.get_dummy_value()

    return types.none(types.int64, types.int64), code


def clocked(function, index):
    def phase(*arguments):
        clock(index, -1)
        result = function(*arguments)
        clock(index, 1)
        return result

    return phase


def shares(settings):
    """Of each phase, and the nanoseconds of an agent-step."""
    CYCLES[:] = steps = seconds = replicate = 0
    while seconds < 3:
        run = engine.Engine(settings, replicate % 25)
        run.finish()
        steps, seconds = steps + run.run["agent_steps"], seconds + run.compute_seconds
        replicate += 1
    return CYCLES[:-1] / CYCLES[-1], seconds / steps * 1e9


if __name__ == "__main__":
    for index, (module, name) in enumerate(PHASES.values()):
        setattr(module, name, inline(clocked(getattr(module, name), index)))
    advance = inline(clocked(inline(loop.advance), len(PHASES)))

    def whole(model, runs, people, scene, routes, sums, frames, reports, barrier, thread):
        advance(model, runs, people, scene, routes, sums, frames, reports, barrier, thread)

    loops = {name: numba.njit(**ENTRY_OPTIONS)(whole) for name in CASES}
    engine.compiled = lambda _, model: loops[model.__name__.rpartition(".")[2]]

    names = [word for word in sys.argv[1:] if word != "--write"] or list(CASES)
    columns = []
    for name in names:
        parts, cost = shares(first_run(*CASES[name]).point.settings)
        cells = [f"{100 * part:.0f} %" if part else "" for part in (*parts, 1 - sum(parts))]
        columns.append([*cells, f"{cost:.0f} ns"])
    rows = zip([*PHASES, "The rest", "An agent-step"], *columns, strict=True)
    print(text := table(["Phase", *names], list(map(list, rows))))
    if "--write" in sys.argv:
        fill("performance.md", "profile", text)
