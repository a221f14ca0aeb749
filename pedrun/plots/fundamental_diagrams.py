"""Speed and flow against density, from the series table."""

from collections.abc import Iterator
from typing import Any

from matplotlib.lines import Line2D

from pedrun.plots import style
from pedrun.plots.curves import curves_of, draw_experiments, state_parameters
from pedrun.plots.series import MOST_PLACES, series_of
from pedrun.plots.style import ReportFigure
from pedrun.selection.runs import Results, spread
from pedrun.wording.labels import is_steady, label, presentation_of
from pedrun.wording.parameter_sets import COLUMN
from pedrun.wording.text_tables import point_name

_MOST_RUNS = 200
_MOST_DOTS = 20_000


def fundamental_diagrams(results: Results) -> Iterator[ReportFigure]:
    """Speed and flow against density, second by second, in each measured area."""
    manifest, summary = results.manifest, results.summary
    runs = summary.iloc[spread(range(len(summary)), _MOST_RUNS)]
    series = series_of(results, runs)
    if series is None:
        return
    steady, shown = is_steady(manifest), presentation_of(manifest)
    others = curves_of(summary, manifest, []).others if manifest.keys else []
    records = {run["run_id"]: run for run in runs.to_dict("records")}
    names = {
        run_id: point_name(run, others, manifest) or "pedrun" for run_id, run in records.items()
    }
    if len(set(names.values())) > len(style.COLOURS):
        few = runs[COLUMN].nunique() <= len(style.COLOURS)
        names = {run_id: str(run[COLUMN]) if few else "pedrun" for run_id, run in records.items()}
    warmup = series["run_id"].map({run_id: results.warmup(run) for run_id, run in records.items()})
    series = series[(series["time"] > warmup) & series["mean_speed"].notna()]
    areas = [place for place in series["place"].unique() if place.startswith("area.")]
    for number, area in enumerate(areas[:MOST_PLACES], 1):
        dots = series[series["place"] == area]
        if thinned := len(dots) > _MOST_DOTS:
            dots = dots.sample(_MOST_DOTS, random_state=0).sort_index()
        figure, (speeds, flows) = style.panel_grid(2)
        look: dict[str, Any] = {
            "markersize": 3,
            "markeredgewidth": 0,
            "rasterized": len(dots) > 2000,
        }
        look["alpha"] = 0.3 if len(dots) > 500 else 0.8
        keys = []
        for k, (name, own) in enumerate(dots.groupby(dots["run_id"].map(names), sort=False)):
            mark: dict[str, Any] = {"color": style.colour(k), "marker": style.MARKERS[k], "ls": ""}
            speeds.plot(own["density"], own["mean_speed"], **mark, **look)
            flows.plot(own["density"], own["density"] * own["mean_speed"], **mark, **look)
            keys.append(Line2D([], [], markersize=4, label=style.plain(name), **mark))
        for panel, metric in ((speeds, "mean_speed"), (flows, shown.flow_metric)):
            draw_experiments(panel, shown, "density", metric)
            panel.set(xlabel=label("density", manifest), xlim=(0, None))
            panel.set_ylabel(label(metric, manifest))
            panel.set_ylim(bottom=min(0, panel.dataLim.y0))
        style.legend_below(figure, keys + speeds.get_legend_handles_labels()[0])
        state_parameters(figure, runs[COLUMN], manifest)
        where = "in front of the door" if area == "area.front" else f"in {area[5:]}"
        caption = (
            f"Fundamental diagram {'after the warm-up' if steady else where}. A dot is one second "
            f"of one of {len(runs):,} run{'s' * (len(runs) > 1)}, whatever its status"
            f"{f'; {_MOST_DOTS:,} are drawn' * thinned}. Flow is density times speed."
        )
        name = "fundamental_diagram" + f"_{number}" * (number > 1)
        yield ReportFigure(name, caption, figure, shows_all_runs=True)
