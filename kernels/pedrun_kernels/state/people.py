"""People, and the crowd that they make up."""

from typing import TYPE_CHECKING, NamedTuple, get_type_hints

import numpy as np

from pedrun_kernels.compiler.intrinsics import prefetch
from pedrun_kernels.compiler.jit import inline, unsigned
from pedrun_kernels.geometry import Floats
from pedrun_kernels.simd.blocks import block_reader
from pedrun_kernels.simd.vectors import WIDTH, Indices, Simd64
from pedrun_kernels.state.records import LINE, Record, Records, Small

# What a person is doing. Those above OUT are on the floor, and those above WAITING are under way.
NOT_ENTERED = 0
OUT = 1
DELAYED = 2  # stands until their journey begins
WAITING = 3  # spends a planned time at a waypoint
TRAPPED = 4  # no way leads to their goal, nor will one open
QUEUEING = 5  # is held up by a closed or slow connection, or waits for a turn to pass
WALKING = 6
# In Weidmann's diagram, flow is highest at about half of the free speed. Slower crowds are queues.
QUEUE_SPEED = 0.5


class _EveryStep(Record):
    """The fields of a person that every step needs. Each takes eight bytes."""

    id: int  # my row of Crowd.people
    x: float
    y: float
    vx: float
    vy: float
    hx: float  # heading: the last direction of motion
    hy: float
    ex: float  # desired direction
    ey: float
    v0: float  # desired speed here and now: the lower of the next two
    free_speed: float  # my desired speed on the ground that I am on
    pace: float  # the speed that keeps my distance from others, or FAR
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
    oscillation_sum: float
    oscillations: float
    fastest: float
    progress_time: float  # when I last lowered `best`, or was not WALKING
    squeeze_until: float  # until then, walls steer me but do not hold me back
    plan_run: float  # how far I go before my path is brought up to date
    activity: int
    kind: int  # row of Crowd.parameters
    backward: int  # 1 for those who walk along -x in a corridor
    goal: int
    leaves: int  # 1 if that goal ends my journey
    queue_steps: int  # steps in which I advanced at less than QUEUE_SPEED times free_speed
    has_history: int
    target: int  # the corner that my path leads to next, GOAL or NO_PATH
    level: int  # row of Building.levels
    seed: np.uint64
    sway: float  # a random process with a standard deviation of 1; see models.turning
    course_x: float  # my desired direction, averaged over the last seconds
    course_y: float
    drive: float  # how strongly I am urged along my heading; 1 when I am free
    density: float  # the sum of the model's weights for the people around me
    leaders_speed: float  # the sum of those weights times their speeds
    old_ax: float  # the previous step's, for Adams-Bashforth
    old_ay: float
    old_vx: float
    old_vy: float
    speed: float
    fx: float  # the summed force; after `turn`, the direction chosen
    fy: float
    headway: float
    memory_0: float  # for a plug-in's own use
    memory_1: float
    memory_2: float
    memory_3: float


class Person(_EveryStep):
    stage: Small  # the current row of Wayfinding.stages
    place: Small  # the region that I reached last: a waypoint, or in the end my exit
    spot: Small  # the row of Wayfinding.spots at which I wait
    until: float  # when my delay or wait ends
    laps: Small
    width_class: Small  # the widest of a goal's routes that my body needs
    route: Small  # the row of Roadmap.routes that I follow
    edge: Small  # of the goal, if my path leads straight there
    rounding: Small  # the corner that I am going round, or NO_PATH
    plan_x: float  # where my path was last brought up to date, and its length then
    plan_y: float
    plan_remaining: float
    route_x: float  # the direction of my path
    route_y: float
    sight: float  # how far it leads straight on
    turn_cos: float  # of the angle from that direction to the desired one
    turn_sin: float
    way_round: Small  # the way that I take round a crowd, counted to the left from my path
    surplus: float  # of the cost of my path's first piece over its length
    detour: float  # no path is shorter than mine by more than this
    side: float  # 1 if I pass that corner on its left, else -1
    neighbours: float  # people around me, averaged over the last few updates
    crowding: float  # people per m2 within 1 m of me, averaged over the last seconds
    peak_density: float  # its highest value
    due: float  # when a source would like to add this person
    start_x: float
    start_y: float
    entry_time: float
    exit_time: float
    asks: Small  # the capped portal that I ask to pass, or NONE
    entered: Small  # the portal by which I last stepped onto a stair, or into an exit's passage
    chooses: Small  # 1 if I look for the quickest way out
    via: Small  # the portal that I prefer to that of the shortest path, or NONE
    next_portal: Small  # on my way at the last count, or NONE
    to_portal: float  # the cost of the way to it then
    queue: Small  # the portal with a queue that lay on my way at the last count, or NONE
    beyond_queue: float  # the part of `remaining` that lies beyond that portal
    room: float  # the distance that I keep in that queue; 0 until I reach it
    gives_way: bool  # I wait there because it is the other side's turn
    eager: bool  # I press forward, and keep no distance
    onward: float  # the part of `remaining` that lies beyond my via
    choice_time: float  # when I next reconsider my way
    asked_at: float  # since when I have been asking; FAR if I have not
    permitted_at: float  # when I last got a permit
    speed_down: float  # along a stair's slope; 0 to derive it from my desired speed
    speed_up: float
    flow_down: float  # people like me that a stair takes, 1/(m s)
    flow_up: float


