"""Exits, doors and stairs in pictures: whether they are closed, and which way they lead."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.transforms import offset_copy

from pedrun.plots.floors import Floor, draw_shape
from pedrun.world.connections import Connection
from pedrun.world.layout import Layout

EXIT, CLOSED_EXIT = "#8fd8bf", "#999999"
DOOR, CLOSED_DOOR = "#8c510a", "#b2182b"
ARROW = "#2166ac"
CAPTION = "Exits are green, or dark grey if they are {0}. Doors are dashed, or solid red if {0}."
_ARROW_LENGTH = 20  # points


@dataclass(frozen=True)
class Marker:
    """An exit, a door or a stair, as Layout.described_exits or described_connections gives it."""

    about: Mapping[str, Any]
    filled_at: float = math.inf

    @property
    def kind(self) -> str:
        return str(self.about.get("kind", "exit"))

    @property
    def key(self) -> str:
        return f"{self.kind}.{self.about['name']}"

    @property
    def level(self) -> int:
        return int(self.about.get("level", 0))

    @property
    def rules(self) -> Connection:
        return Connection.from_described(self.about)

    @property
    def parts(self) -> list[Any]:
        """The polygons of an exit, or else the lines."""
        if self.kind == "exit":
            return list(shapely.get_parts(shapely.from_wkt(self.about["area"])))
        return [shapely.LineString([line[:2], line[2:]]) for line in self.about["lines"]]

    @property
    def arrows(self) -> list[list[float]]:
        return list(self.about.get("arrows", ()))

    @property
    def changes(self) -> bool:
        rules = self.rules
        return not rules.is_blocked and (bool(rules.closed) or self.filled_at < math.inf)

    def is_closed(self, time: float | None) -> bool:
        """With None, for the whole run."""
        if time is None:
            return self.rules.is_blocked
        return time >= self.filled_at or self.rules.is_closed_at(time)


def markers_of(described: Iterable[Any], filled_at: Mapping[str, float]) -> list[Marker]:
    return [Marker(own, filled_at.get(Marker(own).key, math.inf)) for own in described]


def layout_markers(layout: Layout | None, filled_at: Mapping[str, float] = {}) -> list[Marker]:
    described = [*layout.described_exits(), *layout.described_connections()] if layout else []
    return markers_of(described, filled_at)


def draw_markers(
    panel: Any, markers: Iterable[Marker], floor: Floor, time: float | None = None
) -> list[tuple[Marker, Any]]:
    """Those on a floor, as they are at a time. Returns each with each of its shapes."""
    drawn: list[tuple[Marker, Any]] = []
    for marker in (marker for marker in markers if marker.level in floor.codes):
        if marker.kind == "exit":
            # An exit may be a strip too thin to see, so its outline is drawn too.
            drawn += [(marker, draw_shape(panel, one, lw=2, zorder=2)) for one in marker.parts]
        else:
            lines = LineCollection([shapely.get_coordinates(one) for one in marker.parts], zorder=3)
            drawn.append((marker, panel.add_collection(lines, autolim=False)))
        for x, y, *direction in marker.arrows:
            _draw_arrow(panel, (x, y), np.array(direction))
    for marker, shape in drawn:
        show_marker(marker, shape, time)
    return drawn


def show_marker(marker: Marker, shape: Any, time: float | None) -> None:
    closed = marker.is_closed(time)
    if marker.kind == "exit":
        shape.set_color(CLOSED_EXIT if closed else EXIT)
    elif closed:
        shape.set(color=CLOSED_DOOR, linewidth=3.5, linestyle="solid", visible=True)
    else:
        shape.set(color=DOOR, linewidth=1.2, linestyle=(0, (2, 1.5)), visible=marker.kind == "door")


def _draw_arrow(panel: Any, at: tuple[float, float], direction: Any) -> None:
    """Its middle is at a point, and its size does not depend on the scale."""
    half = direction * _ARROW_LENGTH / 2
    look = {"arrowstyle": "-|>", "color": ARROW, "lw": 1.3, "shrinkA": 0, "shrinkB": 0}
    tip = offset_copy(panel.transData, panel.figure, half[0], half[1], units="points")
    options = {"textcoords": "offset points", "zorder": 3.5, "in_layout": False}
    panel.annotate("", at, -2 * half, xycoords=tip, arrowprops=look, **options)
