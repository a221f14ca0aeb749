"""Random floors that are hard to route on, and the shortest paths on them by another method.

A floor is a room with slanted and thin walls, pillars and a recessed door, turned by any angle and
moved to any place. Floor number k is always the same.
"""

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra
from shapely import box
from shapely.affinity import rotate, translate

MIN_WIDTH = 0.5  # m; the default of routing.min_width


def floor_and_exit(number):
    """The walkable area, less the parts that are cut off from the exit, and that exit."""
    random = np.random.default_rng([number, 2718])
    while True:
        floor, door = _draft(random)
        parts = [p for p in shapely.get_parts(_roomy(floor)) if p.distance(door) < MIN_WIDTH / 2]
        if len(parts) == 1 and parts[0].area > 0.4 * floor.area:
            break
    floor = max(shapely.get_parts(floor), key=lambda part: (part & parts[0]).area)
    angle = random.choice([0, random.uniform(0, 360)], p=[0.2, 0.8])
    shift = random.uniform(-50, 50, 2)
    return tuple(translate(rotate(s, angle, origin=(0, 0)), *shift) for s in (floor, door))


def _draft(random):
    length, width = random.uniform(14, 24), random.uniform(9, 15)
    floor = box(0, 0, length, width)
    for _ in range(random.integers(2, 9)):
        half, thick = random.uniform(0.75, 3.5), random.choice([0.01, 0.05, 0.2])
        wall = rotate(box(-half, -thick / 2, half, thick / 2), random.uniform(0, 180))
        floor -= translate(wall, *random.uniform(0, [length - 2, width]))
    for _ in range(random.integers(0, 7)):
        centre = shapely.Point(random.uniform(1, [length - 2, width - 1]))
        pillar = centre.buffer(random.uniform(0.1, 0.7), quad_segs=random.choice([1, 2, 8]))
        floor -= rotate(pillar, random.uniform(0, 90))
    side, y = random.uniform(0.9, 2), random.uniform(0, width - 2)
    if random.random() < 0.6:  # at the end of a recess
        depth = random.uniform(0.3, 2.5)
        floor |= box(length - 0.01, y, length + depth, y + side)
        return floor, box(length + depth - random.uniform(0.05, 0.3), y, length + depth, y + side)
    x = random.choice([length - 0.5, random.uniform(1, length - 2)])  # on a wall, or anywhere
    pieces = shapely.get_parts(box(x, y, x + random.uniform(0.3, 1), y + side) & floor)
    return floor, max(pieces, key=shapely.area)


def _roomy(floor, width=MIN_WIDTH):
    """Where a centre can be if it keeps to gaps of this width."""
    return floor.buffer(-width / 2, quad_segs=3)


def start_area(floor, door, width=MIN_WIDTH):
    """The part of the floor from which the exit can be reached."""
    near = door.buffer(width / 2 + 0.01)
    return max(
        (p for p in shapely.get_parts(_roomy(floor, width)) if p.intersects(near)), key=shapely.area
    )


def scenario(floor, door, *groups):
    return {"type": "plan", "walkable": floor.wkt, "exits": {"door": door.wkt}, "groups": groups}


def shortest_paths(floor, door, starts, width=MIN_WIDTH):
    """The lengths for a body of this width, from Shapely's predicates and SciPy's Dijkstra."""
    room = start_area(floor, door, width)
    free = room.buffer(1e-6) | door.buffer(width / 2 + 0.02) & floor
    shapely.prepare(free)
    points = np.vstack([starts, shapely.get_coordinates(room)])
    i, j = np.triu_indices(len(points), 1)
    lines = shapely.linestrings(np.stack([points[i], points[j]], axis=1))
    seen = shapely.covers(free, lines)
    graph = np.zeros((len(points) + 1, len(points) + 1))
    graph[i[seen], j[seen]] = shapely.length(lines[seen])
    last = shapely.shortest_line(shapely.points(points), door)
    direct = shapely.covers(free, last) | (shapely.length(last) == 0)
    graph[:-1, -1] = np.where(direct, shapely.length(last) + 1e-9, 0)
    return dijkstra(graph, directed=False, indices=len(points))[: len(starts)]


def random_starts(floor, door, count, number):
    random, room = np.random.default_rng([number, 31]), start_area(floor, door).buffer(-0.01)
    points = random.uniform(room.bounds[:2], room.bounds[2:], (50 * count + 50, 2))
    return points[shapely.contains_xy(room - door, *points.T)][:count]
