"""Anticipating headway model. Equation numbers are those of docs/ahm.md.

People turn aside from those whom they would come close to, and adapt their speed to the people of
their own stream ahead. g is the desired direction (ex, ey), e the heading (hx, hy), and u the unit
vector to the other person (pair.ex, pair.ey).
"""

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
    log,
    maximum,
    minimum,
    sqrt,
    where,
)
from pedrun_kernels.models.turning import relax_heading, sway

_HORIZON = 1.5  # s; people foresee no approach that comes later
_SAME_SPEED = 1e-4  # m2/s2; added in eq. 1 for two who keep their distance
_UNDECIDED = 0.05  # m; the turn fades out for someone who will be this nearly straight ahead
_CONTACT = 0.5  # the push from someone at half of the margin
_TOUCHING = 0.003  # m; added to a gap in eq. 3, which keeps that push finite
_RETREAT = 1.6  # the step back of someone who touches the person ahead, over that push
_WALL_RANGE, _WALL_MARGIN, WALL_CUTOFF = 0.04, 0.04, 1.0  # m
_WALL_EXPONENT = 3.0  # the greatest in eq. 4
_WALL_CONTACT = 30.0  # 1/m; the push from a wall within its margin
_ABREAST = 0.15  # m over which someone beside me changes from behind to ahead
_COURSE_TIME = 4.0  # s over which the course is averaged
_NOBODY = 1e-6  # keeps eq. 8 finite
# Those beyond my exit are taken to have gained this share of the speed that I lack. They count the
# less, the nearer I am to this speed in m/s, at which a stream has come free of its door.
_GAINED, _FREE_OF_DOOR = 0.4, 1.25
_SHUFFLE = 0.25  # the share of the gap that counts where it is too short for a step
_FEW = 0.3  # the summed weight at which the leaders' speed counts half
_BRISK = 1.5  # m/s; slower walkers gain speed as if they were to reach this
_SHORTEST_GAP = 0.1  # s; people take at least this long to close the gap between two bodies


class Parameters(NamedTuple):
    diameter: float  # l
    margin: float  # m
    cutoff: float  # R
    strength: float  # k
    oncoming_strength: float  # k'
    range: float  # D
    keep_right: float  # b
    pressure: float  # P
    wall_distance: float
    stuck_noise: float
    turn_time: float
    width: float  # w
    crossing: float  # chi
    headway_range: float  # L
    bend: float  # beta
    standing_gap: float  # s0
    time_gap: float  # T
    following: float  # alpha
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
def _alignment(i: Bodies, j: Bodies, standing: float) -> Simd:
    """The cosine between our desired directions, or a given value if j stands."""
    return where(j.v0 > 0.0, i.ex * j.ex + i.ey * j.ey, standing)


@inline
def pair_vector(p: Parameters, i: Bodies, j: Bodies, pair: Pairs) -> tuple[Simd, Simd]:
    dx, dy = pair.distance * pair.ex, pair.distance * pair.ey
    wx, wy = j.speed * j.hx - i.speed * i.hx, j.speed * j.hy - i.speed * i.hy
    t = clip(-(dx * wx + dy * wy) / (wx * wx + wy * wy + _SAME_SPEED), 0.0, _HORIZON)  # eq. 1
    ax, ay = dx + t * wx, dy + t * wy
    space, alignment = i.a + j.a + p.margin, _alignment(i, j, -1.0)
    near = maximum(1.0 - pair.distance * (1.0 / p.cutoff), 0.0)

    opposed, against = 0.5 - 0.5 * alignment, maximum(-alignment, 0.0)
    strength = p.strength + (p.oncoming_strength - p.strength) * (opposed * opposed)
    # The side that I chose has led nowhere, so I leave the choice to the random turn.
    strength = where(i.squeezes & (j.v0 <= 0.0), 0.0, strength)
    miss = maximum(sqrt(ax * ax + ay * ay) - space, 0.0)
    ahead = where(near > 0.0, maximum(pair.ex * i.ex + pair.ey * i.ey, 0.0), 0.0)
    left = ay * i.ex - ax * i.ey + p.keep_right * t * against
    side = strength * exp(-miss * (1.0 / p.range)) * sqrt(ahead)
    side = side * left / (abs(left) + _UNDECIDED)  # eq. 2

    back = p.pressure * (near * near) * (near * near) * (1.0 - against)
    gap = maximum(pair.distance - i.a - j.a, 0.0)
    contact = _CONTACT * maximum(p.margin - gap, 0.0) / (gap + _TOUCHING)
    back = back + contact
    # Of two who touch, the one behind steps back. Otherwise they could wedge in a door.
    leads = pair.ex * (i.ex + j.ex) + pair.ey * (i.ey + j.ey) < 0.0
    retreat = where(leads | (j.v0 <= 0.0), 0.0, _RETREAT * contact)  # eq. 3
    return (
        side * i.ey - back * pair.ex - retreat * i.ex,
        -side * i.ex - back * pair.ey - retreat * i.ey,
    )


