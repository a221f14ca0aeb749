"""People entering: at the start, and from sources when there is room."""

from pedrun_kernels.compiler.intrinsics import call
from pedrun_kernels.compiler.jit import inline, kernel
from pedrun_kernels.geometry import norm
from pedrun_kernels.journeys.stages import guide, move_on
from pedrun_kernels.routing.spacing import room_of
from pedrun_kernels.simd.vectors import WIDTH, bits_of, first_bits, lowest, maximum
from pedrun_kernels.state import (
    NOT_ENTERED,
    OUT,
    QUEUE_SPEED,
    TRAPPED,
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
_IN_A_JAM = 0.5  # m; the least distance from someone who is held up at which a source adds people
_SETTING_OFF = 1.5  # s after entering in which people may be slow without being held up
_AT_EDGE = 0.5  # m; someone who has got less far than this still waits where they were first seen
_NEAR, _LANE = 1.0, 0.4  # m; a place is in front of someone up to this far ahead, and to each side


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
                if free and entry.is_own:
                    free = not _cuts_in(crowd, row, time)
                elif free and ways.goals[0].route >= 0:
                    free = not _is_in_queue(run, crowd, ways, row)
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


@inline
def _is_in_front(me: Person, other: Person, lane: float) -> bool:
    dx, dy = me.x - other.x, me.y - other.y
    ahead, beside = dx * other.route_x + dy * other.route_y, dx * other.route_y - dy * other.route_x
    return 0.0 < ahead < _NEAR and abs(beside) < lane


@inline
def _is_in_queue(run: RunState, crowd: Crowd, ways: Wayfinding, me: Person) -> bool:
    """Whether my place is too near someone who is held up, or in front of them."""
    for block in range((run.slots - 1) // WIDTH, -1, -1):
        others = block_of(crowd, block)
        near = (abs(others.x - me.x) < 2.0 * _NEAR) & (abs(others.y - me.y) < 2.0 * _NEAR)
        slow = (others.activity > TRAPPED) & (others.speed < QUEUE_SPEED * others.free_speed)
        held = bits_of(near & slow & (others.level == me.level))
        held &= first_bits(run.slots - WIDTH * block)
        while held:
            other = others[lowest(held)]
            held &= held - 1
            room = 0.0 if me.eager else max(room_of(other, ways.roadmap.building), _IN_A_JAM)
            crowds = norm(other.x - me.x, other.y - me.y) < room
            has_set_off = run.step * run.dt - other.entry_time > _SETTING_OFF or other.room > 0.0
            if has_set_off and (crowds or (other.room > 0.0 and _is_in_front(me, other, _NEAR))):
                return True
    return False


@inline
def _cuts_in(crowd: Crowd, me: Person, time: float) -> bool:
    """Whether my place is ahead of someone who was due earlier, and still waits at their own."""
    for index in range(len(crowd.entries) if time > 0.0 else 0):
        entry = crowd.entries[index]
        if not entry.is_own or crowd.people[entry.last - 1].due >= me.due:
            continue
        other = crowd.people[entry.last - 1]
        x, y = crowd.spots[entry.first_spot, 0], crowd.spots[entry.first_spot, 1]
        if other.activity == NOT_ENTERED and norm(me.x - x, me.y - y) < _LANE:
            return True
        if other.activity > OUT:
            now = person_at(crowd, crowd.slots[entry.last - 1])
            at_edge = (now.x - x) * now.route_x + (now.y - y) * now.route_y < _AT_EDGE
            if at_edge and now.activity > TRAPPED and _is_in_front(me, now, _LANE):
                return True
    return False
