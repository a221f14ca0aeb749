"""Levels, the connections within and between them, and walls."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.geometry import Floats
from pedrun_kernels.simd.vectors import Float32s, Indices
from pedrun_kernels.state.records import Record, Records, Single

OPEN, OPENS_LATER, SHUT = range(3)  # the states of a connection
# A portal leads through a door, down or up onto a stair, off it, or into a goal.
THROUGH, DOWN, UP, OFF, END = range(5)
# The bits of Connections.passes: someone may pass a connection next, and has taken a place in it.
PERMITTED, ADMITTED = 1, 2


class Level(Record):
    """A floor, or a flight of stairs. A plan without levels has one.

    Its rows of Building.portals are the ends of stairs, then doors, then goals.
    """

    first_portal: int
    first_door: int
    first_end: int
    last_portal: int
    first_corner: int  # of Roadmap.corners
    last_corner: int
    down_x: float  # of a flight: the direction in which it descends
    down_y: float
    cosine: float  # of its slope
    down_factor: float  # horizontal speed over desired speed
    up_factor: float


class Portal(Record):
    """One direction of a line of a connection; or an exit or waypoint, within a square."""

    x: float  # its middle
    y: float
    nx: float  # the direction in which it is passed
    ny: float
    half_width: float
    width: float  # of its stair
    flow: float  # 1/s; what people who choose their way expect of its opening
    kind: int
    level: int
    beyond: int  # the level that it leads to
    reverse: int  # the row of the other direction
    opening: int  # the first row with this line and direction; several doors may share them
    connection: int  # row of Connections.rows
    controlled: bool  # false for the way off a stair, and back out of an exit's passage
    barred: bool  # it leads the wrong way through a one-way connection
    stream: int  # at an end of a narrow place, the row of Turns.streams that passes it; or NONE
    enters: bool  # it leads into that place, or through it


class Connection(Record):
    """A door, a flight or an exit. The spans may be changed between steps."""

    first_span: int  # it is closed in Connections.spans[first_span:last_span]
    last_span: int
    max_flow: float  # 1/s
    capacity: float  # the people after whom it is shut
    is_stair: bool
    level: int  # of a flight
    holds: float  # the people with whom a flight is full
    counter: int  # its column of Connections.times, or NONE
    state: int
    filled_at: float  # s; infinite while it has places left
    next_permit: float  # s
    busy_until: float  # s; until then, people queue because of its flow
    asked: bool  # somebody asked for a permit in the last step
    used: bool  # somebody took a place in the last step, or gave it back


class Connections(NamedTuple):
    """A plan without doors, stairs, controlled exits and choices has no rows."""

    rows: Records[Connection]
    spans: Floats  # [span, from or to], in s; in order of time
    allowed: NDArray[np.bool_]  # [Goal.access, connection] -> whether these people may use it
    passes: NDArray[np.uint8]  # [person, connection]
    times: Floats  # [person, Connection.counter]; NaN until passed
    has_queue: NDArray[np.bool_]  # [portal]
    queues: NDArray[np.int64]  # [portal] -> a bit for each stretch before it that holds people


class NarrowPlace(Record):
    """A door, or a run of passages, flights and landings, in which two crowds cannot pass."""

    width: float
    length: float
    turn: int  # the row of Turns.streams whose turn it is, or NONE if both may enter
    is_clear: bool  # the other stream has left
    since: float  # s; when one of these two last changed


class Stream(Record):
    """Those who pass a narrow place in one direction."""

    waiting: int
    inside: int
    nearest: float  # the least distance of any of them to the place


class Turns(NamedTuple):
    """It has no places if all people go the same way."""

    places: Records[NarrowPlace]
    streams: Records[Stream]  # two for each place
    is_end: NDArray[np.bool_]  # [portal] -> whether it has a stream


class Building(NamedTuple):
    """Levels keep their true x and y. They meet only across the ends of stairs."""

    levels: Records[Level]
    floors: int  # the levels after these are flights
    portals: Records[Portal]
    is_opening: NDArray[np.bool_]  # [portal] -> whether it is its own Portal.opening
    boxes: Floats  # round the portals; see geometry.offsets_to_boxes
    in_sight: NDArray[np.bool_]  # [level, level] -> whether a straight way may join them


class WallRow(Record):
    """A wall segment as the forces read it, in one cache line."""

    x: Single  # its start, packed
    y: Single
    ux: Single  # its direction
    uy: Single
    length: Single
    before_x: Single  # direction and length of the segment that ends at its start
    before_y: Single
    before_length: Single
    after_x: Single  # direction of the segment that follows
    after_y: Single


class SegmentGrid(NamedTuple):
    """Square cells, row by row and level by level. Cell c meets segments[start[c]:start[c + 1]]."""

    start: Indices
    segments: Indices
    x0: float
    y0: float
    cell: float
    columns: int
    rows: int


class Walls(NamedTuple):
    """Segments with the walkable side on their left, and a grid to find them."""

    lines: Floats  # ax, ay, bx, by
    segments: Records[WallRow]
    table: Float32s  # the same memory, flat
    hides: NDArray[np.bool_]  # whether anything can lie behind it
    grid: SegmentGrid
    margin: float  # that centres keep from them
    building: Building
