"""Floors, drawn to scale."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient

from pedrun.plots import style
from pedrun.plots.style import Chart
from pedrun.trajectories.floors import Levels, Storey

SOLID = "#dddddd"
FLIGHT = "#e3ecf7"


@dataclass(frozen=True)
class Floor:
    walkable: BaseGeometry | None
    bounds: tuple[float, float, float, float]
    period: float = 0.0
    storey: Storey | None = None

    @classmethod
    def around(cls, x: Any, y: Any, walkable: BaseGeometry | None, period: float) -> Self:
        """Takes in all positions, and the walls where they are known."""
        x0, y0, x1, y1 = x.min(), y.min(), x.max(), y.max()
        if walkable is None:
            return cls(None, (x0 - 0.5, y0 - 0.5, x1 + 0.5, y1 + 0.5), period)
        left, low, right, high = walkable.bounds
        return cls(walkable, (min(x0, left), min(y0, low), max(x1, right), max(y1, high)), period)

    @property
    def size(self) -> tuple[float, float]:
        x0, y0, x1, y1 = self.bounds
        return x1 - x0, y1 - y0

    @property
    def shape(self) -> BaseGeometry:
        return self.walkable or shapely.box(*self.bounds)

    @property
    def codes(self) -> list[int]:
        """The levels that it shows."""
        return self.storey.codes if self.storey else [0]

    def titled(self, title: str) -> str:
        return f"{self.storey.name}{f': {title}' * bool(title)}" if self.storey else title

    def walls(self) -> list[NDArray[np.float64]]:
        """As lines. The two ends of a periodic floor are open."""
        if self.walkable is None:
            return []
        lines = self.storey.walls if self.storey else self.walkable.boundary
        if self.period:
            _, y0, _, y1 = self.bounds
            lines -= shapely.MultiLineString([[(x, y0), (x, y1)] for x in (0, self.period)])
        return [shapely.get_coordinates(line) for line in shapely.get_parts(lines)]


def floors_of(walkable: BaseGeometry, levels: Levels | None, period: float = 0.0) -> list[Floor]:
    """One for each storey, from the top down. All have the bounds of the whole."""
    if levels is None:
        return [Floor(walkable, walkable.bounds, period)]
    return [Floor(storey.walkable, walkable.bounds, period, storey) for storey in levels.storeys]


def rings(shape: BaseGeometry) -> list[NDArray[np.float64]]:
    """Closed, with the inside on the left."""
    polygons = [orient(polygon) for polygon in shapely.get_parts(shape)]
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygons)]


def draw_shape(panel: Any, shape: BaseGeometry, **look: Any) -> PathPatch:
    paths = [Path(ring, closed=True) for ring in rings(shape)]
    patch = PathPatch(Path.make_compound_path(*paths), **look)
    panel.add_patch(patch)
    return patch


def draw_layers(
    figure: Chart,
    panels: Sequence[Any],
    layers: Sequence[tuple[Floor, Any, Any, Any]],
    label: str,
    colours: str,
    top: float | None = None,
) -> None:
    """Colour each panel's floor, given with its cells' x, y and values. All share one scale."""
    norm = Normalize(0, top or max(np.nan_to_num(layer[-1]).max() for layer in layers) or 1)
    for panel, (floor, *cells) in zip(panels, layers, strict=True):
        mesh = panel.pcolormesh(*cells, cmap=colours, norm=norm, rasterized=True)
        mesh.set_clip_path(draw_shape(panel, floor.shape, visible=False))
    style.colour_bar(figure, mesh, panels, label)


def are_long(floors: Sequence[Floor]) -> bool:
    """Whether the floors are better shown one above the other."""
    return all(floor.size[0] > 2.2 * floor.size[1] for floor in floors)


def _columns(floors: Sequence[Floor], aspect: float | None) -> int:
    """Given a picture's width over its height, the number at which the floors are largest."""
    count = len(floors)
    if aspect:
        across, up = np.max([floor.size for floor in floors], axis=0)
        return min(range(1, count + 1), key=lambda k: max(k * across / aspect, -(-count // k) * up))
    if count > 6:  # many storeys
        return 2 if are_long(floors) else 3
    return 1 if are_long(floors) else 2 if count == 4 else min(count, 3)


def floor_figure(
    floors: Sequence[Floor], width: float = 10.0, aspect: float | None = None
) -> tuple[Chart, list[Any]]:
    """A figure `width` inches wide, with a panel for each floor, all at one scale."""
    columns = _columns(floors, aspect)
    rows = -(-len(floors) // columns)
    across, up = np.max([floor.size for floor in floors], axis=0)
    pad = 0.02 * max(across, up)
    across, up = across + 2 * pad, up + 2 * pad
    room = (width - 1.35) / columns - 0.7  # what a colour bar and the axes' labels leave
    scale = min(room / across, 0.6 * width / up)
    size = (
        max(across * scale + 0.7, 2.6) + 1.35 / columns,
        max(up * scale, 0.6) + 0.55 + 0.3 / rows,
    )
    figure, axes = style.new_figure(rows, columns, size)
    figure.set_layout_engine("compressed", h_pad=0.06, w_pad=0.1)
    panels = list(axes.flat)
    for spare in panels[len(floors) :]:
        spare.remove()
    for panel, floor in zip(panels, floors, strict=False):
        if floor.walkable is not None:
            draw_shape(panel, floor.walkable, facecolor="white", linewidth=0, zorder=0.5)
            panel.add_collection(LineCollection(floor.walls(), colors="black", lw=0.8, zorder=3))
            panel.set_facecolor(SOLID)
        for flight in floor.storey.flights.values() if floor.storey else ():
            draw_shape(panel, flight, facecolor=FLIGHT, linewidth=0, zorder=0.6)
        x, y = np.reshape(floor.bounds, (2, 2)).mean(axis=0)
        panel.set(xlim=(x - across / 2, x + across / 2), ylim=(y - up / 2, y + up / 2))
        panel.set(xlabel="x (m)", ylabel="y (m)", aspect="equal")
        panel.ticklabel_format(useOffset=False, style="plain")
        if abs(x) > 1e4:  # map coordinates have long labels
            panel.locator_params(axis="x", nbins=3)
        panel.grid(False)
    for panel in panels[: max(len(floors) - columns, 0)]:
        panel.set_xlabel("")
    return figure, panels[: len(floors)]
