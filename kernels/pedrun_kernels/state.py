"""Everything the compiled loop reads and writes. SI units throughout.

A `Record` is one row of a structured array; a NamedTuple bundles the arrays of one concern.
"""

import functools
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    Generic,
    NamedTuple,
    Self,
    cast,
    get_type_hints,
    overload,
)

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pedrun_kernels.simd.vectors import Float32s, Indices
from pedrun_kernels.space.geometry import Floats

Small = Annotated[int, np.int32]
Single = Annotated[float, np.float32]

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    R = TypeVar("R", default=Any)

    class Records(np.ndarray[Any, np.dtype[Any]], Generic[R]):
        """A structured array. Compiled code reads its rows' fields as attributes."""

        @overload  # type: ignore[override]
        def __getitem__(self, key: int) -> R: ...
        @overload
        def __getitem__(self, key: object) -> Any: ...
        def __getitem__(self, key: object) -> Any: ...

else:
    Records = list  # at run time this is only an annotation


WAITING, INSIDE, OUT = range(3)
RUNNING, PAUSED, LISTS_FULL, FINISHED, STALLED, TIMEOUT, DIVERGED = range(7)
GOAL, NO_PATH = -1, -2  # in place of a corner
NONE = -1  # in place of a doorway, a door or another row
OPEN, OPENS_LATER, SHUT = range(3)  # the states of a door
THROUGH, DOWN, UP, OFF, EXIT = range(5)  # a doorway leads through a door, onto a stair, off it, out
# A route's rule is a sum of LATER (it leads through doors that will open) and NO_STAIRS. Or it is
# WITHIN_ROOM, and passes no doorway at all.
LATER, NO_STAIRS, WITHIN_ROOM = 1, 2, 4
EULER, ADAMS_BASHFORTH, FIRST_ORDER = range(3)
FAR = 1e9  # m; stands for "no limit" where infinity would lead to NaN
LINE = 64  # bytes of a cache line
# A Person's lines, and those that every step needs. The next holds the Adams-Bashforth history.
PERSON_LINES, BUSY_LINES = 9, 5


def aligned_zeros(count: int, kind: DTypeLike) -> NDArray[Any]:
    """An array that begins where a cache line does."""
    size = count * np.dtype(kind).itemsize
    room = np.zeros(size + LINE, np.uint8)
    skip = -room.ctypes.data % LINE
    return np.ndarray(count, kind, room, skip)


class Record:
    """Declares the fields of a structured array's rows."""

    if TYPE_CHECKING:  # outside compiled code, NumPy gives a row's fields by name only

        def __getitem__(self, name: str) -> Any: ...
        def __setitem__(self, name: str, value: object) -> None: ...

    @classmethod
    def zeros(cls, count: int, spacing: int = 0) -> Records[Self]:
        """`spacing`, in bytes, keeps the rows that threads write off each other's cache lines."""
        return cast(Records[Self], aligned_zeros(count, cls._row_type(spacing)))

    @classmethod
    def flat(cls, rows: Records[Self]) -> Float32s:
        """The same memory as one row of numbers. All fields must be of type Single."""
        return np.ndarray.view(rows, np.float32)

    @classmethod
    def column(cls, name: str) -> int:
        """The position of a field in a row."""
        return list(get_type_hints(cls)).index(name)

    @classmethod
    @functools.cache
    def _row_type(cls, spacing: int) -> Any:
        hints = get_type_hints(cls, include_extras=True)
        names, formats = list(hints), [getattr(t, "__metadata__", [t])[0] for t in hints.values()]
        size = {"itemsize": spacing} if spacing else {}
        layout: Any = {"names": names, "formats": formats} | size
        return np.dtype(layout, align=True)


