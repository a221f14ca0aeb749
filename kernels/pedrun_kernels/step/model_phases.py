"""The parts of a step that depend on the model. Only these are compiled anew for each model.

A model's functions for one person are called in loops over a block, which the compiler turns into
vector code. That changes no result.
"""

import math

import numpy as np

from pedrun_kernels.compiler.intrinsics import local_copy
from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.compiler.stack_arrays import stack_array
from pedrun_kernels.models import hooks
from pedrun_kernels.models.inputs import bodies, pairs_of
from pedrun_kernels.neighbours.cells import RESOLVED_X, RESOLVED_Y
from pedrun_kernels.neighbours.rows import FORCE
from pedrun_kernels.rng import random_bits, unit_noise
from pedrun_kernels.simd.vectors import (
    WIDTH,
    bits_of,
    gather,
    lowest,
    mask_of,
    minimum,
    single,
    where,
)
from pedrun_kernels.space.walls import MARGIN
from pedrun_kernels.state import (
    FAR,
    OUT,
    Block,
    Chunk,
    Crowd,
    Person,
    RunState,
    Scene,
    block_of,
    person_at,
)
from pedrun_kernels.step.forces import (
    Neighbours,
    least_headways,
    read_layers,
    sum_contacts,
    sum_forces,
    sum_wall_forces,
)
from pedrun_kernels.step.integrators import integrate, limit_speed

START, ENTER, WALLS, INTERACT, RESOLVE, SHAPE = range(6)


def apply_model(
    model: hooks.Parameters,
    phase: int,
    run: RunState,
    crowd: Crowd,
    scene: Scene,
    chunk: int,
    index: int,
) -> None:
    """Do one phase. The loop calls this by its address.

    `index` is a block, or the slot of someone who is there at the START, or who ENTERs later.
    """
    if phase == INTERACT:
        _interact(model, run, crowd, scene, scene.lists.chunks[chunk], index)
    elif phase == SHAPE:
        _shape_bodies(model, crowd, block_of(crowd, index))
    elif phase == WALLS:
        sum_wall_forces(model, run, crowd, scene, scene.lists.chunks[chunk])
    elif phase != RESOLVE:
        me = person_at(crowd, index)
        p = hooks.parameters_of(model, crowd.parameters, me.kind)
        me.a, me.b = hooks.body(p, 0.0, me.desired_speed)
        if hooks.enters_walking(p) and phase == ENTER:
            me.vx, me.vy = me.v0 * me.ex, me.v0 * me.ey
        hooks.start(p, me)
    elif hooks.is_defined(model, "resolve_collisions"):
        _resolve_in_random_order(model, run, crowd, scene)


@inline
def _first_kind(
    model: hooks.Parameters, crowd: Crowd, people: Block, elements: int
) -> tuple[hooks.Parameters, int]:
    """The parameters of the first of these people, and a bit for each who shares them."""
    kind = people[lowest(elements)].kind
    p = hooks.parameters_of(model, crowd.parameters, unsigned(kind))
    return p, elements & bits_of(people.kind == kind)


@kernel
def _interact(
    model: hooks.Parameters, run: RunState, crowd: Crowd, scene: Scene, chunk: Chunk, block: int
) -> None:
    """Work out the new velocities and steps of a block, from everyone's old state."""
    people, run = block_of(crowd, block), local_copy(run)
    left, rows = bits_of(people.activity > OUT), scene.lists.row_starts[block]
    i = bodies(scene.lists.bodies, rows)
    near = Neighbours(i, stack_array(i), stack_array(pairs_of(i, i, 0.0)))
    if scene.lists.blocks[block].wraps:
        read_layers(scene, near, 0, run.period)
    else:  # with a constant, the compiler leaves out the wrapping
        read_layers(scene, near, 0, 0.0)
    wall_x, wall_y, clearance, _ = gather(scene.lists.bodies, FORCE, rows)
    people.clearance = minimum(clearance, run.wall_reach) - MARGIN  # less float32's rounding
    while left:
        p, own = _first_kind(model, crowd, people, left)
        left &= ~own
        fx, fy, weights, speeds = sum_forces(p, run, scene, near)
        friction_x, friction_y = sum_contacts(p, run, scene, chunk, i, mask_of(own))
        people.fx, people.fy = wall_x + friction_x + fx, wall_y + friction_y + fy
        people.headway = 0.0
        if hooks.is_defined(model, "turn"):
            if hooks.is_defined(model, "pair_weight") or hooks.is_defined(model, "leader_weights"):
                people.density = where(mask_of(own), weights, single(people.density))
                people.leaders_speed = where(mask_of(own), speeds, single(people.leaders_speed))
            for element in range(WIDTH):
                if own >> element & 1:
                    me = people[element]
                    me.fx, me.fy = hooks.turn(p, me, me.fx, me.fy, run)
            if run.single_file:
                people.fx, people.fy = people.ex, people.ey
            ex, ey = single(people.fx), single(people.fy)
            people.headway = least_headways(p, run, scene, near, ex, ey)
        for element in range(WIDTH):
            if own >> element & 1:
                _propose(p, run, people[element])
        if hooks.noise(p) > 0.0:
            for element in range(WIDTH):
                if own >> element & 1:
                    _add_noise(people[element], hooks.noise(p) * math.sqrt(run.dt), run.step)
    if run.single_file:
        people.dy = people.vy = 0.0


@inline
def _propose(p: hooks.Parameters, run: RunState, me: Person) -> None:
    rx, ry = hooks.respond(p, me, me.fx, me.fy, me.headway, run.dt)
    old_square = me.vx * me.vx + me.vy * me.vy
    integrate(me, rx, ry, run.dt, run.integrator)
    if hooks.never_speeds_up(p):
        limit_speed(me, max(old_square, me.v0 * me.v0), run.dt)


@inline
def _add_noise(me: Person, spread: float, step: int) -> None:
    me.dx += spread * unit_noise(me.seed, 2 * step)
    me.dy += spread * unit_noise(me.seed, 2 * step + 1)


@inline
def _shape_bodies(model: hooks.Parameters, crowd: Crowd, people: Block) -> None:
    """Give each body the shape of its new speed."""
    left = bits_of(people.activity > OUT)
    while left:
        p, own = _first_kind(model, crowd, people, left)
        left &= ~own
        for element in range(WIDTH):
            if own >> element & 1:
                me = people[element]
                me.a, me.b = hooks.body(p, me.speed, me.desired_speed)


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
        me = person_at(crowd, k)
        xs[k], ys[k] = me.x, me.y if me.activity > OUT else FAR
        square = max(square, me.dx * me.dx + me.dy * me.dy if me.activity > OUT else 0.0)
    run.longest_step = math.sqrt(square)
    for k in range(unsigned(run.slots)):
        slot = unsigned(order[k])
        me = person_at(crowd, slot)
        if me.activity > OUT:
            p = hooks.parameters_of(model, crowd.parameters, unsigned(me.kind))
            hooks.resolve_collisions(p, me, run, scene, random_bits(me.seed, run.step))
            xs[slot], ys[slot] = me.x + me.dx, me.y + me.dy
