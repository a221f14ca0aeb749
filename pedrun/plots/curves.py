"""A sweep's main figure: a metric against a swept key, with the experiments drawn in."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from pedrun.analysis.experiments import weidmann_speed
from pedrun.analysis.statistics import by_point
from pedrun.plots import style
from pedrun.plots.style import Chart
from pedrun.results.manifest import Manifest
from pedrun.scenarios.presentation import Presentation
from pedrun.wording.key_names import place_closed_by
from pedrun.wording.labels import is_steady, label, metrics_for, presentation_of, short
from pedrun.wording.parameter_sets import (
    COLUMN,
    ParameterSet,
    chooses_set,
    parameter_lines,
    with_parameter_sets,
)
from pedrun.wording.text_tables import NOT_SET, cell, point_name

_MOST_CURVES = 14
_MOST_PANELS = 6
_MOST_CASES = 8
_TICK_LETTERS = 13
_CASE = "case"
_MOST_SAMPLED_KEYS = 12


@dataclass(frozen=True)
class Curves:
    """A sweep's means, arranged along `x`. The `others` keys tell curves apart."""

    manifest: Manifest
    points: pd.DataFrame
    x: str
    others: list[str]
    named_for: str  # the key or column in the names of its files
    joined: bool = True  # if not, there are no lines, and only parameter sets are told apart

    def draw(self, panel: Any, metric: str, order: Sequence[str]) -> None:
        """One panel: means with 95 % intervals, and a mark where runs jammed or did not finish.

        `order` lists the curves of all panels, so that each looks the same in every one.
        """
        points = self.points
        numeric = pd.api.types.is_numeric_dtype(points[self.x])
        marked = 0
        for name, curve in points.groupby(self._names(), sort=False):
            k = order.index(str(name)) % _MOST_CURVES
            x = curve[self.x] if numeric else self._ticks(curve)
            panel.errorbar(
                x,
                curve[metric],
                _errors(curve, metric),
                label=style.plain(name)
                if curve[metric].notna().any() or curve["jammed_or_unfinished"].any()
                else None,
                color=style.colour(k),
                marker=style.MARKERS[k % len(style.MARKERS)],
                markersize=4.5 if len(curve) < 200 else 1.5,
                linestyle=style.LINES[k // len(style.COLOURS)]
                if self.joined and numeric
                else "none",
                capsize=2 * (self.manifest.replicates > 1),
                elinewidth=0.9,
            )
            if metric != "jam_probability" and curve["jammed_or_unfinished"].any():
                _mark_unfinished(panel, x, curve, style.colour(k), marked)
                marked += 1
        draw_experiments(panel, presentation_of(self.manifest), self.x, metric)
        panel.set_xlabel(style.plain(label(self.x, self.manifest)))
        panel.set_ylabel(style.plain(label(metric, self.manifest)))
        if metric in ("jam_probability", "lane_order"):
            panel.set_ylim(-0.03, 1.03)
        elif not (points[metric] < -0.01).any():
            top = max(panel.get_ylim()[1], 1.05 * panel.dataLim.y1)
            panel.set_ylim(-0.02 * top if (points[metric] == 0).any() else 0, top)
        if not numeric:
            panel.set_xlim(-0.5, self._ticks(points).nunique() - 0.5)
        if marked:
            panel.plot([], [], "x", color=style.GREY, label=style.UNFINISHED)

    def _ticks(self, points: pd.DataFrame) -> "pd.Series[str]":
        """The places on an axis of words."""
        texts = points[COLUMN if chooses_set(self.x, self.manifest) else self.x]
        texts = texts.map(str if texts.name in (COLUMN, _CASE) else cell)
        return texts.map(lambda text: style.plain(textwrap.fill(text, _TICK_LETTERS)))

    def _names(self) -> "pd.Series[str]":
        sets = self.points[COLUMN].unique()
        alone = f"pedrun, {sets[0]}" if len(sets) == 1 else "pedrun"
        if not self.joined:
            return self.points[COLUMN].map(lambda one: f"pedrun, {one}")
        rows = self.points.to_dict("records")
        names = [point_name(row, self.others, self.manifest) or alone for row in rows]
        return pd.Series(names, self.points.index)

    def _title(self, key: str) -> str:
        """Of a panel in which this key has one value."""
        sets = self.points[COLUMN].unique()
        if chooses_set(key, self.manifest) and len(sets) == 1:
            return str(sets[0])
        value = self.points[key].iloc[0]
        return f"{label(key, self.manifest)} {NOT_SET if pd.isna(value) else f'= {cell(value)}'}"

    def _facets(self) -> list[tuple["Curves", str]]:
        """With three swept keys, a titled panel for each value of one; in a sample, one a key."""
        if self.manifest.sampled:
            keys = self.manifest.keys[:_MOST_SAMPLED_KEYS]
            return [(replace(self, x=key), "") for key in keys]
        if len(self.others) > 1:
            key = min(self.others, key=lambda other: self.points[other].nunique())
            groups = self.points.groupby(self.points[key].map(cell), sort=False)
            if 1 < len(groups) <= _MOST_PANELS:
                rest = [other for other in self.others if other != key]
                facets = [replace(self, points=points, others=rest) for _, points in groups]
                return [(facet, facet._title(key)) for facet in facets]
        return [(self, "")]

    def figure(self, metrics: Sequence[str]) -> Chart:
        """The panels of each metric share a scale, and all share a legend."""
        facets = self._facets()
        if self.manifest.sampled or len(_order(facets)) > _MOST_CURVES:
            facets = [(replace(curves, joined=False), title) for curves, title in facets]
        order = _order(facets)
        if len(facets) == 1 or len(metrics) == 1:
            figure, panels = style.panel_grid(len(facets) * len(metrics))
        else:
            figure, axes = style.new_figure(
                len(metrics), len(facets), style.panel_size(len(facets))
            )
            panels = list(axes.flat)
        for k, metric in enumerate(metrics):
            row = panels[k * len(facets) : (k + 1) * len(facets)]
            for panel, (curves, title) in zip(row, facets, strict=True):
                curves.draw(panel, metric, order)
                style.set_title(panel, title)
            lows, highs = zip(*(panel.get_ylim() for panel in row), strict=True)
            for panel in row:
                panel.set_ylim(min(lows), max(highs))
        keys = [key for panel in panels for key in panel.get_legend_handles_labels()[0]]
        style.legend_below(figure, sorted(keys, key=lambda key: isinstance(key, Line2D)))
        state_parameters(figure, self.points[COLUMN], self.manifest)
        if lost := 0 if self.manifest.sampled else int(self.points[self.x].isna().sum()):
            style.add_footnote(figure, f"{lost:,} points have no value on the x axis: not drawn.")
        return figure

    def file_name(self, metric: str) -> str:
        """Such as flow_vs_width."""
        x = "settings" if self.manifest.sampled else re.sub(r"\W", "_", short(self.named_for))
        return f"{metric.removeprefix('mean_')}_vs_{x}"


def _order(facets: Sequence[tuple[Curves, str]]) -> list[str]:
    return list(dict.fromkeys(name for curves, _ in facets for name in curves._names()))


def curves_of(summary: pd.DataFrame, manifest: Manifest, metrics: Sequence[str]) -> Curves:
    """Arrange a sweep of at least one key along the key that suits its scenario."""
    keys = manifest.keys
    summary = with_parameter_sets(summary, manifest)
    points = by_point(summary, [*keys, COLUMN], list(dict.fromkeys([*metrics, "density"])))
    numeric = [key for key in keys if pd.api.types.is_numeric_dtype(points[key])]
    steady = is_steady(manifest)
    favoured = [key for key in presentation_of(manifest).x_keys if key in keys]

    def rank(key: str, is_complete: bool = True) -> tuple[bool, bool, bool, int]:
        return points[key].nunique() > 1, is_complete, key in favoured, points[key].nunique()

    def column(key: str) -> str:
        is_measured = steady and key in favoured and points["density"].notna().all()
        return "density" if is_measured else key

    # Unset values can change the x axis, but not the files' names, on which scripts rely.
    named_for = column(max(numeric or keys, key=rank))
    along = max(numeric or keys, key=lambda key: rank(key, bool(points[key].notna().all())))
    if points[along].isna().any() and len(points) <= _MOST_CASES:
        # Some points have no place on that axis, so each gets one of its own.
        names = [_case_name(row, manifest) for row in points.to_dict("records")]
        return Curves(manifest, points.assign(**{_CASE: names}), _CASE, [], named_for)
    # A key gives separate curves only if it varies at a fixed value of x.
    groups = points.groupby(points[along].map(cell))
    others = [key for key in keys if (groups[key].nunique(dropna=False) > 1).any()]
    if along in numeric:
        points = points.sort_values(along, kind="stable")
    return Curves(manifest, points, column(along), others, named_for)


def _case_name(point: dict[Any, Any], manifest: Manifest) -> str:
    """A tick has little room, so of several keys it names only those that are set."""
    keys = manifest.keys
    keys = [
        key for key in keys if not pd.isna(point[key]) or len(keys) == 1 or place_closed_by(key)
    ]
    return point_name(point, keys, manifest) or "none set"


def main_figure(summary: pd.DataFrame, manifest: Manifest) -> tuple[str, Chart]:
    """The figure that ends a sweep, and its name, such as flow_vs_width."""
    metrics = metrics_for(manifest, summary)
    curves = curves_of(summary, manifest, metrics)
    extra = presentation_of(manifest).main_figure
    shown = [metrics[0], *(name for name in extra if name in [*metrics, "jam_probability"])]
    return curves.file_name(metrics[0]), curves.figure(shown)


def state_parameters(figure: Chart, sets: Iterable[ParameterSet], manifest: Manifest) -> None:
    """Give in a footnote whatever the legend and the titles leave out of the parameters."""
    shown = [*figure.entries, *(panel.get_title().replace("\n", " ") for panel in figure.axes)]
    style.add_footnote(figure, "\n".join(parameter_lines(sets, manifest, shown)))


def _errors(curve: pd.DataFrame, metric: str) -> Any:
    if metric == "jam_probability":
        return np.abs([curve[metric] - curve["jam_low"], curve["jam_high"] - curve[metric]])
    return curve[f"{metric}_ci"].fillna(0)


def _mark_unfinished(panel: Any, x: Any, curve: pd.DataFrame, colour: str, row: int) -> None:
    counts = curve["jammed_or_unfinished"]
    look = {"color": colour, "transform": panel.get_xaxis_transform()}
    height = 0.03 + 0.045 * row
    panel.plot(x[counts > 0], [height] * int((counts > 0).sum()), "x", markersize=5, **look)
    if curve["runs"].max() == 1:
        return
    for place, count in zip(x[counts > 0].head(40), counts[counts > 0], strict=False):
        if not pd.isna(place):
            panel.text(place, height, f"  {count}", fontsize=7, va="center_baseline", **look)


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
