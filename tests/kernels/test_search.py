"""The search in bands, on floors with many exits, against a search of all paths."""

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import dijkstra
from shapely import box
from shapely.affinity import rotate, translate

from support.kernel_cases import model
from support.kernel_rig import Rig

GOAL_DEPTH = 0.15  # m; paths end this far inside a goal
PER_BEND = 2e-3  # m; paths keep half a millimetre from both walls of a corner


def floor_and_exits(seed, spacing, exits):
    """A wall at any angle in most squares of a grid, and an exit in each of the others."""
    random = np.random.default_rng(seed)
    middles = spacing * (random.permutation([(i, j) for i in range(6) for j in range(5)]) + 0.5)
    wall = box(-0.38 * spacing, -0.1, 0.38 * spacing, 0.1)
    walls = [translate(rotate(wall, random.uniform(0, 180)), *at) for at in middles[exits:]]
    doors = [translate(box(-0.5, -0.5, 0.5, 0.5), *at) for at in middles[:exits]]
    return box(0, 0, 6 * spacing, 5 * spacing) - shapely.union_all(walls), doors


def shortest(floor, doors, starts):
    """The length of each start's path, and its number of bends."""
    corners = np.vstack([ring.coords[:-1] for ring in floor.interiors])
    points, free = np.vstack([starts, corners]), floor.buffer(1e-7)
    shapely.prepare(free)
    i, j = np.triu_indices(len(points), 1)
    lines = shapely.linestrings(np.stack([points[i], points[j]], axis=1))
    graph = np.full((len(points) + 1, len(points) + 1), np.inf)
    graph[i, j] = np.where(shapely.covers(free, lines), shapely.length(lines), np.inf)
    for door in doors:
        ring = shapely.get_coordinates(door.buffer(-GOAL_DEPTH, join_style="mitre"))
        edges = shapely.linestrings(np.stack([ring[:-1], ring[1:]], axis=1))
        last = shapely.shortest_line(shapely.points(points)[:, None], edges)
        lengths = np.where(shapely.covers(free, last), shapely.length(last), np.inf)
        graph[:-1, -1] = np.minimum(graph[:-1, -1], lengths.min(axis=1))
    totals, following = dijkstra(graph, False, len(points), return_predecessors=True)
    bends, at = np.zeros(len(starts)), following[: len(starts)]
    while (on_the_way := at != len(points)).any():
        bends, at = bends + on_the_way, np.where(on_the_way, following[at], at)
    return totals[: len(starts)], bends


def walking(floor, doors, seed):
    places = np.random.default_rng(seed).uniform(floor.bounds[:2], floor.bounds[2:], (60, 2))
    room = (floor - shapely.union_all(doors)).buffer(-0.3)
    scenario = {
        "type": "plan",
        "walkable": floor.wkt,
        "exits": {f"exit {k}": door.wkt for k, door in enumerate(doors)},
        "groups": [{"positions": places[shapely.contains_xy(room, *places.T)].tolist()}],
    }
    return Rig(model("csm", diameter=0.1), scenario)


# With 70 m between the walls, paths are longer than the last band.
@pytest.mark.parametrize(("spacing", "exits"), [(5, 1), (5, 9), (20, 5), (70, 1), (70, 6)])
@pytest.mark.parametrize("seed", range(2))
def test_the_first_path_is_the_shortest(seed, spacing, exits):
    floor, doors = floor_and_exits(seed, spacing, exits)
    people = walking(floor, doors, seed).people
    wanted, bends = shortest(floor, doors, people.position)
    assert bends.any()
    assert (abs(people.remaining - wanted) <= 1e-6 + PER_BEND * bends).all()


@pytest.mark.parametrize("seed", range(2))
def test_a_path_that_is_kept_stays_near_the_shortest(seed):
    """People are led round in circles, so that other ways and exits become the nearest."""
    floor, doors = floor_and_exits(seed, 8, 5)
    rig = walking(floor, doors, seed)
    angles = np.arange(len(rig.records), dtype=float)
    for turn in range(3):
        for _ in range(round(3 / rig.dt)):
            rig.records["ex"], rig.records["ey"] = np.cos(angles + turn), np.sin(angles + turn)
            rig.engine.run["stale"] = True
            rig.step()
        own = rig.records[rig.inside]
        wanted, bends = shortest(floor, doors, np.column_stack([own["plan_x"], own["plan_y"]]))
        excess = own["plan_remaining"] - wanted
        assert (excess >= -1e-6 - PER_BEND * bends).all()
        assert (excess <= 0.3 + 0.01 + PER_BEND * bends).all()  # the detour allowed, and its slack
