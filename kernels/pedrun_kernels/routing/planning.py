"""A person's path, brought up to date every few steps. In between, its direction is kept."""

from pedrun_kernels.compiler.jit import inline, kernel, signed, unsigned
from pedrun_kernels.geometry import norm
from pedrun_kernels.routing.corners import aim_past_corners
from pedrun_kernels.routing.costs import cost_on
from pedrun_kernels.routing.rays import AGAINST, ALONG, ANY, FREE, Ray, first_barrier, is_free
from pedrun_kernels.routing.shortest_paths import PathStart, is_tangent, search, straight_to_goal
from pedrun_kernels.space.regions import People
from pedrun_kernels.state import END, FAR, GOAL, NO_PATH, NONE, Person, Roadmap, Wayfinding

_DETOUR = 0.3  # m; a path is kept until another may be this much shorter
_SHORTEST_RUN, _LONGEST_RUN = 0.08, 1.0  # m between two updates
_RUN_SHARE = 0.2  # of the distance to the point aimed at
_SLACK = 0.01  # m
_THROUGH = 0.1  # m; the route to a via ends just before it, so people aim this far beyond


@inline
def plan_again(me: People, via: int) -> None:
    """Forget my path. The next one is made at the end of this step, by way of `via` or NONE."""
    me.via, me.target, me.plan_run, me.best = via, NO_PATH, 0.0, FAR


@kernel
def plan(ways: Wayfinding, me: Person) -> bool:
    """Set the direction of my path, and my remaining distance. False if no way leads to my goal."""
    roadmap, goal = ways.roadmap, ways.goals[unsigned(me.goal)]
    while True:
        first, last = goal.route + me.width_class, goal.route + roadmap.width_classes
        if me.via != NONE:
            first = ways.choices.first_route + me.via
            last = first + 1
        target = _first_path(roadmap, first, last, me)
        if target.total < FAR:
            break
        if me.via == NONE:
            me.target, me.plan_x, me.plan_y, me.plan_run = NO_PATH, me.x, me.y, _SHORTEST_RUN
            return False
        plan_again(me, NONE)
    if me.target == NO_PATH:
        onward = 0.0 if me.via == NONE else ways.choices.onward[goal.choice, me.via]
        me.best, me.surplus, me.onward = FAR, 0.0, onward if onward < FAR else 0.0
    me.plan_x, me.plan_y, me.target, me.edge = me.x, me.y, target.corner, target.edge
    if roadmap.routes[me.route].timed:
        _note_surplus(roadmap, me, target)
    me.remaining, me.plan_remaining = target.total - me.surplus + me.onward, target.total
    dx, dy = aim_past_corners(roadmap, me, target)
    if me.via != NONE and target.corner == GOAL:
        portal = roadmap.building.portals[me.via]
        if portal.kind != END:
            dx, dy = dx + _THROUGH * portal.nx, dy + _THROUGH * portal.ny
    distance = norm(dx, dy)
    if distance > 0.0:
        me.route_x, me.route_y = dx / distance, dy / distance
    me.sight = distance
    me.plan_run = min(max(_RUN_SHARE * distance, _SHORTEST_RUN), _LONGEST_RUN)
    return True


@inline
def _note_surplus(roadmap: Roadmap, me: Person, target: PathStart) -> None:
    """Near the goal, `remaining` must be a true distance. Progress is still judged by the cost."""
    rest = 0.0 if target.corner == GOAL else roadmap.distances[me.route, target.corner]
    surplus = target.total - rest - norm(target.x - me.x, target.y - me.y)
    me.best, me.surplus = me.best + me.surplus - surplus, surplus


@inline
def _first_path(roadmap: Roadmap, first: int, last: int, me: Person) -> PathStart:
    """My path on the first of these routes that leads to the goal from here.

    A goal has a route for each width that matters, from wide to narrow.
    """
    target = PathStart(NO_PATH, me.x, me.y, FAR, NONE)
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
                break
    return target


@inline
def _updated(roadmap: Roadmap, me: Person) -> PathStart:
    """Go on along my path, and look for another if I may have strayed too far from it."""
    route, x, y = signed(me.route), me.x, me.y
    own, back_x, back_y = roadmap.routes[route], me.plan_x - x, me.plan_y - y
    moved = cost_on(roadmap, own, Ray(signed(me.level), x, y, back_x, back_y, ANY, AGAINST))
    # No path can have shrunk, nor mine have grown, by more than I have walked.
    least, most = me.plan_remaining - me.detour - moved - _SLACK, me.plan_remaining + moved + _SLACK
    if own.timed:  # there, a step aside can move a whole piece into a zone or out of it
        least, most = 0.0, most + _DETOUR
    target = _towards(roadmap, route, signed(me.target), me, least, most)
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
) -> PathStart:
    """The path that starts towards this corner, or the goal. FAR if it is blocked or too long."""
    level, x, y = signed(me.level), me.x, me.y
    if index == GOAL:
        return straight_to_goal(roadmap, route, level, x, y, least, most)
    corner, own = roadmap.corners[unsigned(index)], roadmap.routes[route]
    ray = Ray(level, x, y, corner.x - x, corner.y - y, signed(corner.level), ALONG)
    total = cost_on(roadmap, own, ray) + roadmap.distances[route, unsigned(index)]
    if (
        total > most
        or not is_tangent(corner, x, y)
        or first_barrier(roadmap, own.width, own.rule, ray, FREE) != FREE
    ):
        total = FAR
    return PathStart(index, corner.x, corner.y, total, NONE)
