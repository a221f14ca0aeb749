"""From a model's response to a new velocity and a proposed step."""

import math

from pedrun_kernels.compiler.jit import inline
from pedrun_kernels.state import ADAMS_BASHFORTH, FIRST_ORDER, Person

_AT_REST = 1e-9  # m/s; left to decay further, velocities turn denormal and slow the CPU


@inline
def integrate(me: Person, rx: float, ry: float, dt: float, integrator: int) -> None:
    """(rx, ry) is an acceleration, or a velocity for FIRST_ORDER."""
    if integrator == ADAMS_BASHFORTH:
        if not me.has_history:
            me.old_ax, me.old_ay, me.old_vx, me.old_vy = rx, ry, me.vx, me.vy
            me.has_history = 1
        me.dx, me.dy = dt * (1.5 * me.vx - 0.5 * me.old_vx), dt * (1.5 * me.vy - 0.5 * me.old_vy)
        vx, vy = (
            me.vx + dt * (1.5 * rx - 0.5 * me.old_ax),
            me.vy + dt * (1.5 * ry - 0.5 * me.old_ay),
        )
        me.old_ax, me.old_ay, me.old_vx, me.old_vy = rx, ry, me.vx, me.vy
    else:
        # Euler moves with the new velocity: with the old one, stiff contacts gain energy.
        vx, vy = (rx, ry) if integrator == FIRST_ORDER else (me.vx + dt * rx, me.vy + dt * ry)
        me.dx, me.dy = dt * vx, dt * vy
    me.vx = 0.0 if abs(vx) < _AT_REST else vx
    me.vy = 0.0 if abs(vy) < _AT_REST else vy


@inline
def limit_speed(me: Person, most_squared: float, dt: float) -> None:
    """Shorten the new velocity and step to a highest speed.

    Where repulsion grows with speed, an explicit step overshoots for someone who is wedged in.
    The heading flips, the next force is larger still, and the run blows up within a few steps.
    """
    square = me.vx * me.vx + me.vy * me.vy
    if square > most_squared:
        share = math.sqrt(most_squared / square)
        me.vx, me.vy, me.has_history = share * me.vx, share * me.vy, 0
        me.dx, me.dy = dt * me.vx, dt * me.vy
