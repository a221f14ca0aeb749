"""What a straight way costs: its length, or for those who count the time, more on slow ground."""

from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.geometry import Floats, ends, norm
from pedrun_kernels.routing.rays import Ray
from pedrun_kernels.space.portals import first_passed
from pedrun_kernels.state import NONE, Region, Roadmap, Route


@inline
def cost_on(roadmap: Roadmap, route: Route, ray: Ray) -> float:
    """What a straight way adds to a path on this route."""
    return timed_cost(roadmap, route.pace, ray) if route.timed else norm(ray.dx, ray.dy)


@kernel
def timed_cost(roadmap: Roadmap, pace: int, ray: Ray) -> float:
    """The length of plain floor that takes as long to walk as this way does."""
    building, (level, x, y, dx, dy, _, sense), start, shares = roadmap.building, ray, 0.0, 0.0
    while True:
        own = building.levels[unsigned(level)]
        rows = (own.first_portal, own.first_door)
        end, stop = first_passed(building, rows, (x, y, x + dx, y + dy), start)
        stop = min(stop, 1.0)
        share = stop - start
        for k in range(len(roadmap.zones)):
            zone = roadmap.zones[k]
            if zone.level == level:
                inside = _share_inside(zone, roadmap.zone_edges, ray, start, stop)
                share += inside * (1.0 / zone.speed_factor - 1.0)
        upwards = sense * (dx * own.down_x + dy * own.down_y) < 0.0
        shares += share * roadmap.slowness[pace, level, int(upwards)]
        if end == NONE:
            return float(shares * norm(dx, dy))
        level, start = building.portals[unsigned(end)].beyond, stop


@inline
def _share_inside(zone: Region, edges: Floats, ray: Ray, start: float, stop: float) -> float:
    """The share of a way that lies in a zone, between the shares `start` and `stop`."""
    _, x, y, dx, dy, _, _ = ray
    if max(x, x + dx) < zone.x0 or min(x, x + dx) > zone.x1:
        return 0.0
    if max(y, y + dy) < zone.y0 or min(y, y + dy) > zone.y1:
        return 0.0
    inside = 0.0
    for k in range(zone.first, zone.last):
        ax, ay, bx, by = ends(edges[k])
        ax, ay, bx, by = ax - x, ay - y, bx - x, by - y
        side_a, side_b = dx * ay - dy * ax, dx * by - dy * bx
        if (side_a > 0.0) != (side_b > 0.0):
            share = min(max((ax * by - ay * bx) / (side_b - side_a), start), stop)
            inside += share if side_b > 0.0 else -share  # the zone is on the left of its edges
    return inside
