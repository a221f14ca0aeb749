"""People entering: at the start, and from sources when there is room."""

from pedrun_kernels.compiler.intrinsics import call
from pedrun_kernels.compiler.jit import inline, kernel
from pedrun_kernels.routing.goals import steer
from pedrun_kernels.state import FAR, INSIDE, NO_PATH, Crowd, Person, Routes, RunState, Scene
from pedrun_kernels.step.model_phases import ENTER

_TRIES = 24  # places tried before a source counts as blocked
_RETRY = 0.1  # s that a blocked source waits


@kernel
def admit(model: int, run: RunState, crowd: Crowd, scene: Scene, routes: Routes) -> None:
    """Add everyone who is due and has room. A source without spots uses people's own places."""
    time = run.step * run.dt
    for index in range(len(crowd.queues)):
        queue = crowd.queues[index]
        while queue.next < queue.last and max(crowd.people[queue.next].due, queue.retry) <= time:
            me = crowd.people[queue.next]
            spots = queue.last_spot - queue.first_spot
            free = spots == 0
            for _ in range(min(spots, _TRIES)):
                spot = queue.first_spot + queue.tries % spots
                queue.tries += 1
                me.x, me.y = crowd.spots[spot, 0], crowd.spots[spot, 1]
                free = _has_room(run, crowd, me)
                if free:
                    break
            if not free:
                queue.retry = time + _RETRY
                break
            me.state, me.entry_time, me.best = INSIDE, time, FAR
            me.start_x, me.start_y = me.x, me.y
            me.target, me.progress_time = NO_PATH, time
            steer(routes, me, time)
            me.hx, me.hy, me.plan_run = me.ex, me.ey, 0.0  # the next plan knows the neighbours
            call(model, ENTER, run, crowd, scene, queue.next, int(spots > 0 or time > 0.0))
            crowd.present[run.present] = queue.next
            queue.next += 1
            run.present += 1
            run.inside += 1
            run.stale = True


@inline
def _has_room(run: RunState, crowd: Crowd, me: Person) -> bool:
    x, y, radius = me.x, me.y, me.radius
    for k in range(run.present - 1, -1, -1):  # the latest arrivals are the likeliest in the way
        other = crowd.people[crowd.present[k]]
        dx, dy, gap = other.x - x, other.y - y, radius + max(other.radius, max(other.a, other.b))
        if other.state == INSIDE and other.level == me.level and dx * dx + dy * dy < gap * gap:
            return False
    return True
