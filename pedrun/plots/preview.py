"""A picture of a set-up before it is run: floor, people, goals and routes."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import repeat
from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox
from shapely.geometry.base import BaseGeometry

from pedrun.arrays.crowd import populate
from pedrun.arrays.free_routes import trace_with_levels
from pedrun.config.settings import Settings
from pedrun.plots import style
from pedrun.plots.floors import draw_shape, floor_figure, floors_of
from pedrun.plots.markers import draw_markers, layout_markers
from pedrun.scenarios.base import layout_of
from pedrun.trajectories.floors import Levels
from pedrun.world.building import Building, Line
from pedrun.world.layout import Layout

_ROUTES = 60
_ABOVE_ARROW = 14  # points
_WAYPOINT = "#f7e7a6"

Panels = Mapping[int, Any]  # by level


def preview_figure(settings: Settings) -> Figure:
    """A building has a panel for each storey. Connections are as they are at the start."""
    layout = layout_of(settings)
    floors = floors_of(layout.walkable, Levels.of(layout.building.described()), layout.period)
    figure, panels = floor_figure(floors)
    for panel, floor in zip(panels, floors, strict=True):
        draw_markers(panel, layout_markers(layout), floor, 0.0)
        if floor.storey:
            style.set_title(panel, floor.storey.name)
    by_level = {
        code: panel for panel, floor in zip(panels, floors, strict=True) for code in floor.codes
    }
    _draw_places(by_level, layout)
    _draw_building(by_level, layout.building)
    _draw_people(by_level, layout, settings)
    if len(layout.groups) <= 24:
        style.legend_below(figure, [k for p in panels for k in p.get_legend_handles_labels()[0]])
    _move_apart(figure, [label for panel in panels for label in panel.texts if label.get_text()])
    return figure


def _name(panel: Any, shape: BaseGeometry, name: str, lift: float = 0) -> None:
    at = shape.representative_point()
    look = {"ha": "center", "va": "center", "fontsize": 7, "textcoords": "offset points"}
    panel.annotate(style.plain(name), (at.x, at.y), (0, lift), zorder=5, **look)


def _draw_line(panel: Any, line: Line, name: str, **look: Any) -> None:
    panel.plot(line[::2], line[1::2], **look)
    _name(panel, shapely.LineString([line[:2], line[2:]]).centroid, name, 6)


def _draw_places(panels: Panels, layout: Layout) -> None:
    def on(levels: Sequence[int]) -> Iterator[Any]:
        return (panels[level] for level in levels or repeat(0))

    for (shape, factor), panel in zip(layout.zones, on(layout.zone_levels), strict=False):
        draw_shape(panel, shape, facecolor="none", edgecolor="#bbbbbb", hatch="||||", linewidth=0)
        _name(panel, shape, f"speed x {factor:g}")
    if aims := [goal.aim.centroid.coords[0] for goal in layout.goals.values() if goal.aim]:
        panels[0].plot(*np.transpose(aims), "x", color="#009e73", markersize=3, label="goals")
    for name, (level, shape) in layout.waypoint_regions().items():
        draw_shape(panels[level], shape, color=_WAYPOINT)
        _name(panels[level], shape, name)
    for name, (level, shape) in layout.drawn_exits().items():
        _name(panels[level], shape, layout.building.control_of(name).label(name))
    for (name, shape), panel in zip(layout.areas.items(), on(layout.area_levels), strict=False):
        draw_shape(panel, shape, facecolor="none", edgecolor=style.GREY, linestyle=":")
        _name(panel, shape, name)
    for (name, line), panel in zip(layout.lines.items(), on(layout.line_levels), strict=False):
        _draw_line(panel, line, name, linestyle="--", color="black", linewidth=1)


def _draw_building(panels: Panels, building: Building) -> None:
    for name, door in building.doors.items():
        for line in door.lines:
            middle = shapely.LineString([line[:2], line[2:]]).centroid
            _name(panels[door.level], middle, door.label(name), _ABOVE_ARROW if door.way else 6)
    for code, stair in enumerate(building.stairs, len(building.levels)):
        lift = _ABOVE_ARROW * stair.connection.can_bar
        _name(panels[code], stair.flight, stair.connection.label(stair.name), lift)
        for end in (stair.top, stair.bottom):
            if panels[end.level] is not panels[code]:
                text = f"{'from' if end is stair.bottom else 'to'} {stair.name}"
                _draw_line(panels[end.level], end.line, text, color=style.GREY, lw=2)


def _draw_people(panels: Panels, layout: Layout, settings: Settings) -> None:
    population = populate(layout, settings, 0)
    people, first = population.crowd.people, 0
    for k, group in enumerate(layout.groups):
        colour, own = style.colour(k), people[first : first + group.count]
        name, panel = style.plain(f"{group.name or 'crowd'} ({group.count:,})"), panels[group.level]
        if group.inflow and group.area:
            draw_shape(panel, group.area, facecolor="none", edgecolor=colour)
            spots = population.crowd.entries[k]
            places = population.crowd.spots[spots["first_spot"] : spots["last_spot"]]
            own["x"], own["y"] = np.resize(places, (len(own), 2)).T
            panel.plot([], [], color=colour, label=name)
        else:
            panel.plot(own["x"], own["y"], "o", color=colour, markersize=2.5, label=name)
        shown = own[:: len(own) * len(layout.groups) // _ROUTES + 1]
        for route in trace_with_levels(layout, settings.model, population.journeys, shown):
            for piece in np.split(route, np.flatnonzero(np.diff(route[:, 2])) + 1):
                if len(piece):
                    panels[int(piece[0, 2])].plot(*piece.T[:2], color=colour, lw=0.6, alpha=0.6)
        first += group.count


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
