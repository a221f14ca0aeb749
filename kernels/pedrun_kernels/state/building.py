"""Levels, the doorways that join them, and walls."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.simd.vectors import Float32s, Indices
from pedrun_kernels.space.geometry import Floats
from pedrun_kernels.state.records import Record, Records, Single

OPEN, OPENS_LATER, SHUT = range(3)  # the states of a door
THROUGH, DOWN, UP, OFF, EXIT = range(5)  # a doorway leads through a door, onto a stair, off it, out


class Level(Record):
    """A floor, or a flight of stairs. A plan without levels has one.

    Its rows of Building.doorways are the ends of stairs, then doors, then exits.
    """

    first_doorway: int
    first_door: int
    first_exit: int
    last_doorway: int
    first_corner: int  # of Roadmap.corners
    last_corner: int
    down_x: float  # of a flight: the direction in which it descends
    down_y: float
    cosine: float  # of its slope
    down_factor: float  # horizontal speed over desired speed
    up_factor: float
    slowness: float  # the usual time for a metre here, over that on a floor


class Doorway(Record):
    """One direction of a door's line or a stair's end; or an exit, within a square."""

    x: float  # its middle
    y: float
    nx: float  # the direction in which it is passed
    ny: float
    half_width: float
    width: float  # of its stair
    capacity: float  # 1/s; the flow that people who choose their way expect of it
    kind: int
    level: int
    beyond: int  # the level that it leads to
    reverse: int  # the row of the other direction
    door: int  # row of Routes.doors


class Door(Record):
    """What controls a door, stair or exit. The first three may be changed between steps."""

    open: float  # s
    close: float
    max_flow: float  # 1/s
    next_permit: float  # s
    state: int
    counter: int  # its column of Routes.passing_times, or NONE
    is_stair: bool
    asked: bool  # somebody asked for a permit in the last step


class Building(NamedTuple):
    """Levels keep their true x and y. They meet only across the ends of stairs."""

    levels: Records[Level]
    floors: int  # the levels after these are flights
    doorways: Records[Doorway]
    boxes: Floats  # round the doorways; see space.geometry.offsets_to_boxes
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
