"""The plan of stalled runs, with the people who are stuck. It needs no trajectories."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from pedrun.analysis.columns import STALLED
from pedrun.analysis.stalls import People, blockages, left_inside, stands
from pedrun.plots import style
from pedrun.plots.floors import Floor, floor_figure, floors_of
from pedrun.plots.markers import CAPTION, draw_markers, layout_markers
from pedrun.plots.style import ReportFigure
from pedrun.selection.runs import Results, SummaryRow, layouts_of, rows_of
from pedrun.trajectories.floors import Levels
from pedrun.world.layout import Layout

_MOST_RUNS = 4
_MOST_LABELS = 12
_CLOG: dict[str, Any] = {"marker": "o", "color": style.COLOURS[1], "markersize": 4}
_ALONE: dict[str, Any] = {"marker": "X", "color": style.COLOURS[0], "markersize": 8}
_IMMOBILE: dict[str, Any] = {"marker": "o", "color": style.GREY, "markersize": 4, "mfc": "none"}
_MARKS = {
    "stuck in a clog": _CLOG,
    "stuck alone": _ALONE,
    "never walks": _IMMOBILE,
    "in a delay or a wait": _IMMOBILE | {"marker": "s"},
}


def stall_figures(results: Results, chosen: Sequence[SummaryRow]) -> Iterator[ReportFigure]:
    """A panel for each of the first stalled runs, beginning with the chosen ones."""
    stalled = results.summary[results.summary["status"] == STALLED]
    first = [run for run in chosen if run["status"] == STALLED]
    runs = {run["run_id"]: run for run in [*first, *stalled.head(_MOST_RUNS).to_dict("records")]}
    run_ids = list(runs)[: max(_MOST_RUNS, len(first))]
    table = rows_of(results.folder.path / "people.parquet", run_ids)
    if table is None:
        return
    people = {
        str(run_id): {str(name): own[name].to_numpy() for name in own}
        for run_id, own in table.dropna(subset="end_x").groupby("run_id", observed=True)
    }
    if not (run_ids := [run_id for run_id in run_ids if run_id in people]):
        return
    shown = [
        (run_id, layout, *part)
        for run_id, layout in zip(run_ids, layouts_of(results, run_ids), strict=True)
        for part in _by_storey(people[run_id], layout)
    ]
    figure, panels = floor_figure([floor for _, _, floor, _ in shown], 10 if shown[1:] else 8)
    used = set()
    for panel, (run_id, layout, floor, own) in zip(panels, shown, strict=True):
        style.set_title(panel, floor.titled(results.title(runs[run_id])))
        run = runs[run_id]
        draw_markers(
            panel, layout_markers(layout, _full(layout, run)), floor, run["simulated_time"]
        )
        used |= _mark(panel, own, floor)
    keys = [Line2D([], [], ls="", label=name, **_MARKS[name]) for name in _MARKS if name in used]
    style.legend_below(figure, keys)
    which = f" {len(run_ids)} of {len(stalled):,} stalled runs are drawn." * (len(stalled) > 1)
    caption = f"Where people were stuck when the run stalled. {CAPTION.format('closed')}{which}"
    yield ReportFigure("stuck", caption, figure)


def _full(layout: Layout | None, run: SummaryRow) -> dict[str, float]:
    """The connections that had reached their capacity when the run ended."""
    named = layout.building.connections.items() if layout else ()
    return {key: 0.0 for key, own in named if run.get(f"{key}.count", 0) >= own.capacity}


def _by_storey(people: People, layout: Layout | None) -> list[tuple[Floor, People]]:
    """Of a building, only the storeys on which someone is left."""
    levels = Levels.of(layout.building.described()) if layout else None
    if layout is None or levels is None:
        walkable = layout.walkable if layout else None
        return [(Floor.around(people["end_x"], people["end_y"], walkable, 0.0), people)]
    parts: list[tuple[Floor, People]] = []
    for floor in floors_of(layout.walkable, levels):
        there = np.isin(people["end_level"], [levels.names[code] for code in floor.codes])
        parts.append((floor, {name: column[there] for name, column in people.items()}))
    return [part for part in parts if left_inside(part[1]).any()] or parts[-1:]


def _mark(panel: Any, people: People, floor: Floor) -> set[str]:
    """Returns the names of the marks that were used."""
    x, y = people["end_x"], people["end_y"]
    found, standing = blockages(people, floor.walkable), left_inside(people) & stands(people)
    rows = {
        "stuck in a clog": [row for one in found if len(one.rows) > 1 for row in one.rows],
        "stuck alone": [one.rows[0] for one in found if len(one.rows) == 1],
        "never walks": list(np.flatnonzero(standing & (people["desired_speed"] == 0))),
        "in a delay or a wait": list(np.flatnonzero(standing & (people["desired_speed"] > 0))),
    }
    for name, own in rows.items():
        if own:
            panel.plot(x[own], y[own], ls="", zorder=4, **_MARKS[name])
    for one in found[:_MOST_LABELS]:
        top = one.rows[np.argmax(y[one.rows])]
        panel.annotate(
            f"{len(one.rows):,} people" if len(one.rows) > 1 else f"id {people['id'][top]}",
            (x[top], y[top]),
            xytext=(0, 7),
            textcoords="offset points",
            ha="center",
            fontsize=8,
            zorder=5,
            bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1},
        )
    return {name for name, own in rows.items() if own}
