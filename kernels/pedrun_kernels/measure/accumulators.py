"""Measurements taken at every step, and the frames that are stored."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.models.inputs import Pairs
from pedrun_kernels.routing.goals import holds
from pedrun_kernels.simd.vectors import Simd, clip, least, minimum, some, sqrt, total, where
from pedrun_kernels.space.geometry import NO_CROSSING, crossing, ends, gap_to_box
from pedrun_kernels.state import (
    FAR,
    INSIDE,
    Accumulators,
    Chunk,
    Crowd,
    Frames,
    Person,
    Routes,
    RunState,
)

PRESENT, WALKING, SPEED = range(3)  # the last axis of Accumulators.areas
# In Weidmann's diagram, flow is highest at about half of the free speed. Slower crowds are queues.
QUEUE_SPEED = 0.5
SPEED_UNIT = 2.0**-24  # m/s, of Accumulators.areas
POSITION_STEP = 2.0**-16  # m; stored values lie on binary grids, which compress well
VELOCITY_STEP = 2.0**-12  # m/s
_TOUCH = 4e-6  # m; less overlap than this is rounding


class Bins(NamedTuple):
    """One thread's sums for areas and strips, in one time bin. Area 0 is everywhere."""

    areas: NDArray[np.int64]
    strips: NDArray[np.int64]
    strip_width: float


@inline
def time_bin(run: RunState) -> int:
    """Bins last one second; the one in which the warm-up ends is split in two there."""
    time = (run.step + 0.5) * run.dt
    return int(time) + (time > run.warmup)


@inline
def record_overlap(chunk: Chunk, r_i: Simd, r_j: Simd, pair: Pairs, weight: float) -> None:
    """o_ij of Chraibi et al. 2011, eq. 5, for circles of the standing bodies' area."""
    d = pair.distance
    overlapping = pair.visible & (d < r_i + r_j - _TOUCH)
    if some(overlapping):
        square_i, square_j = r_i * r_i, r_j * r_j
        chord = (d * d + (square_i - square_j)) / (2.0 * d)
        lens = square_i * _segment(chord / r_i) + square_j * _segment((d - chord) / r_j)
        share = where(overlapping, lens / (math.pi * minimum(square_i, square_j)), 0.0)
        chunk.overlap_sum += weight * total(share)
        chunk.overlaps += weight * total(where(overlapping, 1.0, 0.0))
        chunk.overlap_max = max(chunk.overlap_max, -least(-share))


@inline
def _segment(c: Simd) -> Simd:
    """Area of the unit circle beyond x = c, to 1e-4, from the series in its height."""
    h = 1.0 - clip(abs(c), 0.0, 1.0)
    h2 = h * h
    series = (2 / 3 - h * (1 / 10)) - h2 * (
        (1 / 112 + h * (1 / 576)) + h2 * (5 / 11264 + h * (1 / 5050))
    )
    area = 8.0**0.5 * h * sqrt(h) * series
    return where(c >= 0.0, area, math.pi - area)


@inline
def record_step(bins: Bins, routes: Routes, me: Person, walking: bool) -> None:
    """Count me, my speed along the desired direction, and any walking backwards."""
    forward = me.vx * me.ex + me.vy * me.ey
    if walking and forward < 0.0 and me.v0 > 0.0:
        me.oscillation_sum -= forward / me.v0  # eqs. 8-9
        me.oscillations += 1.0
    me.queue_steps += walking & (me.v0 > 0.0) & (forward < QUEUE_SPEED * me.v0)
    speed, side = int(forward * (1.0 / SPEED_UNIT)) if walking else 0, unsigned(me.backward)
    _count(bins.areas[0, side], walking, speed)
    for area in range(1, len(bins.areas)):
        if holds(routes.regions[unsigned(routes.zones + area - 1)], routes.edges, me):
            _count(bins.areas[area, side], walking, speed)
            if area == 1 and bins.strip_width > 0.0:
                bins.strips[min(int(me.y / bins.strip_width), len(bins.strips) - 1), side] += 1


@inline
def _count(sums: NDArray[np.int64], walking: bool, speed: int) -> None:
    sums[PRESENT] += 1
    sums[WALKING] += walking
    sums[SPEED] += speed


@inline
def gap_to_lines(sums: Accumulators, me: Person) -> float:
    """No measuring line is nearer than this."""
    gap = FAR
    for k in range(len(sums.lines)):
        ax, ay, bx, by = ends(sums.lines[k])
        gap = min(gap, gap_to_box(me.x, me.y, ax, ay, bx, by))
    return gap


@inline
def record_crossings(
    sums: Accumulators, me: Person, person: int, run: RunState, inside: float, start_level: int
) -> None:
    """Keep my first crossing of each line, per lap, if it is within the share `inside`."""
    for line in range(len(sums.lines)):
        if sums.line_levels[line] != me.level and sums.line_levels[line] != start_level:
            continue
        share = crossing(me.x, me.y, me.x + me.dx, me.y + me.dy, sums.lines[line])
        if share != NO_CROSSING and share <= inside:
            # Lap 0 is for those pushed back over the seam before their first.
            lap = (run.period > 0.0) + (-me.laps if me.backward else me.laps)
            if 0 <= lap < sums.crossing_times.shape[2] and np.isnan(
                sums.crossing_times[person, line, lap]
            ):
                sums.crossing_times[person, line, lap] = (run.step + share) * run.dt


@kernel
def store_frame(run: RunState, crowd: Crowd, frames: Frames) -> None:
    row, frame = unsigned(run.frame_rows), run.step // run.every
    for k in range(run.present):
        me = crowd.people[unsigned(crowd.present[k])]
        if me.state == INSIDE:
            frames.id[row], frames.frame[row] = crowd.present[k], frame
            x = np.rint(me.x * (1.0 / POSITION_STEP)) * POSITION_STEP
            frames.x[row] = 0.0 if 0.0 < run.period <= x else x
            frames.y[row] = np.rint(me.y * (1.0 / POSITION_STEP)) * POSITION_STEP
            frames.vx[row] = np.rint(me.vx * (1.0 / VELOCITY_STEP)) * VELOCITY_STEP
            frames.vy[row] = np.rint(me.vy * (1.0 / VELOCITY_STEP)) * VELOCITY_STEP
            frames.level[row] = me.level
            row += unsigned(1)
    run.frame_rows = row
