"""Hard discs: whether a step ends clear of the others and of the walls."""

from pedrun_kernels.cells import SKIN, cell_range, slots_in_row
from pedrun_kernels.geometry import norm, offset_to
from pedrun_kernels.jit import inline, unsigned
from pedrun_kernels.state import Person, Run, Scene


@inline
def within_a_step(run: Run, scene: Scene, me: Person) -> int:
    """Note on the desk all whom a step of my length could touch. Returns their number."""
    lists, noted = scene.lists, scene.desk.screens
    step = norm(me.dx, me.dy)
    radius = me.a + step + run.extent + 0.5 * SKIN + run.longest_step
    count = unsigned(0)
    j0, j1 = cell_range(me.y - radius, me.y + radius, run.y0, run.cell, run.rows)
    images = 1 if run.period > 0.0 else 0
    for image in range(-images, images + 1):
        x = me.x + image * run.period
        i0, i1 = cell_range(x - radius, x + radius, run.x0, run.cell, run.columns)
        for j in range(j0, j1):
            first, last = slots_in_row(run, lists, j, i0, i1)
            for slot in range(unsigned(first), unsigned(last)):
                place = lists.places[slot]
                dx, dy, touch = place[3] - x, place[4] - me.y, me.a + place[2]
                if 0.0 < run.period < 2.0 * abs(dx):  # it has crossed the seam since the sorting
                    dx += run.period if dx < 0.0 else -run.period
                noted[count, 0], noted[count, 1], noted[count, 2] = dx, dy, touch
                near = dx * dx + dy * dy < (touch + step) * (touch + step)
                count += unsigned(near & (slot != me.slot))
    return int(count)


@inline
def is_free(scene: Scene, me: Person, near: int, dx: float, dy: float) -> bool:
    """Whether the step ends clear of those noted and of walls, or at least leads away from them."""
    for k in range(near):
        x, y, touch = scene.desk.screens[k, 0], scene.desk.screens[k, 1], scene.desk.screens[k, 2]
        if (x - dx) * (x - dx) + (y - dy) * (y - dy) < min(touch * touch, x * x + y * y):
            return False
    if me.clearance - abs(dx) - abs(dy) >= me.a:
        return True
    walls, x, y = scene.walls, me.x + dx, me.y + dy
    i0, i1 = cell_range(x - me.a, x + me.a, walls.x0, walls.cell, walls.columns)
    j0, j1 = cell_range(y - me.a, y + me.a, walls.y0, walls.cell, walls.rows)
    for j in range(j0, j1):
        row = j * walls.columns
        for k in range(walls.cell_start[row + i0], walls.cell_start[row + i1]):
            line = walls.lines[walls.cell_walls[k]]
            then_x, then_y = offset_to(x, y, line)
            if then_x * then_x + then_y * then_y < me.a * me.a:
                now_x, now_y = offset_to(me.x, me.y, line)
                before_goal = now_x * me.ex + now_y * me.ey < me.remaining
                if before_goal and norm(then_x, then_y) < norm(now_x, now_y):
                    return False
    return True
