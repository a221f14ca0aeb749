"""Shortest paths touch corners, but people keep a distance from them.

Each corner is given a circle, and people aim along its tangent. For a free walker the circle is
just wider than the body. People in a crowd widen it, so that the crowd fills a bend or a wide door
instead of queueing at its edge. The constants here were fitted together with the model `ahm`.
"""

import math

from pedrun_kernels.compiler.jit import inline, kernel, unsigned
from pedrun_kernels.geometry import cell_range, ends, norm
from pedrun_kernels.routing.rays import is_free
from pedrun_kernels.routing.shortest_paths import PathStart, heights
from pedrun_kernels.state import GOAL, NO_PATH, Corner, Person, Roadmap

_CLEARANCE, _BODY_CLEARANCE = 0.3, 0.1  # m; the least radius, and what it adds to a wide body's
_LOOK_AHEAD = 3.0  # m
_ROUNDS = 3  # a turn away from one corner can lead towards another
_FEW, _MANY = 1.0, 3.5  # neighbours with whom the circle starts to widen, and is fully wide
_DOOR_SHARE = 0.45  # of a door's width: the widest circle round its jamb
_CUT_WIDTH = 2.4  # m; in a wider bend, only the lanes within this of the corner cut it
_IN_BEND = 0.1  # m before the corner
_STEEPEST = 0.91  # the sine of the widest turn away from a corner that a crowd brings about
_ROUND = 0.99  # the same for those who walk round it; at 1 the tangent has no length


@kernel
def aim_past_corners(roadmap: Roadmap, me: Person, target: PathStart) -> tuple[float, float]:
    """The vector to the point that I should walk towards."""
    width, own = roadmap.routes[me.route].width, max(_CLEARANCE, me.radius + _BODY_CLEARANCE)
    dx, dy = target.x - me.x, target.y - me.y
    straight_x, straight_y = dx, dy
    if target.corner != GOAL:
        corner = roadmap.corners[unsigned(target.corner)]
        before, after = heights(corner, me.x, me.y)
        side = 1.0 if before > after else -1.0
        dx, dy = _tangent(corner, me, min(own, 0.5 * corner.room), side)
        ends_flight = corner.is_newel and me.level >= roadmap.building.floors
        if ends_flight or not _is_passing(roadmap, me, straight_x, straight_y):
            me.rounding, me.side = target.corner, side
    elif not _is_passing(roadmap, me, dx, dy):
        me.rounding = NO_PATH

    if me.rounding != NO_PATH and me.neighbours > _FEW:
        corner = roadmap.corners[unsigned(me.rounding)]
        x, y = _tangent(corner, me, _widened(corner, me, own, roadmap.building.floors), me.side)
        if me.side * (dx * y - dy * x) > 0.0 and is_free(roadmap, width, me, me.x + x, me.y + y):
            dx, dy = x, y

    for _ in range(_ROUNDS):
        x, y = _past_grazed_corner(roadmap, me, target, own, dx, dy)
        if x == dx and y == dy:
            break
        dx, dy = x, y
    if (dx != straight_x or dy != straight_y) and not _leads_on(roadmap, me, dx, dy):
        return straight_x, straight_y
    return dx, dy


@inline
def _is_passing(roadmap: Roadmap, me: Person, dx: float, dy: float) -> bool:
    """Whether the corner that my path last bent at is still ahead, and on the same side."""
    if me.rounding == NO_PATH:
        return False
    corner = roadmap.corners[unsigned(me.rounding)]
    x, y = corner.x - me.x, corner.y - me.y
    nearer = x * x + y * y < dx * dx + dy * dy
    return nearer and x * dx + y * dy > 0.0 and me.side * (x * dy - y * dx) > 0.0


