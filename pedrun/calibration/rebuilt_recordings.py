"""Scenarios of type `recording` whose tracks are made up from a few figures of the real ones.

Each function returns the dotted keys that turn RECORDING into one run's set-up.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from shapely import Polygon, box, union_all
from shapely.geometry.base import BaseGeometry

from pedrun.analysis.experiments import ZHANG_FREE_SPEED
from pedrun.calibration.set_ups import Keys
from pedrun.trajectories.track_ends import TrackEnds
from pedrun_kernels.geometry import Floats

RECORDING = {"scenario": {"type": "recording"}, "time": {"stall": 10}}

Arrivals = tuple[int, Sequence[float]]  # a head count, and the times by which _SHARES had entered
Span = tuple[float, float]

_SHARES = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 1)
_GOLDEN, _SILVER = (5**0.5 - 1) / 2, 2**0.5 - 1  # their multiples spread evenly from 0 to 1
_MIXING = 0.3  # how far people stray from their place across the stream, as a share of its width


class _Stream(NamedTuple):
    due: Floats
    first: Floats  # rows of x and y
    last: Floats


def corridor(width: float, exit_width: float, entrance: Span, arrivals: Arrivals) -> Keys:
    """People walk along -y through a corridor of 8 m, whose exit may be narrowed."""
    jamb = (width - exit_width) / 2
    halls = [box(-1.5, 4, width + 1.5, 8.5), box(-1.5, -7, width + 1.5, -4.1)]
    floor = union_all([*halls, box(0, -4, width, 4), box(jamb, -4.1, width - jamb, -4)])
    spread = min(exit_width + 0.65, width + 0.2) / 2
    due, before, after = _across(arrivals)
    first = _points(np.interp(before, (0, 1), entrance), 7.83)
    last = _points(width / 2 + spread * (2 * after - 1), -6.0)
    return _keys(floor, ZHANG_FREE_SPEED, _Stream(due, first, last))


def counterflow(width: float, entrance: float, side: float, *arrivals: Arrivals) -> Keys:
    """A stream along -y and one along +y leave the corridor `side` to the left or right."""
    halls = [box(-2, 4 * sign, width + 2, 8 * sign) for sign in (1, -1)]
    streams = []
    for own, sign in zip(arrivals, (1, -1), strict=True):
        due, before, after = _across(own)
        first = _points(width / 2 + entrance * (before - 0.5), 6.9 * sign)
        last = _points(width / 2 + np.where(after < 0.5, -side, side), -6.3 * sign)
        streams.append(_Stream(due, first, last))
    return _keys(union_all([*halls, box(0, -4, width, 4)]), ZHANG_FREE_SPEED, *streams)


def junction(east: Arrivals, west: Arrivals) -> Keys:
    """Two streams meet head-on in a corridor of 2.4 m, and both turn into +y."""
    corners = [(4.6, 0), (4.6, -2.4), (-5.5, -2.4), (-5.5, 0), (-2.4, 0), (-2.4, 4.6), (0, 4.6)]
    streams = []
    for own, x, ends in ((east, 3.8, (-1.36, -0.1)), (west, -4.7, (-1.04, -2.3))):
        due, before, after = _across(own)
        first = _points(x, np.interp(before, (0, 1), (-2.08, -0.22)))
        streams.append(_Stream(due, first, _points(np.interp(after, (0, 1), ends), 4.0)))
    return _keys(Polygon([*corners, (0, 0)]), ZHANG_FREE_SPEED, *streams)


def circle(count: int, radius: float, speed: Keys) -> Keys:
    """People stand evenly on a circle, and all set off for the opposite point."""
    angles = [2 * math.pi * k / count for k in range(count)]
    first = radius * np.array([(math.cos(angle), math.sin(angle)) for angle in angles])
    floor = box(-radius - 3, -radius - 3, radius + 3, radius + 3)
    return _keys(floor, speed, _Stream(np.zeros(count), first, -first))


def _across(arrivals: Arrivals) -> tuple[Floats, Floats, Floats]:
    """Each person's time to enter, and their place across the stream then and in the end."""
    count, times = arrivals
    each = np.arange(count, dtype=np.float64)
    before = each * _GOLDEN % 1
    ranks = np.argsort(np.argsort(before + 2 * _MIXING * (each * _SILVER % 1)))
    return np.interp(each / (count - 1), _SHARES, times), before, (ranks + 0.5) / count


def _points(x: Floats | float, y: Floats | float) -> Floats:
    return np.column_stack(np.broadcast_arrays(x, y))


def _keys(floor: BaseGeometry, speed: Keys, *streams: _Stream) -> Keys:
    due, first, last = map(np.concatenate, zip(*streams, strict=True))
    late = last + 0.1 * (first - last) * [0, 1]
    ends = TrackEnds(np.arange(len(due)), due, due, np.zeros(len(due)), first, first, late, last)
    return {
        "scenario.tracks": ends.as_text(),
        "scenario.walkable": floor.wkt,
        "agents.desired_speed": speed,
        "time.limit": round(2 * (due.max() + 25)),
    }
