"""A second process that makes a sweep's closing table and figure.

Their libraries take a third as long to import as a small sweep takes to run. So it imports them
on a core that is idle while the program starts, and then sleeps until it is called.
"""

import importlib
import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import pandas as pd

from pedrun.running.processes import start_child
from pedrun.storing.manifest import Manifest

T = TypeVar("T")

_MODULES = ("pedrun.drawing.curves", "matplotlib.backends.backend_agg", "scipy.special")


class Standby:
    """Without a pipe, or if the other process fails, calls are made in this one."""

    def __init__(self, pipe: Any = None) -> None:
        self.pipe = pipe

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """`function` may be run twice, so it must change nothing."""
        if self.pipe:
            with suppress(EOFError, OSError):
                self.pipe.send((function, arguments))
                result: T = self.pipe.recv()
                return result
        return function(*arguments)


@contextmanager
def standing_by(wanted: bool) -> Iterator[Standby]:
    if not wanted or sys.platform != "linux":
        yield Standby()
        return
    mine, theirs = multiprocessing.Pipe()
    process = start_child(_serve, theirs, mine)
    theirs.close()
    try:
        yield Standby(mine)
    finally:
        process.kill()
        process.join()
        mine.close()


def _serve(pipe: Any, other_end: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    other_end.close()  # so that the pipe ends with the parent
    with suppress(Exception):  # the parent will meet the same error, and report it
        for name in _MODULES:
            importlib.import_module(name)
        while True:
            function, arguments = pipe.recv()
            pipe.send(function(*arguments))


def main_png(summary: pd.DataFrame, manifest: Manifest) -> tuple[str, bytes]:
    """The main figure and its name. It is here so that callers need not import Matplotlib."""
    from pedrun.drawing.curves import main_figure
    from pedrun.drawing.style import rendered

    name, figure = main_figure(summary, manifest)
    return name, rendered(figure, "png")
