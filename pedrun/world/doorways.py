"""A layout's levels, stairs and doors as the arrays that the kernels read."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from pedrun.config.stairs import FLOW_DOWN, FLOW_UP
from pedrun.world.building import Door, Line, Stair, length_of, lengthened, line_between
from pedrun.world.layout import Layout
from pedrun.world.walls import boxes_round
from pedrun_kernels import state
from pedrun_kernels.building.doors import is_passable, state_at
from pedrun_kernels.simd.vectors import Indices
from pedrun_kernels.space.geometry import Floats
from pedrun_kernels.state import DOWN, EXIT, NONE, OFF, THROUGH, UP, WITHIN_ROOM, Records

# Horizontal speeds on stairs in m/s (Fruin 1971), and Weidmann's mean on level ground.
_DEGREES, _DOWN, _UP = (0.0, 27.0, 32.0), (1.34, 0.77, 0.67), (1.34, 0.57, 0.51)
_SPECIFIC_FLOW = 1.8  # 1/(m s); what people who choose their way expect of a door
_INTO_WALLS = 1e-3  # m by which a door's line is lengthened, so that nobody slips past its ends
_SAME_OPENING = 0.35  # m between the middle parts of two lines that are in the same opening
_MOST_BOTTLENECKS = 500


class _Row(NamedTuple):
    """A doorway. It is passed from the left of its line to the right."""

    level: int
    kind: int
    line: Line
    beyond: int
    door: int
    width: float
    capacity: float


@dataclass(frozen=True)
class Doorways:
    building: state.Building
    doors: Records
    lines: Floats  # [doorway]
    exits: dict[str, int]  # their rows

    def passable(self) -> NDArray[np.bool_]:
        doors = self.doors.view(np.recarray)
        return np.array(
            [[is_passable(door, rule) for door in doors] for rule in range(WITHIN_ROOM + 1)], bool
        )


def doorways_of(
    layout: Layout, corner_levels: Indices, bottlenecks: Floats, bottleneck_levels: Indices
) -> Doorways:
    """People who choose their way treat the `bottlenecks` between walls as doors."""
    parts, rows, exits = layout.building, list[_Row](), dict[str, _Row]()
    doors = [*parts.doors.values(), *(Door() for _ in parts.stairs), *parts.exits.values()]
    if doors or layout.has_choices:
        free = len(doors)  # the row of all that is always open
        for k, stair in enumerate(parts.stairs):
            rows += _stair_ends(stair, len(parts.levels) + k, len(parts.doors) + k)
        for k, door in enumerate(doors):
            rows += [row for line in door.lines for row in _both_ways(line, door.level, k)]
        own = dict(zip(parts.exits, range(free - len(parts.exits), free), strict=True))
        for name, (level, region) in layout.exit_regions().items():
            at_edge = name in own and not parts.exits[name].lines
            exits[name] = _exit(region, layout.floors[level], level, own[name] if at_edge else free)
        if layout.has_choices:
            for line, level in list(_unmarked(layout, rows, bottlenecks, bottleneck_levels)):
                rows += _both_ways(line, level, free)
        doors.append(Door())

    # Rows come in pairs, each the reverse of the other.
    reverse = np.append(np.arange(len(rows)) ^ 1, len(rows) + np.arange(len(exits)))
    first_exit, rows = len(rows), [*rows, *exits.values()]
    ranks = np.array([3 * row.level + {THROUGH: 1, EXIT: 2}.get(row.kind, 0) for row in rows], int)
    order = np.argsort(ranks, kind="stable")
    place = np.argsort(order)
    doorways = _records([rows[k] for k in order])
    doorways["reverse"] = place[reverse[order].astype(int)]
    lines = np.array([rows[k].line for k in order], float).reshape(-1, 4)

    levels = _levels(layout, ranks[order], corner_levels)
    floors = len(levels) - len(parts.stairs)
    middles = np.column_stack([doorways["x"], doorways["y"]])
    halves = np.column_stack([doorways["ny"], doorways["nx"]]) * doorways["half_width"][:, None]
    boxes = boxes_round(np.hstack([middles - halves, middles + halves]))
    building = state.Building(levels, floors, doorways, boxes, _in_sight(levels, doorways, lines))
    places = dict(zip(exits, place[first_exit:].tolist(), strict=True))
    return Doorways(building, _door_records(layout, doors), lines, places)


def _reversed(line: Line) -> Line:
    return line[2], line[3], line[0], line[1]


def _stair_ends(stair: Stair, flight: int, door: int) -> Iterator[_Row]:
    for end, kind, flow, arriving in (
        (stair.top, DOWN, FLOW_DOWN, FLOW_UP),
        (stair.bottom, UP, FLOW_UP, FLOW_DOWN),
    ):
        width = stair.width
        yield _Row(end.level, kind, end.line, flight, door, width, flow * width)
        yield _Row(flight, OFF, _reversed(end.line), end.level, door, width, arriving * width)


def _both_ways(line: Line, level: int, door: int) -> list[_Row]:
    width, line = length_of(line), lengthened(line, _INTO_WALLS)
    return [
        _Row(level, THROUGH, way, level, door, width, _SPECIFIC_FLOW * width)
        for way in (line, _reversed(line))
    ]


def _exit(region: BaseGeometry, floor: BaseGeometry, level: int, door: int) -> _Row:
    """Its line runs through the middle of the square around it."""
    x0, y0, x1, y1 = region.bounds
    x, y, half = (x0 + x1) / 2, (y0 + y1) / 2, max(x1 - x0, y1 - y0) / 2
    walls = (floor.boundary & region.buffer(0.01)).buffer(1e-3)
    width = max((region.boundary - walls).length, 0.5)
    return _Row(level, EXIT, (x - half, y, x + half, y), level, door, width, _SPECIFIC_FLOW * width)


def _unmarked(
    layout: Layout, rows: list[_Row], bottlenecks: Floats, levels: Indices
) -> Iterator[tuple[Line, int]]:
    """One line for each opening that has no doorway yet."""

    def middle(line: Line) -> BaseGeometry:
        return shapely.LineString(np.reshape(lengthened(line, -0.2 * length_of(line)), (2, 2)))

    taken: list[list[BaseGeometry]] = [[] for _ in layout.floors]
    for row in rows:
        taken[row.level].append(middle(row.line))
    exits, count = layout.exit_regions().values(), 0
    for bottleneck, level in zip(bottlenecks, levels.tolist(), strict=True):
        line = line_between(bottleneck[:2], bottleneck[2:])
        if length_of(line) < layout.routing.min_width or count == _MOST_BOTTLENECKS:
            continue
        shape = middle(line)
        in_exit = any(on == level and region.intersects(shape) for on, region in exits)
        if not in_exit and not any(shape.distance(other) < _SAME_OPENING for other in taken[level]):
            taken[level].append(shape)
            count += 1
            yield line, level


def _records(rows: list[_Row]) -> Records:
    doorways = state.Doorway.zeros(len(rows))
    for name in ("level", "kind", "beyond", "door", "width", "capacity"):
        doorways[name] = [getattr(row, name) for row in rows]
    ax, ay, bx, by = np.array([row.line for row in rows], float).reshape(-1, 4).T
    lengths = np.array([length_of(row.line) for row in rows])
    doorways["x"], doorways["y"], doorways["half_width"] = (ax + bx) / 2, (ay + by) / 2, lengths / 2
    doorways["nx"], doorways["ny"] = (by - ay) / lengths, (ax - bx) / lengths
    return doorways


def _door_records(layout: Layout, doors: list[Door]) -> Records:
    records, parts = state.Door.zeros(len(doors)), layout.building
    for name in ("open", "close", "max_flow"):
        records[name] = [getattr(door, name) for door in doors]
    counted = len(parts.counted)
    records["counter"], records["next_permit"] = NONE, -state.FAR
    records["counter"][:counted] = np.arange(counted)
    records["is_stair"][len(parts.doors) : counted] = True
    records["state"] = [state_at(door, 0.0) for door in records.view(np.recarray)]
    return records


def _levels(layout: Layout, ranks: Any, corner_levels: Indices) -> Records:
    levels, stairs = state.Level.zeros(len(layout.floors)), layout.building.stairs
    each = np.arange(len(levels))
    for k, name in enumerate(("first_doorway", "first_door", "first_exit", "last_doorway")):
        levels[name] = np.searchsorted(ranks, 3 * each + k)
    levels["first_corner"] = np.searchsorted(corner_levels, each)
    levels["last_corner"] = np.searchsorted(corner_levels, each + 1)
    levels["slowness"] = 1.0
    for row, stair in zip(levels[len(levels) - len(stairs) :], stairs, strict=True):
        row["down_x"], row["down_y"] = stair.descent / stair.run
        row["cosine"] = stair.run / math.sqrt(stair.run * stair.run + stair.rise * stair.rise)
        row["down_factor"], row["up_factor"] = speed_factors(stair)
        row["slowness"] = 1 / row["down_factor"]
    return levels


def speed_factors(stair: Stair) -> tuple[float, float]:
    """Horizontal speed down and up, over the speed on level ground.

    On a stair that is steeper than those measured, the speed along the slope stays the same.
    """
    steeper = min(math.cos(math.radians(stair.degrees)) / math.cos(math.radians(_DEGREES[-1])), 1)
    down, up = (
        round(float(np.interp(stair.degrees, _DEGREES, speeds)) / speeds[0] * steeper, 6)
        for speeds in (_DOWN, _UP)
    )
    return down, up


def _in_sight(levels: Records, doorways: Records, lines: Floats) -> NDArray[np.bool_]:
    """A straight way through several ends of stairs meets each beyond all the earlier ones."""

    def beyond(one: int, other: int) -> Floats:
        row = doorways[one]
        depths: Floats = (lines[other].reshape(2, 2) - [row["x"], row["y"]]) @ [
            row["nx"],
            row["ny"],
        ]
        return depths

    seen = np.eye(len(levels), dtype=bool)
    todo: list[tuple[int, int, list[int]]] = [(k, k, []) for k in range(len(levels))]
    while todo:
        start, level, passed = todo.pop()
        seen[start, level] = True
        for end in range(levels[level]["first_doorway"], levels[level]["first_door"]):
            if all(beyond(p, end).max() > 1e-6 and beyond(end, p).min() < -1e-6 for p in passed):
                todo.append((start, int(doorways[end]["beyond"]), [*passed, end]))
    return seen
