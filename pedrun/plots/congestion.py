"""The map of congestion, the table of its places, and the time that people spent in queues."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize

from pedrun.measurement import congestion
from pedrun.measurement.stream import open_stream
from pedrun.plots import style
from pedrun.plots.floors import Floor, draw_shape, floor_figure, floors_of
from pedrun.plots.markers import CAPTION, draw_markers, layout_markers
from pedrun.plots.style import ReportFigure
from pedrun.selection.runs import Results, SummaryRow, layouts_of, people_beside, rows_of
from pedrun.trajectories.floors import Levels
from pedrun.world.layout import Layout

MOST_PLACES = 8  # of a run
_NEAR = 4.0  # m
_PASSAGE = 1.5  # m between a door in a wall and the exit behind it


@dataclass(frozen=True)
class CongestedRun:
    title: str
    found: congestion.Congestion
    floors: list[Floor]
    levels: Levels | None
    layout: Layout | None


def congested_runs(results: Results, runs: Sequence[SummaryRow]) -> Iterator[CongestedRun]:
    for run, layout in zip(runs, layouts_of(results, [r["run_id"] for r in runs]), strict=True):
        file = results.folder.trajectory(run["run_id"])
        stream = open_stream(file)
        if (walkable := stream.walkable) is not None:
            levels, people = stream.levels, people_beside(file, stream.run)
            found = congestion.congestion_of(
                stream, levels.floors if levels else [walkable], people
            )
            yield CongestedRun(
                results.title(run), found, floors_of(walkable, levels), levels, layout
            )


def definition(runs: Sequence[CongestedRun]) -> str:
    windows = " or ".join(dict.fromkeys(f"{run.found.window:.3g}" for run in runs))
    return (
        f"A square of 1 m is congested while, as a mean over {windows} s, it holds at least "
        f"{congestion.LEAST_PEOPLE:g} people and {congestion.DENSITY:g} per m² of its floor, at a "
        f"speed below {congestion.SPEED:g} m/s. People count once they have started. Squares with "
        f"less than {congestion.LEAST_SECONDS:g} s in all are left out, and those that touch are "
        "one place."
    )


def congestion_figure(runs: Sequence[CongestedRun]) -> ReportFigure:
    shown = [(run, floor) for run in runs for floor in run.floors]
    figure, panels = floor_figure([floor for _, floor in shown], 10 if shown[1:] else 8)
    norm = Normalize(
        0, max(np.max(run.found.cells["seconds"].to_numpy(), initial=10) for run in runs)
    )
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    for panel, (run, floor) in zip(panels, shown, strict=True):
        style.set_title(panel, floor.titled(run.title))
        cells, places = run.found.cells, run.found.places.head(MOST_PLACES)
        cells = cells[cells["level"].isin(floor.codes)]
        squares = PolyCollection(
            list(cells[["column", "row"]].to_numpy()[:, None] + corners),
            array=cells["seconds"].to_numpy(),
            cmap="YlOrRd",
            norm=norm,
            linewidths=0,
        )
        panel.add_collection(squares, autolim=False)
        squares.set_clip_path(draw_shape(panel, floor.shape, visible=False))
        draw_markers(panel, layout_markers(run.layout), floor)
        for number, place in enumerate(places.to_dict("records"), 1):
            if place["level"] in floor.codes:
                panel.annotate(
                    str(number),
                    (place["x"], place["y"]),
                    (9, 9),
                    textcoords="offset points",
                    fontsize=8,
                    zorder=5,
                    arrowprops={"arrowstyle": "-", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 0},
                    bbox={"boxstyle": "circle,pad=0.15", "facecolor": "white", "linewidth": 0.6},
                )
    style.colour_bar(figure, squares, panels, "Congested for (s)")
    caption = f"Congestion. {definition(runs)} {CAPTION.format('blocked')}"
    return ReportFigure("congestion_map", caption, figure, congestion_rows(runs))


def congestion_rows(runs: Sequence[CongestedRun]) -> list[list[str]]:
    """A head, and the places as the map numbers them."""
    head = ["Run", "Place", "Near", "x, y (m)", "Congested for (s)", "From (s)", "Until (s)"]
    rows = [[*head, "Area (m²)", "Most people"]]
    for run in runs:
        places = run.found.places
        for number, place in enumerate(places.head(MOST_PLACES).to_dict("records"), 1):
            figures = [f"{place[name]:.0f}" for name in ("seconds", "first", "last")]
            figures += [f"{place['area']:.1f}", f"{place['people']:.0f}"]
            at = "{x:.1f}, {y:.1f}".format_map(place)
            at += f" on {run.levels.names[place['level']]}" if run.levels else ""
            near = _landmark(run.layout, place["level"], shapely.Point(place["x"], place["y"]))
            rows.append([run.title, str(number), near, at, *figures])
        if not 0 < len(places) <= MOST_PLACES:
            rest = f"{len(places) - MOST_PLACES:,} more" if len(places) else "none"
            rows.append([run.title, rest, *[""] * 7])
    return rows


def _landmark(layout: Layout | None, level: int, at: shapely.Point) -> str:
    """The nearest exit, door or stair on the same level, if one is near."""
    if layout is None:
        return ""
    building = layout.building
    in_walls = {name for goal in layout.exit_goals() for name in goal.door_widths}
    marks = [
        (f"exit {name}", own, region.buffer(_PASSAGE) if name in in_walls else region)
        for name, (own, region) in layout.exit_regions().items()
    ]
    for name, door in building.doors.items():
        lines = shapely.MultiLineString([(line[:2], line[2:]) for line in door.lines])
        marks.append((f"door {name}", door.level, lines))
    for code, stair in enumerate(building.stairs, len(building.levels)):
        marks.append((f"stair {stair.name}", code, stair.flight))
        for end, which in ((stair.top, "top"), (stair.bottom, "foot")):
            marks.append(
                (f"{which} of stair {stair.name}", end.level, shapely.LineString(end.points))
            )
    near = [(at.distance(shape), name) for name, own, shape in marks if own == level]
    return min([*near, (_NEAR, "")])[1]


def queue_figures(results: Results, runs: Sequence[SummaryRow]) -> Iterator[ReportFigure]:
    people = rows_of(results.folder.path / "people.parquet", [run["run_id"] for run in runs])
    if people is None:
        return
    people = people[(people["desired_speed"] > 0) & people["queue_time"].notna()]
    if people.empty:
        return
    figure, (panel,) = style.panel_grid(1)
    for k, run in enumerate(runs):
        times = np.sort(people.loc[people["run_id"] == run["run_id"], "queue_time"])
        shares = np.linspace(100, 0, len(times) + 1)
        name = style.plain(results.title(run))
        panel.step([0, *times], shares, where="post", color=style.colour(k), label=name)
    panel.set(xlabel="Time in queues (s)", ylabel="People who queued for longer (%)")
    panel.set(xlim=(0, None), ylim=(0, 101))
    style.legend_below(figure, panel.get_legend_handles_labels()[0])
    caption = (
        "Each person's time in queues: that in which they advanced at less than half of the speed "
        "they wanted. It is the column queue_time of people.parquet."
    )
    yield ReportFigure("queue_times", caption, figure)
