"""Doors that stand in for the checkpoints whose throughput is limited.

JuPedSim limits only those whose journey leads to the checkpoint, and a door limits all who cross
it. So a door must be crossed once by each of these people, and by nobody else.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from pedrun.world.shapes import polygons_of

_DIRECTIONS = 36
_CUT = 1e-3  # m; half the width of the strip that divides the floor along a line
_NEAR = 0.06  # m; an exit in a wall is this near to its room


@dataclass(frozen=True)
class Trip:
    """The shapes that some people visit in turn. A name stands for a limited checkpoint."""

    start: Any
    stops: Sequence[Any]


def gate_lines(floor: Any, limited: Mapping[str, Any], trips: Sequence[Trip]) -> dict[str, Any]:
    """A line from wall to wall through each checkpoint for which a door has the same effect."""
    options = {name: _lines_through(shape, floor) for name, shape in limited.items()}

    def fit(lines: Mapping[str, Any]) -> bool:
        return _same_effect(floor, lines, limited, trips)

    # Gates that stand side by side divide the floor only together.
    shortest = {name: lines[0] for name, lines in options.items() if lines}
    if fit(shortest):
        return shortest
    found = {
        name: next((line for line in lines if fit({name: line})), None)
        for name, lines in options.items()
    }
    return {name: line for name, line in found.items() if line is not None}


def _lines_through(shape: Any, floor: Any) -> list[Any]:
    """From wall to wall through the middle of a shape, the shortest first."""
    if not (pieces := polygons_of(shape & floor)):
        return []
    piece = max(pieces, key=lambda piece: piece.area)
    middle = piece.centroid if piece.contains(piece.centroid) else piece.representative_point()
    at, lines = np.array([middle.x, middle.y]), []
    for angle in np.arange(_DIRECTIONS) * np.pi / _DIRECTIONS:
        reach = floor.envelope.length * np.array([np.cos(angle), np.sin(angle)])
        chords = shapely.get_parts(shapely.LineString([at - reach, at + reach]) & floor)
        ends = shapely.get_coordinates(min(chords, key=middle.distance))[[0, -1]]
        lines.append(shapely.LineString(ends))
    return sorted(lines, key=lambda line: line.length)


def _same_effect(
    floor: Any, lines: Mapping[str, Any], limited: Mapping[str, Any], trips: Sequence[Trip]
) -> bool:
    strips = [line.buffer(_CUT, cap_style="square") for line in lines.values()]
    rooms: Any = np.array(polygons_of(floor - shapely.union_all([shapely.Polygon(), *strips])))

    def rooms_at(shape: Any) -> set[int]:
        inside = shapely.area(shapely.intersection(rooms, shape)) > 1e-6
        return set(np.flatnonzero(inside if inside.any() else shapely.dwithin(rooms, shape, _NEAR)))

    sides = {name: rooms_at(line.centroid.buffer(2 * _CUT + 1e-3)) for name, line in lines.items()}

    def follows(trip: Trip) -> bool:
        here = rooms_at(trip.start)
        for stop in trip.stops:
            if isinstance(stop, str) and stop in lines:
                if len(sides[stop]) != 2 or not here < sides[stop]:
                    return False
                here = sides[stop] - here
            elif rooms_at(limited[stop] if isinstance(stop, str) else stop) != here:
                return False
        return len(here) == 1

    return all(map(follows, trips))
