"""Frames for a table that has times. Its rows are sorted by person and then by time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pedrun.machine.memory import BYTES_PER_ROW, require_memory

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

DEFAULT_FRAME_RATE = 25.0  # for times that are not evenly spaced
_ROUNDING = 0.011  # s: how far apart two times may be, if both were rounded to two decimals
_EPSILON = 1e-6  # frames


def even_frames(ids: Ints, times: Floats, rate: float | None) -> tuple[Ints, float] | None:
    """The frame of each row and the frame rate, or None if the times are not evenly spaced.

    Without `rate`, it is the simplest number that fits the times. A simulator may write a row at
    the moment when a person enters or leaves. Such a row gets the frame before or after it.
    """
    is_first, is_last = _track_ends(ids)
    inner = ~is_first & ~is_last
    sample = times[inner] if inner.any() else times
    origin = float(sample.min())

    def misfit(rate: float) -> float:
        frames = (sample - origin) * rate
        return float(np.abs(frames - np.rint(frames)).max()) / rate

    step = typical_step(ids, times)
    if step is None:
        return None
    if rate is None:
        rates = [round(1 / step, n) for n in range(4)] + [30000 / 1001]
        rates += [1 / rounded for n in range(4) if (rounded := round(step, n))] + [1 / step]
        misfits = {r: misfit(r) for r in rates if abs(r * step - 1) < 0.05}
        misfits = {r: m + 1e-3 * abs(r * step - 1) * step for r, m in misfits.items()}
        rate = next(r for r, m in misfits.items() if m <= 1.5 * min(misfits.values()) + 1e-6)
    tolerance = min(_ROUNDING, 0.3 / rate)
    if abs(rate * step - 1) > 0.05 or misfit(rate) > tolerance:
        return None
    exact = (times - origin) * rate
    frames = np.rint(exact)
    between = np.abs(exact - frames) > tolerance * rate
    if np.count_nonzero(between) > len(times) / 4:
        return None
    frames = np.where(between & is_first & ~is_last, np.floor(exact), frames)
    frames = np.where(between & is_last & ~is_first, np.ceil(exact), frames)
    # A person may also enter or leave just beside a frame that has a row of its own.
    same = ~is_last & (np.roll(frames, -1) == frames)
    frames[same & is_first] -= 1
    frames[np.roll(same & ~is_first, 1) & is_last] += 1
    if (np.diff(frames)[~is_last[:-1]] <= 0).any():
        return None
    return frames.astype(np.int64) + round(origin * rate), float(rate)


def typical_step(ids: Ints, times: Floats) -> float | None:
    """The usual time between two rows of a person, or None if nobody has two rows."""
    steps = np.diff(times)[ids[1:] == ids[:-1]]
    if not len(steps):
        return None
    median = np.quantile(steps, 0.5, method="higher")
    # Rounded times give steps such as 0.03, 0.04, 0.03, whose mean is the true step. Steps that
    # differ by more are gaps, or lead to a row between two frames.
    return float(steps[np.abs(steps - median) <= min(_ROUNDING, median / 2)].mean())


def interpolate(
    columns: dict[str, NDArray[Any]], rate: float, longest_gap: float, name: object
) -> dict[str, NDArray[Any]]:
    """Positions at every whole frame, on straight lines between a person's rows.

    A person is absent between two rows that are more than `longest_gap` seconds apart.
    """
    ids, exact = columns["id"], columns["time"] * rate
    is_first, is_last = _track_ends(ids)
    to_next = np.diff(exact, append=np.inf)
    is_end = is_last | (to_next > longest_gap * rate)
    first_frame = np.ceil(exact - _EPSILON)
    on_frame = first_frame - exact < _EPSILON
    counts = np.where(is_end, on_frame, np.roll(first_frame, -1) - first_frame)
    # A track that lies between two frames keeps one row, so that nobody is lost.
    starts = np.flatnonzero(is_first)
    counts[starts[np.add.reduceat(counts, starts) == 0]] = 1
    total = counts.sum()
    require_memory(total * BYTES_PER_ROW, f"{name}: {total:,.0f} rows at {rate:g} frames a second")
    counts = counts.astype(np.int64)
    rows = np.repeat(np.arange(len(ids)), counts)
    frames = first_frame[rows] + np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
    share = np.clip((frames - exact[rows]) / np.where(is_end, np.inf, to_next)[rows], 0, 1)
    result = {"id": ids[rows], "frame": frames.astype(np.int64)}
    for axis in "xy":
        result[axis] = columns[axis][rows] + share * np.diff(columns[axis], append=0.0)[rows]
    return result


def _track_ends(ids: Ints) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Whether each row is a person's first, and whether it is their last."""
    changes = ids[1:] != ids[:-1]
    return np.append(True, changes), np.append(changes, True)


def frame_stride(frames: Ints) -> int:
    """n, for a file that keeps only every nth frame."""
    return int(np.gcd.reduce(frames - frames.min())) or 1
