"""Which round bodies touch, against a look at every pair."""

import numpy as np
import pytest

from pedrun.world.bodies import ROUNDING, first_come, touching


def scattered(seed, count, origin):
    random = np.random.default_rng(seed)
    return np.column_stack(
        [origin + random.uniform(-5, 5, (count, 2)), random.uniform(0.1, 0.4, count)]
    )


def touch(a, b):
    return np.hypot(*(a[:2] - b[:2])) < a[2] + b[2] + ROUNDING


@pytest.mark.parametrize("origin", [0, -700, 5_600_000])
def test_touching_finds_each_pair_once(origin):
    a, b = scattered(0, 90, origin), scattered(1, 150, origin + 2)
    wanted = [(i, j) for i in range(len(a)) for j in range(len(b)) if touch(a[i], b[j])]
    assert len(wanted) > 50
    assert sorted(zip(*touching(a, b), strict=True)) == wanted


def test_only_those_who_found_room_keep_later_ones_out():
    bodies, kept = scattered(2, 300, 0), []
    for k, body in enumerate(bodies):
        if not any(touch(body, bodies[other]) for other in kept):
            kept.append(k)
    assert np.flatnonzero(first_come(bodies)).tolist() == kept
