"""Finds a law's mistakes before the loop is compiled: first in NumPy, then function by function."""

import inspect
import logging
import re
from typing import Any

import numba
import numpy as np

from pedrun.compile_cache import has_compiled
from pedrun.config.section import SettingsError, parse
from pedrun.errors import InputError
from pedrun.plugins.model_class import PluginModel
from pedrun.plugins.reading import HOOKS
from pedrun.plugins.source import MANY_AT_ONCE, Source
from pedrun.plugins.two_people import TwoPeople
from pedrun_kernels.compiler.numba_internals import result_type, types
from pedrun_kernels.models import hooks
from pedrun_kernels.models.inputs import Bodies, Pairs, WallPoints
from pedrun_kernels.simd.blocks import ElementType
from pedrun_kernels.simd.codegen import MASK, SIMD
from pedrun_kernels.state import BLOCK_FIELDS, Person, RunState
from pedrun_kernels.step.model_phases import apply_model

log = logging.getLogger(__name__)

_NEGLIGIBLE = 1e-3  # of a force per unit mass, m/s2


def default_model(kind: type[PluginModel]) -> PluginModel:
    try:
        return parse(kind, {"type": kind.source.name})
    except SettingsError as error:
        if str(error).startswith(kind.source.file):
            raise InputError(str(error)) from None
        raise kind.source.mistake(None, f"the defaults are refused: {error}") from None


def try_in_numpy(model: PluginModel) -> None:
    """Two people walk at each other, or stand, from overlapping to beyond the law's reach."""
    source, touching = model.source, 2 * max(model.semi_axes(1.34, 1.34))
    beyond = touching + model.kernel.reach(model.kernel_parameters(), 1.34) + 0.05
    x = np.tile([0.7 * 2 * model.standing_radius(), touching + 0.1, beyond], 2)
    speed = np.repeat([1.34, 0.0], 3)
    people = TwoPeople(model, {"vx": speed}, {"x": x, "y": 0.03, "vx": -speed, "ex": -1.0})
    found = people.columns()
    pair = "pair_vector" if people.has("pair_vector") else "pair_force"
    forces = {
        pair: np.hypot(found["fx"], found["fy"]),
        "wall_force": np.hypot(*people.wall_force())[: len(x)],
    }
    for name, size in forces.items():
        line = source.line_of(name)
        if (wrong := np.flatnonzero(~np.isfinite(size))).size:
            raise source.mistake(
                line,
                f"{name} gives no finite number at a distance of {x[wrong[0]]:.2f} m and a speed "
                f"of {speed[wrong[0]]:g} m/s. Look for 0 / 0, and for the root of a negative "
                "number; where(test, a, 0.0) leaves such cases out",
            )
        if (left := size[x == beyond].max()) > _NEGLIGIBLE:
            message = (
                f"{name} is still {left:.2g} beyond `reach`, where only some pairs are seen. "
                "Cut it off with where(...), or raise `reach`"
            )
            log.warning("Note: %s", source.mistake(line, message))


def try_compiling(model: PluginModel) -> None:
    """The loop reuses what is compiled here, so this costs little."""
    if has_compiled(apply_model, model.kernel):
        return
    p = numba.typeof(model.kernel_parameters())
    for name in HOOKS:
        if hasattr(model.kernel, name):
            hook = getattr(hooks, name)
            wanted = list(inspect.signature(hook).parameters.values())[1:]
            try:
                result = result_type(hook, p, *(_type_of(one) for one in wanted))
            except Exception as error:  # Numba raises many kinds
                raise _mistake(model.source, name, str(error)) from None
            if isinstance(result, types.Optional):
                message = f"{name} must return a value in every case"
                raise model.source.mistake(model.source.line_of(name), message)


def _type_of(argument: inspect.Parameter) -> Any:
    kind = argument.annotation
    if kind in (Bodies, Pairs, WallPoints):
        parts = [MASK if name in ("visible", "squeezes") else SIMD for name in kind._fields]
        return types.BaseTuple.from_types(parts, kind)
    if kind in (Person, RunState):
        record = numba.typeof(kind.zeros(1)).dtype
        return ElementType(record, BLOCK_FIELDS) if kind is Person else record
    return types.float64 if kind is float else SIMD


def _mistake(source: Source, hook: str, report: str) -> Exception:
    """Numba's report nests one error in the next; the first line of ours in it is the innermost."""
    report = re.sub(r"\x1b\[[\d;]*m", "", report)
    place = re.search(rf"{re.escape(source.file)} \((\d+)\)", report)
    line = int(place[1]) if place else source.line_of(hook)
    before = report[: place.start()] if place else report
    if found := re.search(r"Cannot unify (.+?) and (.+?) for '(\w+)", before):
        given = re.compile(rf"\b{found[3]} = [-+\d.e]+\s*(#|$)")
        lines = enumerate(source.text.split("\n")[:line], 1)
        line = max((k for k, text in lines if given.search(text)), default=line)
        message = (
            f"{found[3]} is a single number in one branch, and a value for many pairs in another. "
            "Write full(0.0) for the number"
        )
    elif "unify return type" in before:
        message = "each `return` must give the same kind of value; full(0.0) is 0 for many pairs"
    elif found := re.search(r"(?:Unknown attribute|Field) '(\w+)'", before):
        message = f"unknown name {found[1]!r}"
    elif re.search(r"bool\((mask|simd)\)|(min|max)\([^)\n]*simd", before):
        message = MANY_AT_ONCE
    elif calls := re.findall(r">>> (\w+)\((.*)\)", before):
        name, given = calls[-1]
        words = {"simd": "a number for each pair", "mask": "a comparison for each pair"}
        kinds = [words.get(kind, "a single value") for kind in given.split(", ")]
        message = f"{name} cannot be compiled for {' and '.join(kinds[:3])}"
    else:
        message = "this cannot be compiled. A law has numbers and tuples, and no lists or text"
    return source.mistake(line, message)
