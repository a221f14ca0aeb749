"""The curves and maps of a comparison."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize

from pedrun.comparisons.sides import Side
from pedrun.geometry.places import Area
from pedrun.measurement.density import definition, density_map, kernel_width
from pedrun.measurement.paths import Line
from pedrun.measurement.stream import TrajectoryStream
from pedrun.plots import style
from pedrun.plots.floors import Floor, draw_layers, draw_shape, floor_figure
from pedrun.plots.style import Chart, ReportFigure
from pedrun.selection.runs import spread

_MOST_PATHS = 300
_MOST_SEGMENTS = 40_000
_SAMPLES = {
    "travel_time": "Travel time (s)",
    "wall_distance": "Wall distance (m)",
    "neighbour_distance": "Neighbour distance (m)",
}


def comparison_figures(
    sides: Sequence[Side], line: Line | None, area: Area | None
) -> Iterator[ReportFigure]:
    caption = "Time counts from each side's first frame. Density and speed are means over 1 s."
    yield ReportFigure("over_time", caption, _over_time(sides, line, area))
    caption = "The share of the people, or of their positions, that is below each value."
    yield ReportFigure("distributions", caption, _distributions(sides))
    floors = [
        Floor.around(side.paths.x, side.paths.y, side.trajectories.walkable_area, side.paths.period)
        for side in sides
    ]
    caption = f"Paths, of at most {_MOST_PATHS} people a side. The line and the area are in red."
    yield ReportFigure("paths", caption, _paths(sides, floors, line, area))
    sigma = kernel_width([floor.shape for floor in floors])
    caption = f"Mean density over all frames. {definition(sigma)}"
    if any(floor.walkable is None for floor in floors):
        caption += " Where the floor is unknown, the edge of the map counts as a wall."
    yield ReportFigure("density", caption, _densities(sides, floors, sigma))


def _look(k: int, side: Side) -> dict[str, Any]:
    label = style.plain(f"{'AB'[k]}: {side.title}")
    return {"color": style.colour(k), "linestyle": style.LINES[k], "label": label}


def _over_time(sides: Sequence[Side], line: Line | None, area: Area | None) -> Chart:
    columns = {"density": "Density (1/m²)"} if area else {}
    columns["speed"] = "Mean speed (m/s)"
    figure, panels = style.panel_grid(1 + len(columns))
    panels[0].set_ylabel("People over the line, N(t)" if line else "Tracks ended, N(t)")
    for k, side in enumerate(sides):
        frames = side.measurement.frames
        times = np.concatenate([[0], side.passages, frames["time"].tail(1)])
        counts = np.minimum(np.arange(len(times)), len(side.passages))
        panels[0].step(times, counts, where="post", **_look(k, side))
        seconds = frames.groupby(frames["time"] // 1).mean()
        for panel, (name, label) in zip(panels[1:], columns.items(), strict=True):
            panel.plot(seconds["time"], seconds[name], **_look(k, side))
            panel.set_ylabel(label)
    for panel in panels:
        panel.set(xlabel="Time (s)", xlim=(0, None), ylim=(0, None))
    style.legend_below(figure, panels[0].get_lines())
    return figure


def _distributions(sides: Sequence[Side]) -> Chart:
    names = [name for name in _SAMPLES if any(name in side.samples for side in sides)]
    figure, panels = style.panel_grid(len(names))
    shares = np.linspace(0, 1, 401)
    for panel, name in zip(panels, names, strict=True):
        tops = []
        for k, side in enumerate(sides):
            if len(values := side.samples.get(name, np.empty(0))):
                panel.plot(np.quantile(values, shares), shares, **_look(k, side))
                tops.append(np.quantile(values, 1 if name == "travel_time" else 0.97))
        panel.set(xlabel=_SAMPLES[name], ylabel="Share below", ylim=(0, 1.02))
        panel.set_xlim(min(panel.dataLim.x0, 0), 1.03 * max(tops, default=0) or 1)
    style.legend_below(figure, [key for panel in panels for key in panel.get_lines()])
    return figure


def _floor_panels(sides: Sequence[Side], floors: Sequence[Floor]) -> tuple[Chart, list[Any]]:
    figure, panels = floor_figure(floors)
    for letter, panel, side in zip("AB", panels, sides, strict=True):
        style.set_title(panel, f"{letter}: {side.title}")
    return figure, panels


def _paths(
    sides: Sequence[Side], floors: Sequence[Floor], line: Line | None, area: Area | None
) -> Chart:
    figure, panels = _floor_panels(sides, floors)
    fastest = max(np.quantile(np.nan_to_num(side.paths.speeds), 0.99) for side in sides)
    norm = Normalize(0, style.speed_scale_end(float(fastest)))
    for panel, side in zip(panels, sides, strict=True):
        paths = side.paths
        rows = np.flatnonzero(
            np.isin(paths.ids, spread(np.unique(paths.ids).tolist(), _MOST_PATHS))
        )
        rows = rows[:: len(rows) // _MOST_SEGMENTS + 1]
        pairs = np.column_stack([rows[:-1], rows[1:]])
        pairs = pairs[np.diff(paths.ids[pairs])[:, 0] == 0]
        if paths.period:
            pairs = pairs[np.abs(np.diff(paths.x[pairs]))[:, 0] < paths.period / 2]
        steps: Any = np.stack([paths.x[pairs], paths.y[pairs]], axis=2)
        lines = LineCollection(steps, linewidths=0.6, cmap=style.SPEEDS, norm=norm, snap=False)
        lines.set_array(paths.speeds[pairs[:, 0]])
        panel.add_collection(lines)
        if line:
            panel.plot(line[::2], line[1::2], "--", color="red", linewidth=1, zorder=4)
        if area:
            draw_shape(panel, area, facecolor="none", edgecolor="red", linewidth=0.8, zorder=4)
    style.colour_bar(figure, lines, panels, "Speed (m/s)")
    return figure


def _densities(sides: Sequence[Side], floors: Sequence[Floor], sigma: float) -> Chart:
    figure, panels = _floor_panels(sides, floors)
    layers = []
    for side, floor in zip(sides, floors, strict=True):
        found = density_map(_stream(side), floor.shape, sigma)
        layers.append((floor, found.x, found.y, found.mean))
    draw_layers(figure, panels, layers, "Mean density (1/m²)", style.DENSITIES)
    return figure


def _stream(side: Side) -> TrajectoryStream:
    table, paths = side.trajectories.table, side.paths
    frames, counts = np.unique(paths.frames, return_counts=True)
    return TrajectoryStream(
        frames, counts, lambda _: iter([table]), paths.frame_rate, None, paths.period, None
    )
