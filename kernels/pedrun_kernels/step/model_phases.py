"""The parts of a step that depend on the model. Only these are compiled anew for each model."""

import math

import numpy as np

from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.models import hooks
from pedrun_kernels.models.inputs import publish
from pedrun_kernels.neighbours.cells import RESOLVED_X, RESOLVED_Y, prefetch_person
from pedrun_kernels.rng import random_bits, unit_noise
from pedrun_kernels.space.geometry import norm
from pedrun_kernels.space.walls import MARGIN
from pedrun_kernels.state import BUSY_LINES, FAR, INSIDE, Chunk, Crowd, Person, RunState, Scene
from pedrun_kernels.step.forces import find_headways, sum_forces
from pedrun_kernels.step.integrators import integrate, limit_speed

ENTER, INTERACT, RESOLVE, PROPOSE, SHAPE = range(5)
_MOVING = 1e-6  # m/s; slower than this, the heading stays as it was


def apply_model(
    model: hooks.Parameters,
    phase: int,
    run: RunState,
    crowd: Crowd,
    scene: Scene,
    first: int,
    last: int,
) -> None:
    """Do one phase for a range of slots. The loop calls this by its address.

    For INTERACT, `first` is a chunk. For ENTER it is a person, who comes in during the run if
    `last` is not 0.
    """
    if phase == ENTER:
        _enter(model, crowd, crowd.people[first], last != 0)
    elif phase == INTERACT:
        _interact(model, run, crowd, scene, scene.lists.chunks[first])
    elif phase == SHAPE:
        _update_bodies(model, run, crowd, scene, first, last)
    elif hooks.is_defined(model, "resolve_collisions"):
        if phase == RESOLVE:
            _resolve_in_random_order(model, run, crowd, scene)
    elif phase == PROPOSE:
        for slot in range(unsigned(first), unsigned(last)):
            prefetch_person(crowd, scene.lists, slot, run.slots, 0, 1)
            me = crowd.people[unsigned(scene.lists.ids[slot])]
            if me.state == INSIDE:
                _propose(model, run, crowd, scene, me)


@inline
def _enter(model: hooks.Parameters, crowd: Crowd, me: Person, is_late: bool) -> None:
    p = hooks.parameters_of(model, crowd.parameters, me.kind)
    me.a, me.b = hooks.body(p, 0.0, me.desired_speed)
    if hooks.enters_walking(p) and is_late:
        me.vx, me.vy = me.v0 * me.ex, me.v0 * me.ey
    hooks.start(p, me)


@kernel
def _interact(
    model: hooks.Parameters, run: RunState, crowd: Crowd, scene: Scene, chunk: Chunk
) -> None:
    """Sum the forces on each person, from everyone's old state."""
    lists = scene.lists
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


@inline
def _resolve_in_random_order(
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
def _update_bodies(
    model: hooks.Parameters, run: RunState, crowd: Crowd, scene: Scene, first: int, last: int
) -> None:
    """Give each body the heading and shape of its new velocity, and publish it."""
    time = (run.step + 1) * run.dt
    for slot in range(unsigned(first), unsigned(last)):
        prefetch_person(crowd, scene.lists, slot, run.slots, 3, BUSY_LINES)
        me = crowd.people[unsigned(scene.lists.ids[slot])]
        if me.state == INSIDE:
            p = hooks.parameters_of(model, crowd.parameters, unsigned(me.kind))
            speed = norm(me.vx, me.vy)
            if speed > _MOVING:
                me.hx, me.hy = me.vx * (1.0 / speed), me.vy * (1.0 / speed)
            me.fastest = max(me.fastest, speed)
            me.a, me.b = hooks.body(p, speed, me.desired_speed)
            publish(scene.lists, me, speed, time)
