"""Which metrics suit which scenario, and what they are called."""

import pandas as pd

from pedrun.storing.manifest import Manifest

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
    "time.dt": "Time step (s)",
}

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


def metrics_for(manifest: Manifest, summary: pd.DataFrame) -> list[str]:
    """The main metric, then the others that have values."""
    main, *others = _METRICS[scenario_type(manifest)]
    return [main, *(name for name in others if name in summary and summary[name].notna().any())]


def label(name: str, manifest: Manifest) -> str:
    if name == "density" and scenario_type(manifest) == "ring":
        return "Density (1/m)"
    return LABELS.get(name, name)
