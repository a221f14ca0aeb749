"""Measurements taken at every step, and the frames that are stored."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.geometry import NO_CROSSING, crossing, ends, gap_to_box
from pedrun_kernels.simd.vectors import (
    Mask,
    Simd,
    Simd64,
    bits_of,
    clip,
    count_bits,
    least,
    lowest,
    mask_of,
    minimum,
    some,
    sqrt,
    total,
    where,
)
from pedrun_kernels.space.regions import held
from pedrun_kernels.state import (
    FAR,
    OUT,
    QUEUE_SPEED,
    TRAPPED,
    WAITING,
    Accumulators,
    Block,
    Chunk,
    Crowd,
    Frames,
    Person,
    RunState,
    Wayfinding,
    present_person,
)

PRESENT, UNDER_WAY, SPEED = range(3)  # the last axis of Accumulators.areas
SPEED_UNIT = 2.0**-24  # m/s, of Accumulators.areas
POSITION_STEP = 2.0**-16  # m; stored values lie on binary grids, which compress well
VELOCITY_STEP = 2.0**-12  # m/s
_ROUNDER = 1.5 * 2**52  # adding it rounds to a whole number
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
def record_overlap(chunk: Chunk, r_i: Simd, r_j: Simd, d: Simd, counted: Mask) -> None:
    """o_ij of Chraibi et al. 2011, eq. 5, for circles of the standing bodies' area.

    Each pair comes by twice, once for each of the two.
    """
    overlapping = counted & (d < r_i + r_j - _TOUCH)
    if some(overlapping):
        square_i, square_j = r_i * r_i, r_j * r_j
        chord = (d * d + (square_i - square_j)) / (2.0 * d)
        lens = square_i * _segment(chord / r_i) + square_j * _segment((d - chord) / r_j)
        share = where(overlapping, lens / (math.pi * minimum(square_i, square_j)), 0.0)
        chunk.overlap_sum += 0.5 * total(share)
        chunk.overlaps += 0.5 * total(where(overlapping, 1.0, 0.0))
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
def record_steps(bins: Bins, ways: Wayfinding, people: Block, inside: int) -> None:
    """Count these people, their speeds along the desired direction, and any walking backwards."""
    forward = people.vx * people.ex + people.vy * people.ey
    walking = (people.activity > WAITING) & (people.desired_speed > 0.0)
    driven = (people.activity > TRAPPED) & (people.v0 > 0.0)
    backwards = driven & (forward < 0.0)
    if some(backwards):
        people.oscillation_sum -= where(backwards, forward / people.free_speed, 0.0)  # eqs. 8-9
        people.oscillations += backwards
    people.queue_steps += driven & (forward < QUEUE_SPEED * people.free_speed)

    speeds = where(walking, (forward * (1.0 / SPEED_UNIT) + _ROUNDER) - _ROUNDER, 0.0)
    _count(bins.areas[0], people, inside, bits_of(walking), speeds)
    for area in range(1, len(bins.areas)):
        region = ways.regions[unsigned(ways.zones + area - 1)]
        within = held(region, ways.edges, people, inside)
        _count(bins.areas[area], people, within, bits_of(walking), speeds)
        if area == 1 and bins.strip_width > 0.0:
            _count_in_strips(bins, people, within)


@inline
def _count(
    sums: NDArray[np.int64], people: Block, elements: int, walking: int, speeds: Simd64
) -> None:
    backward = bits_of(people.backward != 0.0)
    for side in range(2):
        counted = elements & (backward if side else ~backward)
        if counted:
            sums[side, PRESENT] += count_bits(counted)
            sums[side, UNDER_WAY] += count_bits(counted & walking)
            sums[side, SPEED] += int(total(where(mask_of(counted), speeds, 0.0)))


@inline
def _count_in_strips(bins: Bins, people: Block, elements: int) -> None:
    while elements:
        me = people[lowest(elements)]
        strip = min(int(me.y / bins.strip_width), len(bins.strips) - 1)
        bins.strips[unsigned(strip), unsigned(me.backward)] += 1
        elements &= elements - 1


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
        me = present_person(crowd, k)
        if me.activity > OUT:
            frames.id[row], frames.frame[row] = crowd.present[k], frame
            x = np.rint(me.x * (1.0 / POSITION_STEP)) * POSITION_STEP
            frames.x[row] = 0.0 if 0.0 < run.period <= x else x
            frames.y[row] = np.rint(me.y * (1.0 / POSITION_STEP)) * POSITION_STEP
            frames.vx[row] = np.rint(me.vx * (1.0 / VELOCITY_STEP)) * VELOCITY_STEP
            frames.vy[row] = np.rint(me.vy * (1.0 / VELOCITY_STEP)) * VELOCITY_STEP
            frames.level[row] = me.level
            row += unsigned(1)
    run.frame_rows = row
