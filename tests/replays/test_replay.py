import logging
import math
import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import pedrun
from pedrun.measurement.stream import open_stream
from pedrun.plots.bodies import bodies_of
from pedrun.plots.clips import cut
from pedrun.replays.pictures import ClipFigure
from pedrun.selection.runs import people_beside
from support.walkers import GCFM, write_people, write_walkers

TWO = [(1, 1, 1, 0), (8, 1, 0, 0.5)]


def clip_of(path, most=10**6, **options):
    recording = open_stream(path, **options)
    return cut(recording, "", people_beside(path, recording.run), most)


@pytest.fixture
def file(tmp_path):
    return write_walkers(tmp_path / "trajectories" / "walk.parquet", TWO)


def test_bodies_follow_speed_heading_and_group(tmp_path):
    own = {"wide": {"b_min": 0.4, "b_max": 0.6}}
    file = write_walkers(tmp_path / "trajectories" / "a.parquet", TWO, group_parameters=own)
    write_people(tmp_path, ["plain", "wide"], [1.0, 2.0])
    drawing = ClipFigure([clip_of(file)], "group", 6)
    drawing.show(2.05, "")
    first, second = (path.get_extents().extents for path in drawing.crowds[0].get_paths())
    assert first == pytest.approx([3.05 - 0.6, 1 - 0.2, 3.05 + 0.6, 1 + 0.2])
    assert second == pytest.approx([8 - 0.55, 2.025 - 0.4, 8 + 0.55, 2.025 + 0.4])
    assert len(np.unique(drawing.crowds[0].get_facecolor(), axis=0)) == 2


def test_msfm_has_the_outline_of_its_paper():
    bodies = bodies_of({"model": {"type": "msfm"}})
    a, b = bodies.semi_axes("", np.array([1.0]), np.array([1.0]))[0]
    x, y = (bodies.outline() @ [a, b]).T
    share = np.abs(np.cos(np.arctan2(y, x)))
    assert np.hypot(x, y) == pytest.approx(share * a + (1 - share) * b)
    assert not np.allclose((x / a) ** 2 + (y / b) ** 2, 1)


def test_models_of_other_versions(caplog):
    assert bodies_of({"model": GCFM | {"newer": 1}}).model.tau_a == 0.4
    assert "circles" in bodies_of({"model": {"type": "newer"}}).description
    assert "newer" in caplog.text


def test_someone_who_stops_keeps_their_heading(tmp_path):
    y = np.clip(np.arange(40) / 10, 1, 2)
    table = pd.DataFrame({"id": 1, "frame": range(40), "x": 0.0, "y": -y})
    table.to_csv(tmp_path / "stop.csv", index=False)
    rows = clip_of(tmp_path / "stop.csv", fps=10, unit="m").table
    assert rows["speed"].iloc[[0, 15, -1]].tolist() == pytest.approx([0, 1, 0])
    assert rows["heading"].to_numpy() == pytest.approx(-math.pi / 2)


@pytest.mark.parametrize("ending", ["txt", "sqlite"])
def test_other_formats_show_the_same_walk_over_a_seam(tmp_path, ending):
    ours = write_walkers(tmp_path / "ring.parquet", [(9.03, 1, 1, 0), (1, 2, -1, 0.1)], period=10.0)
    (other,) = pedrun.export(source=ours, out=tmp_path / f"ring.{ending}")
    for time in (0, 0.95, 1.05, 8):
        expected, found = (clip_of(path).at(time) for path in (ours, other))
        columns = ["x", "y", "speed", "heading"]
        assert found[columns].to_numpy() == pytest.approx(expected[columns].to_numpy(), abs=1e-5)
    assert clip_of(other).at(0.95)["x"].iloc[0] == pytest.approx(9.98)
    assert len(clip_of(other).floor.walls()) == 2


