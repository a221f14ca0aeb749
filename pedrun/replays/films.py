"""Clips as a GIF or an MP4 video."""

import math
import re
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from pedrun.errors import InputError, RunError, import_extra
from pedrun.io.atomic import whole_file
from pedrun.plots.clips import Clip
from pedrun.replays.pictures import ClipFigure

Size = tuple[int, int]  # width and height, in pixels

_LEAST_SIDE, _MOST_SIDE = 200, 4096  # pixels
_USUAL_SIDE = 1280  # pixels, the longer side of a video
_GIF_DPI = 100
_GIF_COLOURS = 64
_GIF_PIXELS = 1e9  # Pillow holds all pictures in memory


class _Timing(NamedTuple):
    rate: int  # pictures a second
    usual_length: float  # s; unless a speed is given, a longer film is played faster
    most_length: float  # s


_GIF = _Timing(10, 20, 300)
_MP4 = _Timing(25, 120, 3600)


@dataclass(frozen=True)
class Film:
    clips: list[Clip]
    colour: str
    start: float
    end: float
    speed: float | None = None
    """Simulated seconds in one second of film."""
    size: Size | None = None

    def drawing(self) -> ClipFigure:
        is_single = len(self.clips) == 1 and not self.clips[0].levels
        aspect = self.size[0] / self.size[1] if self.size else None
        return ClipFigure(self.clips, self.colour, 7.2 if is_single else 10, aspect)

    def moments(self, timing: _Timing) -> tuple[Any, float]:
        """The simulated time of each picture, and the speed."""
        span = self.end - self.start
        speed = self.speed or max(math.ceil(span / timing.usual_length - 1e-9), 1)
        if span / speed > timing.most_length:
            raise InputError(
                f"at --speed {speed:g} the film would last {span / speed:,.0f} s, and the limit is "
                f"{timing.most_length:,.0f} s. Give a higher speed, or --start and --end"
            )
        count = math.floor(span * timing.rate / speed + 1e-9) + 1
        return self.start + np.arange(count) * speed / timing.rate, speed


def read_size(size: str | Sequence[int], *, even: bool) -> Size:
    text = size if isinstance(size, str) else "x".join(map(str, np.ravel(size)))
    found = re.fullmatch(r"\s*(\d{1,9})\s*[x\N{MULTIPLICATION SIGN},]\s*(\d{1,9})\s*", text.lower())
    if not found or not all(_LEAST_SIDE <= int(side) <= _MOST_SIDE for side in found.groups()):
        raise InputError(
            f"--size is {text!r}; expected a width and a height from {_LEAST_SIDE} to "
            f"{_MOST_SIDE} pixels, such as 1280x720"
        )
    width, height = int(found[1]), int(found[2])
    if even and (width % 2 or height % 2):
        raise InputError(
            f"--size is {text!r}, but video players need even numbers; "
            f"try {width + width % 2}x{height + height % 2}"
        )
    return width, height


def ffmpeg_program() -> str:
    try:
        return str(import_extra("imageio_ffmpeg", "video").get_ffmpeg_exe())
    except RuntimeError as error:  # a platform for which the package brings no program
        raise RunError(f"an MP4 needs the program ffmpeg: {error}") from None


def write_mp4(film: Film, path: Path) -> None:
    """H.264 in the colour format that browsers and slide programs play."""
    times, speed = film.moments(_MP4)
    drawing = film.drawing()
    inches = drawing.figure.get_size_inches()
    width, height = film.size or 2 * np.rint(inches * _USUAL_SIDE / inches.max() / 2).astype(int)
    _fit(drawing, (width, height))
    command = [ffmpeg_program(), "-v", "error", "-f", "rawvideo", "-pix_fmt", "rgb24"]
    command += ["-s", f"{width}x{height}", "-r", str(_MP4.rate), "-i", "-"]
    command += ["-c:v", "libx264", "-preset", "veryfast", "-crf", "20", "-pix_fmt", "yuv420p"]
    command += ["-movflags", "+faststart", "-f", "mp4"]
    # imageio-ffmpeg's own writer ignores ffmpeg's exit status, and would keep a cut-off file.
    with whole_file(path) as draft, tempfile.TemporaryFile() as messages:
        command.append(f"file:{draft.absolute()}")
        with (
            suppress(BrokenPipeError),
            subprocess.Popen(command, stdin=subprocess.PIPE, stderr=messages) as encoder,
        ):
            assert encoder.stdin
            for picture in _pictures(drawing, times, speed):
                encoder.stdin.write(picture.tobytes())
        if status := encoder.wait():
            messages.seek(0)
            reason = " ".join(messages.read().decode(errors="replace").split())[-300:]
            raise RunError(f"{path}: ffmpeg ended with status {status}: {reason}")


def write_gif(film: Film, path: Path) -> None:
    times, speed = film.moments(_GIF)
    drawing = film.drawing()
    drawing.figure.set_dpi(_GIF_DPI)
    if film.size:
        _fit(drawing, film.size)
    if len(times) * math.prod(drawing.figure.bbox.size) > _GIF_PIXELS:
        raise InputError(
            f"a GIF of {len(times):,} pictures of this size would not fit into memory. Give a "
            "smaller --size or a higher --speed, or write an MP4"
        )
    # One palette for all pictures: colours do not flicker, and only what moves is stored.
    greys = np.repeat(np.linspace(0, 1, 16)[:, None], 3, axis=1)
    bodies = drawing.body_colours()
    colours = np.vstack([greys, drawing.floor_colours(), bodies, 0.6 * bodies])[:_GIF_COLOURS]
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.rint(255 * colours).astype(np.uint8).tobytes())
    pictures = (
        picture.quantize(palette=palette, dither=Image.Dither.NONE)
        for picture in _pictures(drawing, times, speed)
    )
    with whole_file(path) as draft:
        next(pictures).save(
            draft,
            format="GIF",
            save_all=True,
            append_images=pictures,
            duration=1000 // _GIF.rate,
            loop=0,
            optimize=True,
        )


def _fit(drawing: ClipFigure, size: Size) -> None:
    """Scale the figure, text included, and widen its margins to exactly so many pixels."""
    dpi = min(np.divide(size, drawing.figure.get_size_inches()))
    drawing.figure.set_dpi(dpi)
    drawing.figure.set_size_inches(*np.add(size, 0.01) / dpi)  # the canvas rounds down


def _pictures(drawing: ClipFigure, times: Any, speed: float) -> Iterator[Image.Image]:
    """Floors and axes are drawn once, and only what changes, and the texts over it, again."""
    canvas: Any = FigureCanvasAgg(drawing.figure)
    drawing.clock.set_alpha(0)
    changing = [shape for _, shape in drawing.changing]
    for artist in (*changing, *drawing.exit_names):
        artist.set_animated(True)
    canvas.draw()
    drawing.clock.set_alpha(1)
    background = canvas.copy_from_bbox(drawing.figure.bbox)
    for time in times:
        canvas.restore_region(background)
        drawing.show(time, f"t = {time:.1f} s" + f", {speed:g} times real speed" * (speed != 1))
        for artist in (
            *changing,
            *drawing.crowds,
            *drawing.exit_names,
            *drawing.notices,
            drawing.clock,
        ):
            drawing.figure.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
