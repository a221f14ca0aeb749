"""A heading that follows a wanted direction with a delay, and sways when its owner is stuck."""

import math

from pedrun_kernels.compiler.jit import inline
from pedrun_kernels.geometry import norm
from pedrun_kernels.rng import unit_noise
from pedrun_kernels.state import WALKING, Person, RunState

_PATIENCE, _GROWTH = 2.0, 4.0  # s without progress until the sway grows, and for which it grows


@inline
def relax_heading(me: Person, x: float, y: float, share: float) -> None:
    """Move my heading by a share of its difference from the direction of (x, y)."""
    size, share = norm(x, y), min(share, 1.0)
    if size > 0.0:
        hx, hy = me.hx + share * (x / size - me.hx), me.hy + share * (y / size - me.hy)
        length = norm(hx, hy)
        if length > 0.0:
            me.hx, me.hy = hx / length, hy / length


@inline
def sway(me: Person, run: RunState, stuck: float) -> float:
    """A random turn, as a tangent: an Ornstein-Uhlenbeck process over 1 s.

    Its standard deviation grows from 0 to `stuck` for someone who walks and makes no progress.
    """
    me.sway += math.sqrt(2.0 * run.dt) * unit_noise(me.seed, 2 * run.step) - run.dt * me.sway
    waited = run.step * run.dt - me.progress_time if me.activity == WALKING else 0.0
    return me.sway * stuck * min(max((waited - _PATIENCE) / _GROWTH, 0.0), 1.0)