BLOCK_FIELDS = len(get_type_hints(_EveryStep))
_BLOCK_BYTES = 8 * BLOCK_FIELDS * WIDTH
_USUAL_BYTES = 8 * _EveryStep.column("memory_0") * WIDTH  # those that every model reads
_CACHED = 1000  # this many people stay in the CPU's own cache


class Entry(Record):
    """Adds people[next:last] as they fall due, at free places among spots[first_spot:last_spot]."""

    next: int
    last: int
    first_spot: int
    last_spot: int
    tries: int
    retry: float
    is_own: bool  # it adds one person, whose own place is its first spot


class Crowd(NamedTuple):
    """While the loop runs, the first BLOCK_FIELDS fields of those inside are kept in `blocks`.

    A block holds the people of WIDTH slots, field by field, so that vector code can work on them.
    Slots are sorted by place. `people` is brought up to date as someone leaves, or the loop ends.
    """

    people: Records[Person]
    words: Floats  # [person, field]; the same memory
    blocks: Floats  # see `place_in_blocks`
    spare_blocks: Floats  # for sorting
    parameters: Floats  # one row of model parameters a group
    slots: Indices  # [person]
    present: Indices  # those inside, in order of entry
    entries: Records[Entry]
    spots: Floats


class Block:
    """WIDTH people. Each field is a vector of their values, and `block[k]` is one of them."""

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Simd64: ...
        def __setattr__(self, name: str, value: Simd64 | float) -> None: ...
        def __getitem__(self, element: int) -> Person: ...


_read_block = block_reader(BLOCK_FIELDS)


@inline
def block_of(crowd: Crowd, index: int) -> Block:
    return _read_block(crowd.blocks, index, crowd.people)  # type: ignore[no-any-return]


@inline
def prefetch_block(crowd: Crowd, index: int) -> None:
    """Fields are read in no order that the CPU could predict."""
    if len(crowd.people) > _CACHED:
        for offset in range(0, _USUAL_BYTES, LINE):
            prefetch(crowd.blocks, index * _BLOCK_BYTES + offset)


@inline
def person_at(crowd: Crowd, slot: int) -> Person:
    return block_of(crowd, unsigned(slot) // WIDTH)[unsigned(slot) % WIDTH]


@inline
def present_person(crowd: Crowd, k: int) -> Person:
    """The person of an entry of Crowd.present."""
    return person_at(crowd, crowd.slots[unsigned(crowd.present[unsigned(k)])])


@inline
def place_in_blocks(slot: int, field: int) -> int:
    block, element = unsigned(slot) // WIDTH, unsigned(slot) % WIDTH
    return np.uint64((block * BLOCK_FIELDS + field) * WIDTH + element)  # type: ignore[return-value]


@inline
def load_person(crowd: Crowd, person: int) -> None:
    """Copy someone's row into their slot."""
    for field in range(BLOCK_FIELDS):
        crowd.blocks[place_in_blocks(crowd.slots[person], field)] = crowd.words[person, field]


@inline
def store_person(crowd: Crowd, person: int) -> None:
    """Copy someone's slot into their row."""
    for field in range(BLOCK_FIELDS):
        crowd.words[person, field] = crowd.blocks[place_in_blocks(crowd.slots[person], field)]
