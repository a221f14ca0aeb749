"""Every private interface of Numba that we use. A new Numba version can break only this module.

pyproject.toml caps Numba at the versions with which the tests have been run.
"""

import os
from collections.abc import Callable

from numba.core import cgutils, types
from numba.core.base import BaseContext
from numba.core.datamodel import DataModelManager
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys
from numba.core.typing import Context as TypingContext
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, Signature, infer_global

__all__ = [
    "AbstractTemplate",
    "AttributeTemplate",
    "BaseContext",
    "DataModelManager",
    "Dispatcher",
    "Intrinsic",
    "Signature",
    "TypingContext",
    "cgutils",
    "infer_global",
    "types",
]

# What an intrinsic returns: its signature, and the function that generates its code.
Intrinsic = tuple[Signature, Callable[..., object]]
NO_REFERENCE_COUNTS = {"_nrt": False}  # a compiler option


def load_without_compiler(dispatcher: Dispatcher) -> None:
    """Make a cached function load quickly.

    Numba sets up its whole compiler even to load stored code, which takes ten times as long.
    """
    cache = dispatcher._cache

    def load(signature: Signature, context: BaseContext) -> object:
        rtsys.initialize(context)
        return cache._load_overload(signature, context)

    if hasattr(cache, "_load_overload") and os.name == "posix":  # Windows needs its I/O guard
        cache.load_overload = load