@inline
def _widened(corner: Corner, me: Person, own: float, floors: int) -> float:
    """The radius at which I pass a corner in a crowd. People side by side keep their order."""
    before, after = heights(corner, me.x, me.y)
    height = max(before if me.side > 0.0 else after, 0.0)  # my distance from the corner's wall
    distance = norm(corner.x - me.x, corner.y - me.y)
    on_flight = me.level >= floors
    is_turning = corner.is_newel and (on_flight or distance < corner.room)
    is_door = corner.is_jamb and not is_turning
    widest, outer = _DOOR_SHARE * corner.room if is_door else corner.room - own, 0.0
    if is_turning:
        # A stair has two bends in a row. Cutting both would leave a single file.
        radius, outer = min(height if on_flight else distance, widest), 1.0
    elif is_door or height > corner.room:
        # At a door, or from an open floor, my bearing decides my place across the passage.
        radius = min(height, own + (widest - own) * height / max(distance, own))
    else:
        # In a corridor I keep to my lane. Within the bend, the inner lanes cut it the most.
        if min(before, after) > -_IN_BEND:
            outer = min(distance / min(corner.room, _CUT_WIDTH), 1.0)
            outer *= outer * outer
        radius = min(height + (distance - height) * outer, widest)
    steepest = min(_STEEPEST + (1.0 - _STEEPEST) * outer, _ROUND)
    crowding = min((me.neighbours - _FEW) / (_MANY - _FEW), 1.0)
    return min(min(own, 0.5 * corner.room) + crowding * max(radius - own, 0.0), steepest * distance)


@inline
def _tangent(corner: Corner, me: Person, radius: float, side: float) -> tuple[float, float]:
    """The vector to where I touch a corner's circle. With side 1, I pass it on its left.

    From inside the circle, the way leads round the corner and a little outwards.
    """
    x, y = corner.x - me.x, corner.y - me.y
    square = x * x + y * y
    distance = math.sqrt(square)
    if distance == 0.0:
        return me.route_x, me.route_y
    if distance > radius:
        length = math.sqrt(square - radius * radius)
        along, across = length * length / square, side * length * radius / square
    else:
        along, across = 1.0 - radius / distance, side * radius / distance
    return along * x - across * y, along * y + across * x


@inline
def _past_grazed_corner(
    roadmap: Roadmap, me: Person, target: PathStart, own: float, dx: float, dy: float
) -> tuple[float, float]:
    """Turn my way past the nearby corner whose circle it cuts at the widest angle, if any."""
    length, grid = norm(dx, dy), roadmap.grid
    if length == 0.0:
        return dx, dy
    ex, ey, ahead = dx / length, dy / length, min(length, _LOOK_AHEAD)
    end_x, end_y = me.x + ahead * ex, me.y + ahead * ey
    low, high = min(me.x, end_x) - own, max(me.x, end_x) + own
    i0, i1 = cell_range(low, high, grid.x0, grid.cell, grid.columns)
    low, high = min(me.y, end_y) - own, max(me.y, end_y) + own
    j0, j1 = cell_range(low, high, grid.y0, grid.cell, grid.rows)
    least_cos, path_x, path_y = 1.0 - 1e-6, target.x - me.x, target.y - me.y
    for j in range(me.level * grid.rows + j0, me.level * grid.rows + j1):
        for k in range(grid.start[j * grid.columns + i0], grid.start[j * grid.columns + i1]):
            wall = unsigned(grid.segments[unsigned(k)])
            index = roadmap.corner_at[wall]
            if index < 0 or index == target.corner:
                continue
            corner = roadmap.corners[unsigned(index)]
            x, y, _, _ = ends(roadmap.barriers[wall])  # a path may pass between it and its node
            x, y, radius = x - me.x, y - me.y, min(own, 0.5 * corner.room)
            along, beside = x * ex + y * ey, x * ey - y * ex
            side = 1.0 if beside > 0.0 else -1.0
            # An earlier turn may have swung my way over this corner. The path says which side.
            if 0.0 < x * path_x + y * path_y < path_x * path_x + path_y * path_y:
                side = 1.0 if x * path_y > y * path_x else -1.0
            if 0.0 < along < ahead and side * beside < radius:
                to_x, to_y = _tangent(corner, me, radius, side)
                cos = (to_x * ex + to_y * ey) / norm(to_x, to_y)
                if cos < least_cos and is_free(roadmap, 1e-9, me, corner.x, corner.y):
                    dx, dy, least_cos = to_x, to_y, cos
    return dx, dy


@inline
def _leads_on(roadmap: Roadmap, me: Person, dx: float, dy: float) -> bool:
    return is_free(roadmap, roadmap.routes[me.route].width, me, me.x + dx, me.y + dy)
