"""The flow and density of a run at its present moment."""

import numpy as np
import shapely

from pedrun.live.stepping import Stepper
from pedrun_kernels.geometry import Floats

WINDOW = 5.0  # s


def flows(stepper: Stepper) -> dict[str, float]:
    """People a second over the last WINDOW seconds, at each line, door and stair, and all exits.

    A periodic floor has no exits. It gets the present flow along x, averaged over its length.
    """
    layout, people, now = stepper.layout, stepper.crowd.people, stepper.time

    def recent(times: Floats) -> float:
        return np.count_nonzero(times > now - WINDOW) / min(now, WINDOW) if now else 0.0

    times = stepper.accumulators.crossing_times
    found = {f"line {name}": recent(times[:, k]) for k, name in enumerate(layout.lines)}
    if not layout.period:
        passed = zip(layout.building.counted, stepper.ways.connections.times.T, strict=True)
        doors = {name.replace(".", " ", 1): recent(own) for name, own in passed}
        return found | {"all exits": recent(people["exit_time"])} | doors
    forward = np.where(people["backward"], -people["vx"], people["vx"])[stepper.inside()]
    return found | {"whole length": float(forward.sum() / layout.period)}


def densities(stepper: Stepper) -> dict[str, float]:
    """People a square metre in each area and on the whole floor; in single file, a metre."""
    layout, people, rows = stepper.layout, stepper.crowd.people, stepper.inside()
    if layout.single_file:
        return {"whole length": len(rows) / layout.period}
    found, levels = {}, layout.area_levels or [0] * len(layout.areas)
    for (name, area), level in zip(layout.areas.items(), levels, strict=True):
        own = rows[people["level"][rows] == level]
        inside = shapely.intersects_xy(area, people["x"][own], people["y"][own])
        found[f"area {name}"] = np.count_nonzero(inside) / area.area
    return found | {"whole floor": len(rows) / sum(floor.area for floor in layout.floors)}
