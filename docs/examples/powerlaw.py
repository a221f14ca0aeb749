"""The power law of Karamouzas, Skinner and Guy (2014), doi:10.1103/PhysRevLett.113.238701.

Two people who would collide after a time t have the energy k exp(-t / t0) / t^2. The force is
minus its gradient. The contact force and the walls are not from the paper.
"""

from pedrun.laws import ForceModel, exp, maximum, minimum, parameter, sqrt, where


class PowerLaw(ForceModel):
    """People avoid the collisions that they foresee."""

    k = parameter(1.5, "Strength of the energy, m2.", low=0, high=20)
    t0 = parameter(3.0, "Time beyond which collisions are ignored, s.", low=0.1, high=20)
    cap = parameter(20.0, "The largest force from one person, m/s2.", low=1, high=100)
    radius = parameter(0.2, "Radius of the body, m.", low=0.05, high=1)
    stiffness = parameter(500.0, "Stiffness of bodies that touch, 1/s2.", low=0, high=2000)
    cutoff = parameter(3.0, "Gap at which people are no longer seen, m.", low=0.5, high=10)


def body(p, speed, desired_speed):
    return p.radius, p.radius


def reach(p, desired_speed):
    return p.cutoff


def pair_vector(p, i, j, pair):
    x, y = -pair.dx, -pair.dy
    wx, wy = i.vx - j.vx, i.vy - j.vy
    gap = pair.distance - i.radius - j.radius
    a = wx**2 + wy**2
    b = -(x * wx + y * wy)
    q = b**2 - a * (x**2 + y**2 - (i.radius + j.radius) ** 2)
    t = (b - sqrt(q)) / a  # the time to collision

    size = -p.k * exp(-t / p.t0) / (a * t**2) * (2 / t + 1 / p.t0)
    fx = size * (wx - (a * x + b * wx) / sqrt(q))
    fy = size * (wy - (a * y + b * wy) / sqrt(q))
    share = minimum(p.cap / sqrt(fx**2 + fy**2), 1)
    collide = (q > 0) & (t > 1e-6) & (a > 1e-6) & (gap < p.cutoff)

    push = p.stiffness * maximum(-gap, 0)
    return (
        where(collide, share * fx, 0) - push * pair.ex,
        where(collide, share * fy, 0) - push * pair.ey,
    )


def wall_force(p, me, point, dt):
    push = p.stiffness * maximum(me.radius - point.distance, 0)
    return -push * point.ex, -push * point.ey
