"""A twin's response, and how far from it rounding can take the kernel's."""

import numpy as np

from pedrun_kernels.simd.vectors import GRID
from support.twins.people import dot, length

EPS = float(np.finfo(np.float32).eps)
_ROUNDINGS = 16  # in one push, each of up to EPS / 2, and as many again in summing them
_NUDGES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])


def blur(rig):
    """The error in an offset: both ends on the grid, then float32 at the size of the floor."""
    x0, y0, x1, y1 = rig.floor.bounds
    return GRID + EPS * max(x1 - x0, y1 - y0)


def expected(rig, people, inside, k):
    """Person k's response by the twin, from all pairs, and its tolerance."""
    twin, p, me = rig.twin, rig.parameters[k], people.pick(k)
    others = people.pick(inside & (np.arange(len(inside)) != k))
    others = rig.surroundings.nearest_images(me, others)
    others = others.pick(rig.surroundings.sees(me.position, others.position))
    points = list(rig.surroundings.wall_points(me))

    def pushes(me):
        walls = [twin.wall(p, me, point, rig.dt) for point in points]
        for k, point in enumerate(points):
            if me.squeezes and length(point.position - me.position) > 0.8 * me.b:
                walls[k] = walls[k] - min(dot(walls[k], me.direction), 0) * me.direction
        return np.vstack([twin.pair(p, me, others, rig.dt), *walls])

    exact = pushes(me)
    total = exact.sum(axis=0)
    response = twin.respond(p, me, others, total, rig.dt)

    # Each push may be off by what the blur of its own offset does to it, along x and along y.
    moved = [me._replace(position=me.position + blur(rig) * nudge) for nudge in _NUDGES]
    changes = np.array([length(pushes(there) - exact) for there in moved])
    slack = changes.reshape(2, 2, -1).max(axis=1).sum() + _ROUNDINGS * EPS * length(exact).sum()
    by_push = [twin.respond(p, me, others, total + slack * nudge, rig.dt) for nudge in _NUDGES]
    by_place = [twin.respond(p, there, others, total, rig.dt) for there in moved]
    spread = sum(length(np.array(them) - response).max() for them in (by_push, by_place))
    return response, np.sqrt(2) * spread + EPS * (length(response) + 1)


def assert_agreement(rig, who=None):
    """Take one step, and compare the responses of `who`, or of everyone."""
    people, inside = rig.people, rig.inside
    found = rig.responses()
    who = np.flatnonzero(inside) if who is None else who[inside[who]]
    known = who[~np.isnan(found[who, 0])]
    assert len(known) > 0.8 * len(who)
    responses, tolerances = zip(*(expected(rig, people, inside, k) for k in known), strict=True)
    errors = length(found[known] - responses)
    worst = np.argmax(errors / tolerances)
    assert errors[worst] <= tolerances[worst], (people.pick(known[worst]), responses[worst])