class Person(Record):
    x: float
    y: float
    vx: float
    vy: float
    hx: float  # heading: the last direction of motion
    hy: float
    ex: float  # desired direction
    ey: float
    v0: float  # desired speed here and now
    a: float  # semi-axis along the heading
    b: float  # semi-axis across it
    dx: float  # the step proposed
    dy: float
    clearance: float  # no wall is nearer than this
    free_distance: float  # neither my goal nor a measuring line is nearer than this
    remaining: float  # distance on foot to the current goal
    best: float  # the least `remaining` so far
    desired_speed: float
    radius: float  # of the standing body, for overlap and for room to enter
    drift_x: float  # moved since the lists were made
    drift_y: float
    listed_extent: float  # the longer semi-axis at that time
    resume: float  # the time at which a start delay or a wait ends
    oscillation_sum: float
    oscillations: float
    fastest: float
    progress_time: float  # when `best` was last lowered
    squeeze_until: float  # until then, walls steer me but do not hold me back
    plan_run: float  # how far I go before my path is brought up to date
    state: Small
    kind: Small  # row of Crowd.parameters
    backward: Small  # 1 for those who walk along -x in a corridor
    stop: Small  # the current row of Routes.stops
    last_stop: Small
    goal: Small
    slot: Small
    at_waypoint: Small  # 1 once a waypoint has been reached
    laps: Small
    queue_steps: Small  # steps in which I advanced at less than QUEUE_SPEED times v0
    exit: Small  # the region left through
    has_history: Small
    width_class: Small  # the widest of a goal's routes that my body needs
    route: Small  # the row of Roadmap.routes that I follow
    target: Small  # the corner that my path leads to next, GOAL or NO_PATH
    rounding: Small  # the corner that I am going round, or NO_PATH
    level: Small  # row of Building.levels
    waits: Small  # 1 while my way leads through a door that has yet to open
    old_ax: float  # the previous step's, for Adams-Bashforth
    old_ay: float
    old_vx: float
    old_vy: float
    seed: np.uint64
    memory_0: float  # for a model's own use
    memory_1: float
    memory_2: float
    memory_3: float
    density: float  # the sum of the model's weights for the people around me
    plan_x: float  # where my path was last brought up to date, and its length then
    plan_y: float
    plan_remaining: float
    detour: float  # no path is shorter than mine by more than this
    side: float  # 1 if I pass that corner on its left, else -1
    neighbours: float  # people around me, averaged over the last few updates
    due: float  # when a source would like to add this person
    start_x: float
    start_y: float
    entry_time: float
    exit_time: float
    asks: Small  # the capped doorway that I ask to pass, or NONE
    permit: Small  # the capped doorway that I may pass, or NONE
    entered: Small  # the doorway by which I last stepped onto a stair
    chooses: Small  # 1 if I look for the quickest way out
    via: Small  # the doorway that I prefer to that of the shortest path, or NONE
    next_doorway: Small  # on my way at the last count, or NONE
    to_doorway: float  # the distance to it then
    onward: float  # the part of `remaining` that lies beyond my via
    choice_time: float  # when I next reconsider my way
    asked_at: float  # since when I have been asking; FAR if I have not
    speed_down: float  # along a stair's slope; 0 to derive it from my desired speed
    speed_up: float
    flow_down: float  # people like me that a stair takes, 1/(m s); 0 if I may not use stairs
    flow_up: float


class EntryQueue(Record):
    """Adds people[next:last] as they fall due, at free places among spots[first_spot:last_spot]."""

    next: int
    last: int
    first_spot: int
    last_spot: int
    tries: int
    retry: float


class Crowd(NamedTuple):
    people: Records[Person]
    parameters: Floats  # one row of model parameters a group
    present: Indices  # those inside, in order of entry
    queues: Records[EntryQueue]
    spots: Floats


class RunState(Record):
    dt: float
    last_step: int
    integrator: int
    single_file: bool
    resolves_collisions: bool  # the model defines that hook
    shares_memory: bool  # the model defines `start`
    period: float  # 0 unless x wraps round
    endless: bool  # reaching the time limit is the normal end
    reach: float  # the widest gap between two bodies at which the model still acts
    stall_time: float
    warmup: float
    seed: np.uint64
    threads: int
    pause_at: int  # agent-steps at which to hand back to Python
    status: int
    step: int
    opened_steps: int
    agent_steps: int
    present: int  # entries in use in Crowd.present
    slots: int
    chunks: int
    kinds: int
    inside: int
    out: int
    walkers: int  # people who are not out yet, and have a desired speed above 0
    progress_time: float
    stale: bool  # the lists must be made anew
    extent: float  # the longest semi-axis at the last listing
    choice_time: float  # when queues are next counted
    longest_step: float
    every: int
    frame_rows: int


class ThreadReport(Record):
    """What one thread found during a step."""

    stale: bool
    progress: bool
    diverged: bool
    left: int
    walkers_left: int
    wall_contacts: int
    lacking: int  # the kinds of list that were too short


