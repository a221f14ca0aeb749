"""A picture of a set-up before it is run: floor, people, goals and routes."""

from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from shapely.geometry.base import BaseGeometry

from pedrun.drawing import style
from pedrun.settings.resolved import Settings
from pedrun.world.building import layout_of
from pedrun.world.crowd import populate
from pedrun.world.tracing import trace_routes
from pedrun.world.walls import rings_of

_ROUTES = 60


def draw_shape(panel: Any, shape: BaseGeometry, **look: Any) -> None:
    paths = [Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings_of(shape)]
    panel.add_patch(PathPatch(Path.make_compound_path(*paths), **look))


def floor_figure(walkable: BaseGeometry) -> tuple[Figure, Any]:
    """A figure with one panel that shows a floor to scale."""
    x0, y0, x1, y1 = walkable.bounds
    height = float(np.clip(9 * (y1 - y0) / (x1 - x0), 1.2, 9))
    figure, ((panel,),) = style.new_figure(size=(10, height + 1.3))
    draw_shape(panel, walkable, facecolor="white", edgecolor="black", linewidth=0.8)
    pad = 0.02 * max(x1 - x0, y1 - y0)
    panel.set(xlim=(x0 - pad, x1 + pad), ylim=(y0 - pad, y1 + pad), aspect="equal")
    panel.set(xlabel="x (m)", ylabel="y (m)", facecolor="#dddddd")
    panel.ticklabel_format(useOffset=False, style="plain")
    panel.grid(False)
    return figure, panel


def preview_figure(settings: Settings) -> Figure:
    layout = layout_of(settings)
    figure, panel = floor_figure(layout.walkable)

    def name_it(shape: BaseGeometry, name: str) -> None:
        at = shape.representative_point()
        panel.annotate(style.plain(name), (at.x, at.y), ha="center", va="center", fontsize=7)

    for shape, factor in layout.zones:
        draw_shape(panel, shape, facecolor="none", edgecolor="#bbbbbb", hatch="||||", linewidth=0)
        name_it(shape, f"speed x {factor:g}\n\n")
    exits = {name for cohort in layout.cohorts for name in cohort.legs[-1].weights}
    regions = {
        (name, key in exits): shape
        for key, goal in layout.goals.items()
        for name, shape in goal.regions.items()
    }
    for (name, is_exit), shape in regions.items():
        draw_shape(panel, shape, facecolor="#8fd8bf" if is_exit else "#f7e7a6", linewidth=0)
        name_it(shape, name)
    for name, shape in layout.areas.items():
        draw_shape(panel, shape, facecolor="none", edgecolor=style.GREY, linestyle=":")
        name_it(shape, name)
    for name, line in layout.lines.items():
        panel.plot(line[::2], line[1::2], "--", color="black", linewidth=1)
        name_it(shapely.Point(line[2:]), name + "\n")

    population = populate(layout, settings, 0)
    people, first = population.crowd.people, 0
    for k, cohort in enumerate(layout.cohorts):
        colour, own = style.COLOURS[k % len(style.COLOURS)], people[first : first + cohort.count]
        name = style.plain(f"{cohort.name or 'crowd'} ({cohort.count:,})")
        if cohort.inflow and cohort.area:
            draw_shape(panel, cohort.area, facecolor="none", edgecolor=colour)
            spots = population.crowd.sources[k]
            places = population.crowd.spots[spots["first_spot"] : spots["last_spot"]]
            own["x"], own["y"] = np.resize(places, (len(own), 2)).T
            panel.plot([], [], color=colour, label=name)
        else:
            panel.plot(own["x"], own["y"], "o", color=colour, markersize=2.5, label=name)
        shown = own[:: len(own) * len(layout.cohorts) // _ROUTES + 1]
        for route in trace_routes(layout, population.stops, shown):
            panel.plot(*route.T, color=colour, linewidth=0.6, alpha=0.6)
        first += cohort.count
    if len(layout.cohorts) <= 24:
        figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=8)
    return figure
