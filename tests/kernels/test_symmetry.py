"""A scene that is rotated, mirrored, shifted, reordered or cut finer gives the same responses."""

import numpy as np
import pytest
import shapely

from support.kernel_cases import CLUTTERED, CORRIDOR, DOOR, MODELS, cluttered, model, plan, scatter
from support.kernel_comparison import expected
from support.kernel_rig import Rig
from support.twins.people import left_of, length, unit

pytestmark = pytest.mark.parametrize("name", MODELS)

SAME, COUNT = np.eye(2), 70
CHANGES = {
    "rotate": {"matrix": np.array([unit(0.7), left_of(unit(0.7))])},
    "mirror": {"matrix": np.diag([-1.0, 1.0])},
    "shift": {"shift": (352_251.37, 5_642_236.11)},  # the packed coordinates wrap round here
    "reorder": {"order": np.random.default_rng(0).permutation(COUNT)},
    "cut": {"piece": 0.13},
}


def copy_of(name, people, matrix=SAME, shift=(0, 0), order=slice(None), piece=100):
    floor, door = (
        shapely.transform(shapely.segmentize(shape, piece), lambda xy: xy @ matrix + shift)
        for shape in (CLUTTERED, DOOR)
    )
    rig = Rig(model(name), plan(floor, door, {"count": COUNT}))
    fields = people.pick(order)._asdict()
    for key in ("position", "velocity", "heading", "direction", "course"):
        fields[key] = fields[key] @ matrix
    rig.put(**fields | {"position": fields["position"] + shift})
    found = np.empty((COUNT, 2))
    found[order] = rig.responses() @ matrix.T
    return found


def test_a_changed_scene(name):
    rig = cluttered(name, COUNT)
    scatter(rig, np.random.default_rng(0))
    people = rig.people
    wanted = rig.responses()
    tolerance = np.array([expected(rig, people, np.ones(COUNT, bool), k)[1] for k in range(COUNT)])
    for label, change in CHANGES.items():
        difference = length(copy_of(name, people, **change) - wanted)
        assert np.isnan(difference).mean() < 0.2
        assert np.nanmax(difference / tolerance) <= 2, label  # each of the two may be off


def test_a_shift_along_a_periodic_corridor(name):
    rig, shifted = Rig(model(name), CORRIDOR), Rig(model(name), CORRIDOR)
    scatter(rig, np.random.default_rng(0))
    people, inside = rig.people, rig.inside
    shifted.put(**people._replace(position=(people.position + np.array([4.1, 0])) % 9)._asdict())
    difference = length(rig.responses() - shifted.responses())
    tolerance = [expected(rig, people, inside, k)[1] for k in range(len(inside))]
    assert np.nanmax(difference / tolerance) <= 2
