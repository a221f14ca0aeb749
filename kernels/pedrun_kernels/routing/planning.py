"""A person's path, brought up to date every few steps. In between, its direction is kept."""

from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.routing.corners import aim_past_corners
from pedrun_kernels.routing.rays import FREE, Ray, first_barrier, is_free
from pedrun_kernels.routing.shortest_paths import Target, is_tangent, search, straight_to_goal
from pedrun_kernels.space.geometry import norm
from pedrun_kernels.state import FAR, GOAL, LATER, NO_PATH, NONE, Person, Roadmap, Routes

_DETOUR = 0.3  # m; a path is kept until another may be this much shorter
_SHORTEST_RUN, _LONGEST_RUN = 0.08, 1.0  # m between two updates
_RUN_SHARE = 0.2  # of the distance to the point aimed at
_SLACK = 0.01  # m
_THROUGH = 0.1  # m; the route to a via ends just before it, so people aim this far beyond


@kernel
def plan(routes: Routes, me: Person) -> None:
    """Set my desired direction and remaining distance."""
    roadmap, target = routes.roadmap, Target(NO_PATH, me.x, me.y, FAR, NONE)
    is_new = me.target == NO_PATH
    while target.total >= FAR:
        goal = routes.goals[unsigned(me.goal)]
        first, last = goal.route + me.width_class, goal.route + roadmap.width_classes
        if me.via != NONE:
            first = routes.choices.first_route + me.via
            last = first + 1
        target = _first_path(roadmap, first, last, me)
        if target.total >= FAR:
            me.target, is_new = NO_PATH, True
            if me.via != NONE:
                me.via = NONE
            elif goal.fallback != NONE:
                me.goal, me.free_distance = goal.fallback, 0.0
            else:
                me.plan_x, me.plan_y, me.plan_run, me.waits = me.x, me.y, _SHORTEST_RUN, 0
                return
    if is_new and len(routes.doors):
        me.best, me.onward = FAR, 0.0
        if me.via != NONE:
            onward = routes.choices.onward[routes.goals[unsigned(me.goal)].choice, me.via]
            me.onward = onward if onward < FAR else 0.0
    me.plan_x, me.plan_y, me.target, me.edge = me.x, me.y, target.corner, target.edge
    me.remaining, me.plan_remaining = target.total + me.onward, target.total
    dx, dy = aim_past_corners(roadmap, me, target)
    if me.via != NONE and target.corner == GOAL:
        doorway = roadmap.building.doorways[me.via]
        dx, dy = dx + _THROUGH * doorway.nx, dy + _THROUGH * doorway.ny
    distance = norm(dx, dy)
    if distance > 0.0:
        me.ex, me.ey = dx / distance, dy / distance
    me.plan_run = min(max(_RUN_SHARE * distance, _SHORTEST_RUN), _LONGEST_RUN)


@inline
def _first_path(roadmap: Roadmap, first: int, last: int, me: Person) -> Target:
    """My path on the first of these routes that leads to the goal from here.

    A goal has a route for each width that matters, from wide to narrow.
    """
    target = Target(NO_PATH, me.x, me.y, FAR, NONE)
    if me.target != NO_PATH:
        # Only someone who has crossed a narrow gap can have come within reach of a wider route.
        width = roadmap.routes[first].width
        if me.route == first or is_free(roadmap, width, me, me.plan_x, me.plan_y):
            target = _updated(roadmap, me)
    if target.total >= FAR:
        me.detour, me.rounding = 0.0, NO_PATH
        for tried in range(first, last):
            me.route = tried
            target = search(roadmap, tried, signed(me.level), me.x, me.y, 0.0, FAR)
            if target.total < FAR:
                me.waits = roadmap.routes[tried].rule & LATER
                break
    return target


@inline
def _updated(roadmap: Roadmap, me: Person) -> Target:
    """Go on along my path, and look for another if I may have strayed too far from it."""
    route, x, y = signed(me.route), me.x, me.y
    moved = norm(x - me.plan_x, y - me.plan_y)
    # No path can have shrunk, nor mine have grown, by more than I have walked.
    least = me.plan_remaining - me.detour - moved - _SLACK
    target = _towards(
        roadmap, route, signed(me.target), me, least, me.plan_remaining + moved + _SLACK
    )
    while target.corner != GOAL:
        successor = roadmap.successors[unsigned(route), unsigned(target.corner)]
        following = _towards(
            roadmap, route, signed(successor), me, least, target.total + _SHORTEST_RUN
        )
        if following.total >= FAR:
            break
        target = following
    if target.total >= FAR:
        return target
    me.detour += moved + target.total - me.plan_remaining
    if me.detour > _DETOUR:
        shorter = search(roadmap, route, signed(me.level), x, y, least, target.total - _SLACK)
        me.detour = 0.0
        if shorter.total < FAR:
            return shorter
    return target


@kernel
def _towards(
    roadmap: Roadmap, route: int, index: int, me: Person, least: float, most: float
) -> Target:
    """The path that starts towards this corner, or the goal. FAR if it is blocked or too long."""
    level, x, y = signed(me.level), me.x, me.y
    if index == GOAL:
        return straight_to_goal(roadmap, route, level, x, y, least, most)
    corner, own = roadmap.corners[unsigned(index)], roadmap.routes[route]
    ray = Ray(level, x, y, corner.x - x, corner.y - y, signed(corner.level))
    total = norm(ray.dx, ray.dy) + roadmap.distances[route, unsigned(index)]
    if (
        total > most
        or not is_tangent(corner, x, y)
        or first_barrier(roadmap, own.width, own.rule, ray, FREE) != FREE
    ):
        total = FAR
    return Target(index, corner.x, corner.y, total, NONE)
