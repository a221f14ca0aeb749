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


def tower(storeys, each, length=20.0, width=1.2, **group):
    """Storeys that lie exactly over each other, with a stair of two flights at both ends.

    The flights of a stair touch, and fill a stairwell that is a hole in the floor.
    """
    wells = {"west": (4.5, -1), "east": (length - 4.5, 1)}  # x of the first step, and direction
    y0, y1, y2 = 1.0, 1.0 + width, 1.0 + 2 * width
    holes = [(min(x, x + 3.9 * s), y0, max(x, x + 3.9 * s), y2) for x, s in wells.values()]
    floor = union((0, 0, length, 12), without=holes)
    levels = {f"f{k}": {"elevation": 3 * k, "walkable": floor} for k in range(storeys)}
    stairs = {}
    for k in range(1, storeys):
        for name, (x, sign) in wells.items():
            turn, landing = x + 2.5 * sign, f"{name} landing {k}"
            ends = sorted([turn, turn + 1.4 * sign])
            levels[landing] = {"elevation": 3 * k - 1.5, "walkable": box(ends[0], y0, ends[1], y2)}
            stairs[f"{name} {k}a"] = stair(f"f{k}", (x, y0, x, y1), landing, (turn, y0, turn, y1))
            stairs[f"{name} {k}b"] = stair(
                landing, (turn, y1, turn, y2), f"f{k - 1}", (x, y1, x, y2)
            )
    return {
        "levels": levels,
        "stairs": stairs,
        "exits": {"out": line(length / 2 - 2, 0, length / 2 + 2, 0)},
        "groups": [{"level": f"f{k}", "count": each} | group for k in range(1, storeys)],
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
