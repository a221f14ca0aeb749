"""The walls near a person: those that may act on them, and those that may hide something."""

from pedrun_kernels.compiler.jit import inline, unsigned
from pedrun_kernels.geometry import Floats, cell_range, ends, larger, offset_to
from pedrun_kernels.neighbours.batches import ENTRY, WALL
from pedrun_kernels.neighbours.cells import X, Y, level_near, levels_around, slack_of
from pedrun_kernels.space.portals import before
from pedrun_kernels.state import NONE, Person, Portal, RunState, Scene

_ON_LINE = 1e-4  # m


@inline
def find_walls(run: RunState, scene: Scene, me: Person) -> tuple[int, int]:
    """Fill Scratch.found and Scratch.occluders. Returns their lengths."""
    walls, scratch, x, y, slack = (scene.walls, scene.scratch, me.x, me.y, slack_of(scene.lists))
    segments, lines, visited, found = walls.segments, walls.lines, scratch.visited, scratch.found
    acting = run.wall_reach + me.listed_extent + slack
    hiding = max(min(run.reach + me.listed_extent + run.extent, run.cutoff) + slack, acting)
    grid, portals = walls.grid, walls.building.portals
    i0, i1 = cell_range(x - hiding, x + hiding, grid.x0, grid.cell, grid.columns)
    j0, j1 = cell_range(y - hiding, y + hiding, grid.y0, grid.cell, grid.rows)
    occluders = count = 0
    scratch.visit[0] = visit = scratch.visit[0] + 1
    for end in levels_around(scene.lists, me):
        level = level_near(scene.lists, me, end, hiding)
        if level == NONE:
            continue
        for j in range(j0, j1):
            row = (level * grid.rows + j) * grid.columns
            for k in range(grid.start[unsigned(row + i0)], grid.start[unsigned(row + i1)]):
                w = unsigned(grid.segments[unsigned(k)])
                if visited[w] == visit:
                    continue
                visited[w] = visit
                wall, (ax, ay, bx, by) = segments[w], ends(lines[w])
                if level != me.level and not _lies_beyond(portals[unsigned(end)], lines[w]):
                    continue
                ux, uy, length, px, py = wall.ux, wall.uy, wall.length, wall.before_x, wall.before_y
                ax, ay = ax - x, ay - y
                foot, height = -(ax * ux + ay * uy), ax * uy - ay * ux
                beyond = larger(larger(-foot, foot - length), 0.0)
                square = beyond * beyond + height * height
                occluder = scratch.occluders[unsigned(occluders)]
                occluder.ax, occluder.ay, occluder.bx, occluder.by = ax, ay, bx - x, by - y
                occluder.wall = w
                # From behind a wall, I can get in front of it only round one of its ends.
                at_end = (foot < slack) | (foot > length - slack)
                faces = (height > 0.0) | (at_end & (height > -slack))
                occluders += walls.hides[w] & faces & (square <= hiding * hiding)
                on_face = (beyond < slack) & faces
                on_corner = (foot < slack) & (ax * px + ay * py < slack) & (px * uy < py * ux)
                found[WALL, unsigned(count)] = w
                count += (square < acting * acting) & (on_face | on_corner)
    for k in range(unsigned(count)):
        dx, dy = offset_to(x, y, lines[unsigned(found[WALL, k])])
        scratch.offsets[X, k], scratch.offsets[Y, k], found[ENTRY, k] = dx, dy, NONE
    return count, occluders


@inline
def _lies_beyond(portal: Portal, wall: Floats) -> bool:
    """Whether a wall reaches past the line of a stair's end, or runs along it."""
    a, b = before(portal, wall[0], wall[1]), before(portal, wall[2], wall[3])
    return min(a, b) < -_ON_LINE or max(a, b) < _ON_LINE
