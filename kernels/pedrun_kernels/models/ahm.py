"""Anticipating headway model. Equation numbers are those of docs/ahm.md.

People turn aside from those whom they would come close to, and walk as fast as the people in their
way allow. g is the desired direction (ex, ey), e the heading (hx, hy), and u the unit vector to the
other person (pair.ex, pair.ey).
"""

import math
from typing import NamedTuple

from pedrun_kernels.geometry import norm
from pedrun_kernels.models.laws import (
    FAR,
    Bodies,
    Pairs,
    Person,
    RunState,
    Simd,
    WallPoints,
    clip,
    exp,
    inline,
    maximum,
    minimum,
    sqrt,
    where,
)
from pedrun_kernels.models.turning import relax_heading, sway
from pedrun_kernels.simd.vectors import Mask

_HORIZON = 1.5  # s; people look no further ahead
_UNDECIDED = 0.05  # m; the turn fades out for someone who will be this nearly straight ahead
_CONTACT = 15.0  # 1/m; the push from someone within the margin
_WALL_RANGE, _WALL_MARGIN, WALL_CUTOFF = 0.04, 0.04, 1.0  # m
_WALL_EXPONENT = 3.0  # the greatest in eq. 5
_WALL_CONTACT = 2.0 * _CONTACT  # 1/m; the push from a wall within its margin
_RETREAT = 2.0  # the step back of someone who touches the person ahead, over the push
_SAME_SPEED = 1e-4  # m2/s2; added in eq. 2 for two who keep their distance
_URGE_SLOPE, _LEAST_URGE = 0.5, 0.3  # m2; and the urge that is left in a jam
_ONCOMING_SLOPE = 2.0  # others count as oncoming from 60 degrees on, and fully from 90
_LEADER_GAP = 10.0  # 1/m; within its inverse, a leader's speed counts less
_LEAST_ROOM = 1e-6  # keeps eq. 9 finite at the edge of the way
_USUAL_STEP = 0.05  # s
_COURSE_TIME = 8.0  # s over which the course is averaged
_USUAL_SPEED = 1.34  # m/s
_SHORTEST_GAP = 0.2  # s; people take at least this long to close the gap between two bodies


class Parameters(NamedTuple):
    diameter: float  # l
    margin: float  # m
    cutoff: float  # R
    strength: float  # k
    oncoming_strength: float  # k'
    range: float  # D
    keep_right: float  # b
    pressure: float  # P
    jam_density: float
    wall_distance: float
    stuck_noise: float
    turn_time: float
    time_gap: float  # T
    pace_share: float  # lambda
    following: float  # alpha
    width: float  # w
    oncoming_width: float  # w'
    creep: float  # c
    oncoming_creep: float  # c'
    right_of_way: float  # r
    bend: float  # beta
    bend_speed: float
    acceleration_time: float


@inline
def body(p: Parameters, speed: float, desired_speed: float) -> tuple[float, float]:
    return 0.5 * p.diameter, 0.5 * p.diameter


@inline
def reach(p: Parameters, desired_speed: float) -> float:
    return p.cutoff


@inline
def enters_walking(p: Parameters) -> bool:
    return True


@inline
def pair_weight(p: Parameters, pair: Pairs) -> Simd:
    return _nearness(p, pair) * (3.0 / (math.pi * p.cutoff * p.cutoff))  # eq. 1


@inline
def _nearness(p: Parameters, pair: Pairs) -> Simd:
    return maximum(1.0 - pair.distance * (1.0 / p.cutoff), 0.0)


@inline
def _alignment(i: Bodies, j: Bodies) -> Simd:
    """The cosine between our desired directions. Someone who stands counts as oncoming."""
    return where(j.v0 > 0.0, i.ex * j.ex + i.ey * j.ey, -1.0)


@inline
def _is_behind(i: Bodies, j: Bodies, pair: Pairs) -> Mask:
    """Whether j is behind i in their common direction."""
    return pair.ex * (i.ex + j.ex) + pair.ey * (i.ey + j.ey) < 0.0


@inline
def pair_vector(p: Parameters, i: Bodies, j: Bodies, pair: Pairs) -> tuple[Simd, Simd]:
    dx, dy = pair.distance * pair.ex, pair.distance * pair.ey
    wx, wy = j.speed * j.hx - i.speed * i.hx, j.speed * j.hy - i.speed * i.hy
    t = clip(-(dx * wx + dy * wy) / (wx * wx + wy * wy + _SAME_SPEED), 0.0, _HORIZON)  # eq. 2
    ax, ay = dx + t * wx, dy + t * wy
    space, near, alignment = i.a + j.a + p.margin, _nearness(p, pair), _alignment(i, j)

    opposed, against = 0.5 - 0.5 * alignment, maximum(-alignment, 0.0)
    strength = p.strength + (p.oncoming_strength - p.strength) * (opposed * opposed)
    # The side that I chose has led nowhere, so I leave the choice to the random turn.
    strength = where(i.squeezes & (j.v0 <= 0.0), 0.0, strength)
    miss = maximum(sqrt(ax * ax + ay * ay) - space, 0.0)
    ahead = where(near > 0.0, maximum(pair.ex * i.ex + pair.ey * i.ey, 0.0), 0.0)
    left = ay * i.ex - ax * i.ey + p.keep_right * t * against
    side = strength * exp(-miss * (1.0 / p.range)) * sqrt(ahead)
    side = side * left / (abs(left) + _UNDECIDED)  # eq. 3

    back = p.pressure * (near * near) * (near * near) * (1.0 - against)
    contact = _CONTACT * maximum(space - pair.distance, 0.0)
    back = back + contact
    # Of two who touch, the one behind steps back. Otherwise they could wedge in a door.
    retreat = where(_is_behind(i, j, pair) | (j.v0 <= 0.0), 0.0, _RETREAT * contact)  # eq. 4
    return (
        side * i.ey - back * pair.ex - retreat * i.ex,
        -side * i.ex - back * pair.ey - retreat * i.ey,
    )


