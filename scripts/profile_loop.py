"""Shares of the compiled loop's time by phase, from the CPU's cycle counter.

Usage: profile_loop.py [--write] [CASE]...   --write puts the table into docs/performance.md.
The loop is compiled anew, with a stopwatch round each phase.
"""

import sys

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from benchmarks.timing import MAIN, crowd, settings_of
from pages import fill, table
from pedrun.compile_cache import compiled
from pedrun.engine import run as engine
from pedrun_kernels.compiler.jit import ENTRY_OPTIONS, inline
from pedrun_kernels.step import loop
from towers import tower

PHASES = {
    "Sorting people into cells": ("sort_into_cells", "collect_blocks", "adopt_blocks"),
    "Making the neighbour lists": ("list_neighbours",),
    "Finding those within reach and in sight": ("find_neighbours", "check_hidden_walls"),
    "The model": ("call",),
    "Moving, measuring and routing": ("move",),
}
CASES = {f"`{name}`": (MAIN, {"model": {"type": name}}) for name in ("gcfm", "sfm", "cfm", "ahm")}
CASES["10,000 people"] = (crowd(10_000, 10),)
STOREYS = {"type": "plan"} | tower(4, 500, length=40, width=2)
CASES["Four storeys"] = ({"model": {"type": "ahm"}, "scenario": STOREYS},)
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
    for index, functions in enumerate(PHASES.values()):
        for name in functions:
            setattr(loop, name, inline(clocked(getattr(loop, name), index)))
    loop._step_until_stopped = inline(clocked(loop._step_until_stopped, len(PHASES)))
    own = numba.njit(**ENTRY_OPTIONS)(loop.advance)
    engine.compiled = lambda function, *model: compiled(function, *model) if model else own

    names = [word for word in sys.argv[1:] if word != "--write"] or list(CASES)
    columns = []
    for name in names:
        parts, cost = shares(settings_of(*CASES[name]))
        cells = [f"{100 * part:.0f} %" if part else "" for part in (*parts, 1 - sum(parts))]
        columns.append([*cells, f"{cost:.0f} ns"])
    rows = zip([*PHASES, "The rest", "An agent-step"], *columns, strict=True)
    print(text := table(["Phase", *names], list(map(list, rows))))
    if "--write" in sys.argv:
        fill("performance.md", "profile", text)
