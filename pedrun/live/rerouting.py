"""Moves a run that has begun to another layout of the same floor and people."""

from typing import Any

import numpy as np

from pedrun.live.stepping import Stepper
from pedrun.world.arrays import arrays_of
from pedrun.world.layout import Layout
from pedrun_kernels.state import FAR, NO_PATH, NONE, OUT, Records


def change_layout(stepper: Stepper, layout: Layout) -> None:
    """The new layout may have more goals and more exits that can close, so rows are renumbered."""
    arrays, old = arrays_of(layout, stepper.settings.model), stepper.routes
    people, stops = stepper.crowd.people, old.stops
    goals = _new_rows(list(stepper.layout.goals), list(layout.goals))
    people["goal"], stops["goal"] = goals[people["goal"]], goals[stops["goal"]]
    regions = _new_rows(stepper.layout_arrays.region_names, arrays.region_names)
    people["exit"] = np.where(people["state"] == OUT, regions[people["exit"]], 0)
    people["width_class"] = np.array(arrays.width_classes)[stepper.group_rows]
    doorways = _new_rows(*(_places(own.building.doorways) for own in (old.roadmap, arrays.roadmap)))
    for name in ("asks", "permit", "entered"):
        people[name] = doorways[people[name]]

    routes = arrays.routes(stops, len(people))._replace(passing_times=old.passing_times)
    before, now = door_rows(stepper.layout), door_rows(layout)
    for name, row in before.items():
        for field in ("next_permit", "asked"):
            routes.doors[field][now[name]] = old.doors[field][row]
    stepper.layout, stepper.layout_arrays, stepper.routes = layout, arrays, routes
    stepper.lists = stepper.lists._replace(building=arrays.walls.building)
    forget_paths(people, np.arange(len(people)))


def forget_paths(people: Records, rows: Any) -> None:
    """These people plan anew at the end of the next step."""
    blank = {"target": NO_PATH, "rounding": NO_PATH, "via": NONE, "next_doorway": NONE, "best": FAR}
    for name, value in (blank | {"plan_run": 0, "free_distance": 0, "choice_time": 0}).items():
        people[name][rows] = value


def door_rows(layout: Layout) -> dict[str, int]:
    """The rows of Routes.doors, by names such as door.NAME, stair.NAME and exit.NAME."""
    names = [*layout.building.counted, *(f"exit.{name}" for name in layout.building.exits)]
    return {name: row for row, name in enumerate(names)}


def _places(doorways: Records) -> list[Any]:
    return list(doorways[["level", "kind", "x", "y", "nx", "ny", "half_width"]].tolist())


def _new_rows(old: list[Any], new: list[Any]) -> Any:
    """For each old row, its new one or NONE. One more entry lets NONE, which is -1, stay NONE."""
    rows = {item: row for row, item in enumerate(new)}
    return np.array([*(rows.get(item, NONE) for item in old), NONE])
