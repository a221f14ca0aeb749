"""Floor plans that rebuild recorded experiments from their figures, so that no file is needed.

Each function returns the dotted keys that turn PLAN into one run's set-up.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from shapely import Point, Polygon, box, set_precision

from pedrun.analysis.experiments import ZHANG_FREE_SPEED
from pedrun.config.people import Speed

Keys = dict[str, Any]

PLAN = {"scenario": {"type": "plan"}, "time": {"stall": 10}}

_USUAL_SPEED = Speed().model_dump(exclude_none=True)
_SHARES = (0, 0.3, 0.5, 0.7, 0.9, 1)  # of a stream; its arrival times say when these had entered


def corner(count: int, inflow: float, across: tuple[float, float]) -> Keys:
    """People enter evenly at x = 3.8, between two values of y."""
    floor = Polygon([(4.5, 0), (0, 0), (0, 4.5), (-2.4, 4.5), (-2.4, -2.4), (4.5, -2.4)])
    source = {"area": box(3.65, across[0], 3.95, across[1]).wkt, "rate": inflow, "count": count}
    return {
        "scenario.walkable": floor.wkt,
        "scenario.exits": {"end": box(-2.4, 4, 0, 4.5).wkt},
        "scenario.sources": [source],
        "agents.desired_speed": ZHANG_FREE_SPEED,
        "time.limit": round(2 * (count / inflow + 10)),
    }


def gate() -> Keys:
    """75 people stand in a corridor 5.6 m wide, before a gate with bevelled jambs."""
    side = [(2.8, 6.7), (2.8, 0), (0.4, 0), (0.25, -0.15), (0.25, -1.1), (2.8, -1.1), (2.8, -2.3)]
    return {
        "scenario.walkable": Polygon(side + [(-x, y) for x, y in side[::-1]]).wkt,
        "scenario.exits": {"end": box(-2.8, -2.3, 2.8, -1.8).wkt},
        "scenario.groups": [{"area": box(-2.5, 0, 2.5, 6).wkt, "count": 75}],
        "scenario.routing.min_width": 0.4,
        "time.limit": 140,
    }


def liao(width: float) -> Keys:
    """348 people stand at 3 per m2 in a half circle, before a door 1 m long. They walk along +y."""
    floor = box(-10, -11.5, 10, 8) - (box(-10, -0.5, 10, 0.5) - box(-width / 2, -1, width / 2, 1))
    start = Point(0, -0.5).buffer(8.6, quad_segs=8) & box(-10, -11.5, 10, -0.5)
    return {
        "scenario.walkable": floor.wkt,
        "scenario.exits": {"end": box(-10, 6, 10, 8).wkt},
        "scenario.groups": [{"area": set_precision(start, 1e-3).wkt, "count": 348}],
        "agents.desired_speed": ZHANG_FREE_SPEED,
        "time.limit": 120,
    }


def hermes_counterflow(entrance: float, *streams: tuple[int, Sequence[float]]) -> Keys:
    """A corridor of 8 x 3.6 m between two halls, with a stream along +y and one along -y.

    A stream is its head count and arrival times. People enter through a gate in the middle of one
    hall, and leave the other to the left or right; four in five keep to the side they came on.
    """
    side = [(0, -4), (-2, -4), (-2, -8), (5.6, -8), (5.6, -4), (3.6, -4)]
    exits, sources = {}, []
    for (count, times), sign in zip(streams, (1, -1), strict=True):
        names = [f"{'north' if sign > 0 else 'south'}_{hand}" for hand in ("west", "east")]
        exits[names[0]] = box(-2, 5.5 * sign, -1.1, 7 * sign).wkt
        exits[names[1]] = box(4.7, 5.5 * sign, 5.6, 7 * sign).wkt
        for k, edge in enumerate((1.8 - entrance / 2, 1.8 + entrance / 2)):
            area = box(1.8, -6.8 * sign, edge, -7.1 * sign).wkt
            choice = {names[k]: 4, names[1 - k]: 1}
            for phase in _phases((count + k) // 2, times, lag=k / 2):
                sources.append({"area": area, "exit": choice, **phase})
    floor = Polygon(side + [(x, -y) for x, y in side[::-1]])
    return _two_streams(floor, exits, sources, ZHANG_FREE_SPEED, streams)


def basigo_counterflow(*streams: tuple[int, Sequence[float]]) -> Keys:
    """A corridor 4 m wide, in which people were seen over 10 m. They mostly came on their right."""
    exits = {"north": box(0, 4.5, 4, 5).wkt, "south": box(0, -6, 4, -5.5).wkt}
    areas = [box(1, -5.7, 3.8, -5.4).wkt, box(0.3, 4.3, 3, 4.6).wkt]
    sources = [
        {"area": area, "exit": name, **phase}
        for name, area, (count, times) in zip(exits, areas, streams, strict=True)
        for phase in _phases(count, times)
    ]
    return _two_streams(box(0, -6, 4, 5), exits, sources, _USUAL_SPEED, streams)


def _two_streams(
    floor: Polygon, exits: Keys, sources: list[Keys], speed: Keys, streams: Sequence[Any]
) -> Keys:
    return {
        "scenario.walkable": floor.wkt,
        "scenario.exits": exits,
        "scenario.sources": sources,
        "agents.desired_speed": speed,
        "time.limit": round(2 * (max(times[-1] for _, times in streams) + 15)),
    }


def _phases(count: int, times: Sequence[float], lag: float = 0.0) -> Iterator[Keys]:
    """Sources of even rates that follow the arrival times, late by a share of their interval."""
    entered = [round(share * count) for share in _SHARES]
    for (before, start), (after, stop) in itertools.pairwise(zip(entered, times, strict=True)):
        rate = (after - before) / (stop - start)
        yield {"start": start + lag / rate, "rate": rate, "count": after - before}
