"""Memory checks for the commands that hold a whole trajectory file."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from pedrun.errors import RunError
from pedrun.machine import cgroups

# Reading and measuring take 90 to 140 bytes a row. A low figure refuses nothing that would fit.
BYTES_PER_ROW = 80


def require_memory(size: float, what: str) -> None:
    """Stop before work that needs `size` bytes, if this process cannot have that much."""
    if size > (limit := memory_limit()):
        raise RunError(
            f"{what} need about {size / 1e9:.3g} GB of memory, and the limit here is "
            f"{limit / 1e9:.3g} GB; use a part of the file, or a machine with more memory"
        )


@contextmanager
def report_memory_errors(file: object) -> Iterator[None]:
    """Turn a failed allocation into an error of one line."""
    try:
        yield
    except MemoryError:
        raise RunError(
            f"{file}: out of memory; use a part of the file, or a machine with more memory"
        ) from None


def memory_limit() -> float:
    """The least of the machine's memory and the limits of the process and its cgroups."""
    limits = [float("inf"), *(limit for limit, _ in cgroups.memory_limits())]
    if sys.platform != "win32":
        import resource

        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
        limits += [resource.getrlimit(k)[0] for k in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min(limit for limit in limits if limit > 0)
