"""Videos and GIFs, read back picture by picture."""

import sys

import numpy as np
import pytest
from matplotlib.colors import to_hex, to_rgb
from PIL import Image

import pedrun
from pedrun.measurement.stream import open_stream
from pedrun.plots.clips import cut
from pedrun.plots.markers import CLOSED_EXIT, EXIT
from pedrun.plots.preview import preview_figure
from pedrun.replays.films import Film
from pedrun.replays.pictures import ClipFigure
from support.cases import box, design_of
from support.sweeps import command
from support.walkers import write_walkers

ODD_NAME = r"$\frac$ <b>"


@pytest.fixture
def file(tmp_path):
    """One person, who walks from x = 1 to x = 9 m at 1 m/s."""
    return write_walkers(tmp_path / "walk.parquet", [(1, 3, 1, 0)])


@pytest.fixture
def ffmpeg():
    return pytest.importorskip("imageio_ffmpeg")


def walked(picture):
    """The person's x in m. The floor of 10 m is the white between the grey margins."""
    row = np.asarray(picture, int)[picture.shape[0] // 3, :]
    is_margin = (np.abs(row - 0xDD) <= 3).all(axis=1)
    grey = np.flatnonzero(is_margin[:-1] & is_margin[1:])
    widest = np.diff(grey).argmax()
    left, right = grey[widest] + 2.5, grey[widest + 1] - 0.5
    coloured = np.ptp(np.asarray(picture, int)[:, : int(right)], axis=2) > 40
    return 10 * (np.nonzero(coloured)[1].mean() - left) / (right - left)


def test_a_video_has_the_chosen_size_and_speed(file, tmp_path, ffmpeg):
    options = ["--size", "802x450", "--speed", "4", "--start", "2"]
    done = command("replay", file, "--out", "a:b.mp4", *options, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    about, *frames = ffmpeg.read_frames(str(tmp_path / "a:b.mp4"))
    assert (about["codec"], about["size"], about["fps"]) == ("h264", (802, 450), 25)
    assert len(frames) == 38  # 6 s at four times real speed, and the first picture
    pictures = [np.frombuffer(frames[k], np.uint8).reshape(450, 802, 3) for k in (0, 25)]
    assert [walked(picture) for picture in pictures] == pytest.approx([3, 7], abs=0.1)


def test_a_gif_has_the_chosen_size_and_speed(file, tmp_path):
    path = pedrun.replay(file, out=tmp_path / "a.gif", end=0.5, size=(701, 503), speed=0.5)
    with Image.open(path) as gif:
        assert (gif.size, gif.n_frames) == ((701, 503), 11)
        gif.seek(10)
        assert walked(np.asarray(gif.convert("RGB"))) == pytest.approx(1.5, abs=0.1)


def test_a_video_needs_its_extra_and_an_even_size(file, tmp_path, monkeypatch, ffmpeg):
    with pytest.raises(pedrun.InputError, match="try 642x480"):
        pedrun.replay(file, out=tmp_path / "a.mp4", size="641x480")
    monkeypatch.setitem(sys.modules, "imageio_ffmpeg", None)
    with pytest.raises(pedrun.InputError, match="the 'video' extra"):
        pedrun.replay(file, out=tmp_path / "a.mp4")


def test_a_failed_encoder_leaves_no_video(file, tmp_path, monkeypatch):
    program = tmp_path / "encoder"
    program.write_text("#!/bin/sh\ncat > /dev/null\necho No space left >&2\nexit 3\n")
    program.chmod(0o755)
    monkeypatch.setattr("pedrun.replays.films.ffmpeg_program", lambda: str(program))
    monkeypatch.setattr("pedrun.replays.replay.ffmpeg_program", lambda: str(program))
    with pytest.raises(pedrun.RunError, match="status 3: No space left"):
        pedrun.replay(file, out=tmp_path / "films" / "a.mp4", end=0.1)
    assert list((tmp_path / "films").iterdir()) == []


def test_exits_are_drawn_with_their_names(tmp_path):
    exits = [{"name": ODD_NAME, "area": box(9, 0, 10, 6)}]
    file = write_walkers(tmp_path / "a.parquet", [(1, 3, 1, 0)], exits=exits)
    drawing = ClipFigure([cut(open_stream(file), "", None, 1000)], "speed", 6)
    assert [(name.get_text(), *name.xy) for name in drawing.exit_names] == [
        (r"\$\frac\$ <b>", 9.5, 3)
    ]
    with Image.open(pedrun.replay(file, out=tmp_path / "a.gif", end=0.1)) as gif:
        colours = {colour for _, colour in gif.convert("RGB").getcolors()}
    assert {tuple(round(255 * c) for c in to_rgb(own)) for own in (EXIT, "#00543d")} <= colours


@pytest.mark.parametrize(("size", "grid"), [((1280, 720), (1, 2)), ((720, 1280), (2, 1))])
def test_two_runs_are_arranged_to_fill_the_picture(file, size, grid):
    clip = cut(open_stream(file), "", None, 1000)
    panel = Film([clip, clip], "speed", 0, 1, size=size).drawing().crowds[0].axes
    assert panel.get_gridspec().get_geometry() == grid


def test_a_blocked_exit_does_not_look_open(tmp_path):
    exits = {
        "west": {"area": box(0, 0, 1, 6), "close": 0},
        "east": {"area": box(9, 0, 10, 6), "close": 60},
    }
    plan = {"type": "plan", "walkable": box(0, 0, 10, 6), "exits": exits}
    source = {"model": {"type": "csm"}, "scenario": plan | {"groups": [{"positions": [[8, 3]]}]}}
    pedrun.run(source, out=tmp_path, jobs=1)
    (file,) = tmp_path.glob("trajectories/*.parquet")
    replay = ClipFigure([cut(open_stream(file), "", None, 1000)], "speed", 6).figure
    for figure in (replay, preview_figure(design_of(source).points[0].settings)):
        panel = figure.axes[0]
        colours = [to_hex(patch.get_facecolor()) for patch in panel.patches]
        assert colours[1:] == [CLOSED_EXIT, EXIT]
        names = [text.get_text() for text in panel.texts]
        assert names[:2] == ["west (blocked)", "east (closes at 60 s)"]