def test_a_long_run_is_thinned_without_being_held_in_memory(tmp_path):
    file = write_walkers(tmp_path / "long.parquet", [(1, 1, 0.1, 0)] * 500, seconds=40, rate=100)
    tracemalloc.start()
    clip = clip_of(file, most=20_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 15_000 < len(clip.table) <= 20_000
    assert clip.times[[0, -1]].tolist() == [0, 40]
    assert peak < 2_000_000 * 8  # less than one column of the file


def test_a_sample_of_people_keeps_every_frame(tmp_path):
    recording = open_stream(write_walkers(tmp_path / "a.parquet", TWO * 200))
    clip = cut(recording.sample(0.1), "", None, 4000)
    ids = clip.table["id"].unique()
    assert (clip.stride, set(ids % 2)) == (1, {0, 1})
    assert len(ids) == pytest.approx(40, abs=2)


def test_thinning_is_stated_and_a_window_undoes_it(file, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("pedrun.replays.replay.MOST_POSITIONS", 50)
    caplog.set_level(logging.INFO, "pedrun")
    assert "1 frame in 4 is kept" in pedrun.replay(file, out=tmp_path / "a.html").read_text()
    assert "1 frame in 4" in caplog.text
    part = pedrun.replay(file, out=tmp_path / "b.html", start=2, end=4)
    assert "is kept" not in part.read_text()


def test_a_gif_moves_in_real_time(file, tmp_path):
    def middle_of_colours(picture):
        saturation = np.asarray(picture.convert("RGB").convert("HSV"))[:, : picture.width // 2, 1]
        return np.nonzero(saturation > 60)[1].mean()

    with Image.open(pedrun.replay(file, out=tmp_path / "a.gif", start=0.5, end=2.5)) as gif:
        assert (gif.n_frames, gif.info["duration"]) == (21, 100)
        first = middle_of_colours(gif)
        gif.seek(20)
        assert middle_of_colours(gif) > first + 50


def test_the_command_draws_a_still_and_keeps_an_existing_file(file, tmp_path):
    command = [sys.executable, "-m", "pedrun", "replay", file, "--time", "2"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "walk.png\n", "")
    before = (tmp_path / "walk.png").read_bytes()
    assert before.startswith(b"\x89PNG")
    with pytest.raises(pedrun.InputError, match="--overwrite"):
        pedrun.replay(file, time=3, out=tmp_path / "walk.png")
    assert (tmp_path / "walk.png").read_bytes() == before
    assert (
        pedrun.replay(file, time=3, out=tmp_path / "walk.png", overwrite=True).read_bytes()
        != before
    )


def test_rate_and_unit_apply_to_the_file_that_is_not_ours(file, tmp_path):
    (tmp_path / "real.txt").write_text("1 0 100 100\n1 1 104 100\n")
    with pytest.raises(pedrun.InputError, match="--fps"):
        pedrun.replay(file, tmp_path / "real.txt", out=tmp_path / "a.html")
    page = pedrun.replay(file, tmp_path / "real.txt", out=tmp_path / "a.html", fps=25, unit="cm")
    assert '"times":[0.0,0.04]' in page.read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"out": "a.avi"}, r"ending in \.html"),
        ({"speed": 2}, "go with a film"),
        ({"time": 1, "size": "800x600"}, "go with a film"),
        ({"out": "a.gif", "speed": 0}, "above 0"),
        ({"out": "a.gif", "speed": math.nan}, "above 0"),
        ({"out": "a.gif", "speed": 0.01}, "would last 800 s"),
        ({"out": "a.gif", "speed": 0.1, "size": (4000, 4000)}, "would not fit"),
        ({"out": "a.gif", "size": "large"}, "such as 1280x720"),
        ({"out": "a.gif", "size": (8, 6)}, "from 200 to 4096 pixels"),
        ({"out": "a.png"}, "together with --time"),
        ({"time": 9}, "from 0 to 8 s"),
        ({"start": 8}, "from 0 to 8 s"),
        ({"time": math.nan}, "a number of seconds"),
        ({"time": 1, "end": 2}, "no effect"),
        ({"start": 3, "end": 2}, "after --start"),
        ({"colour": "age"}, "speed or group"),
        ({"run": "width=1"}, "results folder"),
        ({"fps": 25}, "frame rate"),
        ({"other": "absent.txt"}, "not found"),
    ],
)
def test_bad_input(file, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(pedrun.InputError, match=message):
        pedrun.replay(file, **options)
    assert [path.name for path in tmp_path.iterdir()] == ["trajectories"]
