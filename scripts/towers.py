"""A building of many storeys, for the benchmark and for tests."""

import shapely
from shapely import LineString, box

_RUN, _RISE = 2.5, 1.5  # m, of a flight


def tower(storeys, each, length=20.0, width=1.2, ground=0, **group):
    """Storeys that lie exactly over each other, with a stair of two flights at both ends.

    The flights of a stair touch, and fill a stairwell that is a hole in the floor. The landings are
    at least as deep as the flights are wide. `each` is the count on an upper storey.
    """
    depth = max(width, 1.4)
    first_step = 0.6 + depth + _RUN
    wells = {"west": (first_step, -1), "east": (length - first_step, 1)}  # and their directions
    y0, y1, y2 = 1.0, 1.0 + width, 1.0 + 2 * width
    holes = [box(x, y0, x + (_RUN + depth) * sign, y2) for x, sign in wells.values()]
    floor = (box(0, 0, length, 12) - shapely.union_all(holes)).wkt
    levels = {f"f{k}": {"elevation": 2 * _RISE * k, "walkable": floor} for k in range(storeys)}

    def end(level, x, low, high):
        return {"level": level, "line": LineString([(x, low), (x, high)]).wkt}

    stairs = {}
    for k in range(1, storeys):
        for name, (x, sign) in wells.items():
            turn, landing = x + _RUN * sign, f"{name} landing {k}"
            area = box(turn, y0, turn + depth * sign, y2).wkt
            levels[landing] = {"elevation": _RISE * (2 * k - 1), "walkable": area}
            stairs[f"{name} {k}a"] = {
                "top": end(f"f{k}", x, y0, y1),
                "bottom": end(landing, turn, y0, y1),
            }
            stairs[f"{name} {k}b"] = {
                "top": end(landing, turn, y1, y2),
                "bottom": end(f"f{k - 1}", x, y1, y2),
            }
    return {
        "levels": levels,
        "stairs": stairs,
        "exits": {"out": LineString([(length / 2 - 2, 0), (length / 2 + 2, 0)]).wkt},
        "groups": [{"level": f"f{k}", "count": each} | group for k in range(1, storeys)]
        + [{"level": "f0", "count": ground} | group] * (ground > 0),
    }
