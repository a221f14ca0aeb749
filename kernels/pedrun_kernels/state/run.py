"""The clock and status of a run, and what it measures and stores."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.geometry import Floats
from pedrun_kernels.simd.vectors import Float32s, Indices
from pedrun_kernels.state.records import Record

RUNNING, PAUSED, LISTS_FULL, FINISHED, STALLED, TIMEOUT, DIVERGED = range(7)
EULER, ADAMS_BASHFORTH, FIRST_ORDER = range(3)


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
    wall_reach: float  # likewise, between a body and a wall
    close_gap: float  # up to this gap, bodies may touch. It is 0 for circles
    cutoff: float  # the greatest distance between two centres at which it acts
    stall_time: float
    limit: float  # s; `last_step` may be earlier while a caller steps the run
    warmup: float
    seed: np.uint64
    threads: int
    pause_at: int  # agent-steps at which to hand back to Python
    stores_at_pause: bool  # Python reads Crowd.people then, too
    in_blocks: bool  # Crowd.people is out of date
    status: int
    step: int
    opened_steps: int
    agent_steps: int
    present: int  # entries in use in Crowd.present
    slots: int
    chunks: int
    inside: int
    out: int
    walkers: int  # people who are not out yet, and have a desired speed above 0
    progress_time: float
    stale: bool  # the lists must be made anew
    extent: float  # the longest semi-axis at the last listing
    count_time: float  # when queues and neighbours are next counted
    counts: bool  # they are in this step
    has_gates: bool  # a connection or a narrow place can hold people up
    look_time: float  # when people next look around
    looks: bool  # they do so in this step
    has_map: bool  # Wayfinding.crowd_map shows the crowd
    awaits: bool  # somebody is yet to fall due
    longest_step: float
    every: int
    frame_rows: int


class ThreadReport(Record):
    """What one thread found during a step."""

    stale: bool
    progress: bool
    under_way: bool  # somebody who can walk is
    paused: bool  # somebody is in a delay or a wait
    diverged: bool
    left: int
    walkers_left: int
    wall_contacts: int
    lacking: int  # the kinds of list that were too short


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
