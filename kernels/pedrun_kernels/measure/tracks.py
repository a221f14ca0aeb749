"""Loops over the rows of a trajectory table, which is sorted by person and then by frame.

`period` is the length at which x wraps round, or 0. `laps` comes from `count_laps`.
"""

import math

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.geometry import NO_CROSSING, Floats, crossing, encloses, norm

Ints = NDArray[np.int64]
Laps = NDArray[np.int32]


def count_laps(ids: Ints, x: Floats, period: float, laps: Laps) -> None:
    """Fill in each person's net number of wraps so far: x + laps * period has no jumps."""
    for row in range(len(ids)):
        if row == 0 or ids[row] != ids[row - 1]:
            laps[row] = 0
        else:
            laps[row] = laps[row - 1] + math.floor((x[row - 1] - x[row]) / period + 0.5)


def find_crossings(
    ids: Ints, x: Floats, y: Floats, laps: Laps, period: float, line: Floats, found: Floats
) -> int:
    """Count the steps that pass the line, and list as many as fit in `found`.

    An entry is the row where the step starts, the share of the step, and the line's lap.
    """
    reach = 1 if period > 0.0 else 0
    count = 0
    for row in range(len(ids) - 1):
        if ids[row] != ids[row + 1]:
            continue
        wraps = laps[row + 1] - laps[row]
        # A step over the seam can meet the line of the lap before or after.
        for shift in range(-reach, reach + 1):
            x0, x1 = x[row] - shift * period, x[row + 1] + (wraps - shift) * period
            share = crossing(x0, y[row], x1, y[row + 1], line)
            if share != NO_CROSSING:
                if count < len(found):
                    found[count, 0] = row
                    found[count, 1] = share
                    found[count, 2] = laps[row] + shift
                count += 1
    return count


def mark_inside(
    x: Floats, y: Floats, period: float, edges: Floats, inside: NDArray[np.bool_]
) -> None:
    """Mark the rows inside a polygon, which may reach over the seam."""
    reach = 1 if period > 0.0 else 0
    for row in range(len(x)):
        inside[row] = False
        for shift in range(-reach, reach + 1):
            if encloses(edges, 0, len(edges), x[row] + shift * period, y[row]):
                inside[row] = True


def fill_speeds(
    ids: Ints,
    frames: Ints,
    x: Floats,
    y: Floats,
    laps: Laps,
    period: float,
    reach: int,
    speeds: Floats,
) -> None:
    """Distance per frame between the positions `reach` frames before and after each row.

    Near a track's end the row itself stands in for the missing side. A track that is too
    short for either side is taken whole, and a single row has no speed (NaN).
    """
    first = 0
    while first < len(ids):
        last = first
        while last + 1 < len(ids) and ids[last + 1] == ids[first]:
            last += 1
        before = after = first
        for row in range(first, last + 1):
            while before < row and frames[before + 1] <= frames[row] - reach:
                before += 1
            while after < last and frames[after] < frames[row] + reach:
                after += 1
            a = before if frames[before] <= frames[row] - reach else row
            b = after if frames[after] >= frames[row] + reach else row
            if a == b:
                a, b = first, last
            distance = norm(x[b] - x[a] + (laps[b] - laps[a]) * period, y[b] - y[a])
            speeds[row] = distance / (frames[b] - frames[a]) if b > a else math.nan
        first = last + 1
