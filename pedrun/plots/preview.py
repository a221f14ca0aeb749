"""A picture of a set-up before it is run: floor, people, goals and routes."""

from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox
from shapely.geometry.base import BaseGeometry

from pedrun.config.settings import Settings
from pedrun.plots import style
from pedrun.plots.floors import EXIT, Floor, draw_shape, floor_figure
from pedrun.scenarios.base import layout_of
from pedrun.world.crowd import populate
from pedrun.world.free_routes import trace_routes

_ROUTES = 60


def preview_figure(settings: Settings) -> Figure:
    layout = layout_of(settings)
    floor = Floor(layout.walkable, layout.walkable.bounds, layout.period)
    figure, (panel,) = floor_figure([floor])

    def name_it(shape: BaseGeometry, name: str, lift: float = 0) -> None:
        at = shape.representative_point()
        look = {"ha": "center", "va": "center", "fontsize": 7, "textcoords": "offset points"}
        panel.annotate(style.plain(name), (at.x, at.y), (0, lift), zorder=5, **look)

    for shape, factor in layout.zones:
        draw_shape(panel, shape, facecolor="none", edgecolor="#bbbbbb", hatch="||||", linewidth=0)
        name_it(shape, f"speed x {factor:g}")
    exits = {name for group in layout.groups for name in group.legs[-1].weights}
    regions = {
        (name, key in exits): shape
        for key, goal in layout.goals.items()
        if not goal.aim
        for name, shape in goal.regions.items()
    }
    if aims := [goal.aim.centroid.coords[0] for goal in layout.goals.values() if goal.aim]:
        panel.plot(*np.transpose(aims), "x", color="#009e73", markersize=3, label="goals")
    for (name, is_exit), shape in regions.items():
        draw_shape(panel, shape, color=EXIT if is_exit else "#f7e7a6")
        name_it(shape, name)
    for name, shape in layout.areas.items():
        draw_shape(panel, shape, facecolor="none", edgecolor=style.GREY, linestyle=":")
        name_it(shape, name)
    for name, line in layout.lines.items():
        panel.plot(line[::2], line[1::2], "--", color="black", linewidth=1)
        name_it(shapely.LineString([line[:2], line[2:]]).centroid, name, 6)

    population = populate(layout, settings, 0)
    people, first = population.crowd.people, 0
    for k, group in enumerate(layout.groups):
        colour, own = style.COLOURS[k % len(style.COLOURS)], people[first : first + group.count]
        name = style.plain(f"{group.name or 'crowd'} ({group.count:,})")
        if group.inflow and group.area:
            draw_shape(panel, group.area, facecolor="none", edgecolor=colour)
            spots = population.crowd.queues[k]
            places = population.crowd.spots[spots["first_spot"] : spots["last_spot"]]
            own["x"], own["y"] = np.resize(places, (len(own), 2)).T
            panel.plot([], [], color=colour, label=name)
        else:
            panel.plot(own["x"], own["y"], "o", color=colour, markersize=2.5, label=name)
        shown = own[:: len(own) * len(layout.groups) // _ROUTES + 1]
        for route in trace_routes(layout, settings.model, population.stops, shown):
            panel.plot(*route.T, color=colour, linewidth=0.6, alpha=0.6)
        first += group.count
    if len(layout.groups) <= 24:
        style.legend_below(figure, panel.get_legend_handles_labels()[0])
    _move_apart(figure, panel.texts)
    return figure


def _move_apart(figure: Figure, labels: Sequence[Annotation]) -> None:
    """Move each label up or down to the nearest line on which it covers no earlier label."""
    figure.draw_without_rendering()
    taken: list[Bbox] = []
    for label in labels:
        box = label.get_window_extent().padded(1)
        shifts = [lines * (box.height + 1) for lines in (0, 1, -1, 2, -2, 3, -3)]
        shift = min(shifts, key=lambda dy: box.translated(0, dy).count_overlaps(taken))
        label.xyann = (0, label.xyann[1] + shift * 72 / figure.dpi)
        taken.append(box.translated(0, shift))
