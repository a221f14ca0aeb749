"""A target: a scenario, a metric, and the values measured for it on real crowds."""

from dataclasses import dataclass, field
from typing import Any

from pedrun.config.models import MODELS
from pedrun.config.section import word
from pedrun.io.yaml_file import Document
from pedrun.measurement.experiment_measures import Measure
from pedrun.studies.expansion import make_design
from pedrun.studies.runs import Design


@dataclass(frozen=True)
class Target:
    name: str
    credit: str
    scenario: Document  # without model, sweep, replicates and seed
    metric: str
    x: str  # what `values` is a function of; `density` stands for that which a run reaches
    values: dict[float, float]
    settings: dict[float, dict[str, Any]]  # for each x that is run, the dotted keys that give it
    relative: bool  # errors are shares of the measured value, and not in its unit
    tolerance: float
    weight: float = 1.0
    held_out: frozenset[float] = field(default_factory=frozenset)
    measures: dict[float, Measure] = field(default_factory=dict)  # for metrics that need paths
    columns: dict[float, str] = field(default_factory=dict)  # where an x has a metric of its own
    at_door: bool = False  # the model chooses `scenario.direction`
    every_point: bool = False  # the tolerance holds for each point, and not for their mean

    def direction(self, model: dict[str, Any]) -> str | None:
        """How people head for the door, if the set-up leaves that to the model."""
        return MODELS[word(model["type"])].door_direction if self.at_door else None

    def design(self, model: dict[str, Any], xs: list[float], replicates: int, seed: int) -> Design:
        """One point for each x. Their settings must differ."""
        base, keys = self.scenario, self.settings[xs[0]]
        data = base.data | {"model": model, "replicates": replicates, "seed": seed}
        data["sweep"] = {"together": {key: [self.settings[x][key] for x in xs] for key in keys}}
        if direction := self.direction(model):
            data["scenario"] = data["scenario"] | {"direction": direction}
        return make_design(Document(data, base.name, base.places, [], base.folder, base.files))
