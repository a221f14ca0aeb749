"""Figures against time, from the series table: N(t) and lane order."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from pedrun.analysis.jams import jammed_or_unfinished
from pedrun.plots import style
from pedrun.plots.curves import curves_of, state_parameters
from pedrun.plots.style import ReportFigure
from pedrun.selection.runs import Results, rows_of, spread
from pedrun.wording.labels import label, presentation_of
from pedrun.wording.parameter_sets import COLUMN
from pedrun.wording.text_tables import point_name

_MOST_POINTS = 6
_MOST_REPLICATES = 10
MOST_PLACES = 6


def time_figures(results: Results, wanted: Sequence[str] = ()) -> Iterator[ReportFigure]:
    """N(t) and lane order, a line for each run of a few points. `wanted` is that of --run."""
    manifest, runs = results.manifest, _placed(results)
    if wanted:
        runs = runs[runs.index.isin([k for one in wanted for k in results.matching(one).index])]
    counted, which = _select_runs(runs)
    series = series_of(results, counted)
    if series is not None:
        places = [place for place in series["place"].unique() if place.startswith("line.")]
        if presentation_of(manifest).counts_exits or (not places and runs["agents_out"].any()):
            places.insert(0, "all")
            out = series[series["place"] == "all"]
            seconds = out.groupby("run_id")["time"].diff().fillna(out["time"])
            seconds = seconds.where(out["run_id"].duplicated(keep="last"), 1.0)
            series.loc[out.index, "count"] = (out["flow"] * seconds).groupby(out["run_id"]).cumsum()
        if places := places[:MOST_PLACES]:
            figure, panels = style.panel_grid(len(places))
            for panel, place in zip(panels, places, strict=True):
                rows = series[series["place"] == place]
                keys = _draw_runs(panel, results, counted, rows, "count")
                where = "out" if place == "all" else f"past {place.removeprefix('line.')}"
                panel.set(ylabel=style.plain(f"N(t), people {where}"), ylim=(0, None))
                panel.locator_params(axis="y", integer=True)
            style.legend_below(figure, keys)
            state_parameters(figure, counted[COLUMN], manifest)
            yield ReportFigure("n_t", f"N(t): people counted so far. {which}", figure)

    two_way, which = _select_runs(
        runs.dropna(subset="lane_order") if "lane_order" in runs else runs[:0]
    )
    series = series_of(results, two_way)
    if series is not None:
        figure, (panel,) = style.panel_grid(1)
        keys = _draw_runs(panel, results, two_way, series, "lane_order")
        panel.set(ylabel=label("lane_order", manifest), ylim=(0, 1.03))
        style.legend_below(figure, keys)
        state_parameters(figure, two_way[COLUMN], manifest)
        caption = f"Lane order: 0 if directions are mixed, 1 if each strip goes one way. {which}"
        yield ReportFigure("lane_order_over_time", caption, figure)


def _placed(results: Results) -> pd.DataFrame:
    """The summary with each run's `point`, and that point's `curve` and `x` in the main figure."""
    runs, manifest = results.summary, results.manifest
    others = curves_of(runs, manifest, []).others if manifest.keys and not manifest.sampled else []
    if not others:
        return runs.assign(point=results.points, curve=0, x=pd.factorize(results.points)[0])
    along = [key for key in manifest.keys if key not in others]
    curve, x = (runs.groupby(keys, sort=False, dropna=False).ngroup() for keys in (others, along))
    return runs.assign(point=results.points, curve=curve, x=x)


def _select_runs(runs: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Some points' runs, with a jammed or unfinished one if any, and a sentence for the caption.

    All curves are taken at the same values of x, so that they can be compared.
    """
    curves = spread(runs["curve"].unique().tolist(), len(style.COLOURS))
    xs, room = runs["x"].unique().tolist(), _MOST_POINTS // max(len(curves), 1)
    xs = spread(xs, room) if room > 1 else xs[len(xs) // 2 :][:1]
    chosen = list(runs.loc[runs["curve"].isin(curves) & runs["x"].isin(xs), "point"].unique())
    marked = jammed_or_unfinished(runs)
    if marked.any() and not runs.loc[marked, "point"].isin(chosen).any():
        chosen.append(runs.loc[marked, "point"].iloc[0])
    early = runs.groupby(["point", marked]).cumcount() < _MOST_REPLICATES
    few = runs[runs["point"].isin(chosen) & early]
    return few, f"A line is one run; {len(few):,} of {len(runs):,} are drawn." * (len(runs) > 1)


def series_of(results: Results, runs: pd.DataFrame) -> pd.DataFrame | None:
    """For both directions together."""
    rows = rows_of(results.folder.path / "series.parquet", list(runs["run_id"]))
    if rows is None:
        return None
    return rows[rows["direction"] == "both"].astype({"run_id": str, "place": str})


def _draw_runs(
    panel: Any, results: Results, runs: pd.DataFrame, series: pd.DataFrame, column: str
) -> Sequence[Line2D]:
    """Returns the legend's keys."""
    keys, lines = {}, dict(iter(series.dropna(subset=column).groupby("run_id")))
    manifest, drawn = results.manifest, runs[runs["run_id"].isin(lines)]
    crossed = set(drawn.loc[jammed_or_unfinished(drawn), "run_id"])
    curves, xs = (drawn[name].unique().tolist() for name in ("curve", "x"))
    for point, own in drawn.groupby("point", sort=False):
        curve, k = curves.index(own["curve"].iloc[0]), xs.index(own["x"].iloc[0])
        colour, dashes = (curve, k) if len(curves) > 1 else (k, k // 3)
        look = {"color": style.colour(colour), "linestyle": style.LINES[dashes], "linewidth": 1.1}
        for run in own.to_dict("records"):
            x, y = lines[run["run_id"]][["time", column]].to_numpy().T
            if column == "count":
                x, y = np.append(0, x), np.append(0, y)
            name = point_name(run, manifest.keys, manifest) or manifest.name
            (keys[point],) = panel.plot(x, y, label=style.plain(name), **look)
            if run["run_id"] in crossed:
                panel.plot(x[-1], y[-1], "x", color=look["color"], clip_on=False)
    panel.set(xlabel="Time (s)", xlim=(0, None))
    cross = Line2D([], [], color=style.GREY, marker="x", ls="", label=style.UNFINISHED)
    return [*keys.values(), *[cross] * bool(crossed)]
