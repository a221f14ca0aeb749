"""Checks that a file describes people who walk. They find a wrong unit, rate or column order."""

import logging
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pedrun.errors import InputError
from pedrun.trajectories.floors import shortest

log = logging.getLogger(__name__)

Arrays = dict[str, NDArray[Any]]

# All in m/s.
_NEARLY_STILL = 0.05
_RUNNING = 3.0
_SPRINTING = 12.0  # about the top speed in a 100 m world record
_WRONG_UNIT = 30.0  # even a slow crowd, at 0.3 m/s, reaches this if cm are read as m
_ROWS_TO_CHECK = 200_000


class _Motion(NamedTuple):
    """How people move if one of two columns is the id, and the other the frame."""

    step: float  # mean distance between successive rows of a person, m
    speed: float  # m/s
    roughness: float  # mean change of a step over its length: near 0 for a walk, 1.7 for noise


def is_frame_first(path: Path, columns: Arrays, frame_rate: float) -> bool:
    """Whether a table without a header is `frame id x y`, and not `id frame x y`.

    In the wrong order, a track jumps from person to person, so its steps are long and erratic.
    """
    first, second, x, y = (columns[name][:_ROWS_TO_CHECK] for name in ("id", "frame", "x", "y"))
    usual = _motion(first, second, x + 1j * y, frame_rate)
    swapped = _motion(second, first, x + 1j * y, frame_rate)
    if swapped is None or (usual and usual.step <= swapped.step):
        return False
    is_smooth = swapped.roughness < 0.5
    if usual is None:
        swap = is_smooth and swapped.speed < _RUNNING
    else:
        is_erratic = usual.roughness > 1
        too_fast = usual.speed > (_RUNNING if is_erratic else _SPRINTING)
        swap = (is_erratic and is_smooth) or (too_fast and swapped.speed < _RUNNING)
    if swap:
        log.warning(
            "Note: %s has no header and is read as frame,id,x,y, because only that order gives "
            "tracks that people could walk. --columns sets the order.",
            path,
        )
    elif usual:
        log.warning(
            "%s has no header and is read as id,frame,x,y, but frame,id,x,y fits too. "
            "Give the order with --columns.",
            path,
        )
    return swap


def check_speeds(
    path: Path, columns: Arrays, frame_rate: float, period: float, *, options: list[str]
) -> None:
    """Warn of unlikely speeds. Refuse impossible ones, if one of `options` may be the cause.

    `columns` are in metres, and sorted by id and frame. `options` are those that supplied what
    the file does not state.
    """
    ids = columns["id"]
    rows = np.arange(0, len(ids) - 1, len(ids) // _ROWS_TO_CHECK + 1)
    rows = rows[ids[rows] == ids[rows + 1]]
    dx, dy, frames = (columns[name][rows + 1] - columns[name][rows] for name in ("x", "y", "frame"))
    speeds = np.hypot(shortest(dx, period), dy) / frames * frame_rate
    if not speeds.any():
        return
    # Quantiles ignore both the people who stand and the few jumps that a tracker makes.
    typical, top = np.quantile(speeds[speeds > 0], [0.75, 0.99], method="lower")
    suspects = ", ".join(options) or "the file's unit and its frame rate or times"
    if typical > _WRONG_UNIT and options:
        raise InputError(
            f"{path}: people would move at {typical:.3g} m/s, which nobody can; check {suspects}"
        )
    if typical > _RUNNING:
        log.warning(
            "%s: people move at %.3g m/s, which is no walk. Check %s.", path, typical, suspects
        )
    elif top < _NEARLY_STILL:
        log.warning("%s: hardly anyone is faster than %.2g m/s. Check %s.", path, top, suspects)


def _motion(
    ids: NDArray[Any], frames: NDArray[Any], points: NDArray[Any], frame_rate: float
) -> _Motion | None:
    """None if nobody has two rows. Points are complex numbers, x + iy."""
    order = np.lexsort((frames, ids))
    same = np.diff(ids[order]) == 0
    steps, duration = np.diff(points[order]), np.diff(frames[order])[same].sum() / frame_rate
    if not duration:
        return None
    lengths, changes = np.abs(steps[same]), np.abs(np.diff(steps))[same[1:] & same[:-1]]
    roughness = changes.mean() / lengths.mean() if len(changes) and lengths.any() else math.nan
    return _Motion(lengths.mean(), lengths.sum() / duration, roughness)
