"""Anticipating headway model, without its noise. Equation numbers are those of docs/ahm.md."""

import numpy as np

from support.twins.people import dot, left_of, length, towards


def body(p, speed, desired_speed):
    return p.diameter / 2, p.diameter / 2


def _alignment(me, others):
    return np.where(others.v0 > 0, dot(me.direction, others.direction), -1)


def pair(p, me, others, dt):
    distance, u = towards(me, others.position)
    d, w, n = others.position - me.position, others.velocity - me.velocity, left_of(me.direction)
    t = np.clip(-dot(d, w) / (dot(w, w) + 1e-4), 0, 1.5)  # eq. 1
    a, space, cos = d + t[:, None] * w, me.a + others.a + p.margin, _alignment(me, others)
    k = p.strength + (p.oncoming_strength - p.strength) * ((1 - cos) / 2) ** 2
    k = np.where(me.squeezes & (others.v0 == 0), 0, k)
    c = dot(a, n) + p.keep_right * t * np.maximum(-cos, 0)
    side = k * np.exp(-np.maximum(length(a) - space, 0) / p.range) * c / (abs(c) + 0.05)
    side *= np.sqrt(np.maximum(dot(u, me.direction), 0)) * (distance < p.cutoff)  # eq. 2
    back = p.pressure * np.maximum(1 - distance / p.cutoff, 0) ** 4 * (1 - np.maximum(-cos, 0))
    gap = np.maximum(distance - me.a - others.a, 0)
    contact = 0.5 * np.maximum(p.margin - gap, 0) / (gap + 0.003)
    retreat = (
        1.6 * contact * (dot(u, me.direction + others.direction) >= 0) * (others.v0 > 0)
    )  # eq. 3
    return -side[:, None] * n - (back + contact)[:, None] * u - retreat[:, None] * me.direction


def wall(p, me, point, dt):
    distance, u = towards(me, point.position)
    gap, n = distance - me.a, left_of(me.direction)
    size = np.exp(min((p.wall_distance * (not me.squeezes) - gap) / 0.04, 3)) * (gap < 1)
    return -size * dot(u, n) * n - 30 * max(0.04 - gap, 0) * u  # eq. 4


def respond(p, me, others, push, dt):
    total = me.direction + push  # eq. 5
    e = me.heading + (total / length(total) - me.heading) * min(dt / (p.turn_time + dt / 2), 1)
    e /= length(e)  # eq. 6

    speed, (distance, u) = length(me.velocity), towards(me, others.position)
    mirrored = dot(others.position - me.position, me.heading) < -me.remaining  # all head for exits
    weights = _weights(p, me, others, mirrored)
    n, theirs = weights.sum() + 1e-6, np.maximum(dot(others.velocity, me.heading), 0)
    theirs = np.where(mirrored, 0.6 * speed + 0.4 * me.v0, theirs)
    course = me.course + (me.direction - me.course) * dt / 4 if me.course.any() else me.direction
    in_bend = 1 + p.bend * (1 - dot(course, me.direction))
    spacing = p.headway_range * np.log(1 + 1 / (in_bend * n))  # eq. 8
    alone = max(spacing - p.diameter - p.standing_gap, (spacing - p.diameter) / 4, 0) / p.time_gap
    among = alone + p.following * n**2 / (n**2 + 0.3**2) * (weights @ theirs / n - alone)  # eq. 9
    aim = np.clip(dot(e, total), 0, 1) * min(among, max(me.v0, 1.5))  # eq. 10

    gained = speed + (aim - speed) * min(dt / (p.acceleration_time + dt / 2), 1)
    ahead = dot(e, u) > 0
    gaps = np.maximum(distance - me.a - others.a, 0)[ahead] / dot(e, u)[ahead]
    return e * min(aim, gained, me.v0, gaps.min(initial=1e9) / max(0.1, 2 * dt))  # eq. 11


def _weights(p, me, others, mirrored):
    d, c = others.position - me.position, _alignment(me, others) * (others.v0 > 0)
    x, q = dot(d, me.heading), dot(d, left_of(me.heading)) / (me.a + others.a + p.width)
    stream = np.maximum(c, 0) ** 2 + p.crossing * (1 - c**2)
    held = max(1 - length(me.velocity) / 1.25, 0)
    lane = np.maximum(1 - q**2, 0) * (1 - q**2 / 2)
    along = np.where(mirrored, held, np.clip(0.5 + x / 0.15, 0, 1)) * np.exp(
        -abs(x) / p.headway_range
    )
    return stream * lane * along * (length(d) < p.cutoff)  # eq. 7
