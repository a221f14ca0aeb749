"""Counts packed and scalar single-precision arithmetic in each model's machine code (x86 only).

Only the force laws, and the work on their links, are in single precision.
"""

import re
from collections import Counter

import numba

from pedrun.config.models import MODELS
from pedrun.config.people import Agents
from pedrun.config.settings import Settings, Time
from pedrun.engine.run import Engine
from pedrun.scenarios.ring import Ring
from pedrun_kernels.compiler.jit import ENTRY_OPTIONS
from pedrun_kernels.step.loop import advance

for name, model in MODELS.items():
    engine = Engine(Settings(model(type=name), Ring(type="ring"), Agents(), Time(), 0), 0)
    loop = numba.njit(engine.signature(), **ENTRY_OPTIONS)(advance)  # cached code has no listing
    code = loop.inspect_asm(engine.signature())
    found = Counter(
        re.findall(r"^\tv?(?:add|sub|mul|div|sqrt)(ps|ss)\t.*%([xyz]mm)", code, re.MULTILINE)
    )
    print(
        name,
        ", ".join(f"{count} {kind} on {width}" for (kind, width), count in found.most_common()),
    )
