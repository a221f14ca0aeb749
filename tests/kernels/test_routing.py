"""Floor fields against shortest ways that are known in closed form."""

import numpy as np
import pytest
import shapely
from shapely import box
from shapely.affinity import rotate

from pedrun.world import routing
from support.kernel_cases import model, plan
from support.kernel_rig import Rig
from support.twins.people import dot, length


def steered(floor, door, positions, cell=0.1):
    scenario = plan(floor, door, {"positions": positions, "desired_speed": 0})
    rig = Rig(model("csm", diameter=0.1), scenario | {"routing": {"cell": cell}})
    rig.step()  # until then people do not know how far the walls are, and follow a single node
    return rig.people


def lattice(xs, ys):
    return np.array([(x, y) for x in xs for y in ys])


def first_order(cell, distance):
    """Upwind marching from a point is off by about cell / 2 * log(distance / cell)."""
    return cell * (1 + np.log(distance / cell) / 2)


def test_a_straight_front_is_exact(monkeypatch):
    monkeypatch.setattr(routing, "_SMOOTHING", 0)
    places = lattice(np.arange(1.03, 8, 0.37), np.arange(4.01, 6, 0.41))
    people = steered(box(0, 0, 10, 10), box(9, 0, 10, 10), places)
    assert people.remaining == pytest.approx(9 - places[:, 0], abs=1e-4)  # 90 float32 sums
    assert people.direction[:, 0] == pytest.approx(1, abs=1e-7)


def test_distance_and_direction_to_a_disc_improve_with_the_cell(monkeypatch):
    monkeypatch.setattr(routing, "_SMOOTHING", 0)  # which leaves the shortest ways on purpose
    places = lattice(np.arange(1.03, 9, 0.37), np.arange(1.01, 9, 0.41))
    places = places[length(places - 5) > 1.5]
    distance, errors = length(places - 5), []
    for cell in (0.1, 0.05):
        people = steered(box(0, 0, 10, 10), shapely.Point(5, 5).buffer(0.5, 64), places, cell)
        error = abs(people.remaining - (distance - 0.5))
        angle = np.arccos(dot(people.direction, 5 - places).clip(max=distance) / distance)
        assert (error < first_order(cell, distance)).all()
        assert (angle < cell / 0.5).all()  # the angle of one cell, seen from the disc's centre
        errors.append((error.max(), angle.max()))
    coarse, fine = np.array(errors)
    assert (fine / coarse <= first_order(0.05, 5) / first_order(0.1, 5)).all()


@pytest.mark.parametrize("degrees", [0, 17, 45, 90])
@pytest.mark.parametrize("thickness", [0.001, 0.05])
def test_the_way_leads_round_a_thin_wall(degrees, thickness):
    def turned(shape):
        return rotate(shape, degrees, origin=(0, 0))

    floor = box(-3, 0, 3, 8) - box(0, 0, thickness, 6)
    places = lattice([-0.002, -0.13, -0.26, -1.5], np.arange(0.5, 5, 0.23))
    positions = shapely.get_coordinates(turned(shapely.multipoints(places)))
    people = steered(turned(floor), turned(box(thickness, 0, 3, 0.5)), positions)
    taut = length(places - (0, 6)) + thickness + 5.5
    # Routes keep up to half a metre from walls: out, half a circle round the tip, and no more.
    detour = people.remaining - taut
    assert (detour > -0.1).all()
    assert (detour < 0.5 * np.pi + first_order(0.1, taut)).all()
    up = shapely.get_coordinates(turned(shapely.Point(0, 1)))[0]
    assert (dot(people.direction, up) > 0).all()
