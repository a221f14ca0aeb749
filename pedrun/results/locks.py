"""A lock that keeps other settings out of a folder while its first runs are being simulated.

Once a run is stored, the results themselves protect the folder. The system releases the lock when
its process ends. Where the file system has no locks, work goes on without one: the sweep that
lost the folder then notices at its end, and each trajectory's frame rate is checked on resuming.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from pedrun.results import parts


def working_in(folder: Path) -> AbstractContextManager[bool]:
    """Held by every process that adds runs, any number of them at once."""
    return _lock(folder, shared=True)


def alone_in(folder: Path) -> AbstractContextManager[bool]:
    """Yields False, without waiting, if another process holds the lock."""
    return _lock(folder, shared=False)


@contextmanager
def _lock(folder: Path, shared: bool) -> Iterator[bool]:
    (folder / parts.FOLDER).mkdir(parents=True, exist_ok=True)
    try:
        file = os.open(folder / parts.FOLDER / ".lock", os.O_RDWR | os.O_CREAT, 0o666)
    except PermissionError:  # another user of a shared folder made the file
        file = None
    try:
        yield file is None or _acquire(file, shared)
    finally:
        if file is not None:
            os.close(file)


def _acquire(file: int, shared: bool) -> bool:
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_SH if shared else fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        except OSError:  # this file system has no locks
            pass
    return True
