"""A layout's levels and connections as the arrays that the kernels read."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from pedrun.arrays.graph import Graph
from pedrun.arrays.narrow_places import NARROW, Crossing, narrow_places
from pedrun.config.stairs import FLOW_DOWN, FLOW_UP
from pedrun.world.building import Stair, length_of, lengthened, line_between, reversed_line
from pedrun.world.connections import BACKWARDS, FORWARDS, Connection, Line
from pedrun.world.layout import Layout
from pedrun.world.walls import boxes_round
from pedrun_kernels import state
from pedrun_kernels.geometry import Floats
from pedrun_kernels.simd.vectors import Indices
from pedrun_kernels.state import DOWN, END, NONE, OFF, THROUGH, UP, Records

# Horizontal speeds on stairs in m/s (Fruin 1971), and Weidmann's mean on level ground.
_DEGREES, _DOWN, _UP = (0.0, 27.0, 32.0), (1.34, 0.77, 0.67), (1.34, 0.57, 0.51)
_SPECIFIC_FLOW = 1.8  # 1/(m s); what people who choose their way expect of a door
_FULL_FLIGHT = 3.5  # people per m2; at 3.8, movement stops (SFPE handbook)
_INTO_WALLS = 1e-3  # m by which a door's line is lengthened, so that nobody slips past its ends
_SAME_LINE = 0.02  # m between the ends of two doors that are taken to lie on one line
_SAME_OPENING = 0.35  # m between the middle parts of two lines that are in the same opening
_MOST_BOTTLENECKS = 500
ALWAYS = 0  # the row of Connections.spans that lasts the whole run


class _Row(NamedTuple):
    """A portal. It is passed from the left of its line to the right."""

    level: int
    kind: int
    line: Line
    beyond: int
    connection: int
    width: float
    flow: float
    controlled: bool = True
    barred: bool = False
    stream: int = NONE
    enters: bool = False


@dataclass(frozen=True)
class Portals:
    building: state.Building
    lines: Floats  # [portal]
    ends: dict[tuple[bool, str], int]  # the rows of goals, by whether they are exits and by name
    narrow_places: Records[state.NarrowPlace]


def connections_of(
    layout: Layout, portals: Portals, barred: Sequence[frozenset[str]]
) -> state.Connections:
    """For nobody yet, and with each access given by the connections that it bars.

    A last row stands for all that is always open.
    """
    named = layout.building.connections
    each = [*named.values(), Connection()] if len(portals.lines) else []
    rows, spans = state.Connection.zeros(len(each)), [own.closed for own in each]
    rows["last_span"] = 1 + np.cumsum([*map(len, spans)])
    rows["first_span"] = rows["last_span"] - [*map(len, spans)]
    for name in ("max_flow", "capacity"):
        rows[name] = [getattr(own, name) for own in each]
    rows["filled_at"] = np.where(rows["capacity"] == 0, 0.0, math.inf)
    counted = len(layout.building.counted)
    rows["counter"], rows["next_permit"] = NONE, -state.FAR
    rows["counter"][:counted] = np.arange(counted)
    stairs, flights = layout.building.stairs, rows[len(layout.building.doors) : counted]
    flights["is_stair"] = True
    flights["level"] = len(layout.building.levels) + np.arange(len(stairs))
    flights["holds"] = [max(_FULL_FLIGHT * stair.flight.area, 1.0) for stair in stairs]
    return state.Connections(
        rows=rows,
        spans=np.array([(0.0, math.inf), *(span for own in spans for span in own)]),
        allowed=np.array([[key not in own for key in [*named, ""]] for own in barred]),
        passes=np.zeros((0, len(rows)), np.uint8),
        times=np.zeros((0, counted)),
        has_queue=np.zeros(0, bool),
        queues=np.zeros(0, np.int64),
    )


def portals_of(layout: Layout, graph: Graph) -> Portals:
    """People who choose their way, or take turns, treat the gaps between walls as doors."""
    parts, rows, ends = layout.building, list[_Row](), dict[tuple[bool, str], _Row]()
    numbers = {key: k for k, key in enumerate(parts.connections)}
    free = len(numbers)
    for flight, stair in enumerate(parts.stairs, len(parts.levels)):
        rows += _stair_ends(stair, flight, numbers[f"stair.{stair.name}"])
    rows += _doors(parts.connections, free)
    if layout.has_choices:
        for line, level in list(
            _unmarked(layout, rows, graph.bottlenecks, graph.bottleneck_levels)
        ):
            rows += _both_ways(line, level, free)
    rows, places = _with_narrow_places(layout, graph, rows, free)
    for name, (level, region) in (
        layout.exit_regions() if rows or free or layout.has_choices else {}
    ).items():
        own = numbers[f"exit.{name}"] if parts.control_of(name).at_edge else free
        ends[True, name] = _end(region, layout.floors[level], level, own)
    if layout.has_choices:
        for name, (level, region) in layout.waypoint_regions().items():
            end = _end(region, layout.floors[level], level, free)
            ends[False, name] = end._replace(flow=math.inf)

    # Rows come in pairs, each the reverse of the other.
    reverse = np.append(np.arange(len(rows)) ^ 1, len(rows) + np.arange(len(ends)))
    first_end, rows = len(rows), [*rows, *ends.values()]
    ranks = np.array([3 * row.level + {THROUGH: 1, END: 2}.get(row.kind, 0) for row in rows], int)
    order = np.argsort(ranks, kind="stable")
    place = np.argsort(order)
    caps = [own.max_flow for own in parts.connections.values()]
    portals = _records([rows[k] for k in order], np.array([*caps, math.inf]))
    portals["reverse"] = place[reverse[order].astype(int)]
    lines = np.array([rows[k].line for k in order], float).reshape(-1, 4)

    levels = _levels(layout, ranks[order], graph.corners["level"])
    middles = np.column_stack([portals["x"], portals["y"]])
    halves = np.column_stack([portals["ny"], portals["nx"]]) * portals["half_width"][:, None]
    building = state.Building(
        levels=levels,
        floors=len(levels) - len(parts.stairs),
        portals=portals,
        is_opening=portals["opening"] == np.arange(len(portals)),
        boxes=boxes_round(np.hstack([middles - halves, middles + halves])),
        in_sight=_in_sight(levels, portals, lines),
    )
    return Portals(
        building, lines, dict(zip(ends, place[first_end:].tolist(), strict=True)), places
    )


def _with_narrow_places(
    layout: Layout, graph: Graph, rows: list[_Row], free: int
) -> tuple[list[_Row], Records[state.NarrowPlace]]:
    """The rows with their streams, and with further rows for the ends that have none yet."""
    if not layout.takes_turns:
        return rows, state.NarrowPlace.zeros(0)
    narrow = np.hypot(*(graph.narrows[:, 2:] - graph.narrows[:, :2]).T) < NARROW
    gaps = _unmarked(layout, rows, graph.narrows[narrow], graph.narrow_levels[narrow])
    every = rows + [row for line, level in gaps for row in _both_ways(line, level, free)]
    crossings = [Crossing(row.level, row.beyond, row.line) for row in every]
    places, streams = narrow_places(layout, crossings)
    marked = [
        row._replace(**streams[crossing]._asdict()) if crossing in streams else row
        for row, crossing in zip(every, crossings, strict=True)
    ]
    return marked[: len(rows)] + [r for r in marked[len(rows) :] if r.stream != NONE], places


def _stair_ends(stair: Stair, flight: int, connection: int) -> Iterator[_Row]:
    width, way = stair.width, stair.connection.way
    for end, kind, flow, arriving, onto in (
        (stair.top, DOWN, FLOW_DOWN, FLOW_UP, FORWARDS),
        (stair.bottom, UP, FLOW_UP, FLOW_DOWN, BACKWARDS),
    ):
        on = _Row(end.level, kind, end.line, flight, connection, width, flow * width)
        off = _Row(flight, OFF, reversed_line(end.line), end.level, connection, width, 0.0)
        yield on._replace(barred=way == -onto)
        yield off._replace(flow=arriving * width, controlled=False, barred=way == onto)


def _doors(connections: dict[str, Connection], free: int) -> Iterator[_Row]:
    """The lines of doors and exits. Those that nearly coincide become exactly the same."""
    known: dict[int, Floats] = {}
    for k, (key, own) in enumerate(connections.items()):
        for line in () if key.startswith("stair.") else own.lines:
            others = known.get(own.level, np.empty((0, 4)))
            if len(same := others[(abs(others - line) <= _SAME_LINE).all(axis=1)]):
                line = line_between(same[0, :2], same[0, 2:])
            known[own.level] = np.vstack([others, line, reversed_line(line)])
            ahead, back = _both_ways(line, own.level, free if own.at_edge else k)
            is_passage = key.startswith("exit.") and not own.at_edge
            yield ahead._replace(barred=own.way == BACKWARDS)
            yield back._replace(barred=own.way == FORWARDS, controlled=not is_passage)


def _both_ways(line: Line, level: int, connection: int) -> list[_Row]:
    width, line = length_of(line), lengthened(line, _INTO_WALLS)
    return [
        _Row(level, THROUGH, way, level, connection, width, _SPECIFIC_FLOW * width)
        for way in (line, reversed_line(line))
    ]


def _end(region: BaseGeometry, floor: BaseGeometry, level: int, connection: int) -> _Row:
    """Its line runs through the middle of the square around it."""
    x0, y0, x1, y1 = region.bounds
    x, y, half = (x0 + x1) / 2, (y0 + y1) / 2, max(x1 - x0, y1 - y0) / 2
    walls = (floor.boundary & region.buffer(0.01)).buffer(1e-3)
    width, line = max((region.boundary - walls).length, 0.5), (x - half, y, x + half, y)
    return _Row(level, END, line, level, connection, width, _SPECIFIC_FLOW * width)


def _unmarked(
    layout: Layout, rows: list[_Row], bottlenecks: Floats, levels: Indices
) -> Iterator[tuple[Line, int]]:
    """One line for each opening that has no portal yet."""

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


def _records(rows: list[_Row], max_flows: Floats) -> Records:
    portals = state.Portal.zeros(len(rows))
    for name in set(_Row._fields) - {"line"}:
        portals[name] = [getattr(row, name) for row in rows]
    ax, ay, bx, by = np.array([row.line for row in rows], float).reshape(-1, 4).T
    lengths = np.array([length_of(row.line) for row in rows])
    portals["x"], portals["y"], portals["half_width"] = (ax + bx) / 2, (ay + by) / 2, lengths / 2
    portals["nx"], portals["ny"] = (by - ay) / lengths, (ax - bx) / lengths
    firsts: dict[Any, int] = {}
    portals["opening"] = [
        firsts.setdefault((row.level, row.line) if row.kind == THROUGH else k, k)
        for k, row in enumerate(rows)
    ]
    flows = np.minimum(portals["flow"], max_flows[portals["connection"]])
    np.minimum.at(flows, portals["opening"], flows.copy())
    portals["flow"] = flows
    return portals


def _levels(layout: Layout, ranks: Any, corner_levels: Indices) -> Records:
    levels, stairs = state.Level.zeros(len(layout.floors)), layout.building.stairs
    each = np.arange(len(levels))
    for k, name in enumerate(("first_portal", "first_door", "first_end", "last_portal")):
        levels[name] = np.searchsorted(ranks, 3 * each + k)
    levels["first_corner"] = np.searchsorted(corner_levels, each)
    levels["last_corner"] = np.searchsorted(corner_levels, each + 1)
    for row, stair in zip(levels[len(levels) - len(stairs) :], stairs, strict=True):
        row["down_x"], row["down_y"] = stair.descent / stair.run
        row["cosine"] = stair.run / math.sqrt(stair.run * stair.run + stair.rise * stair.rise)
        row["down_factor"], row["up_factor"] = speed_factors(stair)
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


def _in_sight(levels: Records, portals: Records, lines: Floats) -> NDArray[np.bool_]:
    """A straight way through several ends of stairs meets each beyond all the earlier ones."""

    def beyond(one: int, other: int) -> Floats:
        row = portals[one]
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
        for end in range(levels[level]["first_portal"], levels[level]["first_door"]):
            if all(beyond(p, end).max() > 1e-6 and beyond(end, p).min() < -1e-6 for p in passed):
                todo.append((start, int(portals[end]["beyond"]), [*passed, end]))
    return seen
