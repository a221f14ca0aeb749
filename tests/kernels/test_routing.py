"""Routes against shortest paths that are known in closed form, or found by another method."""

import numpy as np
import pytest
import shapely
from shapely import box
from shapely.affinity import rotate, translate

import generated_floors as floors
from support.kernel_cases import model, plan
from support.kernel_rig import Rig
from support.twins.people import dot, length

GOAL_DEPTH = 0.15  # m; paths end this far inside a goal


def steered(floor, door, positions, diameter=0.1, **keys):
    scenario = plan(floor, door, {"positions": positions}) | keys
    return Rig(model("csm", diameter=diameter), scenario).people


def lattice(xs, ys):
    return np.array([(x, y) for x in xs for y in ys])


def test_on_an_open_floor_people_head_for_the_nearest_point_of_the_goal():
    places = lattice(np.arange(1.03, 9, 0.37), np.arange(1.01, 9, 0.41))
    places = places[length(places - 5) > 1.5]
    people = steered(box(0, 0, 10, 10), box(4.5, 4.5, 5.5, 5.5), places)
    offsets = places.clip(4.5 + GOAL_DEPTH, 5.5 - GOAL_DEPTH) - places
    assert people.remaining == pytest.approx(length(offsets), abs=1e-9)
    assert people.direction == pytest.approx(offsets / length(offsets)[:, None], abs=1e-9)


@pytest.mark.parametrize("degrees", [0, 17, 45, 90])
@pytest.mark.parametrize("thickness", [0.001, 0.05])
@pytest.mark.parametrize("origin", [(0, 0), (712_400, 6_603_600)])
def test_the_way_leads_round_a_thin_wall(degrees, thickness, origin):
    def moved(shape):
        return translate(rotate(shape, degrees, origin=(0, 0)), *origin)

    floor = box(-3, 0, 3, 8) - box(0, 0, thickness, 6)
    places = lattice([-0.002, -0.13, -0.26, -1.5], np.arange(0.5, 5, 0.23))
    positions = shapely.get_coordinates(moved(shapely.multipoints(places)))
    people = steered(moved(floor), moved(box(thickness, 0, 3, 0.5)), positions)
    taut = length(places - (0, 6)) + thickness + np.hypot(5.5 + GOAL_DEPTH, GOAL_DEPTH)
    assert people.remaining == pytest.approx(taut, abs=3e-3)  # four times half a millimetre
    # The direction is a tangent of the circle of 0.3 m round the wall's tip.
    to_tip = shapely.get_coordinates(moved(shapely.Point(0, 6))) - positions
    beside = np.sqrt(dot(to_tip, to_tip) - dot(to_tip, people.direction) ** 2)
    assert beside == pytest.approx(0.3, abs=2e-3)


@pytest.mark.parametrize(
    ("diameter", "min_width", "through"),
    [(0.3, 0.4, 3), (0.3, 0.5, 5), (0.7, 0.5, 5), (0.8, 0.5, 9), (0.3, 0.75, 9), (1.4, 0.5, 3)],
)
def test_the_way_takes_the_nearest_gap_that_is_wide_enough(diameter, min_width, through):
    """Where none is, people try the narrow ones, and the stall tells where they are stuck."""
    gaps = [box(5, y - w / 2, 5.01, y + w / 2) for y, w in ((3, 0.45), (5, 0.7), (9, 1.2))]
    floor = box(0, 0, 10, 12) - (box(5, 0, 5.01, 12) - shapely.union_all(gaps))
    people = steered(floor, box(9, 0, 10, 1), [(1, 1)], diameter, routing={"min_width": min_width})
    ex, ey = people.direction[0]
    assert 1 + 4 * ey / ex == pytest.approx(through, abs=0.6)


def test_no_way_leads_between_two_blocks_that_touch_at_a_point():
    floor = box(0, 0, 10, 10) - box(4, 1, 5, 5) - box(5, 5, 6, 9)
    people = steered(floor, box(5.5, 3.5, 6.5, 4.5), [(4, 6)])
    assert people.remaining[0] > 5 + 1 + 2.5


@pytest.mark.parametrize("number", range(12))
def test_distances_on_generated_floors_lie_between_two_independent_bounds(number):
    floor, door = floors.floor_and_exit(number)
    starts = floors.random_starts(floor, door, 6, number)
    found = np.array([steered(floor, door, [start]).remaining[0] for start in starts])
    assert (found <= floors.shortest_paths(floor, door, starts) + 2 * GOAL_DEPTH).all()
    assert (found >= floors.shortest_paths(floor, door, starts, width=0.002) - 0.01).all()
