"""Doors, stairs and exits as connections. A door is a line across the floor."""

import math
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.config.section import SettingsError
from pedrun.errors import InputError
from pedrun.scenarios.plan.building_keys import ConnectionKeys, DoorKeys, ExitKeys
from pedrun.scenarios.plan.exits import Exit
from pedrun.scenarios.plan.passages import TOLERANCE
from pedrun.scenarios.plan.shapes import PlanShapes
from pedrun.world.building import Stair, length_of, lengthened, line_between, reversed_line
from pedrun.world.connections import BACKWARDS, BOTH_WAYS, FORWARDS, Connection, Line, merged
from pedrun.world.shapes import location
from pedrun_kernels.geometry import Floats

_EPSILON = 1e-4  # m
_BEHIND_EXIT = 0.008  # m from the middle of an exit's strip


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
            "to wall; one that leads out through a wall is an exit. To close a stair, give the "
            "stair itself a `close`, or draw the door across its flight, with its name as `level`"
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


def connection_of(keys: ConnectionKeys, level: int, lines: list[Line], way: int) -> Connection:
    return Connection(
        level=level,
        lines=lines,
        closed=merged(keys.open, keys.close, keys.closed),
        max_flow=keys.max_flow or math.inf,
        capacity=math.inf if keys.capacity is None else keys.capacity,
        users=None if keys.users is None else tuple(keys.users),
        way=way,
    )


def way_across(
    keys: ConnectionKeys, line: Line, shapes: PlanShapes, stair: Stair | None = None
) -> int:
    """The way in which a line is passed, by the keys `from` and `direction`.

    `stair` is the one on which it lies, if any. Raises SettingsError, relative to the keys.
    """
    start, end = np.reshape(line, (2, 2))
    if keys.side is not None:
        try:
            point = shapes.point(keys.side)
        except InputError as error:
            raise SettingsError((("from",), str(error))) from None
    elif keys.direction == "both":
        return BOTH_WAYS
    elif stair is None:
        message = 'is for stairs. Name the side that people come from, as in from: "POINT (0 3)"'
        raise SettingsError((("direction",), message))
    else:
        point = (start + end) / 2 + stair.descent * (1 if keys.direction == "up" else -1)
    along, towards = (end - start) / length_of(line), point - start
    left = along[0] * towards[1] - along[1] * towards[0]
    if abs(left) < TOLERANCE:
        message = f"at {location(shapely.Point(point))} is in line with it, so on neither side"
        raise SettingsError((("from" if keys.side else "direction",), message))
    return FORWARDS if left > 0 else BACKWARDS


def door_of(
    keys: DoorKeys, level: int, floor: BaseGeometry, shapes: PlanShapes, stair: Stair | None
) -> Connection:
    drawn = shapes.line(keys.line)
    lines = _like(drawn, door_lines(drawn, floor))
    return connection_of(keys, level, lines, way_across(keys, drawn, shapes, stair))


def with_connection(stair: Stair, keys: ConnectionKeys, flight: int, shapes: PlanShapes) -> Stair:
    """Its line lies across the middle of the flight."""
    middle = line_between(*(stair.top.points + stair.bottom.points[::-1]) / 2)
    way = way_across(keys, middle, shapes, stair)
    return replace(stair, connection=connection_of(keys, flight, [middle], way))


def exit_of(
    keys: ExitKeys, level: int, built: Exit, floor: BaseGeometry, shapes: PlanShapes
) -> Connection:
    """One in a wall is controlled at that wall, and any other where people leave."""
    lines = built.thresholds()
    own = replace(connection_of(keys, level, lines, BOTH_WAYS), at_edge=not lines)
    if keys.side is None and keys.direction == "both":
        return own
    if not built.areas:
        walls = [line_between(*door.ends) for door in built.doors]
        if all(way_across(keys, wall, shapes) == BACKWARDS for wall in walls):
            raise SettingsError((("from",), "lies behind the wall, so nobody could leave here"))
        return own  # nobody comes back from a door in a wall anyway
    try:
        drawn = shapes.line(keys.area or keys.line or "")
        lines = _like(drawn, door_lines(drawn, floor))
    except InputError:
        message = "needs an exit with two sides: a line across the floor, from wall to wall"
        raise SettingsError((("from" if keys.side else "direction",), message)) from None
    own = replace(own, lines=lines, way=way_across(keys, drawn, shapes))
    # People from the other side are stopped just before they would leave.
    shifts = np.tile(own.arrows()[:, 2:], 2) * _BEHIND_EXIT
    return replace(own, lines=[line_between(*row.reshape(2, 2)) for row in lines + shifts])


def _like(drawn: Line, lines: list[Line]) -> list[Line]:
    """The lines, each turned to run the way that the drawn one does."""
    along = np.subtract(drawn[2:], drawn[:2])
    return [
        one if np.subtract(one[2:], one[:2]) @ along > 0 else reversed_line(one) for one in lines
    ]
