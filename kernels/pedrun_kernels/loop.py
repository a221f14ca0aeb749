"""The time loop."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels import hooks
from pedrun_kernels.arrivals import admit
from pedrun_kernels.bundles import by_address
from pedrun_kernels.cells import sort_into_cells
from pedrun_kernels.jit import inline
from pedrun_kernels.linking import make_links
from pedrun_kernels.machine import meet
from pedrun_kernels.state import (
    DIVERGED,
    FINISHED,
    LISTS_FULL,
    PAUSED,
    RUNNING,
    STALLED,
    TIMEOUT,
    Crowd,
    Frames,
    Records,
    Routes,
    Run,
    Scene,
    Tally,
)
from pedrun_kernels.stepping import commit, sense, take_turns
from pedrun_kernels.tallying import store_frame, time_bin


def advance(
    law: Any,
    runs: Records,
    crowd: Crowd,
    scene: Scene,
    routes: Routes,
    tally: Tally,
    frames: Frames,
    notes: Records,
    arrivals: NDArray[np.int64],
    thread: int,
) -> None:
    """Step until runs[0].status is no longer RUNNING. Each of its threads calls this at once.

    `law` is any instance of the model's Parameters: its type selects the model. After PAUSED or
    LISTS_FULL, a further call goes on as if nothing had happened.
    """
    crowd, scene, routes = by_address(crowd), by_address(scene), by_address(routes)
    tally, frames = by_address(tally), by_address(frames)
    run = runs[0]
    threads = run.threads
    while True:
        if thread == 0:
            _open_step(law, run, crowd, scene, routes, frames)
        meet(arrivals, threads)
        if run.status != RUNNING:
            return
        mine = range(run.chunks * thread // threads, run.chunks * (thread + 1) // threads)
        if run.stale:
            notes[thread].lacking = 0
            for chunk in mine:
                notes[thread].lacking |= make_links(run, crowd, scene, chunk)
            meet(arrivals, threads)
            for other in range(threads):
                if notes[other].lacking:
                    if thread == 0:
                        run.status = LISTS_FULL
                    return
        for chunk in mine:
            sense(law, run, crowd, scene, scene.lists.chunks[chunk])
        meet(arrivals, threads)
        if hooks.is_defined(law, "settle"):
            if thread == 0:
                take_turns(law, run, crowd, scene)
            meet(arrivals, threads)
        for chunk in mine:
            commit(law, run, crowd, scene, routes, tally, notes[thread], chunk, thread)
        meet(arrivals, threads)
        if thread == 0:
            _close_step(run, tally, notes)


@inline
def _open_step(
    law: Any, run: Run, crowd: Crowd, scene: Scene, routes: Routes, frames: Frames
) -> None:
    if run.status != RUNNING or run.opened_steps > run.step:
        return
    if run.inside + run.out < len(crowd.people):
        admit(law, run, crowd, routes, scene.walls)
    stored = run.every > 0 and run.step % run.every == 0
    if run.agent_steps >= run.pause_at or (stored and run.frame_rows + run.inside > len(frames.x)):
        run.status = PAUSED
        return
    if stored:
        store_frame(run, crowd, frames)
    run.opened_steps += 1
    if run.out == len(crowd.people):
        run.status = FINISHED
    elif run.step >= run.last_step:
        run.status = FINISHED if run.endless else TIMEOUT
    elif run.step * run.dt - run.progress_time > run.stall_time:
        run.status = STALLED
    elif run.stale:
        sort_into_cells(run, crowd, scene.lists)


@inline
def _close_step(run: Run, tally: Tally, notes: Records) -> None:
    tally.steps[time_bin(run)] += 1
    run.agent_steps += run.inside
    run.step += 1
    run.stale = False
    for thread in range(run.threads):
        note = notes[thread]
        run.stale |= note.stale
        run.inside -= note.left
        run.out += note.left
        if note.progress or run.inside == 0:
            run.progress_time = run.step * run.dt
        if note.diverged:
            run.status = DIVERGED
        note.stale = note.progress = False
        note.left = 0
