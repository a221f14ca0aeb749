"""Figures from trajectory files: paths, maps of density and velocity, and space against time."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D
from shapely.geometry.base import BaseGeometry

from pedrun.measurement.density import definition, density_map, kernel_width
from pedrun.measurement.grids import Grid, cell_side, grid_of
from pedrun.measurement.stream import TrajectoryStream, open_stream
from pedrun.plots import style
from pedrun.plots.clips import Clip, all_groups, cut, top_speed
from pedrun.plots.floors import draw_layers, floor_figure
from pedrun.plots.style import Chart, ReportFigure
from pedrun.selection.runs import Results, SummaryRow, people_beside
from pedrun.wording.labels import is_steady, presentation_of

_MOST_POSITIONS = 300_000
_MOST_PATHS = 300
_MOST_SEGMENTS = 30_000
_MOST_ARROWS = 34  # along a side


def run_figures(results: Results, runs: Sequence[SummaryRow]) -> Iterator[ReportFigure]:
    """Each figure has a panel for each run, or for each storey of each run."""
    shown, steady = presentation_of(results.manifest), is_steady(results.manifest)
    streams, clips, panel_runs, whose = [], [], [], "everyone"
    for run in runs:
        file = results.folder.trajectory(run["run_id"])
        whole = stream = open_stream(file)
        start = stream.times[-1] - shown.path_seconds
        people = people_beside(file, stream.run)
        # People are left out and not frames, because paths would then cut corners.
        crowd = stream.counts[-1] if steady else run["agents"] - run["agents_waiting"]
        if not shown.single_file and crowd > _MOST_PATHS:
            stream, whose = stream.sample(_MOST_PATHS / crowd), f"about {_MOST_PATHS} people"
        for clip in cut(stream, results.title(run), people, _MOST_POSITIONS, start).storeys():
            clips.append(clip)
            streams.append(whole.on(clip.floor.codes))
            panel_runs.append(run)
    when = f" over the last {shown.path_seconds:g} s at most" if shown.path_seconds < np.inf else ""
    if shown.single_file:
        caption = f"Everyone's place along the ring{when}. Slow walking shows as a dark band."
        yield ReportFigure("space_time", caption, _space_time(clips))
        return
    caption = f"Trajectories of {whose}{when}. Dots mark those who had not left at the end."
    yield ReportFigure("trajectories", caption, _paths(clips, panel_runs))

    storeys = [
        (stream, _open_floor(stream, clip), results.warmup(run))
        for stream, clip, run in zip(streams, clips, panel_runs, strict=True)
    ]
    when = "after the warm-up" if any(start for *_, start in storeys) else "over the whole run"
    sigma = kernel_width([floor for _, floor, _ in storeys])
    maps = [density_map(stream, floor, sigma, start) for stream, floor, start in storeys]
    figure, _ = _map(clips, maps, "mean", "Mean density (1/m²)", style.DENSITIES)
    yield ReportFigure("density_map", f"Mean density {when}. {definition(sigma)}", figure)
    if not steady:
        figure, _ = _map(clips, maps, "peak", "Peak density (1/m²)", style.DENSITIES)
        seconds = " or ".join(dict.fromkeys(f"{one.seconds:.3g}" for one in maps))
        caption = (
            f"Peak density: at each place, the highest mean over an interval of {seconds} s. "
            f"{definition(sigma)}"
        )
        yield ReportFigure("peak_density_map", caption, figure)

    side = cell_side(max(max(clip.floor.size) for clip in clips))
    grids = [grid_of(stream, floor, side, start) for stream, floor, start in storeys]
    figure, panels = _map(clips, grids, "speed", "Mean speed (m/s)", style.SPEEDS)
    for panel, grid in zip(panels, grids, strict=True):
        _draw_arrows(panel, grid, top_speed(clips))
    caption = f"Mean speed (colour) and mean velocity (arrows) in cells of {side:g} m, {when}."
    yield ReportFigure("velocity_map", caption, figure)


def _open_floor(stream: TrajectoryStream, clip: Clip) -> BaseGeometry:
    levels, storey = stream.levels, clip.floor.storey
    return levels.divided(storey) if levels and storey else clip.floor.shape


def _floors(clips: list[Clip]) -> tuple[Chart, list[Any]]:
    figure, panels = floor_figure([clip.floor for clip in clips], 10 if clips[1:] else 8)
    for panel, clip in zip(panels, clips, strict=True):
        style.set_title(panel, clip.title)
    return figure, panels


def _steps(clip: Clip, columns: Any) -> tuple[Any, Any]:
    """Tracks in short pieces that stop at a periodic boundary, and each piece's middle row."""
    table = clip.table
    joined = clip.goes_on.copy()
    if clip.floor.period:
        joined[:-1] &= np.abs(np.diff(table["x"])) < clip.floor.period / 2
    length = int(joined.sum()) // _MOST_SEGMENTS + 1
    ends = np.flatnonzero(~joined)
    starts = np.flatnonzero(joined & ((table["tick"] % length == 0) | ~np.roll(joined, 1)))
    ticks_left = length - table["tick"].to_numpy()[starts] % length
    stops = np.minimum(starts + ticks_left, ends[np.searchsorted(ends, starts)])
    rows = np.minimum(starts[:, None] + np.arange(length + 1), stops[:, None])
    return columns[rows], (starts + stops) // 2


