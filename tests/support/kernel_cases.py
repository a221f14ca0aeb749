"""Floors, parameters and random crowds for the kernel tests."""

import numpy as np
import shapely
from shapely import Polygon, box

from support.kernel_rig import Rig
from support.twins.people import length, unit

# Two sets a model, in which every parameter differs. The second is for a group of its own.
# fmt: off
PARAMETERS = {
    "gcfm": (
        {},
        {"tau": 0.4, "eta": 0.35, "wall_eta": 0.1, "a_min": 0.22, "tau_a": 0.2, "b_min": 0.15,
         "b_max": 0.3, "cutoff": 2.6, "ramp": 0.16, "max_force_ratio": 5,
         "wall_point_spacing": 0.3, "wall_point_weight": 0.6},
    ),
    "cfm": ({}, {"tau": 0.4, "diameter": 0.3, "cutoff": 2.7, "strength": 1.6}),
    "csm": (
        {},
        {"diameter": 0.4, "time_gap": 1.7, "strength": 3, "range": 0.15, "wall_strength": 2,
         "wall_range": 0.07},
    ),
    "sfm": (
        {},
        {"tau": 0.4, "mass": 60, "radius": 0.2, "strength": 900, "range": 0.13,
         "wall_strength": 1500, "wall_range": 0.1, "stiffness": 5e4, "friction": 1e4},
    ),
    "msfm": (
        {"tau": 0.5, "strength": 2, "range": 0.3, "gamma": 10, "view_angle": 90,
         "step_length": 0.235, "step_growth": 0.302, "sway_width": 0.465, "sway_growth": 0.183,
         "wall_strength": 2, "wall_range": 0.1, "cutoff": 2},
        {"tau": 0.4, "strength": 3, "range": 0.2, "gamma": 4, "view_angle": 130,
         "step_length": 0.3, "step_growth": 0.2, "sway_width": 0.4, "sway_growth": 0.1,
         "wall_strength": 1, "wall_range": 0.4, "cutoff": 2.5},
    ),
    "avm": (
        {},
        {"radius": 0.22, "time_gap": 0.7, "strength": 2, "range": 0.2, "anticipation": 0.6,
         "turn_time": 0.2, "wall_strength": 3, "wall_range": 0.1, "cutoff": 2.4},
    ),
    "ahm": (
        {"stuck_noise": 0, "keep_right": 0},  # keeping right has no mirror image
        {"diameter": 0.26, "margin": 0.05, "cutoff": 2.4, "strength": 0.5, "oncoming_strength": 1.5,
         "range": 0.2, "keep_right": 0.2, "pressure": 0.9, "wall_distance": 0.2, "stuck_noise": 0,
         "turn_time": 0.1, "time_gap": 0.7, "following": 0.4, "width": 0.35, "crossing": 0.6,
         "headway_range": 0.5, "standing_gap": 0.1, "bend": 2, "acceleration_time": 0.3},
    ),
}
# fmt: on
MODELS = list(PARAMETERS)

# An L with a slanted side, two thin walls, a pillar and a sharp wedge.
CLUTTERED = Polygon(
    [(0, 0), (10, 0), (10, 4.5), (6, 4.5), (6.8, 8), (0, 8)],
    [
        box(3, 0.9, 3.02, 4).exterior,
        [(1, 5), (4, 6), (3.99, 6.03), (0.99, 5.03)],
        box(4.6, 2, 5.2, 2.6).exterior,
        [(6.5, 1), (8.3, 1.4), (6.6, 1.7)],
    ],
)
DOOR = box(9.8, 0, 10, 0.2)
CORRIDOR = {"type": "corridor", "length": 9, "width": 3, "density": 1.5, "counterflow": 0.4}
NARROWED = CORRIDOR | {"narrowing": {"width": 1.2, "length": 5.5}}


def model(name, **changes):
    return (
        {
            "type": name,
        }
        | PARAMETERS[name][0]
        | changes
    )


def plan(floor, door, *groups):
    return {"type": "plan", "walkable": floor.wkt, "exits": {"door": door.wkt}, "groups": groups}


def cluttered(name, count=70, grouped=False, **sections):
    own = {"count": count // 2, "model": PARAMETERS[name][1]}
    groups = [{"count": count - count // 2}, own] if grouped else [{"count": count}]
    return Rig(model(name), plan(CLUTTERED, DOOR, *groups), **sections)


def scatter(rig, random, apart=0.3, off_walls=0.1, within=None):
    """Random places, many of them overlapping, and random velocities and wishes."""
    count = len(rig.records)
    area = rig.floor if within is None else rig.floor & within
    places = np.empty((0, 2))
    while len(places) < count:
        tries = random.uniform(area.bounds[:2], area.bounds[2:], (count, 2))
        tries = tries[shapely.contains_xy(area, *tries.T) & (rig.wall_distances(tries) > off_walls)]
        for place in tries:
            offsets = places - place
            if rig.period:
                offsets[:, 0] = (offsets[:, 0] + rig.period / 2) % rig.period - rig.period / 2
            if len(places) < count and (length(offsets) > apart).all():
                places = np.vstack([places, place])
    angles = random.uniform(0, 2 * np.pi, (3, count))
    speeds = np.maximum(random.uniform(-0.2, 2, (count, 1)), 0)  # some stand still
    rig.put(heading=unit(angles[0]), direction=unit(angles[1]))
    rig.put(
        position=places,
        velocity=speeds * unit(angles[2]),
        v0=rig.records["desired_speed"] * random.uniform(0.5, 1, count),
        remaining=random.uniform(0.5, 8, count),
        course=0.7 * unit(angles[1] + np.arange(count)),
        squeezes=np.arange(count) % 5 == 4,
    )
