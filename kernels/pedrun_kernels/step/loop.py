"""The time loop."""

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.compiler.intrinsics import barrier, call
from pedrun_kernels.compiler.jit import inline, kernel, signed
from pedrun_kernels.compiler.struct_refs import by_reference
from pedrun_kernels.journeys.connections import operate
from pedrun_kernels.journeys.progress import find_queues
from pedrun_kernels.journeys.turns import take_turns
from pedrun_kernels.measure.accumulators import store_frame, time_bin
from pedrun_kernels.neighbours.lists import list_neighbours
from pedrun_kernels.neighbours.search import find_neighbours
from pedrun_kernels.neighbours.sorting import adopt_blocks, collect_blocks, sort_into_cells
from pedrun_kernels.neighbours.visibility import check_hidden_walls
from pedrun_kernels.routing.choice import choose_ways
from pedrun_kernels.routing.look_ahead import draw_map
from pedrun_kernels.state import (
    DIVERGED,
    FINISHED,
    LISTS_FULL,
    OUT,
    PAUSED,
    RUNNING,
    STALLED,
    TIMEOUT,
    Accumulators,
    Crowd,
    Frames,
    Records,
    RunState,
    Scene,
    ThreadReport,
    Wayfinding,
    load_person,
    prefetch_block,
    store_person,
)
from pedrun_kernels.step.entering import admit
from pedrun_kernels.step.looking import LOOK_INTERVAL, look_around
from pedrun_kernels.step.model_phases import INTERACT, RESOLVE, WALLS
from pedrun_kernels.step.moving import move

_INTERVAL = 1.0  # s between two counts of the queues


def advance(
    model: int,
    runs: Records[RunState],
    crowd: Crowd,
    scene: Scene,
    ways: Wayfinding,
    sums: Accumulators,
    frames: Frames,
    reports: Records[ThreadReport],
    barrier_count: NDArray[np.int64],
    thread: int,
) -> None:
    """Step until runs[0].status is no longer RUNNING. Each of its threads calls this at once.

    `model` is the address of `apply_model`, as compiled for the run's model. After PAUSED or
    LISTS_FULL, a further call goes on as if nothing had happened.
    """
    crowd, scene, ways = by_reference(crowd), by_reference(scene), by_reference(ways)
    sums, frames = by_reference(sums), by_reference(frames)
    run = runs[0]
    if thread == 0 and not run.in_blocks:
        _copy_people(run, crowd, True)
    _step_until_stopped(
        model, run, crowd, scene, ways, sums, frames, reports, barrier_count, thread
    )
    if thread == 0 and (run.stores_at_pause or run.status not in (PAUSED, LISTS_FULL)):
        _copy_people(run, crowd, False)


@kernel
def _copy_people(run: RunState, crowd: Crowd, into_blocks: bool) -> None:
    for k in range(run.present):
        person = signed(crowd.present[k])
        if crowd.people[person].activity > OUT:
            if into_blocks:
                load_person(crowd, person)
            else:
                store_person(crowd, person)
    run.in_blocks = into_blocks


