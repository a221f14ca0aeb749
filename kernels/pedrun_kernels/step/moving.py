"""The second half of a step: people move within the walls, are measured, and steer for the next.

A block is worked on as a whole. Only those to whom something happens are taken one by one.
"""

import math

from pedrun_kernels.compiler.intrinsics import call
from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.journeys.passing import NOTICE, hold_back, pass_portals
from pedrun_kernels.journeys.progress import makes_progress
from pedrun_kernels.journeys.stages import arrive, end_pause, gap_to_goal, guide
from pedrun_kernels.measure.accumulators import (
    Bins,
    gap_to_lines,
    record_crossings,
    record_steps,
    time_bin,
)
from pedrun_kernels.neighbours.cells import count_neighbours, has_outrun_lists
from pedrun_kernels.neighbours.rows import publish
from pedrun_kernels.routing.steering import follow_plan, head_for_opening, needs_steering
from pedrun_kernels.simd.vectors import bits_of, lowest, mask_of, maximum, sqrt, where
from pedrun_kernels.space.walls import MARGIN, confine
from pedrun_kernels.state import (
    FAR,
    OUT,
    WAITING,
    Accumulators,
    Block,
    Crowd,
    Person,
    RunState,
    Scene,
    ThreadReport,
    Wayfinding,
    block_of,
    prefetch_block,
    store_person,
)
from pedrun_kernels.step.model_phases import SHAPE

TOP_SPEED = 50.0  # m/s; beyond it a run has blown up, though its numbers may still be finite
_NEIGHBOURHOOD, _NEWEST = 2.0, 0.6  # m, and the weight of the newest count in Person.neighbours
_MOVING = 1e-6  # m/s; slower than this, the heading stays as it was


@kernel
def move(
    model: int,
    run: RunState,
    crowd: Crowd,
    scene: Scene,
    ways: Wayfinding,
    sums: Accumulators,
    report: ThreadReport,
    chunk: int,
    thread: int,
) -> None:
    """Take the steps that a chunk's people have proposed."""
    when, own = time_bin(run), scene.lists.chunks[chunk]
    bins = Bins(sums.areas[thread, when], sums.strips[thread, when], sums.strip_width)
    time, then = run.step * run.dt, (run.step + 1) * run.dt
    for block in range(unsigned(own.first), unsigned(own.last)):
        people = block_of(crowd, block)
        prefetch_block(crowd, block + 1)
        inside = _stop_diverged(people, report)
        _keep_within_walls(scene, ways, report, people, inside, time)
        record_steps(bins, ways, people, inside)
        report.progress |= inside & bits_of(makes_progress(people, time)) != 0
        report.under_way |= bits_of((people.activity > WAITING) & (people.desired_speed > 0.0)) != 0

        step = abs(people.dx) + abs(people.dy)
        passing = inside & bits_of(step >= people.free_distance)
        while passing:
            _pass_places(run, crowd, ways, sums, report, people[lowest(passing)])
            passing &= passing - 1
        inside &= bits_of(people.activity > OUT)
        people.clearance, people.free_distance = (
            people.clearance - step,
            people.free_distance - step,
        )
        people.x, people.y = people.x + people.dx, people.y + people.dy
        people.drift_x, people.drift_y = people.drift_x + people.dx, people.drift_y + people.dy
        if run.period > 0.0:
            _wrap(run, scene, report, people, inside)

        _steer(run, scene, ways, report, people, inside, then)
        _turn_bodies(people)
        call(model, SHAPE, run, crowd, scene, chunk, signed(block))
        publish(run, scene.lists, people, block, then)
        report.stale |= inside & bits_of(has_outrun_lists(scene.lists, people)) != 0


@inline
def _stop_diverged(people: Block, report: ThreadReport) -> int:
    """Returns a bit for each of the others who is inside."""
    inside, square = bits_of(people.activity > OUT), people.vx * people.vx + people.vy * people.vy
    sound = bits_of((square < TOP_SPEED * TOP_SPEED) & (abs(people.dx) + abs(people.dy) < FAR))
    if inside & ~sound:
        report.diverged = True
        people.dx = where(mask_of(sound), people.dx, 0.0)
        people.dy = where(mask_of(sound), people.dy, 0.0)
    return inside & sound


