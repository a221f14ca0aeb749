"""The phases of one time step, for one chunk of people."""

import math

from pedrun_kernels.building.doors import NOTICE, hold_back, pass_doorways
from pedrun_kernels.compiler.intrinsics import call
from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.measure.accumulators import (
    Bins,
    gap_to_lines,
    record_crossings,
    record_step,
    time_bin,
)
from pedrun_kernels.models.inputs import withdraw
from pedrun_kernels.neighbours.cells import (
    count_neighbours,
    is_stale,
    prefetch_person,
)
from pedrun_kernels.routing.goals import arrive, follow_plan, gap_to_goal, makes_progress, steer
from pedrun_kernels.space.walls import MARGIN, confine
from pedrun_kernels.state import (
    FAR,
    INSIDE,
    Accumulators,
    Crowd,
    Person,
    Routes,
    RunState,
    Scene,
    ThreadReport,
)
from pedrun_kernels.step.model_phases import PROPOSE, SHAPE

TOP_SPEED = 50.0  # m/s; beyond it a run has blown up, though its numbers may still be finite
_AT_A_TIME = 32
_NEWEST = 0.6  # the weight of the newest count in Person.neighbours


@kernel
def move(
    model: int,
    run: RunState,
    crowd: Crowd,
    scene: Scene,
    routes: Routes,
    sums: Accumulators,
    report: ThreadReport,
    chunk: int,
    thread: int,
) -> None:
    """Take the steps, within the walls, measure them, and steer for the next."""
    when, own = time_bin(run), scene.lists.chunks[chunk]
    bins = Bins(sums.areas[thread, when], sums.strips[thread, when], sums.strip_width)
    time = (run.step + 1) * run.dt
    lists = scene.lists
    # Short loops over a few people at a time let the CPU work on several of them at once.
    # Each loop prefetches one cache line a person; more at once would make the CPU wait.
    for first in range(own.first, own.last, _AT_A_TIME):
        last = min(first + _AT_A_TIME, own.last)
        slots = range(unsigned(first), unsigned(last))
        call(model, PROPOSE, run, crowd, scene, first, last)
        for slot in slots:
            prefetch_person(crowd, lists, slot, own.last, 1, 2)
            person = unsigned(lists.ids[slot])
            if crowd.people[person].state == INSIDE:
                _step(run, scene, routes, sums, bins, report, crowd.people[person], person)
        for slot in slots:
            prefetch_person(crowd, lists, slot, own.last, 2, 3)
            me = crowd.people[unsigned(lists.ids[slot])]
            if me.state == INSIDE:
                if follow_plan(routes, me, run.dt) and time >= me.resume:
                    me.neighbours += _NEWEST * (count_neighbours(lists, me) - me.neighbours)
                steer(routes, me, time)
        call(model, SHAPE, run, crowd, scene, first, last)
        for slot in slots:
            me = crowd.people[unsigned(lists.ids[slot])]
            report.stale |= me.state == INSIDE and is_stale(me)


@inline
def _step(
    run: RunState,
    scene: Scene,
    routes: Routes,
    sums: Accumulators,
    bins: Bins,
    report: ThreadReport,
    me: Person,
    person: int,
) -> None:
    time, step = run.step * run.dt, abs(me.dx) + abs(me.dy)
    if not (me.vx * me.vx + me.vy * me.vy < TOP_SPEED * TOP_SPEED and step < FAR):
        report.diverged = True
        return
    if step + scene.walls.margin > me.clearance:
        report.wall_contacts += confine(scene.walls, me)
    if len(routes.doors) and abs(me.dx) + abs(me.dy) >= me.free_distance:
        hold_back(routes, scene.walls, me, time)
        me.free_distance = 0.0
    me.clearance -= abs(me.dx) + abs(me.dy)

    record_step(bins, routes, me, time >= me.resume and me.desired_speed > 0.0)
    report.progress |= makes_progress(me, time)
    if abs(me.dx) + abs(me.dy) >= me.free_distance:
        level, gap = me.level, FAR
        if len(routes.doors):
            gap = pass_doorways(routes, me, signed(person), time, run.dt)
        record_crossings(sums, me, person, run, arrive(routes, me, time, run.dt), level)
        if me.state != INSIDE:
            withdraw(scene.lists, me)
            report.left += 1
            report.walkers_left += me.desired_speed > 0.0
            return
        me.free_distance = min(gap_to_goal(routes, me), gap_to_lines(sums, me)) - MARGIN
        if len(routes.doors):
            me.free_distance = min(me.free_distance, gap) - max(NOTICE, me.radius)
    me.free_distance -= abs(me.dx) + abs(me.dy)

    me.x, me.y = me.x + me.dx, me.y + me.dy
    me.drift_x, me.drift_y = me.drift_x + me.dx, me.drift_y + me.dy
    while run.period > 0.0 and not 0.0 <= me.x <= run.period:
        lap = 1 if me.x > 0.0 else -1
        me.x, me.laps, me.free_distance = me.x - lap * run.period, me.laps + lap, 0.0
        me.best = math.inf
        # My listed walls are now a period away. Only a plain box has the same ones here.
        report.stale |= len(scene.walls.lines) > 4
