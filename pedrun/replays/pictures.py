"""Clips as a still picture or a GIF."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.patches import Patch, Rectangle
from PIL import Image

from pedrun.io.atomic import whole_file
from pedrun.plots import style
from pedrun.plots.clips import Clip, all_groups, top_speed
from pedrun.plots.floors import floor_figure

_GIF_RATE = 10  # pictures a second
_GIF_PICTURES = 200
_GIF_COLOURS = 64
_MAX_LEGEND_ENTRIES = 14


class Scene:
    """A figure with the floors of some clips, on which any moment can be shown."""

    def __init__(self, clips: list[Clip], colour: str, width: float) -> None:
        clips = [storey for clip in clips for storey in clip.storeys()]
        self.clips, self.colour = clips, colour
        self.figure, panels = floor_figure([clip.floor for clip in clips], width)
        self.speeds = ScalarMappable(Normalize(0, top_speed(clips)), style.BODY_SPEEDS)
        groups = all_groups(clips)
        self.palettes = [
            to_rgba_array([style.colour(groups.index(name)) for name in clip.groups])
            for clip in clips
        ]
        self.crowds, self.notices = [], []
        for panel, clip in zip(panels, clips, strict=True):
            style.set_title(panel, clip.title)
            edge_width = min(0.5, 12 / max(clip.floor.size))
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

    def show(self, time: float, clock: str) -> None:
        self.clock.set_text(clock)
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
    scene = Scene(clips, colour, width=10)
    scene.show(time, f"t = {time:g} s")
    return style.rendered(scene.figure, kind, dpi=style.PRINT_DPI)


def write_gif(
    clips: list[Clip], colour: str, start: float, end: float, path: Path, speed_up: int = 1
) -> None:
    """At `speed_up` times real speed, or faster where that would take too many pictures."""
    speed_up = max(math.ceil((end - start) * _GIF_RATE / _GIF_PICTURES - 1e-9), speed_up)
    count = math.floor((end - start) * _GIF_RATE / speed_up + 1e-9) + 1
    scene = Scene(clips, colour, width=7.2 if len(clips) == 1 else 10)
    pictures = _pictures(scene, start + np.arange(count) * speed_up / _GIF_RATE, speed_up)
    first = next(pictures)
    # One palette for all pictures: colours do not flicker, and only what moves is stored.
    body_colours = scene.speeds.cmap(np.linspace(0, 1, 16)) if colour == "speed" else scene.palettes
    body_colours = np.unique(np.vstack(list(body_colours))[:, :3], axis=0)
    greys = np.repeat(np.linspace(0, 1, 16)[:, None], 3, axis=1)
    palette = Image.new("P", (1, 1))
    colours = np.vstack([greys, body_colours, 0.6 * body_colours])[:_GIF_COLOURS]
    palette.putpalette(np.rint(255 * colours).astype(np.uint8).tobytes())

    def reduced(picture: Image.Image) -> Image.Image:
        return picture.quantize(palette=palette, dither=Image.Dither.NONE)

    with whole_file(path) as draft:
        reduced(first).save(
            draft,
            format="GIF",
            save_all=True,
            append_images=map(reduced, pictures),
            duration=1000 // _GIF_RATE,
            loop=0,
            optimize=True,
        )


def _pictures(scene: Scene, times: Any, speed_up: int) -> Iterator[Image.Image]:
    """Floors and axes are drawn once, and only the people and the clock again."""
    scene.figure.set_dpi(100)
    canvas: Any = FigureCanvasAgg(scene.figure)
    scene.clock.set_alpha(0)
    canvas.draw()
    scene.clock.set_alpha(1)
    background = canvas.copy_from_bbox(scene.figure.bbox)
    for time in times:
        canvas.restore_region(background)
        scene.show(time, f"t = {time:.1f} s" + f", {speed_up} times real speed" * (speed_up > 1))
        for artist in (*scene.crowds, *scene.notices, scene.clock):
            scene.figure.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _polygons(people: pd.DataFrame, outline: Any) -> Any:
    """Each body's corners, ending with a stroke from its front to its centre."""
    outline = np.concatenate([outline, outline[:1], np.zeros((1, 2, 2))])
    own = np.einsum("cij,pj->pci", outline, people[["a", "b"]].to_numpy()) @ [1, 1j]
    turn = np.exp(1j * people["heading"].to_numpy())
    corners = own * turn[:, None] + (people[["x", "y"]].to_numpy() @ [1, 1j])[:, None]
    return np.stack([corners.real, corners.imag], axis=-1)
