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
    t = np.clip(-dot(d, w) / (dot(w, w) + 1e-4), 0, 1.5)  # eq. 2
    a, space, cos = d + t[:, None] * w, me.a + others.a + p.margin, _alignment(me, others)
    k = p.strength + (p.oncoming_strength - p.strength) * ((1 - cos) / 2) ** 2
    k = np.where(me.squeezes & (others.v0 == 0), 0, k)
    c = dot(a, n) + p.keep_right * t * np.maximum(-cos, 0)
    side = k * np.exp(-np.maximum(length(a) - space, 0) / p.range) * c / (abs(c) + 0.05)
    side *= np.sqrt(np.maximum(dot(u, me.direction), 0)) * (distance < p.cutoff)  # eq. 3
    back = p.pressure * np.maximum(1 - distance / p.cutoff, 0) ** 4 * (1 - np.maximum(-cos, 0))
    contact = 15 * np.maximum(space - distance, 0)
    retreat = (
        2 * contact * (dot(u, me.direction + others.direction) >= 0) * (others.v0 > 0)
    )  # eq. 4
    return -side[:, None] * n - (back + contact)[:, None] * u - retreat[:, None] * me.direction


def wall(p, me, point, dt):
    distance, u = towards(me, point.position)
    gap, n = distance - me.a, left_of(me.direction)
    size = np.exp(min((p.wall_distance * (not me.squeezes) - gap) / 0.04, 3)) * (gap < 1)
    return -size * dot(u, n) * n - 30 * max(0.04 - gap, 0) * u  # eq. 5


def respond(p, me, others, push, dt):
    distance, u = towards(me, others.position)
    density = 3 / (np.pi * p.cutoff**2) * np.maximum(1 - distance / p.cutoff, 0).sum()  # eq. 1
    total = np.clip((p.jam_density - density) / 2, 0.3, 1) * me.direction + push  # eq. 6
    e = me.heading + (total / length(total) - me.heading) * min(dt / (p.turn_time + dt / 2), 1)
    e /= length(e)  # eq. 7

    course = me.course + (me.direction - me.course) * dt / 8 if me.course.any() else me.direction
    free = me.v0 / (1 + p.bend * (1 - dot(course, me.direction)) * density)
    free = max(free, min(me.v0, p.bend_speed))  # eq. 11
    drive = np.clip(dot(e, total), 0, 2)
    wanted = min(free * min(drive, 1), drive * _allowed(p, me, others, e, distance, u))  # eq. 12
    speed = length(me.velocity)
    return e * min(wanted, speed + (wanted - speed) * min(dt / (p.acceleration_time + dt / 2), 1))


def _allowed(p, me, others, e, distance, u):
    size, oncoming = me.a + others.a, np.clip(1 - 2 * _alignment(me, others), 0, 1)

    def mixed(same, opposite):
        return (1 - oncoming) * same + oncoming * opposite

    q = abs(dot(left_of(e), u)) * distance / (size + mixed(p.width, p.oncoming_width))
    ahead = dot(e, u) > 0
    in_way, q = ahead & (q < 1) & (distance < p.cutoff), np.where(q < 1, q, 0)
    gap = np.maximum(dot(e, u) * distance - (size + p.margin) * np.sqrt(1 - q**2), 0)  # eq. 8
    aside, alpha = q * (1 + q) / 2, mixed(p.following, 0)
    time_gap = p.time_gap / (1 - p.pace_share + p.pace_share * me.v0 / 1.34)
    leader = np.maximum(dot(others.velocity, e), 0) * np.minimum(gap / 0.1, 1)
    speed = ((1 - alpha) * gap / time_gap + alpha * leader) / (1 - aside)
    first = (dot(u, me.direction + others.direction) < 0) & (oncoming < 1)
    speed += mixed(p.creep, p.oncoming_creep) * aside + p.right_of_way * first  # eq. 9
    no_collision = np.maximum(distance - size, 0)[ahead] / (0.2 * dot(e, u)[ahead])  # eq. 10
    return min(speed[in_way].min(initial=1e9), no_collision.min(initial=1e9))
