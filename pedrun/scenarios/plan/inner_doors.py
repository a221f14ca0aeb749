"""Doors: lines across the floor."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.errors import InputError
from pedrun.scenarios.plan.building_keys import ControlKeys
from pedrun.scenarios.plan.doors import TOLERANCE
from pedrun.world.building import Door, Line, lengthened, line_between
from pedrun.world.shapes import location
from pedrun_kernels.space.geometry import Floats

_EPSILON = 1e-4  # m


def door_lines(line: Line, floor: BaseGeometry) -> list[Line]:
    """The stretches from wall to wall that a line crosses. It may just miss the walls."""
    try:
        return _across(line, floor)
    except InputError:  # it may run in front of an opening, beside the wall's face
        start, end = (_onto_wall(point, floor) for point in np.reshape(line, (2, 2)))
        if math.dist(start, end) <= 2 * TOLERANCE:
            raise
        return _across(line_between(start, end), floor)


def _onto_wall(point: Floats, floor: BaseGeometry) -> Floats:
    """The nearest point of a wall, if that is within the tolerance."""
    way = shapely.shortest_line(floor.boundary, shapely.Point(point))
    return np.array(way.coords[0]) if way.length <= TOLERANCE + 1e-3 else point


def _across(line: Line, floor: BaseGeometry) -> list[Line]:
    drawn = shapely.LineString(np.reshape(line, (2, 2)))
    longer = shapely.LineString(np.reshape(lengthened(line, TOLERANCE + 1e-3), (2, 2)))
    walls = (floor.boundary & longer.buffer(TOLERANCE)).buffer(_EPSILON)
    pieces = [
        piece
        for piece in shapely.get_parts((longer & floor) - walls)
        if piece.length > 2 * TOLERANCE
    ]
    if not pieces:
        gap = drawn.distance(floor)
        how = f"lies {gap:.2f} m from the floor" if gap > 0 else "does not cross the floor"
        raise InputError(
            f"at {location(drawn.centroid)} {how}. A door is a line across the floor, from wall "
            "to wall; one that leads out through a wall is an exit. To close a stair, draw the "
            "door across its flight, and give the stair's name as `level`"
        )
    ends = [shapely.get_coordinates(piece)[[0, -1]] for piece in pieces]
    for end in shapely.get_parts(shapely.multipoints(np.concatenate(ends))):
        if end.distance(floor.boundary) > 2 * _EPSILON:
            at = min(shapely.get_parts(drawn.boundary), key=end.distance)
            raise InputError(
                f"ends at {location(at)}, {at.distance(floor.boundary):.2f} m from the nearest "
                "wall, so people would walk round it. A door must reach from wall to wall"
            )
    return [line_between(start, end) for start, end in ends]


def controlled(keys: ControlKeys, level: int, lines: list[Line]) -> Door:
    close = math.inf if keys.close is None else keys.close
    return Door(level, lines, keys.open, close, keys.max_flow or math.inf)