def _draw_steps(panel: Any, pieces: Any, width: float, **look: Any) -> LineCollection:
    lines = LineCollection(pieces, linewidths=width, snap=False, rasterized=True, **look)
    panel.add_collection(lines)
    return lines


def _paths(clips: list[Clip], runs: Sequence[SummaryRow]) -> Chart:
    """Coloured by group where there are several, and otherwise by speed."""
    figure, panels = _floors(clips)
    groups, norm = all_groups(clips), Normalize(0, top_speed(clips))
    by_group = 1 < len(groups) <= len(style.COLOURS)
    for panel, clip, run in zip(panels, clips, runs, strict=True):
        table = clip.table
        pieces, rows = _steps(clip, table[["x", "y"]].to_numpy())
        if by_group:
            palette = np.array([style.colour(groups.index(name)) for name in clip.groups])
            _draw_steps(panel, pieces, 0.6, colors=palette[table["group"].to_numpy()[rows]])
        else:
            speed = table["speed"].to_numpy()[rows]
            lines = _draw_steps(panel, pieces, 0.6, array=speed, cmap=style.SPEEDS, norm=norm)
        if run["agents_inside"]:
            left = table[table["tick"] == len(clip.times) - 1]
            panel.plot(left["x"], left["y"], "o", color="black", markersize=2, zorder=4)
    if by_group:
        keys = [
            Line2D([], [], color=style.colour(k), label=style.plain(name))
            for k, name in enumerate(groups)
        ]
        style.legend_below(figure, keys)
    else:
        style.colour_bar(figure, lines, panels, "Speed (m/s)")
    return figure


def _space_time(clips: list[Clip]) -> Chart:
    figure, panels = style.panel_grid(len(clips))
    norm = Normalize(0, top_speed(clips))
    for panel, clip in zip(panels, clips, strict=True):
        table = clip.table
        pieces, rows = _steps(clip, np.column_stack([table["x"], clip.times[table["tick"]]]))
        speed = table["speed"].to_numpy()[rows]
        lines = _draw_steps(panel, pieces, 0.8, array=speed, cmap=style.SPEEDS, norm=norm)
        panel.margins(0)
        panel.set(xlabel="x (m)", ylabel="Time (s)", xlim=clip.floor.bounds[::2])
        panel.grid(False)
        style.set_title(panel, clip.title)
    style.colour_bar(figure, lines, panels, "Speed (m/s)")
    return figure


def _map(
    clips: list[Clip], grids: Sequence[Any], name: str, title: str, colours: str
) -> tuple[Chart, list[Any]]:
    """The layer of this name, from each of the grids or density maps."""
    figure, panels = _floors(clips)
    layers = [(c.floor, g.x, g.y, getattr(g, name)) for c, g in zip(clips, grids, strict=True)]
    top = top_speed(clips) if name == "speed" else None
    draw_layers(figure, panels, layers, title, colours, top)
    return figure, panels


def _draw_arrows(panel: Any, grid: Grid, top: float) -> None:
    """An arrow at the top speed reaches the next one."""
    every = -(-max(grid.vx.shape) // _MOST_ARROWS)
    some = slice((min(every, *grid.vx.shape) - 1) // 2, None, every)
    side = grid.x[1] - grid.x[0]
    panel.quiver(
        (grid.x[:-1] + side / 2)[some],
        (grid.y[:-1] + side / 2)[some],
        grid.vx[some, some],
        grid.vy[some, some],
        units="xy",
        angles="xy",
        scale=top / (1.1 * side * every),
        width=0.1 * side * every,
        headwidth=3.5,
        headlength=3.5,
        headaxislength=3.2,
        pivot="middle",
        color="white",
        edgecolor="black",
        linewidth=0.25,
    )
