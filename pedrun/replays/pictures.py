"""Clips as a figure on which any moment can be shown."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.patches import Patch, Rectangle
from matplotlib.patheffects import withStroke

from pedrun.plots import markers, style
from pedrun.plots.clips import Clip, all_groups, top_speed
from pedrun.plots.floors import FLIGHT, floor_figure

_EXIT_NAME = "#00543d"
_OUTLINE = 0.025  # m, at the most; a wider one would hide the colour of a small body
_MAX_NAME = 30  # characters
_MAX_LEGEND_ENTRIES = 14


class ClipFigure:
    """A figure with the floors of some clips, on which any moment can be shown."""

    def __init__(
        self, clips: list[Clip], colour: str, width: float, aspect: float | None = None
    ) -> None:
        clips = [storey for clip in clips for storey in clip.storeys()]
        self.clips, self.colour = clips, colour
        self.figure, panels = floor_figure([clip.floor for clip in clips], width, aspect)
        self.speeds = ScalarMappable(Normalize(0, top_speed(clips)), style.BODY_SPEEDS)
        groups = all_groups(clips)
        self.palettes = [
            to_rgba_array([style.colour(groups.index(name)) for name in clip.groups])
            for clip in clips
        ]
        self.crowds, self.notices, self.exit_names = [], [], []
        self.changing: list[tuple[markers.Marker, Any]] = []  # those that open or close
        for panel, clip in zip(panels, clips, strict=True):
            style.set_title(panel, clip.title)
            drawn = markers.draw_markers(panel, clip.markers, clip.floor)
            self.changing += [(marker, shape) for marker, shape in drawn if marker.changes]
            self.exit_names += _name_exits(panel, clip)
            inches = self.figure.get_figwidth() / panel.get_gridspec().ncols - 1.4
            edge_width = min(0.5, _OUTLINE * 72 * max(inches, 1) / np.ptp(panel.get_xlim()))
            crowd = PolyCollection([], edgecolors="#222222", linewidths=edge_width, zorder=4)
            self.crowds.append(panel.add_collection(crowd, autolim=False))
            self.notices.append(panel.text(0.04, 0.8, "", transform=panel.transAxes, fontsize=9))
            if period := clip.floor.period:
                lap = Rectangle((0, 0), period, 1, transform=panel.get_xaxis_transform())
                crowd.set_clip_path(lap)
        if colour == "speed":
            style.colour_bar(self.figure, self.speeds, panels, "Speed (m/s)")
        else:
            named = enumerate(groups[:_MAX_LEGEND_ENTRIES])
            keys = [Patch(color=style.colour(k), label=style.plain(name)) for k, name in named]
            style.legend_below(self.figure, keys)
        self.figure.set_figheight(self.figure.get_figheight() + 0.25)
        self.clock = self.figure.suptitle("t", x=0.01, ha="left", fontsize=10)

    def body_colours(self) -> Any:
        """A row of red, green and blue for each colour that a GIF needs for the people."""
        by_speed = [self.speeds.cmap(np.linspace(0, 1, 16))]
        colours = np.vstack(by_speed if self.colour == "speed" else self.palettes)
        return np.unique(colours[:, :3], axis=0)

    def floor_colours(self) -> Any:
        exits, doors = (markers.EXIT, markers.CLOSED_EXIT), (markers.DOOR, markers.CLOSED_DOOR)
        return to_rgba_array([*exits, *doors, markers.ARROW, _EXIT_NAME, FLIGHT])[:, :3]

    def show(self, time: float, clock: str) -> None:
        self.clock.set_text(clock)
        for marker, shape in self.changing:
            markers.show_marker(marker, shape, time)
        for clip, notice in zip(self.clips, self.notices, strict=True):
            first, last = clip.times[[0, -1]]
            ended = f"as it ended at {last:.1f} s" if time > last + 1e-6 else ""
            notice.set_text(f"begins at {first:.1f} s" if time < first - 1e-6 else ended)
        for clip, crowd, palette in zip(self.clips, self.crowds, self.palettes, strict=True):
            people = clip.at(time)
            if period := clip.floor.period:  # A body on the periodic boundary shows at both ends.
                other_end = people["x"] + np.where(people["x"] < period / 2, period, -period)
                people = pd.concat([people, people.assign(x=other_end)])
            crowd.set_verts(_polygons(people, clip.bodies.outline()))
            by_speed = self.speeds.to_rgba(people["speed"].to_numpy())
            crowd.set_facecolor(by_speed if self.colour == "speed" else palette[people["group"]])


def still_picture(clips: list[Clip], colour: str, time: float, kind: str) -> bytes:
    drawing = ClipFigure(clips, colour, width=10)
    drawing.show(time, f"t = {time:g} s")
    return style.rendered(drawing.figure, kind, dpi=style.PRINT_DPI)


def _name_exits(panel: Any, clip: Clip) -> list[Any]:
    """One near an edge of the panel extends inwards."""
    names, exits = [], [one for one in clip.markers if one.kind == "exit"]
    for own, shape in [(k, part) for k in exits if k.level in clip.floor.codes for part in k.parts]:
        at = shapely.get_coordinates(shape.representative_point())[0]
        right, up = (at - clip.floor.bounds[:2]) / clip.floor.size
        name = own.about["name"]
        name = name if len(name) <= _MAX_NAME else f"{name[: _MAX_NAME - 3]}..."
        names.append(
            panel.annotate(
                style.plain(own.rules.label(name)),
                at,
                ha="left" if right < 0.1 else "right" if right > 0.9 else "center",
                va="bottom" if up < 0.05 else "top" if up > 0.95 else "center",
                color=_EXIT_NAME,
                fontsize=8,
                path_effects=[withStroke(linewidth=2, foreground="white")],
                zorder=5,
                in_layout=False,
            )
        )
    return names


def _polygons(people: pd.DataFrame, outline: Any) -> Any:
    """Each body's corners, ending with a stroke from its front to its centre."""
    outline = np.concatenate([outline, outline[:1], np.zeros((1, 2, 2))])
    own = np.einsum("cij,pj->pci", outline, people[["a", "b"]].to_numpy()) @ [1, 1j]
    turn = np.exp(1j * people["heading"].to_numpy())
    corners = own * turn[:, None] + (people[["x", "y"]].to_numpy() @ [1, 1j])[:, None]
    return np.stack([corners.real, corners.imag], axis=-1)
