"""What the live page is sent of a run: its scene once, and then its latest frame."""

import base64
import math
from typing import Any

import numpy as np
import pandas as pd

from pedrun.live import gauges
from pedrun.live.parameters import parameters_of
from pedrun.live.stepping import Stepper
from pedrun.plots.bodies import Bodies
from pedrun.plots.floors import Floor
from pedrun.plots.markers import layout_markers
from pedrun.plots.style import speed_scale_end
from pedrun.replays.page import colours, scenery
from pedrun.studies.runs import Design


def scene_of(design: Design, stepper: Stepper) -> dict[str, Any]:
    layout, bodies = stepper.layout, Bodies(stepper.settings.model, {})
    floor = Floor(layout.walkable, layout.walkable.bounds, layout.period)
    codes, names = pd.factorize(stepper.group_names, sort=True)
    fast = np.quantile(stepper.crowd.people["desired_speed"], 0.99)
    return {
        "clip": {
            "title": design.name,
            "note": bodies.description,
            "ids": stepper.ids.tolist(),
            "groups": codes.tolist(),
            **scenery(floor, bodies, layout_markers(layout), layout.building.described()),
        },
        **colours(list(names)),
        "topSpeed": speed_scale_end(float(fast)),
        "units": {"flow": "1/s", "density": "1/m" if layout.single_file else "1/m²"},
        "parameters": parameters_of(design),
        "notes": design.warnings,
    }


def frame_of(stepper: Stepper) -> dict[str, Any]:
    """People are sorted by row, and positions are relative to the floor's corner."""
    rows, people = stepper.inside(), stepper.crowd.people
    x0, y0, _, _ = stepper.layout.walkable.bounds
    own = {name: people[name][rows] for name in ("x", "y", "vx", "vy", "hx", "hy", "a", "b")}
    columns = {
        "person": rows,
        "level": people["level"][rows],
        "x": own["x"] - x0,
        "y": own["y"] - y0,
        "heading": np.arctan2(own["hy"], own["hx"]),
        "speed": np.hypot(own["vx"], own["vy"]),
        "a": own["a"],
        "b": own["b"],
    }
    return {
        "time": stepper.time,
        "status": stepper.status,
        "filledAt": stepper.filled_at(),
        "flow": _finite(gauges.flows(stepper)),
        "density": _finite(gauges.densities(stepper)),
        "columns": {name: _packed(values) for name, values in columns.items()},
    }


def _finite(readings: dict[str, float]) -> dict[str, float | None]:
    return {name: value if math.isfinite(value) else None for name, value in readings.items()}


def _packed(values: Any) -> str:
    """A run that has diverged may hold numbers that cannot be drawn."""
    return base64.b64encode(np.nan_to_num(values).clip(-1e9, 1e9).astype("<f4").tobytes()).decode()
