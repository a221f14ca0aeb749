"""Walls as hard limits: no step may cross one, whatever the force or the time step."""

import math

from pedrun_kernels.compiler.jit import inline, kernel, signed
from pedrun_kernels.geometry import NO_CROSSING, cell_range, crossing, norm, offset_to
from pedrun_kernels.space.portals import first_passed
from pedrun_kernels.state import NONE, Person, Walls

MARGIN = 1e-3  # m; the least Walls.margin, so that rounding cannot put a centre outside


@kernel
def obstruction(walls: Walls, me: Person) -> int:
    """The wall that my step meets first or ends too near to, on the levels that it passes."""
    x0, y0, x1, y1 = move = (me.x, me.y, me.x + me.dx, me.y + me.dy)
    level, start = signed(me.level), 0.0
    while True:
        own = walls.building.levels[level]
        end, share = first_passed(walls.building, (own.first_portal, own.first_door), move, start)
        hit = _first_wall(walls, level, x0 + start * me.dx, y0 + start * me.dy, x1, y1)
        if hit != NONE or end == NONE:
            return hit
        level, start = walls.building.portals[end].beyond, share


@inline
def is_obstructed(walls: Walls, me: Person) -> bool:
    return obstruction(walls, me) != NONE


@inline
def _first_wall(walls: Walls, level: int, x0: float, y0: float, x1: float, y1: float) -> int:
    margin = walls.margin
    i0, i1 = cell_range(
        min(x0, x1) - margin,
        max(x0, x1) + margin,
        walls.grid.x0,
        walls.grid.cell,
        walls.grid.columns,
    )
    j0, j1 = cell_range(
        min(y0, y1) - margin, max(y0, y1) + margin, walls.grid.y0, walls.grid.cell, walls.grid.rows
    )
    found, earliest = NONE, math.inf
    for j in range(j0, j1):
        row = (level * walls.grid.rows + j) * walls.grid.columns
        for k in range(walls.grid.start[row + i0], walls.grid.start[row + i1]):
            line = walls.lines[walls.grid.segments[k]]
            share = crossing(x0, y0, x1, y1, line)
            if share == NO_CROSSING:
                end_x, end_y = offset_to(x1, y1, line)
                if norm(end_x, end_y) >= margin:
                    continue
                start_x, start_y = offset_to(x0, y0, line)
                if norm(end_x, end_y) >= norm(start_x, start_y):
                    continue
                share = 1.0
            if share < earliest:
                found, earliest = signed(walls.grid.segments[k]), share
    return found


@kernel
def confine(walls: Walls, me: Person) -> bool:
    """Turn a step that would hit a wall into a slide along it, or a halt. True if it had to."""
    hit = obstruction(walls, me)
    if hit == NONE:
        return False
    nx, ny = offset_to(me.x, me.y, walls.lines[hit])
    gap = norm(nx, ny)
    nx, ny = nx / gap, ny / gap
    excess = me.dx * nx + me.dy * ny - (gap - walls.margin - 0.5 * MARGIN)
    me.dx, me.dy = me.dx - excess * nx, me.dy - excess * ny
    inward = max(me.vx * nx + me.vy * ny, 0.0)
    me.vx, me.vy = me.vx - inward * nx, me.vy - inward * ny
    if is_obstructed(walls, me):
        me.dx = me.dy = me.vx = me.vy = 0.0
    me.has_history = 0
    return True
