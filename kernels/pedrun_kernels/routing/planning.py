"""A person's path, brought up to date every few steps. In between, its direction is kept."""

from pedrun_kernels.compiler.jit import inline, kernel, shared, signed, unsigned
from pedrun_kernels.routing.corners import aim_past_corners
from pedrun_kernels.routing.rays import is_free
from pedrun_kernels.routing.shortest_paths import Target, is_tangent, search, straight_to_goal
from pedrun_kernels.space.geometry import norm
from pedrun_kernels.state import FAR, GOAL, NO_PATH, Person, Roadmap

_DETOUR = 0.3  # m; a path is kept until another may be this much shorter
_SHORTEST_RUN, _LONGEST_RUN = 0.08, 1.0  # m between two updates
_RUN_SHARE = 0.2  # of the distance to the point aimed at


@shared
def plan(roadmap: Roadmap, first_route: int, me: Person) -> None:
    """Set my desired direction and remaining distance.

    A goal has a route for each width that matters, from wide to narrow. I take the first one
    that fits my body and leads to the goal from here.
    """
    route, target = first_route + me.width_class, Target(NO_PATH, me.x, me.y, FAR)
    if me.target != NO_PATH:
        # Only someone who has crossed a narrow gap can have come within reach of a wider route.
        width = roadmap.routes[route].width
        if me.route == route or is_free(roadmap, width, me.plan_x, me.plan_y, me.x, me.y):
            target = _updated(roadmap, me)
    if target.total >= FAR:
        me.detour, me.rounding = 0.0, NO_PATH
        for tried in range(route, first_route + roadmap.width_classes):
            me.route, target = tried, search(roadmap, tried, me.x, me.y, 0.0, FAR)
            if target.total < FAR:
                break
    me.plan_x, me.plan_y = me.x, me.y
    if target.total >= FAR:
        me.target, me.plan_run = NO_PATH, _SHORTEST_RUN
        return
    me.target, me.remaining, me.plan_remaining = target.corner, target.total, target.total
    dx, dy = aim_past_corners(roadmap, me, target)
    distance = norm(dx, dy)
    if distance > 0.0:
        me.ex, me.ey = dx / distance, dy / distance
    me.plan_run = min(max(_RUN_SHARE * distance, _SHORTEST_RUN), _LONGEST_RUN)


@inline
def _updated(roadmap: Roadmap, me: Person) -> Target:
    """Go on along my path, and look for another if I may have strayed too far from it."""
    route, x, y = signed(me.route), me.x, me.y
    target = _towards(roadmap, route, signed(me.target), x, y)
    while target.corner != GOAL:
        successor = roadmap.successors[unsigned(route), unsigned(target.corner)]
        following = _towards(roadmap, route, signed(successor), x, y)
        if following.total >= FAR or following.total > target.total + _SHORTEST_RUN:
            break
        target = following
    if target.total >= FAR:
        return target
    # The shortest path cannot have shrunk by more than I have walked. This bounds the search.
    me.detour += norm(x - me.plan_x, y - me.plan_y) + target.total - me.plan_remaining
    if me.detour > _DETOUR:
        shorter = search(roadmap, route, x, y, target.total - me.detour, target.total)
        me.detour = 0.0
        if shorter.total < FAR:
            return shorter
    return target


@kernel
def _towards(roadmap: Roadmap, route: int, index: int, x: float, y: float) -> Target:
    """The path that starts towards this corner, or the goal. Its total is FAR if it cannot."""
    if index == GOAL:
        return straight_to_goal(roadmap, route, x, y, FAR)
    corner, total = roadmap.corners[unsigned(index)], FAR
    if is_tangent(corner, x, y) and is_free(
        roadmap, roadmap.routes[route].width, x, y, corner.x, corner.y
    ):
        total = norm(corner.x - x, corner.y - y) + roadmap.distances[route, unsigned(index)]
    return Target(index, corner.x, corner.y, total)
