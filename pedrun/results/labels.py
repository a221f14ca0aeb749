"""Which metrics suit which scenario, and what they are called."""

import re

import pandas as pd

from pedrun.results.manifest import Manifest

LABELS = {
    "flow": "Flow (1/s)",
    "specific_flow": "Specific flow (1/(m s))",
    "evacuation_time": "Evacuation time (s)",
    "evacuation_time_95": "95 % out (s)",
    "leaving_time": "Leaving time (s)",
    "density": "Density (1/m²)",
    "mean_speed": "Mean speed (m/s)",
    "overlap": "Overlap",
    "oscillation": "Oscillation",
    "lane_order": "Lane order",
    "lanes": "Lanes",
    "direction_changes": "Changes of direction",
    "jam_probability": "Jamming probability",
    "scenario.width": "Width (m)",
    "scenario.length": "Length (m)",
    "scenario.density": "Density (1/m²)",
    "scenario.count": "People",
    "scenario.room_width": "Room width (m)",
    "scenario.start_distance": "Start distance (m)",
    "scenario.occupancy": "Occupancy",
    "scenario.counterflow": "Share in counterflow",
    "scenario.inflow": "Inflow (1/s)",
    "agents.desired_speed": "Desired speed (m/s)",
    "agents.desired_speed.mean": "Mean desired speed (m/s)",
    "model.type": "Model",
    "time.dt": "Time step (s)",
}

_UNIT = re.compile(r"(?:^|, )((?:m|s|kg|N|degrees)(?:/[\w() ]+| per [a-z ]+)?)\.$")

_METRICS = {
    "bottleneck": ["flow", "overlap", "oscillation"],
    "hall": ["leaving_time", "flow"],
    "ring": ["mean_speed", "density", "overlap"],
    "corridor": [
        "mean_speed",
        "density",
        "specific_flow",
        "lane_order",
        "lanes",
        "direction_changes",
    ],
    "plan": ["evacuation_time", "evacuation_time_95", "flow"],
}


def scenario_type(manifest: Manifest) -> str:
    return str(manifest.settings["scenario"]["type"])


def is_steady(manifest: Manifest) -> bool:
    return scenario_type(manifest) in ("ring", "corridor")


def metrics_for(manifest: Manifest, summary: pd.DataFrame) -> list[str]:
    """The main metric, then the others that have values."""
    main, *others = _METRICS[scenario_type(manifest)]
    return [main, *(name for name in others if name in summary and summary[name].notna().any())]


def label(name: str, manifest: Manifest) -> str:
    if name == "density" and scenario_type(manifest) == "ring":
        return "Density (1/m)"
    if name not in LABELS and (unit := _unit(name)):
        return f"{name} ({unit})"
    return LABELS.get(name, name)


def short(key: str) -> str:
    """The telling part of a dotted key."""
    if key.endswith((".type", ".mean")):
        return key.split(".")[-2]
    return key.rpartition(".")[2]


def _unit(key: str) -> str | None:
    """Of a model's parameter, whose description ends in it. None where the models disagree."""
    *sections, name = key.split(".")
    if "model" not in sections:
        return None
    from pedrun.config.models import MODELS  # brings Numba, which figures seldom need

    models = [MODELS[section] for section in sections if section in MODELS] or MODELS.values()
    notes = [m.model_fields[name].description or "" for m in models if name in m.model_fields]
    units = {found[1] if (found := _UNIT.search(note)) else None for note in notes}
    return units.pop() if len(units) == 1 else None
