"""The scenario type `ring`, after the single-file experiment of Seyfried et al. 2005."""

from collections.abc import Iterator
from typing import Any

from shapely import box

from pedrun.analysis import experiments
from pedrun.analysis.metrics import Measures
from pedrun.config.people import MAX_PEOPLE
from pedrun.config.scenario import MAX_EXTENT
from pedrun.config.section import (
    Number,
    Problem,
    Whole,
    setting,
)
from pedrun.config.settings import Settings
from pedrun.scenarios.base import Scenario
from pedrun.scenarios.presentation import SINGLE_FILE, Presentation
from pedrun.world.layout import Goal, Group, Layout, Leg, Opening
from pedrun_kernels.state import FAR


class Ring(Scenario):
    """Single file on a closed loop, evenly spaced at the start, moving along x only."""

    time_limit = 120.0
    steady = True
    presentation = Presentation(
        metrics=("mean_speed", "density", "overlap"),
        report_curves=("flow",),
        x_keys=("scenario.count",),
        labels={"density": "Density (1/m)"},
        experiments={
            ("density", "mean_speed"): [
                experiments.GERMAN_SINGLE_FILE,
                experiments.INDIAN_SINGLE_FILE,
            ]
        },
        situations=SINGLE_FILE,
        single_file=True,
        path_seconds=60.0,
    )

    length: Number = setting(17.3, "Length of one lap of the ring, m.", ge=1, le=MAX_EXTENT)
    count: Whole = setting(20, "Number of people on the ring.", ge=1, le=MAX_PEOPLE)

    @property
    def period(self) -> float:
        return self.length

    def layout(self, mean_speed: float, limit: float) -> Layout:
        places = [((k + 0.5) * self.length / self.count, 0.0) for k in range(self.count)]
        track = box(0, -0.4, self.length, 0.4)
        return Layout(
            track,
            [Group("crowd", ("count",), self.count, [Leg({"forward": 1})], positions=places)],
            {"forward": Goal({}, Opening(1, -FAR, -FAR, 0, 0, FAR))},
            areas={"ring": track},
            period=self.length,
            single_file=True,
        )

    def metrics(self, measures: Measures) -> dict[str, Any]:
        return measures.along_x("both")

    def surely_fits(self, spacing: float) -> bool:
        return self.count * spacing <= self.length

    def warnings(self, settings: Settings) -> Iterator[Problem]:
        model = settings.model
        usual = model.calibrated if model.preset == "calibrated" else {}
        for name in model.model_fields_set:
            if name.startswith("wall_") and getattr(model, name) != usual.get(name):
                yield ("model", name), "has no effect: a ring has no walls"
