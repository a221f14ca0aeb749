"""Counts packed and scalar single-precision arithmetic in each model's machine code (x86 only).

Only the force laws, and the work on their pairs, are in single precision.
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
from pedrun_kernels.step.model_phases import apply_model

for name, model in MODELS.items():
    engine = Engine(Settings(model(type=name), Ring(type="ring"), Agents(), Time(), 0), 0)
    # Cached code has no listing, so it is compiled anew.
    signature = engine.model_signature()
    phases = numba.njit(signature, no_cpython_wrapper=True, **ENTRY_OPTIONS)(apply_model)
    code = phases.inspect_asm(signature)
    found = Counter(
        re.findall(r"^\tv?(?:add|sub|mul|div|sqrt)(ps|ss)\t.*%([xyz]mm)", code, re.MULTILINE)
    )
    print(
        name,
        ", ".join(f"{count} {kind} on {width}" for (kind, width), count in found.most_common()),
    )
