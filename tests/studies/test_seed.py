"""A design is drawn with the checked seed, however the file writes it."""

import pytest

from pedrun import InputError
from support.cases import design_of

RANGES = {"model.time_gap": [0.5, 1.5], "model.diameter": [0.2, 0.4]}


def points(seed):
    pytest.importorskip("SALib")
    sweep = {"sensitivity": {"method": "morris", "count": 4, "ranges": RANGES}}
    source = {"model": {"type": "csm"}, "scenario": {"type": "ring"}, "sweep": sweep, "seed": seed}
    return [point.values for point in design_of(source).points]


@pytest.mark.parametrize(("written", "seed"), [(5.0, 5), (1e3, 1000), ("5.0", 5), (" 5", 5)])
def test_a_morris_design_follows_the_checked_seed(written, seed):
    assert points(written) == points(seed) != points(1)


def test_a_wrong_seed_is_reported_once():
    with pytest.raises(InputError, match=r"^settings: seed: [^\n]*5\.5$"):
        points(5.5)
