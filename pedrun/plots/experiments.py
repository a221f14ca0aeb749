"""Published measurements, drawn beside simulated curves."""

from typing import Any

import numpy as np

from pedrun.analysis.experiments import weidmann_speed
from pedrun.plots import style
from pedrun.scenarios.presentation import Presentation


def draw_experiments(panel: Any, shown: Presentation, x_name: str, metric: str) -> None:
    """Those that suit these axes. Flow against density is drawn from the measured speeds."""
    as_flow = (x_name, metric) == ("density", shown.flow_metric)
    axes = (x_name, "mean_speed" if as_flow else metric)
    for k, experiment in enumerate(shown.experiments.get(axes, ())):
        x, y = np.array(list(experiment.points.items())).T
        look = {"color": style.GREY, "fillstyle": "none", "markersize": 5.5}
        panel.plot(x, x * y if as_flow else y, style.MARKERS[k], label=experiment.credit, **look)
    if axes == ("density", "mean_speed") and not shown.single_file:
        x = np.linspace(0.2, 5.4, 60)
        y = np.array([weidmann_speed(density) for density in x])
        panel.plot(x, x * y if as_flow else y, ":", color=style.GREY, label="Weidmann 1993")