@inline
def _keep_within_walls(
    scene: Scene, ways: Wayfinding, report: ThreadReport, people: Block, inside: int, time: float
) -> None:
    step = abs(people.dx) + abs(people.dy)
    near = inside & bits_of(step + scene.walls.margin > people.clearance)
    while near:
        report.wall_contacts += confine(scene.walls, people[lowest(near)])
        near &= near - 1
    if len(ways.connections.rows):
        near = inside & bits_of(abs(people.dx) + abs(people.dy) >= people.free_distance)
        while near:
            me = people[lowest(near)]
            hold_back(ways, scene.walls, me, time)
            me.free_distance = 0.0
            near &= near - 1


@kernel
def _pass_places(
    run: RunState,
    crowd: Crowd,
    ways: Wayfinding,
    sums: Accumulators,
    report: ThreadReport,
    me: Person,
) -> None:
    """Take my step through the portals, measuring lines and goals that are near."""
    time, level, gap = run.step * run.dt, me.level, FAR
    if len(ways.connections.rows):
        gap = pass_portals(ways, me, time, run.dt)
    record_crossings(sums, me, me.id, run, arrive(ways, me, time, run.dt), level)
    if me.activity == OUT:
        store_person(crowd, me.id)
        report.left += 1
        report.walkers_left += me.desired_speed > 0.0
        return
    me.free_distance = min(gap_to_goal(ways, me), gap_to_lines(sums, me)) - MARGIN
    if len(ways.connections.rows):
        me.free_distance = min(me.free_distance, gap) - max(NOTICE, me.radius)


@inline
def _wrap(run: RunState, scene: Scene, report: ThreadReport, people: Block, inside: int) -> None:
    outside = inside & bits_of((people.x < 0.0) | (people.x > run.period))
    while outside:
        me = people[lowest(outside)]
        while not 0.0 <= me.x <= run.period:
            lap = 1 if me.x > 0.0 else -1
            me.x, me.laps = me.x - lap * run.period, me.laps + lap
        me.free_distance, me.best = 0.0, math.inf
        # My listed walls are now a period away. Only a plain box has the same ones here.
        report.stale |= len(scene.walls.lines) > 4
        outside &= outside - 1


@inline
def _steer(
    run: RunState,
    scene: Scene,
    ways: Wayfinding,
    report: ThreadReport,
    people: Block,
    inside: int,
    time: float,
) -> None:
    due = 0
    if ways.goals[0].route < 0:  # all goals of a layout are of one kind
        for goal in range(len(ways.goals)):
            head_for_opening(ways.goals[goal], people, people.goal == goal)
    else:
        due = bits_of(follow_plan(people, run.dt))
    people.v0 = people.free_speed = people.desired_speed
    singly = inside & (due | bits_of(needs_steering(ways, people)))
    while singly:
        me = people[lowest(singly)]
        if me.activity <= WAITING:
            # A pause that outlasts the run must not hide that others are stuck.
            report.paused, report.progress = True, report.progress or me.until < run.limit
            end_pause(ways, me, time)
        if due >> lowest(singly) & 1 and me.activity > WAITING:
            count = count_neighbours(scene.lists, me, _NEIGHBOURHOOD, False, 0.0)
            me.neighbours += _NEWEST * (count - me.neighbours)
        guide(ways, me, time)
        singly &= singly - 1


@inline
def _turn_bodies(people: Block) -> None:
    """The heading follows the new velocity."""
    people.speed = speed = sqrt(people.vx * people.vx + people.vy * people.vy)
    people.hx = where(speed > _MOVING, people.vx * (1.0 / speed), people.hx)
    people.hy = where(speed > _MOVING, people.vy * (1.0 / speed), people.hy)
    people.fastest = maximum(speed, people.fastest)
