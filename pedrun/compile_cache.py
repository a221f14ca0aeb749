"""Compiles kernels on first use and keeps the machine code on disk.

Numba's own cache misses a change in a called function's file, and two processes that save
different signatures at once can swap their entries. So each signature gets its own folder,
under a key made of the kernels' sources, the Numba version and the CPU.
"""

import functools
import hashlib
import inspect
import logging
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any, cast

import numba
from llvmlite import binding

import pedrun_kernels
from pedrun_kernels.compiler.jit import ENTRY_OPTIONS
from pedrun_kernels.compiler.numba_internals import guard_cache

log = logging.getLogger(__name__)


@functools.cache
def compiled(function: Callable[..., Any], model: ModuleType | None = None) -> Any:
    """The compiled form of a kernel. With a model's module, that which only the loop can call."""
    dispatcher = numba.njit(no_cpython_wrapper=bool(model), **ENTRY_OPTIONS)(function)
    _enable_cache(dispatcher, _folder_name(function, model))
    if model and not has_compiled(function, model):
        name, _ = _identity(model)
        log.info("Compiling the %s model. This is done once and takes up to half a minute.", name)
    return dispatcher


def has_compiled(function: Callable[..., Any], model: ModuleType) -> bool:
    """Whether the cache holds this model's loop."""
    with suppress(OSError):
        return any((_root() / _key() / _folder_name(function, model)).rglob("*.nbc"))
    return False


def _folder_name(function: Callable[..., Any], model: ModuleType | None) -> str:
    return "-".join([function.__name__, *(_identity(model) if model else ())])


def _identity(model: ModuleType) -> tuple[str, str]:
    """A model's name, and a digest of its source. A plug-in's is taken as it is loaded."""
    if hasattr(model, "COMPILED_AS"):
        return cast(tuple[str, str], model.COMPILED_AS)
    digest = hashlib.sha256(inspect.getsource(model).encode()).hexdigest()[:16]
    return model.__name__.rpartition(".")[2], digest


def _enable_cache(dispatcher: Any, name: str) -> None:
    folder = writable_folder(name)
    if folder is not None:
        usual = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = usual
        guard_cache(
            dispatcher,
            lambda _: log.warning(
                "The compiled code in %s is damaged. Compiling it again.", folder
            ),
            lambda error: _warn_uncached(_root(), _cause(error)),
        )


@functools.cache
def _key() -> str:
    """A model's own module is left out, as it is part of the name of its loop's folder."""
    digest = hashlib.sha256()
    for source in sorted(Path(pedrun_kernels.__file__).parent.rglob("*.py")):
        text = source.read_bytes()
        digest.update(b"" if b"\nclass Parameters(NamedTuple)" in text else text)
    cpu = (binding.get_host_cpu_name(), numba.config.CPU_NAME, numba.config.CPU_FEATURES)
    digest.update(repr((numba.__version__, sys.version, cpu, numba.config.BOUNDSCHECK)).encode())
    return digest.hexdigest()[:16]


def _root() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(os.environ.get("NUMBA_CACHE_DIR") or home) / "pedrun"


def writable_folder(name: str) -> Path | None:
    """A folder in the cache of this version of the kernels; None if it cannot be written."""
    folder = _root() / _key() / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        _warn_uncached(_root(), _cause(error))
        return None
    return folder


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or type(error).__name__


@functools.cache
def _warn_uncached(root: Path, cause: str) -> None:
    log.warning(
        "%s is not writable (%s), so every start compiles anew. "
        "Set NUMBA_CACHE_DIR to a writable folder to keep the compiled code.",
        root,
        cause,
    )
