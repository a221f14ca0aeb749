"""Every private interface of Numba that we use.

A new Numba version can break only this module, and `pipelines`, which extends its compiler.
pyproject.toml caps Numba at the versions with which the tests have been run.
"""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from numba.core import cgutils, typed_passes, types, untyped_passes
from numba.core.base import BaseContext
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase
from numba.core.compiler_machinery import PassManager, register_pass
from numba.core.datamodel import DataModelManager
from numba.core.dispatcher import Dispatcher
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.typing import Context as TypingContext
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, Signature, infer_global
from numba.extending import lower_builtin

__all__ = [
    "AttributeTemplate",
    "BaseContext",
    "CompilerBase",
    "DataModelManager",
    "Dispatcher",
    "Intrinsic",
    "JITCodeLibrary",
    "PassManager",
    "Signature",
    "TypingContext",
    "cgutils",
    "register_pass",
    "typed_passes",
    "types",
    "untyped_passes",
]

# What an intrinsic returns: its signature, and the function that generates its code.
Intrinsic = tuple[Signature, Callable[..., object]]
NO_REFERENCE_COUNTS = {"_nrt": False}  # a compiler option


def define(
    function: Callable[..., object],
    result: Callable[..., Signature | None],
    code: Callable[..., object],
    *patterns: tuple[type, ...],
) -> None:
    """Make `function` compile to `code` for arguments that match one of the patterns."""

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, args: Sequence[types.Type], kws: object) -> Signature | None:
            for pattern in patterns:
                if len(args) == len(pattern) and all(map(isinstance, args, pattern)):
                    return result(*map(types.unliteral, args))
            return None

    infer_global(function, types.Function(Typing))
    for pattern in patterns:
        lower_builtin(function, *pattern)(code)


def result_type(function: Callable[..., object], *arguments: types.Type) -> types.Type:
    """What a kernel returns for these types. Raises Numba's error if it cannot be compiled."""
    cpu_target.target_context.refresh()
    context = cpu_target.typing_context
    kind = context.resolve_value_type(function)
    return context.resolve_function_type(kind, arguments, {}).return_type


def address_of(result: Any) -> int:
    """Of a compiled function's machine code."""
    return int(result.library.get_pointer_to_function(result.fndesc.mangled_name))


def guard_cache(
    dispatcher: Dispatcher,
    unreadable: Callable[[Exception], None],
    unwritable: Callable[[Exception], None],
) -> None:
    """Make a cached function load quickly, and compile it if its cache cannot be used.

    Numba sets up its whole compiler even to load stored code, which takes ten times as long. It
    also lets errors of the cache end the program. They go to the two callbacks instead.
    """
    cache = dispatcher._cache
    usual_load, usual_save = cache.load_overload, cache.save_overload
    quick = hasattr(cache, "_load_overload") and os.name == "posix"  # Windows needs its I/O guard

    def load(signature: Signature, context: BaseContext) -> object:
        rtsys.initialize(context)
        try:
            return (cache._load_overload if quick else usual_load)(signature, context)
        except Exception as error:  # unpickling damaged data can raise any type
            unreadable(error)
        with suppress(OSError):
            cache.flush()  # saving reads the index first, so a damaged one must go
        return None

    def save(signature: Signature, result: object) -> None:
        try:
            usual_save(signature, result)
        except Exception as error:
            unwritable(error)

    cache.load_overload, cache.save_overload = load, save
