"""A journey is a list of stages. `move_on` takes a person from each to the next."""

from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.geometry import NO_CROSSING, gap_to_box
from pedrun_kernels.journeys.passing import admit_to, may_pass
from pedrun_kernels.routing.planning import plan, plan_again
from pedrun_kernels.routing.steering import head_for_opening, steer
from pedrun_kernels.space.regions import People, entry
from pedrun_kernels.state import (
    DELAYED,
    FAR,
    NO_PATH,
    NONE,
    NOT_ENTERED,
    OUT,
    TRAPPED,
    WAITING,
    WALKING,
    Person,
    Wayfinding,
)

_PUSHED = 1.0  # m; someone who is pushed farther back in their delay counts progress from there


@kernel
def move_on(ways: Wayfinding, me: Person, time: float) -> None:
    """End my stage at this time, and begin the next. After the last one, I am out."""
    ended = me.activity
    if ended != NOT_ENTERED:
        if ways.stages[me.stage].is_last:
            me.activity, me.exit_time = OUT, time
            return
        me.stage += 1
    stage = ways.stages[me.stage]
    me.activity, me.until = stage.activity, max(time + stage.duration, stage.until)
    me.leaves = stage.is_last
    if stage.activity == WAITING:
        me.spot = stage.spots + me.place - ways.goals[unsigned(me.goal)].first
    if ended != DELAYED or me.target == NO_PATH:
        head_for(me, signed(stage.goal))
    elif me.remaining > me.best + _PUSHED:
        me.best = FAR


@inline
def head_for(me: People, goal: int) -> None:
    """Take a goal, or the same one anew. Those who choose their way do so at the next count."""
    me.goal, me.free_distance, me.choice_time = goal, 0.0, 0.0
    me.queue, me.room, me.gives_way = NONE, 0.0, False
    plan_again(me, NONE)


@inline
def end_pause(ways: Wayfinding, me: Person, time: float) -> None:
    while OUT < me.activity <= WAITING and time >= me.until:
        move_on(ways, me, time)


@kernel
def guide(ways: Wayfinding, me: Person, time: float) -> None:
    """Set my desired direction, desired speed and remaining distance."""
    end_pause(ways, me, time)
    goal = ways.goals[unsigned(me.goal)]
    if goal.route < 0:
        head_for_opening(goal, me, True)
    elif me.plan_run <= 0.0 and (me.activity > WAITING or me.target == NO_PATH):
        while not plan(ways, me) and ways.goals[unsigned(me.goal)].fallback != NONE:
            head_for(me, ways.goals[unsigned(me.goal)].fallback)
        if me.target != NO_PATH and me.activity == TRAPPED:
            me.activity, me.pace, me.turn_cos, me.turn_sin = WALKING, FAR, 1.0, 0.0
        elif me.target == NO_PATH and me.activity > WAITING and len(ways.connections.rows):
            me.activity = TRAPPED
    steer(ways, me)


@inline
def arrive(ways: Wayfinding, me: Person, time: float, dt: float) -> float:
    """Move on if this step enters my goal. Returns the share of the step before I am out."""
    goal = ways.goals[unsigned(me.goal)]
    for index in range(goal.first, goal.last if me.activity > WAITING else 0):
        region = ways.regions[unsigned(index)]
        share = entry(region, ways.edges, me, 1.0)
        if share == NO_CROSSING:
            continue
        if region.portal != NONE:
            if not may_pass(ways, me, region.portal):
                continue
            admit_to(ways, me, region.portal)
        me.place = index
        move_on(ways, me, time + share * dt)
        return share if me.activity == OUT else 1.0
    return 1.0


@inline
def gap_to_goal(ways: Wayfinding, me: Person) -> float:
    """No part of my goal is nearer than this."""
    goal, gap = ways.goals[unsigned(me.goal)], FAR
    for index in range(unsigned(goal.first), unsigned(goal.last)):
        box = ways.regions[index]
        gap = min(gap, gap_to_box(me.x, me.y, box.x0, box.y0, box.x1, box.y1))
    return gap
