"""People entering: at the start, and from sources when there is room."""

from pedrun_kernels.compiler.intrinsics import call
from pedrun_kernels.compiler.jit import inline, kernel
from pedrun_kernels.journeys.stages import guide, move_on
from pedrun_kernels.simd.vectors import WIDTH, bits_of, first_bits, maximum
from pedrun_kernels.state import (
    OUT,
    Crowd,
    Person,
    RunState,
    Scene,
    Wayfinding,
    block_of,
    load_person,
    person_at,
)
from pedrun_kernels.step.model_phases import ENTER, START

_TRIES = 24  # places tried before a source counts as blocked
_RETRY = 0.1  # s that a blocked source waits


@kernel
def admit(model: int, run: RunState, crowd: Crowd, scene: Scene, ways: Wayfinding) -> None:
    """Add everyone who is due and has room. A source without spots uses people's own places."""
    time, run.awaits = run.step * run.dt, False
    for index in range(len(crowd.entries)):
        entry = crowd.entries[index]
        while entry.next < entry.last and max(crowd.people[entry.next].due, entry.retry) <= time:
            row = crowd.people[entry.next]
            spots = entry.last_spot - entry.first_spot
            free = spots == 0
            for _ in range(min(spots, _TRIES)):
                spot = entry.first_spot + entry.tries % spots
                entry.tries += 1
                row.x, row.y = crowd.spots[spot, 0], crowd.spots[spot, 1]
                free = _has_room(run, crowd, row)
                if free:
                    break
            if not free:
                entry.retry = time + _RETRY
                break
            row.entry_time = row.progress_time = time
            crowd.slots[entry.next] = run.slots
            row.start_x, row.start_y = row.x, row.y
            load_person(crowd, entry.next)
            me = person_at(crowd, run.slots)
            move_on(ways, me, time)
            guide(ways, me, time)
            row.activity = me.activity
            me.hx, me.hy, me.plan_run = me.ex, me.ey, 0.0  # the next plan knows the neighbours
            call(model, ENTER if spots or time > 0.0 else START, run, crowd, scene, 0, run.slots)
            crowd.present[run.present] = entry.next
            entry.next += 1
            run.present, run.slots, run.inside = run.present + 1, run.slots + 1, run.inside + 1
            run.stale = True
        run.awaits |= entry.next < entry.last and crowd.people[entry.next].due > time


@inline
def _has_room(run: RunState, crowd: Crowd, me: Person) -> bool:
    # The latest arrivals are the likeliest to be in the way.
    for block in range((run.slots - 1) // WIDTH, -1, -1):
        others = block_of(crowd, block)
        dx, dy = others.x - me.x, others.y - me.y
        gap = me.radius + maximum(others.radius, maximum(others.a, others.b))
        near = (
            (others.activity > OUT) & (others.level == me.level) & (dx * dx + dy * dy < gap * gap)
        )
        if bits_of(near) & first_bits(run.slots - WIDTH * block):
            return False
    return True
