"""Journeys, their goals, and the shortest paths to them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.compiler.jit import inline
from pedrun_kernels.geometry import Floats
from pedrun_kernels.simd.vectors import Float32s, Indices
from pedrun_kernels.state.building import Building, Connections, SegmentGrid, Turns
from pedrun_kernels.state.records import Record, Records, Small

GOAL, NO_PATH = -1, -2  # in place of a corner
WITHIN_ROOM = 0  # the rule of a route that passes no portal at all
ON_FLOORS = 0  # the pace at which a flight counts as a floor


@inline
def rule_of(access: int, later: bool) -> int:
    """The row of Roadmap.passable for people with this access. See Route.later."""
    return 1 + 2 * access + later


class Region(Record):
    """A polygon: Wayfinding.edges[first:last], within a bounding box."""

    x0: float
    y0: float
    x1: float
    y1: float
    first: int
    last: int
    is_box: bool
    speed_factor: float
    level: int
    portal: int  # of an exit or waypoint in a plan that has connections; otherwise NONE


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
    access: int  # the connections that people with this goal may use: a row of Connections.allowed


class Stage(Record):
    """One part of a person's journey. Their stages follow each other in the table."""

    activity: Small  # DELAYED, WALKING or WAITING
    goal: Small  # to walk to, or to face while the stage lasts
    spots: Small  # the first of a wait's places to stand, one for each region of the goal before
    is_last: bool
    duration: float  # s; a delay or wait lasts at least so long,
    until: float  # and at least until this time


class Corner(Record):
    """A convex corner of the walls or of a slow zone: a node of the visibility graph."""

    x: float
    y: float
    before_x: float  # the directions of the walls that end and begin here
    before_y: float
    after_x: float
    after_y: float
    room: float  # to the nearest wall opposite
    is_jamb: bool  # that is another corner, as at a door
    is_newel: bool  # a stair turns back round it, from one flight to the next
    of_zone: bool  # it is the corner of a slow zone, which only timed routes bend round
    level: Small


class Route(Record):
    """The way to Roadmap.goal_edges[first_edge:last_edge] through gaps of at least this width."""

    first_edge: int
    last_edge: int
    width: float
    rule: int  # the portals that it may pass: a row of Roadmap.passable
    later: bool  # among them are closed ones that will open
    timed: bool  # a metre of it costs more where people are slower, and otherwise always 1
    pace: int  # row of Roadmap.slowness
    stretch: float  # no way on it is longer than its cost times this


class GoalEdge(Record):
    level: Small
    portal: Small  # of its exit or waypoint, or NONE


class Roadmap(NamedTuple):
    """Shortest paths from every corner to every goal."""

    barriers: Floats  # the walls, and a segment across each narrow gap and portal
    openings: Floats  # [barrier] -> the width of its gap; 0 for a wall, FAR for a portal
    portal_at: Indices  # [barrier] -> the portal in one of its two directions, or NONE
    level_at: Indices  # [barrier]
    passable: NDArray[np.bool_]  # [rule, portal]
    corner_at: Indices  # [barrier] -> the corner at its start, or -1
    grid: SegmentGrid
    corners: Records[Corner]
    # Here and in `edge_boxes`, `distances` and `waiting`, WIDTH more columns fill the last vector.
    nodes: Floats  # [x or y, corner]
    goal_edges: Floats
    edge_boxes: Floats  # see geometry.offsets_to_boxes
    edge_rows: Records[GoalEdge]
    # Each goal has `width_classes` routes, from wide to narrow. If a connection opens late, each
    # width has two: through open ones, and `later`. Those of Choices come after all goals.
    routes: Records[Route]
    width_classes: int
    distances: Floats  # [route, corner] -> the cost of the way on; FAR where there is none
    successors: Indices  # [route, corner] -> the next corner on the way, or GOAL
    waiting: Floats  # [corner]; working space
    slowness: Floats  # [pace, level, down or up] -> the time for a metre, over that on a floor
    zones: Records[Region]  # those that timed routes count; they do not overlap
    zone_edges: Floats
    building: Building


class Choices(NamedTuple):
    """The tables for choosing the quickest way. They have no rows if nobody chooses."""

    first_route: int  # leads to portal 0 from within its room; the other portals follow
    lengths: Floats  # [portal, k] -> to it from portal k of its level; FAR if in another room
    approaching: Indices  # [portal, bin of cost] -> people heading for it
    waits: Floats  # [portal] -> the time that all these need
    onward: Floats  # [Goal.choice, portal] -> the cost of the quickest way on from there
    delays: Floats  # likewise, the time that the queues on that way need
    approach: Floats  # likewise, the cost of the way up to the last of those queues
    following: Indices  # likewise, its next portal
    pending: Indices  # working space
    is_pending: NDArray[np.bool_]


class MapLevel(Record):
    """The cells of one floor, row by row."""

    x0: float
    y0: float
    columns: int
    rows: int
    first_cell: int


class CrowdMap(NamedTuple):
    """Where people are about to be. It has no levels if nobody looks ahead."""

    levels: Records[MapLevel]  # of the floors; flights have none
    cells: Float32s  # [cell, seconds from now, density or x or y of the summed directions]
    marks: Indices  # [k] -> the level of someone drawn or NONE, and their first cell at each time


class Wayfinding(NamedTuple):
    """All that the strategic and the tactical layer work with."""

    stages: Records[Stage]
    spots: Floats  # [spot, x or y]
    goals: Records[Goal]
    regions: Records[Region]  # speed zones, then measuring areas, then goals
    edges: Floats
    zones: int
    roadmap: Roadmap
    connections: Connections
    choices: Choices
    turns: Turns
    crowd_map: CrowdMap
