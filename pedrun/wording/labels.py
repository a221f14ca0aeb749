"""Which metrics suit which scenario, and what they are called."""

import pandas as pd

from pedrun.results.manifest import Manifest
from pedrun.scenarios.base import Scenario
from pedrun.scenarios.presentation import Presentation
from pedrun.scenarios.table import SCENARIOS
from pedrun.wording.key_names import in_words, unit_of

LABELS = {
    "flow": "Flow (1/s)",
    "specific_flow": "Specific flow (1/(m s))",
    "evacuation_time": "Evacuation time (s)",
    "evacuation_time_95": "95 % of people out (s)",
    "queue_time": "Mean time in queues (s)",
    "travel_time": "Travel time (s)",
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
    "scenario.type": "Scenario",
    "time.dt": "Time step (s)",
}


def scenario_type(manifest: Manifest) -> str:
    return str(manifest.settings["scenario"]["type"])


def _scenario(manifest: Manifest) -> type[Scenario]:
    """A type that this version does not know is shown in the default way."""
    return SCENARIOS.get(scenario_type(manifest), Scenario)


def is_steady(manifest: Manifest) -> bool:
    return _scenario(manifest).steady


def presentation_of(manifest: Manifest) -> Presentation:
    return _scenario(manifest).presentation


def is_evacuation(manifest: Manifest) -> bool:
    return presentation_of(manifest).metrics[0] == "evacuation_time"


def metrics_for(manifest: Manifest, summary: pd.DataFrame) -> list[str]:
    """The main metric, then the others that have values."""
    main, *others = presentation_of(manifest).metrics
    others += ["queue_time"] * is_evacuation(manifest)
    return [main, *(name for name in others if name in summary and summary[name].notna().any())]


def label(name: str, manifest: Manifest) -> str:
    labels = {**LABELS, **presentation_of(manifest).labels}
    if name in labels:
        return labels[name]
    words, unit = in_words(name, manifest.settings), unit_of(name, manifest)
    # A model's parameter keeps its spelling, as a capital may be another symbol.
    words = f"Model's {words}" if name.startswith("model.") else words[:1].upper() + words[1:]
    return f"{words} ({unit})" if unit else words


def short(key: str) -> str:
    """The most specific part of a dotted key, such as `width`."""
    if key.endswith((".type", ".mean")):
        return key.split(".")[-2]
    return key.rpartition(".")[2]