@inline
def _step_until_stopped(
    model: int,
    run: RunState,
    crowd: Crowd,
    scene: Scene,
    ways: Wayfinding,
    sums: Accumulators,
    frames: Frames,
    reports: Records[ThreadReport],
    barrier_count: NDArray[np.int64],
    thread: int,
) -> None:
    threads, lists = run.threads, scene.lists
    while True:
        if thread == 0:
            _open_step(model, run, crowd, scene, ways, frames)
        barrier(barrier_count, threads)
        if run.status != RUNNING:
            return
        mine = range(run.chunks * thread // threads, run.chunks * (thread + 1) // threads)
        if run.stale:
            for chunk in mine:
                collect_blocks(run, crowd, lists, lists.chunks[chunk])
            barrier(barrier_count, threads)
            for chunk in mine:
                adopt_blocks(run, crowd, lists, lists.chunks[chunk])
            barrier(barrier_count, threads)
            reports[thread].lacking = 0
            for chunk in mine:
                reports[thread].lacking |= list_neighbours(run, crowd, scene, chunk)
            barrier(barrier_count, threads)
            for other in range(threads):
                if reports[other].lacking:
                    if thread == 0:
                        run.status = LISTS_FULL
                    return
        if run.looks or run.counts:
            for chunk in mine:
                look_around(run, crowd, lists, ways, chunk)
            barrier(barrier_count, threads)
        for chunk in mine:
            check_hidden_walls(crowd, scene, lists.chunks[chunk])
            call(model, WALLS, run, crowd, scene, chunk, 0)
            for block in range(lists.chunks[chunk].first, lists.chunks[chunk].last):
                prefetch_block(crowd, block)
                find_neighbours(run, crowd, scene, block)
                call(model, INTERACT, run, crowd, scene, chunk, block)
        barrier(barrier_count, threads)
        if run.resolves_collisions:
            if thread == 0:
                call(model, RESOLVE, run, crowd, scene, 0, 0)
            barrier(barrier_count, threads)
        for chunk in mine:
            move(model, run, crowd, scene, ways, sums, reports[thread], chunk, thread)
        barrier(barrier_count, threads)
        if thread == 0:
            _close_step(run, sums, reports)


@inline
def _open_step(
    model: int, run: RunState, crowd: Crowd, scene: Scene, ways: Wayfinding, frames: Frames
) -> None:
    if run.status != RUNNING:
        return
    if run.opened_steps > run.step:  # the lists were too short
        if run.stale:
            sort_into_cells(run, crowd, scene.lists)
        return
    if run.inside + run.out < len(crowd.people):
        admit(model, run, crowd, scene, ways)
    stored = run.every > 0 and run.step % run.every == 0
    if run.agent_steps >= run.pause_at or (stored and run.frame_rows + run.inside > len(frames.x)):
        run.status = PAUSED
        return
    if stored:
        store_frame(run, crowd, frames)
    run.opened_steps += 1
    _survey(run, crowd, ways)
    if run.out == len(crowd.people) or run.walkers == 0:
        run.status = FINISHED
    elif run.step >= run.last_step:
        run.status = FINISHED if run.endless else TIMEOUT
    elif run.step * run.dt - run.progress_time > run.stall_time:
        run.status = STALLED
    elif run.stale:
        sort_into_cells(run, crowd, scene.lists)


@inline
def _survey(run: RunState, crowd: Crowd, ways: Wayfinding) -> None:
    """All that needs a view of the whole crowd. One thread does it."""
    time, has_connections = run.step * run.dt, len(ways.connections.rows) > 0
    if has_connections:
        operate(run, crowd, ways)
    if time >= run.count_time:
        run.counts, run.count_time = True, run.count_time + _INTERVAL
        if len(ways.turns.places):
            take_turns(run, crowd, ways)
        if run.has_gates:
            find_queues(run, crowd, ways)
        if len(ways.choices.onward):
            choose_ways(run, crowd, ways)
    if time >= run.look_time:
        looks_ahead = len(ways.crowd_map.levels) > 0
        run.looks, run.look_time = has_connections or looks_ahead, run.look_time + LOOK_INTERVAL
        run.has_map = looks_ahead and draw_map(run, crowd, ways.crowd_map)


@inline
def _close_step(run: RunState, sums: Accumulators, reports: Records[ThreadReport]) -> None:
    sums.steps[time_bin(run)] += 1
    run.agent_steps += run.inside
    run.step += 1
    run.counts = run.looks = run.stale = progress = under_way = paused = False
    for thread in range(run.threads):
        report = reports[thread]
        run.stale |= report.stale
        run.inside -= report.left
        run.out += report.left
        run.walkers -= report.walkers_left
        progress |= report.progress
        under_way |= report.under_way
        paused |= report.paused
        if report.diverged:
            run.status = DIVERGED
        report.stale = report.progress = report.under_way = report.paused = False
        report.left = report.walkers_left = 0
    # While nobody is under way, a run that waits for somebody to set off has not stalled.
    expects = paused or (run.awaits and run.walkers > 0)
    if progress or run.inside == 0 or (expects and not under_way):
        run.progress_time = run.step * run.dt