@inline
def wall_force(p: Parameters, me: Bodies, point: WallPoints, dt: float) -> tuple[Simd, Simd]:
    """Eq. 4. A wall turns people aside, and holds them back only when they touch it."""
    gap = point.distance - me.a
    wanted = where(me.squeezes, 0.0, p.wall_distance)
    size = exp(minimum((wanted - gap) * (1.0 / _WALL_RANGE), _WALL_EXPONENT))
    side = where(gap < WALL_CUTOFF, size * (point.ey * me.ex - point.ex * me.ey), 0.0)
    back = _WALL_CONTACT * maximum(_WALL_MARGIN - gap, 0.0)
    return side * me.ey - back * point.ex, -side * me.ex - back * point.ey


@inline
def turn(p: Parameters, me: Person, fx: float, fy: float, run: RunState) -> tuple[float, float]:
    """This also sets the course and drive, which `respond` uses. In single file, nobody turns."""
    share = run.dt / _COURSE_TIME if me.course_x != 0.0 or me.course_y != 0.0 else 1.0
    me.course_x += share * (me.ex - me.course_x)
    me.course_y += share * (me.ey - me.course_y)
    if run.single_file:
        me.drive = 1.0
        return me.ex, me.ey
    xi = sway(me, run, p.stuck_noise)
    x, y = me.ex - xi * me.ey + fx, me.ey + xi * me.ex + fy  # eq. 5
    relax_heading(me, x, y, run.dt / (p.turn_time + 0.5 * run.dt))  # eq. 6
    me.drive = min(max(me.hx * x + me.hy * y, 0.0), 1.0)
    return me.hx, me.hy


@inline
def leader_weights(p: Parameters, i: Bodies, j: Bodies, pair: Pairs) -> tuple[Simd, Simd]:
    """The weight of j as one of my leaders, and that times their speed."""
    ahead, beside = pair.dx * i.hx + pair.dy * i.hy, pair.dx * i.hy - pair.dy * i.hx
    q, alignment = beside / (i.a + j.a + p.width), _alignment(i, j, 0.0)
    along = maximum(alignment, 0.0)
    in_lane = maximum(1.0 - q * q, 0.0)
    weight: Simd = along * along + p.crossing * (1.0 - alignment * alignment)
    weight = weight * in_lane * (0.5 + 0.5 * in_lane)
    # Those who have left still lead. The mirror images of my followers stand in for them.
    mirrored, held = ahead < -i.to_exit, maximum(1.0 - i.speed * (1.0 / _FREE_OF_DOOR), 0.0)
    weight = weight * where(mirrored, held, clip(0.5 + ahead * (1.0 / _ABREAST), 0.0, 1.0))
    weight = weight * exp(-abs(ahead) * (1.0 / p.headway_range))  # eq. 7
    weight = where(pair.distance < p.cutoff, weight, 0.0)
    speed = maximum(j.speed * (j.hx * i.hx + j.hy * i.hy), 0.0)
    return weight, weight * where(mirrored, i.speed + _GAINED * (i.v0 - i.speed), speed)


@inline
def headway(p: Parameters, i: Bodies, j: Bodies, pair: Pairs, ex: Simd, ey: Simd) -> Simd:
    """How far I can walk until the gap between our bodies is used up."""
    cos = ex * pair.ex + ey * pair.ey
    return where(cos > 0.0, maximum(pair.distance - i.a - j.a, 0.0) / cos, FAR)


@inline
def respond(
    p: Parameters, me: Person, ex: float, ey: float, free_way: float, dt: float
) -> tuple[float, float]:
    leaders, turned = me.density + _NOBODY, 1.0 - (me.course_x * me.ex + me.course_y * me.ey)
    ratio = 1.0 + 1.0 / (leaders * (1.0 + p.bend * turned))
    spacing: float = p.headway_range * log(ratio)  # type: ignore[arg-type,assignment]  # eq. 8
    gap = max(spacing - p.diameter, 0.0)
    aim = max(gap - p.standing_gap, _SHUFFLE * gap) / p.time_gap
    share = p.following * leaders / (leaders * leaders + _FEW * _FEW)
    aim += share * (me.leaders_speed - leaders * aim)  # eq. 9
    aim = me.drive * min(aim, max(me.v0, _BRISK))  # eq. 10
    speed = norm(me.vx, me.vy)
    speed = min(aim, speed + (aim - speed) * min(dt / (p.acceleration_time + 0.5 * dt), 1.0))
    speed = min(speed, min(me.v0, free_way / max(_SHORTEST_GAP, 2.0 * dt)))  # eq. 11
    return speed * ex, speed * ey