class Chunk(Record):
    """A range of slots with lists of its own. Chunks, not threads, fix the order of all sums."""

    first: int
    last: int
    first_batch: int
    last_batch: int
    end_batch: int  # of the room for them
    first_occlusion: int
    last_occlusion: int
    end_occlusion: int
    overlap_sum: float
    overlap_max: float
    overlaps: float


class BodyRow(Record):
    """What others need to know of a person, and the sums of one step, in one cache line."""

    x: Single  # packed: see simd.vectors.pack
    y: Single
    a: Single
    b: Single
    hx: Single
    hy: Single
    speed: Single
    v0: Single
    ex: Single
    ey: Single
    remaining: Single  # negative while the person squeezes past walls
    radius: Single
    fx: Single  # the summed force; after `turn`, the direction chosen
    fy: Single
    headway: Single  # until `turn`, the sum of the pairs' weights
    clearance: Single


class BatchHeader(Record):
    flags: Small  # see neighbours.batches
    kind: Small  # of the people on whom the forces act
    visible: Small  # a bit for each pair that no wall separates


class Occluder(Record):
    """A wall that may hide something from the person being listed, relative to that person."""

    ax: float
    ay: float
    bx: float
    by: float
    ux: float  # its direction
    uy: float
    height: float  # of the person above its line
    wall: Small
    hidden: Small  # a bit for each pair of the current batch that it may separate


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
    in_sight: NDArray[np.bool_]  # [level, level] -> whether a straight way may join them


class CellGrid(Record):
    """The cells of one level at the last listing."""

    cell: float
    x0: float
    y0: float
    x1: float
    y1: float
    columns: int
    rows: int
    first_cell: int  # in NeighbourLists.cell_start
    count: int  # of people
    last_slot: int


class NeighbourLists(NamedTuple):
    """People sorted by cell into slots, and the pairs between them and to walls, in batches."""

    ids: Indices
    bodies: Float32s  # `rows`, flat; the second half holds people's memory (step/memory.py)
    rows: Records[BodyRow]  # [slot]; then WIDTH empty rows, which fill up the last batches
    places: Floats  # [column of `cells`, slot]
    cell_start: Indices
    chunks: Records[Chunk]
    pairs: Indices  # [batch, end, element] -> start of a row in `bodies`, or in Walls.table
    headers: Records[BatchHeader]
    occlusions: Indices  # the pairs that a wall might cut, laid out in `visibility`
    grids: Records[CellGrid]  # [level]
    building: Building


class Scratch(NamedTuple):
    """One thread's working space."""

    order: Indices  # of slots, for resolving collisions
    found: Indices  # [TARGET, FLAGS or OCCLUSION, k] of one person's pairs
    offsets: Floats  # [x or y, k] from that person to their other ends
    occluders: Records[Occluder]
    queues: Indices  # [flags, MINE, THEIRS or OCCLUSION, k] -> pairs not yet packed into batches
    queued: Indices
    visit: NDArray[np.int64]  # counts searches for walls
    visited: NDArray[np.int64]  # [wall] -> the search that last met it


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
    goal_edges: Floats
    edge_rows: Records[GoalEdge]
    # Each goal has `width_classes` routes, from wide to narrow. If a door opens late, each width
    # has two: through open doors, and LATER. Those of Choices come after all goals.
    routes: Records[Route]
    width_classes: int
    distances: Floats  # [route, corner]; FAR where there is no way
    successors: Indices  # [route, corner] -> the next corner on the way, or GOAL
    done: NDArray[np.bool_]  # [corner]; working space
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


class Accumulators(NamedTuple):
    """Measurements. Sums are integers, so the order of people and threads cannot matter."""

    lines: Floats
    line_levels: Indices
    crossing_times: Floats  # [person, line, lap]; NaN until crossed
    steps: NDArray[np.int64]  # [bin]
    areas: NDArray[np.int64]  # [thread, bin, area, backward] -> present, walking, speed
    strips: NDArray[np.int64]  # [thread, bin, strip of y, backward] -> present
    strip_width: float


class Frames(NamedTuple):
    id: NDArray[np.int64]
    frame: NDArray[np.int64]
    x: Floats
    y: Floats
    vx: Float32s
    vy: Float32s
    level: Indices


class Scene(NamedTuple):
    """The surroundings, for a model's `resolve_collisions`."""

    lists: NeighbourLists
    walls: Walls
    scratch: Scratch
