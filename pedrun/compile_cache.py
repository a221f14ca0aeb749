"""Compiles kernels on first use and keeps the machine code on disk.

Numba's own cache misses a change in a called function's file, and two processes that save
different signatures at once can swap their entries. So each signature gets its own folder,
under a key made of all kernel sources, the Numba version and the CPU.
"""

import functools
import hashlib
import logging
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding

import pedrun_kernels
from pedrun_kernels.compiler.jit import ENTRY_OPTIONS
from pedrun_kernels.compiler.numba_internals import guard_cache

log = logging.getLogger(__name__)


@functools.cache
def compiled(function: Callable[..., Any], variant: str = "") -> Any:
    """The compiled form of a kernel. Give each set of argument types its own `variant`."""
    dispatcher = numba.njit(**ENTRY_OPTIONS)(function)
    folder = _writable_folder(f"{function.__name__}-{variant}")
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
    if variant and (folder is None or not any(folder.rglob("*.nbc"))):
        log.info("Compiling the %s model. This is done once and takes under a minute.", variant)
    return dispatcher


@functools.cache
def _key() -> str:
    digest = hashlib.sha256()
    for source in sorted(Path(pedrun_kernels.__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    cpu = (binding.get_host_cpu_name(), numba.config.CPU_NAME, numba.config.CPU_FEATURES)
    digest.update(repr((numba.__version__, sys.version, cpu, numba.config.BOUNDSCHECK)).encode())
    return digest.hexdigest()[:16]


def _root() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(os.environ.get("NUMBA_CACHE_DIR") or home) / "pedrun"


def _writable_folder(name: str) -> Path | None:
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
