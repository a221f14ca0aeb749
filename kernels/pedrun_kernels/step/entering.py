"""People entering: at the start, and from sources when there is room."""

from pedrun_kernels.compiler.intrinsics import call
from pedrun_kernels.compiler.jit import inline, kernel
from pedrun_kernels.routing.goals import steer
from pedrun_kernels.simd.vectors import WIDTH, bits_of, first_bits, maximum
from pedrun_kernels.state import (
    FAR,
    INSIDE,
    NO_PATH,
    Crowd,
    Person,
    Routes,
    RunState,
    Scene,
    block_of,
    load_person,
    person_at,
)
from pedrun_kernels.step.model_phases import ENTER, START

_TRIES = 24  # places tried before a source counts as blocked
_RETRY = 0.1  # s that a blocked source waits


@kernel
def admit(model: int, run: RunState, crowd: Crowd, scene: Scene, routes: Routes) -> None:
    """Add everyone who is due and has room. A source without spots uses people's own places."""
    time = run.step * run.dt
    for index in range(len(crowd.queues)):
        queue = crowd.queues[index]
        while queue.next < queue.last and max(crowd.people[queue.next].due, queue.retry) <= time:
            row = crowd.people[queue.next]
            spots = queue.last_spot - queue.first_spot
            free = spots == 0
            for _ in range(min(spots, _TRIES)):
                spot = queue.first_spot + queue.tries % spots
                queue.tries += 1
                row.x, row.y = crowd.spots[spot, 0], crowd.spots[spot, 1]
                free = _has_room(run, crowd, row)
                if free:
                    break
            if not free:
                queue.retry = time + _RETRY
                break
            row.state, row.entry_time, row.best = INSIDE, time, FAR
            crowd.slots[queue.next] = run.slots
            row.start_x, row.start_y = row.x, row.y
            row.target, row.progress_time = NO_PATH, time
            load_person(crowd, queue.next)
            me = person_at(crowd, run.slots)
            steer(routes, me, time)
            me.hx, me.hy, me.plan_run = me.ex, me.ey, 0.0  # the next plan knows the neighbours
            call(model, ENTER if spots or time > 0.0 else START, run, crowd, scene, 0, run.slots)
            crowd.present[run.present] = queue.next
            queue.next += 1
            run.present, run.slots, run.inside = run.present + 1, run.slots + 1, run.inside + 1
            run.stale = True


@inline
def _has_room(run: RunState, crowd: Crowd, me: Person) -> bool:
    # The latest arrivals are the likeliest to be in the way.
    for block in range((run.slots - 1) // WIDTH, -1, -1):
        others = block_of(crowd, block)
        dx, dy = others.x - me.x, others.y - me.y
        gap = me.radius + maximum(others.radius, maximum(others.a, others.b))
        near = (
            (others.state == INSIDE) & (others.level == me.level) & (dx * dx + dy * dy < gap * gap)
        )
        if bits_of(near) & first_bits(run.slots - WIDTH * block):
            return False
    return True
