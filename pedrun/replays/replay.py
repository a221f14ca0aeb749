"""The replay of one or two runs: which files are shown, and where the result goes."""

import logging
import math
import os
from collections.abc import Sequence
from pathlib import Path

from pedrun.errors import InputError
from pedrun.geometry.places import AreaInput
from pedrun.io.atomic import check_targets, write_bytes
from pedrun.machine.memory import report_memory_errors
from pedrun.measurement.stream import is_simulated, open_stream
from pedrun.pages.notebooks import ShownPath
from pedrun.plots.clips import all_groups, cut
from pedrun.replays.films import Film, ffmpeg_program, read_size, write_gif, write_mp4
from pedrun.replays.page import replay_page
from pedrun.replays.pictures import still_picture
from pedrun.results.own_files import write_own
from pedrun.selection.runs import people_beside, run_choices, trajectory_files

log = logging.getLogger(__name__)

PathLike = str | os.PathLike[str]

MOST_POSITIONS = 1_500_000
_FILMS = {".gif": write_gif, ".mp4": write_mp4}
_LOOK_BACK = 5.0  # s before a still picture, for the heading of those who have stopped


def replay(
    source: PathLike,
    other: PathLike | None = None,
    *,
    run: str | Sequence[str] = (),
    out: PathLike | None = None,
    time: float | None = None,
    start: float | None = None,
    end: float | None = None,
    colour: str = "speed",
    size: str | Sequence[int] | None = None,
    speed: float | None = None,
    fps: float | None = None,
    unit: str | None = None,
    columns: str | Sequence[str] | None = None,
    walkable: AreaInput | None = None,
    overwrite: bool = False,
) -> Path:
    """Write one or two runs as a page, a GIF, an MP4 or a still picture, and return its path.

    A notebook shows that path as the page or picture.

    Args:
        source: A results folder, or a trajectory file of any format that `measure` reads.
        other: A second folder or file, shown beside the first.
        run: One or two runs of a folder, each an id or "KEY=VALUE,...". Default: its first.
        out: A file ending in .html, .gif or .mp4, or with `time` in .png, .pdf or .svg. Default:
            replay.html or replay.png in the folder, or the file's name with that ending, here.
        time: The moment of a still picture, in s.
        start: Where a page, a GIF or an MP4 begins, in s.
        end: Where it ends, in s.
        colour: By "speed" or by "group".
        size: The width and height of a GIF or an MP4 in pixels, as (1280, 720) or "1280x720".
        speed: How many times faster than real time a GIF or an MP4 plays. Default: 1, unless
            the run is long.
        fps: Frames per second, for a file that does not state it.
        unit: "m", "cm" or "mm", for a file that does not state it.
        columns: The order of a text table's columns, such as "frame,id,x,y", if it has no header.
        walkable: The floor, for a file that has none.
        overwrite: Replace an existing file. In a results folder, pedrun's own always is.
    """
    sources = [Path(path) for path in (source, other) if path is not None]
    _check(time, start, end, colour)
    shown = trajectory_files(sources, run_choices(run))
    target = _target(sources[0], out, time, overwrite)
    if target.exists() and any(target.samefile(file) for file, _ in shown):
        raise InputError(f"{target}: is the file to be replayed; choose another --out")
    ending = target.suffix.lower()
    _check_film(ending, size, speed)
    pixels = None if size is None else read_size(size, even=ending == ".mp4")

    # If only one of two files is pedrun's own, fps, unit, columns and walkable apply to the other.
    foreign = [file for file, _ in shown if not is_simulated(file)] or [file for file, _ in shown]
    with report_memory_errors(" and ".join(map(str, sources))):
        streams = [
            open_stream(file, fps, unit, walkable, columns)
            if file in foreign
            else open_stream(file)
            for file, _ in shown
        ]
    first = float(min(stream.times[0] for stream in streams))
    last = float(max(stream.times[-1] for stream in streams))
    is_outside = {
        "--time": time is not None and not first - 1e-9 <= time <= last + 1e-9,
        "--start": start is not None and start >= last,
        "--end": end is not None and end <= first,
    }
    for name in (name for name, outside in is_outside.items() if outside):
        raise InputError(f"{name} is outside the run; expected a time from {first:g} to {last:g} s")
    start = first if start is None else max(start, first)
    end = last if end is None else min(end, last)
    if time is not None:
        start, end = time - _LOOK_BACK, time

    most = MOST_POSITIONS // len(shown)
    with report_memory_errors(" and ".join(map(str, sources))):
        clips = [
            cut(stream, title, people_beside(file, stream.run), most, start, end)
            for stream, (file, title) in zip(streams, shown, strict=True)
        ]
    if colour == "group" and len(all_groups(clips)) == 1:
        log.warning("Note: only one group is known, so everyone has the same colour")
    is_default = out is None and sources[0].is_dir()

    def write(content: bytes) -> Path:
        if overwrite or not is_default:
            write_bytes(target, content)
        return write_own(target, content) if is_default else target

    if time is not None:
        target = write(still_picture(clips, colour, time, ending[1:]))
    elif ending in _FILMS:
        _FILMS[ending](Film(clips, colour, start, end, speed, pixels), target)
    else:
        target = write(replay_page(clips, colour, start, end).encode())
        mb = target.stat().st_size / 1e6
        for clip in (clip for clip in clips if clip.stride > 1):
            log.info("%s: kept 1 frame in %d; the page has %.1f MB", clip.title, clip.stride, mb)
    return ShownPath(target)


def _check(time: float | None, start: float | None, end: float | None, colour: str) -> None:
    if colour not in ("speed", "group"):
        raise InputError(f"--colour is {colour!r}; expected speed or group")
    for name, value in (("--time", time), ("--start", start), ("--end", end)):
        if value is not None and not math.isfinite(value):
            raise InputError(f"{name} is {value}; expected a number of seconds")
    if time is not None and (start, end) != (None, None):
        raise InputError("--start and --end have no effect beside --time; give one or the other")
    if start is not None and end is not None and start >= end:
        raise InputError(f"--end is {end:g}; expected a time after --start, {start:g}")


def _check_film(ending: str, size: object, speed: float | None) -> None:
    if ending not in _FILMS and (size is not None or speed is not None):
        raise InputError("--size and --speed go with a film; give an --out ending in .mp4 or .gif")
    if speed is not None and not 0 < speed < math.inf:
        raise InputError(f"--speed is {speed:g}; expected a number above 0, such as 0.5 or 4")
    if ending == ".mp4":
        ffmpeg_program()  # if it is missing, say so before a long file is read


def _target(source: Path, out: PathLike | None, time: float | None, overwrite: bool) -> Path:
    endings = (".html", *_FILMS) if time is None else (".png", ".pdf", ".svg")
    if out is not None:
        target = Path(out)
    elif source.is_dir():
        target, overwrite = source / f"replay{endings[0]}", True
    else:
        target = Path(source.stem + endings[0])
    if target.suffix.lower() not in endings:
        raise InputError(
            f"--out is {str(target)!r}; expected a file ending in .html, .gif or .mp4, "
            "or in .png, .pdf or .svg together with --time"
        )
    check_targets([target], overwrite=overwrite)
    return target
