"""Goals, and the shortest paths to them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.simd.vectors import Indices
from pedrun_kernels.space.geometry import Floats
from pedrun_kernels.state.building import Building, Door, SegmentGrid
from pedrun_kernels.state.records import Record, Records, Small

GOAL, NO_PATH = -1, -2  # in place of a corner
# A route's rule is a sum of LATER (it leads through doors that will open) and NO_STAIRS. Or it is
# WITHIN_ROOM, and passes no doorway at all.
LATER, NO_STAIRS, WITHIN_ROOM = 1, 2, 4


class Region(Record):
    """A polygon: Routes.edges[first:last], within a bounding box."""

    x0: float
    y0: float
    x1: float
    y1: float
    first: int
    last: int
    is_box: bool
    speed_factor: float
    level: int
    doorway: int  # of an exit in a building; otherwise NONE


class Goal(Record):
    """Reached in any of regions[first:last], by a route or along x through an opening."""

    first: int
    last: int
    route: int  # the first of its rows of Roadmap.routes; -1 for an opening
    sign: float  # of the walking direction along x
    entrance: float
    outlet: float  # centres aim here once past the entrance
    axis: float  # y of the opening's middle
    half_width: float  # people whose body is within this of the axis walk parallel to it
    end: float
    fallback: int  # the goal to take when no way leads to this one, or NONE
    choice: int  # its row of the tables in Choices, or NONE


class Stop(Record):
    goal: int
    wait: float
    x: float  # where to stand meanwhile
    y: float


class Corner(Record):
    """A convex corner of the walls: a node of the visibility graph."""

    x: float
    y: float
    before_x: float  # the directions of the walls that end and begin here
    before_y: float
    after_x: float
    after_y: float
    room: float  # to the nearest wall opposite
    is_jamb: bool  # that is another corner, as at a door
    is_newel: bool  # a stair turns back round it, from one flight to the next
    level: Small


class Route(Record):
    """The way to Roadmap.goal_edges[first_edge:last_edge] through gaps of at least this width."""

    first_edge: int
    last_edge: int
    width: float
    rule: int


class GoalEdge(Record):
    level: Small
    doorway: Small  # of its exit, or NONE


class Roadmap(NamedTuple):
    """Shortest paths from every corner to every goal."""

    barriers: Floats  # the walls, and a segment across each narrow gap and doorway
    openings: Floats  # [barrier] -> the width of its gap; 0 for a wall, FAR for a doorway
    door_at: Indices  # [barrier] -> its door, or NONE
    level_at: Indices  # [barrier]
    passable: NDArray[np.bool_]  # [rule, door]
    corner_at: Indices  # [barrier] -> the corner at its start, or -1
    grid: SegmentGrid
    corners: Records[Corner]
    # Here and in `edge_boxes`, `distances` and `waiting`, WIDTH more columns fill the last vector.
    nodes: Floats  # [x or y, corner]
    goal_edges: Floats
    edge_boxes: Floats  # see space.geometry.offsets_to_boxes
    edge_rows: Records[GoalEdge]
    # Each goal has `width_classes` routes, from wide to narrow. If a door opens late, each width
    # has two: through open doors, and LATER. Those of Choices come after all goals.
    routes: Records[Route]
    width_classes: int
    distances: Floats  # [route, corner]; FAR where there is no way
    successors: Indices  # [route, corner] -> the next corner on the way, or GOAL
    waiting: Floats  # [corner]; working space
    building: Building


class Choices(NamedTuple):
    """The tables for choosing the quickest way. They have no rows if nobody chooses."""

    first_route: int  # leads to doorway 0 from within its room; the other doorways follow
    lengths: Floats  # [doorway, k] -> to it from doorway k of its level; FAR if in another room
    queues: Indices  # [doorway, bin of distance] -> people heading for it
    waits: Floats  # [doorway] -> the time that all these need
    onward: Floats  # [Goal.choice, doorway] -> the length of the quickest way on from there
    delays: Floats  # likewise, the time in queues on that way
    following: Indices  # likewise, its next doorway
    pending: Indices  # working space
    is_pending: NDArray[np.bool_]


class Routes(NamedTuple):
    stops: Records[Stop]
    goals: Records[Goal]
    regions: Records[Region]  # speed zones, then measuring areas, then goals
    edges: Floats
    zones: int
    roadmap: Roadmap
    doors: Records[Door]  # none in a plan without doors, stairs and choices
    passing_times: Floats  # [person, Door.counter]; NaN until passed
    choices: Choices