@inline
def wall_force(p: Parameters, me: Bodies, point: WallPoints, dt: float) -> tuple[Simd, Simd]:
    """Eq. 5. A wall turns people aside, and holds them back only when they touch it."""
    gap = point.distance - me.a
    wanted = where(me.squeezes, 0.0, p.wall_distance)
    size = exp(minimum((wanted - gap) * (1.0 / _WALL_RANGE), _WALL_EXPONENT))
    side = where(gap < WALL_CUTOFF, size * (point.ey * me.ex - point.ex * me.ey), 0.0)
    back = _WALL_CONTACT * maximum(_WALL_MARGIN - gap, 0.0)
    return side * me.ey - back * point.ex, -side * me.ex - back * point.ey


@inline
def turn(p: Parameters, me: Person, fx: float, fy: float, run: RunState) -> tuple[float, float]:
    """This also sets the course and the drive, which `respond` uses."""
    share = run.dt / _COURSE_TIME if me.course_x != 0.0 or me.course_y != 0.0 else 1.0
    me.course_x += share * (me.ex - me.course_x)
    me.course_y += share * (me.ey - me.course_y)
    if run.single_file:
        me.drive = 1.0
        return me.ex, me.ey

    xi = sway(me, run, p.stuck_noise)
    urge = min(max(_URGE_SLOPE * (p.jam_density - me.density), _LEAST_URGE), 1.0)
    x, y = urge * me.ex - xi * me.ey + fx, urge * me.ey + xi * me.ex + fy  # eq. 6
    relax_heading(me, x, y, run.dt / (p.turn_time + 0.5 * run.dt))  # eq. 7
    me.drive = max(me.hx * x + me.hy * y, 0.0)
    return me.hx, me.hy


@inline
def headway(p: Parameters, i: Bodies, j: Bodies, pair: Pairs, ex: Simd, ey: Simd) -> Simd:
    """The speed that j allows i."""
    cos, touching = ex * pair.ex + ey * pair.ey, i.a + j.a
    oncoming = clip(1.0 - _ONCOMING_SLOPE * _alignment(i, j), 0.0, 1.0)
    width = touching + p.width + oncoming * (p.oncoming_width - p.width)
    q = abs(ex * pair.ey - ey * pair.ex) * pair.distance / width
    aside = 0.5 * q * (1.0 + q)
    gap: Simd = cos * pair.distance - (touching + p.margin) * sqrt(maximum(1.0 - q * q, 0.0))
    gap = maximum(gap, 0.0)  # eq. 8

    pace = (1.0 + p.pace_share * (i.v0 * (1.0 / _USUAL_SPEED) - 1.0)) * (1.0 / p.time_gap)
    leader = maximum(j.speed * (j.hx * ex + j.hy * ey), 0.0) * minimum(_LEADER_GAP * gap, 1.0)
    following = p.following * (1.0 - oncoming)
    speed: Simd = (1.0 - following) * gap * pace + following * leader
    speed = speed / maximum(1.0 - aside, _LEAST_ROOM)
    speed = speed + (p.creep + oncoming * (p.oncoming_creep - p.creep)) * aside
    speed = speed + where(_is_behind(i, j, pair) & (oncoming < 1.0), p.right_of_way, 0.0)  # eq. 9
    speed = where((q < 1.0) & (pair.distance < p.cutoff), speed, FAR)

    no_collision = maximum(pair.distance - touching, 0.0) / (_SHORTEST_GAP * cos)  # eq. 10
    return where(cos > 0.0, minimum(speed, no_collision), FAR)


@inline
def respond(
    p: Parameters, me: Person, ex: float, ey: float, allowed: float, dt: float
) -> tuple[float, float]:
    turned = 1.0 - (me.course_x * me.ex + me.course_y * me.ey)
    free = max(me.v0 / (1.0 + p.bend * turned * me.density), min(me.v0, p.bend_speed))  # eq. 11
    # With more drive than this, two people could close more than the gap between them in a step.
    drive = min(me.drive, max(0.5 * _SHORTEST_GAP / max(dt, _USUAL_STEP), 1.0))
    speed, wanted = norm(me.vx, me.vy), min(free * min(drive, 1.0), allowed * drive)  # eq. 12
    speed = min(wanted, speed + (wanted - speed) * min(dt / (p.acceleration_time + 0.5 * dt), 1.0))
    return speed * ex, speed * ey
