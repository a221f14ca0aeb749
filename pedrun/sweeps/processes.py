"""Child processes, which are forked where that is safe and so share what is already loaded."""

import multiprocessing
import sys
import warnings
from collections.abc import Callable
from typing import Any


def start_child(target: Callable[..., None], *arguments: Any) -> Any:
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    process = context.Process(target=target, args=arguments, daemon=True)
    # The only other threads are libraries' idle ones, which a child does not need.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        process.start()
    return process
