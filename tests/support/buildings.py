"""Small buildings, and what tests read from runs in them."""

import numpy as np
import shapely

from pedrun.config.models import MODELS
from support.cases import box, run_one

CSM = {"type": "csm", "preset": "calibrated"}


def calibrated(name):
    return {"type": name, "preset": "calibrated"} if MODELS[name].calibrated else {"type": name}


def line(x0, y0, x1, y1):
    return f"LINESTRING ({x0} {y0}, {x1} {y1})"


def union(*boxes, without=()):
    floor = shapely.union_all([shapely.box(*corners) for corners in boxes])
    return floor.difference(shapely.union_all([shapely.box(*hole) for hole in without])).wkt


def alone(x, y, **keys):
    return {"positions": [[x, y]], "desired_speed": 1.0} | keys


def stair(top, top_line, bottom, bottom_line):
    return {
        "top": {"level": top, "line": line(*top_line)},
        "bottom": {"level": bottom, "line": line(*bottom_line)},
    }


def one_flight(group, width=1.2, down=True, run=5.0, rise=3.0):
    """Two rooms of 10 by 10 m, and a flight along x from the upper to the lower one."""
    y0, y1, end = 5 - width / 2, 5 + width / 2, 10 + run
    start, goal = ("upper", "lower") if down else ("lower", "upper")
    out = box(end + 4, 0, end + 5, 10) if down else box(5, 0, 6, 10)
    return {
        "levels": {
            "lower": {"elevation": 0, "walkable": box(end, 0, end + 10, 10)},
            "upper": {"elevation": rise, "walkable": box(0, 0, 10, 10)},
        },
        "stairs": {"s": stair("upper", (10, y0, 10, y1), "lower", (end, y0, end, y1))},
        "exits": {"out": {"area": out, "level": goal}},
        "groups": [{"level": start} | group],
    }


def run(scenario, model=CSM, every=0, **sections):
    return run_one(model, scenario, every=every, **sections)


def turns_along_x(frames, least):
    """For each person, how often they turn back along x after at least this distance."""
    counts = []
    for _, own in frames.groupby("id"):
        xs, turns, sign = own["x"].to_numpy(), -1, 0
        extreme = xs[0]
        for x in xs:
            if sign * (x - extreme) > 0:
                extreme = x
            elif abs(x - extreme) > least:
                sign, extreme, turns = np.sign(x - extreme), x, turns + 1
        counts.append(max(turns, 0))
    return np.array(counts)
