"""The phases of one time step, for one chunk of people."""

import math

import numpy as np

from pedrun_kernels.building.doors import NOTICE, hold_back, pass_doorways
from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.measure.accumulators import (
    Bins,
    gap_to_lines,
    record_crossings,
    record_step,
    time_bin,
)
from pedrun_kernels.models import hooks
from pedrun_kernels.models.inputs import publish, withdraw
from pedrun_kernels.neighbours.cells import (
    RESOLVED_X,
    RESOLVED_Y,
    count_neighbours,
    is_stale,
    prefetch_person,
)
from pedrun_kernels.neighbours.visibility import check_occlusions
from pedrun_kernels.rng import random_bits, unit_noise
from pedrun_kernels.routing.goals import arrive, follow_plan, gap_to_goal, makes_progress, steer
from pedrun_kernels.space.geometry import norm
from pedrun_kernels.space.walls import MARGIN, confine
from pedrun_kernels.state import (
    ADAMS_BASHFORTH,
    BUSY_LINES,
    FAR,
    INSIDE,
    Accumulators,
    Chunk,
    Crowd,
    Person,
    Routes,
    RunState,
    Scene,
    ThreadReport,
)
from pedrun_kernels.step.forces import find_headways, sum_forces
from pedrun_kernels.step.integrators import integrate, limit_speed

TOP_SPEED = 50.0  # m/s; beyond it a run has blown up, though its numbers may still be finite
_AT_A_TIME = 32
_NEWEST = 0.6  # the weight of the newest count in Person.neighbours
_MOVING = 1e-6  # m/s; slower than this, the heading stays as it was


@inline
def interact(
    model: hooks.Parameters, run: RunState, crowd: Crowd, scene: Scene, chunk: Chunk
) -> None:
    """Sum the forces on each person, from everyone's old state."""
    lists = scene.lists
    check_occlusions(run, crowd, scene, chunk)
    sum_forces(model, run, crowd, scene, chunk)
    if hooks.is_defined(model, "turn"):
        for slot in range(unsigned(chunk.first), unsigned(chunk.last)):
            prefetch_person(crowd, lists, slot, chunk.last, 0, BUSY_LINES)
            me, row = crowd.people[unsigned(lists.ids[slot])], lists.rows[slot]
            p = hooks.parameters_of(model, crowd.parameters, unsigned(me.kind))
            if hooks.is_defined(model, "pair_weight"):
                me.density = row.headway
            row.headway = FAR
            ex, ey = hooks.turn(p, me, row.fx, row.fy, run)
            row.fx, row.fy = (me.ex, me.ey) if run.single_file else (ex, ey)
        find_headways(model, run, crowd, lists, chunk)


@inline
def _propose(
    model: hooks.Parameters, run: RunState, crowd: Crowd, scene: Scene, me: Person
) -> None:
    """Work out my new velocity and step."""
    row = scene.lists.rows[unsigned(me.slot)]
    p = hooks.parameters_of(model, crowd.parameters, unsigned(me.kind))
    me.clearance = min(row.clearance, run.reach) - MARGIN  # less float32's rounding
    rx, ry = hooks.respond(p, me, row.fx, row.fy, row.headway, run.dt)
    old_square = me.vx * me.vx + me.vy * me.vy
    integrate(me, rx, ry, run.dt, run.integrator)
    if hooks.never_speeds_up(p):
        limit_speed(me, max(old_square, me.v0 * me.v0), run.dt)
    if hooks.noise(p) > 0.0:
        spread = hooks.noise(p) * math.sqrt(run.dt)
        me.dx += spread * unit_noise(me.seed, 2 * run.step)
        me.dy += spread * unit_noise(me.seed, 2 * run.step + 1)
    if run.single_file:
        me.dy = me.vy = 0.0


@kernel
def resolve_in_random_order(
    model: hooks.Parameters, run: RunState, crowd: Crowd, scene: Scene
) -> None:
    """Let the model resolve collisions one by one, in an order shuffled anew for each step."""
    lists, seed = scene.lists, random_bits(run.seed, run.step)
    order, xs, ys = scene.scratch.order, lists.places[RESOLVED_X], lists.places[RESOLVED_Y]
    square = 0.0
    for k in range(unsigned(run.slots)):
        other = unsigned(
            ((random_bits(seed, k) >> np.uint64(32)) * np.uint64(k + 1)) >> np.uint64(32)
        )
        order[k] = order[other]
        order[other] = k
        me = crowd.people[unsigned(lists.ids[k])]
        if me.state == INSIDE:
            _propose(model, run, crowd, scene, me)
        xs[k], ys[k] = me.x, me.y if me.state == INSIDE else FAR
        square = max(square, me.dx * me.dx + me.dy * me.dy)
    run.longest_step = math.sqrt(square)
    for k in range(unsigned(run.slots)):
        me = crowd.people[unsigned(lists.ids[unsigned(order[k])])]
        if me.state == INSIDE:
            p = hooks.parameters_of(model, crowd.parameters, unsigned(me.kind))
            hooks.resolve_collisions(p, me, run, scene, random_bits(me.seed, run.step))
            xs[unsigned(me.slot)], ys[unsigned(me.slot)] = me.x + me.dx, me.y + me.dy


@inline
def move(
    model: hooks.Parameters,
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
    lists, history = scene.lists, run.integrator == ADAMS_BASHFORTH
    # Short loops over a few people at a time let the CPU work on several of them at once.
    # Each loop prefetches one cache line a person; more at once would make the CPU wait.
    for first in range(own.first, own.last, _AT_A_TIME):
        slots = range(unsigned(first), unsigned(min(first + _AT_A_TIME, own.last)))
        for slot in slots:
            prefetch_person(crowd, lists, slot, own.last, 0, 1)
            me = crowd.people[unsigned(lists.ids[slot])]
            if me.state == INSIDE and not hooks.is_defined(model, "resolve_collisions"):
                _propose(model, run, crowd, scene, me)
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
        for slot in slots:
            prefetch_person(crowd, lists, slot, own.last, 3, BUSY_LINES + history)
            me = crowd.people[unsigned(lists.ids[slot])]
            if me.state == INSIDE:
                _update_body(
                    hooks.parameters_of(model, crowd.parameters, unsigned(me.kind)), scene, me, time
                )
                report.stale |= is_stale(me)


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


@inline
def _update_body(p: hooks.Parameters, scene: Scene, me: Person, time: float) -> None:
    """Give my body the heading and shape of my new velocity, and publish it."""
    speed = norm(me.vx, me.vy)
    if speed > _MOVING:
        me.hx, me.hy = me.vx * (1.0 / speed), me.vy * (1.0 / speed)
    me.fastest = max(me.fastest, speed)
    me.a, me.b = hooks.body(p, speed, me.desired_speed)
    publish(scene.lists, me, speed, time)
