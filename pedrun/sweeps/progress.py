"""The progress bar."""

import sys

from tqdm import tqdm


class _Bar(tqdm):  # type: ignore[type-arg]
    monitor_interval = 0  # no background thread, as workers are forked


def progress_bar(total: int, shown: bool, unit: str = "run", initial: int = 0) -> _Bar:
    seconds = 0.1 if sys.stderr.isatty() else 10.0  # a log file needs few updates
    return _Bar(total=total, initial=initial, unit=unit, disable=not shown, mininterval=seconds)
