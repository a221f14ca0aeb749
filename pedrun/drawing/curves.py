"""A sweep's main figure: a metric against a swept key, with the experiments drawn in."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pedrun.drawing import style
from pedrun.drawing.headlines import label, metrics_for, scenario_type
from pedrun.drawing.tables import cell
from pedrun.measuring import experiments
from pedrun.measuring.columns import FINISHED
from pedrun.measuring.experiments import Experiment
from pedrun.measuring.statistics import by_point
from pedrun.storing.manifest import Manifest

_SETS_DENSITY = ("scenario.density", "scenario.count", "scenario.inflow")
_MOST_CURVES = 14
_MOST_PANELS = 6


@dataclass(frozen=True)
class Curves:
    """A sweep's means, arranged along `x`. The `others` keys tell curves apart."""

    manifest: Manifest
    points: pd.DataFrame
    x: str
    others: list[str]

    def draw(self, panel: Any, metric: str) -> None:
        """One panel: means with 95 % intervals, and a mark wherever runs did not finish."""
        points = self.points
        names = pd.Series([self._name(row) for row in points.to_dict("records")], points.index)
        joined = not self.manifest.sampled and names.nunique() <= _MOST_CURVES
        numeric = pd.api.types.is_numeric_dtype(points[self.x])
        for k, (name, curve) in enumerate(
            points.groupby(names, sort=False) if joined else [("pedrun", points)]
        ):
            colour = style.COLOURS[k % len(style.COLOURS)]
            x = curve[self.x] if numeric else curve[self.x].map(cell).map(style.plain)
            panel.errorbar(
                x,
                curve[metric],
                _errors(curve, metric),
                label=style.plain(name),
                color=colour,
                marker=style.MARKERS[k % len(style.MARKERS)],
                markersize=4.5 if len(curve) < 200 else 1.5,
                linestyle=style.LINES[k // len(style.COLOURS)] if joined and numeric else "none",
                capsize=2,
                elinewidth=0.9,
            )
            if metric != "jam_probability":
                _mark_unfinished(panel, x, curve, colour, k)
        for k, experiment in enumerate(self._experiments(metric)):
            draw_experiment(panel, experiment, k)
        if (scenario_type(self.manifest), self.x, metric) == ("corridor", "density", "mean_speed"):
            draw_weidmann(panel)
        panel.set_xlabel(style.plain(label(self.x, self.manifest)))
        panel.set_ylabel(style.plain(label(metric, self.manifest)))
        if not (points[metric] < -0.01).any():
            panel.set_ylim(bottom=-0.03 if metric == "jam_probability" else 0)
        if (points[FINISHED] < points["runs"]).any() and metric != "jam_probability":
            panel.plot([], [], "x", color=style.GREY, label="jammed or unfinished runs")
        panel.legend(frameon=False, fontsize=8)

    def _name(self, point: dict[Any, Any]) -> str:
        names = [
            value if isinstance(value, str) and len(value) < 20 else f"{_short(key)} {cell(value)}"
            for key in self.others
            if not pd.isna(value := point[key])
        ]
        return ", ".join(names) or f"pedrun, {self.manifest.settings['model']['type']}"

    def _experiments(self, metric: str) -> Sequence[Experiment]:
        match scenario_type(self.manifest), self.x, metric:
            case "bottleneck" | "hall", "scenario.width", "flow":
                return experiments.BOTTLENECK_FLOWS
            case "bottleneck", "scenario.width", "density":
                return [experiments.LIDDLE_DENSITY]
            case "ring", "density", "mean_speed":
                return [experiments.GERMAN_SINGLE_FILE, experiments.INDIAN_SINGLE_FILE]
            case "corridor", "density", "mean_speed":
                return [experiments.ZHANG_ONE_WAY, experiments.ZHANG_COUNTERFLOW]
        return []

    def figure(self, metrics: Sequence[str]) -> Figure:
        """A row of panels a metric. With three swept keys, a column for each value of one."""
        facets = [(self, "")]
        if len(self.others) > 1 and not self.manifest.sampled:
            key = min(self.others, key=lambda other: self.points[other].nunique())
            groups = self.points.groupby(self.points[key].map(cell), sort=False)
            if 1 < len(groups) <= _MOST_PANELS:
                rest = [other for other in self.others if other != key]
                facets = [
                    (replace(self, points=points, others=rest), f"{key} = {value}")
                    for value, points in groups
                ]
        side_by_side = len(facets) == 1
        shape = (1, len(metrics)) if side_by_side else (len(metrics), len(facets))
        figure, axes = style.new_figure(*shape, size=(6.4, 4.4) if shape == (1, 1) else (4.8, 3.9))
        panels = iter(axes.flat)
        for metric in metrics:
            row = [next(panels) for _ in facets]
            for panel, (curves, title) in zip(row, facets, strict=True):
                curves.draw(panel, metric)
                panel.set_title(style.plain(title), fontsize=10)
            for panel in row:
                panel.set_ylim(top=max(other.get_ylim()[1] for other in row))
        return figure


def curves_of(summary: pd.DataFrame, manifest: Manifest, metrics: Sequence[str]) -> Curves:
    """Arrange a sweep of at least one key along the key that suits its scenario."""
    keys = manifest.keys
    points = by_point(summary, keys, list(dict.fromkeys([*metrics, "density"])))
    numeric = [key for key in keys if pd.api.types.is_numeric_dtype(points[key])]
    steady = scenario_type(manifest) in ("ring", "corridor")
    favoured = [key for key in (_SETS_DENSITY if steady else ["scenario.width"]) if key in keys]
    along = max(
        numeric or keys,
        key=lambda key: (points[key].nunique() > 1, key in favoured, points[key].nunique()),
    )
    # Keys that move together with it, or do not move, tell no curves apart.
    groups = points.groupby(points[along].map(cell))
    others = [key for key in keys if (groups[key].nunique(dropna=False) > 1).any()]
    if along in numeric:
        points = points.sort_values(along, kind="stable")
    measured = steady and along in favoured and points["density"].notna().all()
    return Curves(manifest, points, "density" if measured else along, others)


def main_figure(summary: pd.DataFrame, manifest: Manifest) -> tuple[str, Figure]:
    """The figure that ends a sweep, and its name, such as flow_vs_width."""
    metrics = metrics_for(manifest, summary)
    curves = curves_of(summary, manifest, metrics)
    shown = [metrics[0], *(name for name in ("lane_order",) if name in metrics)]
    if scenario_type(manifest) == "hall":
        shown += ["flow", "jam_probability"] if "flow" in metrics else ["jam_probability"]
    x = re.sub(r"\W", "_", _short(curves.x))
    return f"{metrics[0].removeprefix('mean_')}_vs_{x}", curves.figure(shown)


def draw_experiment(panel: Any, experiment: Experiment, k: int = 0) -> None:
    panel.plot(
        list(experiment.points),
        list(experiment.points.values()),
        style.MARKERS[k],
        color=style.GREY,
        fillstyle="none",
        markersize=5.5,
        label=experiment.credit,
    )


def draw_weidmann(panel: Any) -> None:
    densities = np.linspace(0.2, 5.4, 60)
    speeds = [experiments.weidmann_speed(density) for density in densities]
    panel.plot(densities, speeds, ":", color=style.GREY, label="Weidmann 1993")


def _short(key: str) -> str:
    if key.endswith((".type", ".mean")):
        return key.split(".")[-2]
    return key.rpartition(".")[2]


def _errors(curve: pd.DataFrame, metric: str) -> Any:
    if metric == "jam_probability":
        return np.abs([curve[metric] - curve["jam_low"], curve["jam_high"] - curve[metric]])
    return curve[f"{metric}_ci"].fillna(0)


def _mark_unfinished(panel: Any, x: Any, curve: pd.DataFrame, colour: str, row: int) -> None:
    lost = curve["runs"] - curve[FINISHED]
    look = {"color": colour, "transform": panel.get_xaxis_transform()}
    height = 0.03 + 0.04 * row
    panel.plot(x[lost > 0], [height] * int((lost > 0).sum()), "x", markersize=5, **look)
    for place, count in zip(x[lost > 0].head(40), lost[lost > 0], strict=False):
        if not pd.isna(place):
            panel.text(place, height, f"  {count}", fontsize=7, va="center", **look)
