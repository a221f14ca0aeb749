"""`compare`, on made-up tracks whose figures are known."""

import json
import re

import pandas as pd
import pytest
from shapely import box

import pedrun
from pedrun.errors import InputError
from support.sweeps import command
from support.tracks import MODEL, ROOM, re_enactment, track, write_tracks

PLACES = {"line": "6,0,6,6", "area": "4,0,8,6"}
SCALE = {"fps": 10, "unit": "m"}


def file_in_line(path, speed, y, start=0):
    """Eleven people, 2 s apart, walk 10 m."""
    people = [track(k, start + 2 * k, (1, y), (11, y), speed=speed) for k in range(11)]
    return write_tracks(path, *people)


@pytest.fixture
def files(tmp_path):
    return file_in_line(tmp_path / "a.csv", 1, 0.5), file_in_line(tmp_path / "b.csv", 2, 0.8, 100)


def test_the_figures_of_both_sides(files):
    table = pedrun.compare(*files, walkable=ROOM, **PLACES, **SCALE)
    expected = {
        "people": [11, 11],
        "duration": [30, 25],
        "crossings": [11, 11],
        "flow": [0.5, 0.5],
        "specific_flow": [0.5 / 6, 0.5 / 6],
        "steady_flow": [0.5, 0.5],
        "density": [11 * 4 / 30 / 24, 11 * 2 / 25 / 24],
        "steady_density": [2 / 24, 1 / 24],
        "speed": [1, 2],
        "steady_speed": [1, 2],
        "travel_time": [10, 5],
        "cut_off": [0, 0],
        **{f"travel_time_{p}": [10, 5] for p in (10, 50, 90)},
        **{f"wall_distance_{p}": [0.5, 0.8] for p in (1, 10, 50)},
        **{f"neighbour_distance_{p}": [2, 4] for p in (1, 5, 50)},
    }
    assert table.index.tolist() == list(expected)
    for name, values in expected.items():
        one_frame = 0.06 if "density" in name else 1e-9
        assert table.loc[name, ["a", "b"]].tolist() == pytest.approx(values, one_frame), name
    assert table.loc["travel_time"].tolist() == pytest.approx(["s", 10, 5, -5, -0.5])
    assert [times[:2] for times in table.attrs["passages"]] == [[5, 7], [2.5, 4.5]]
    measured = pedrun.measure(files[0], **PLACES, **SCALE).summary
    for name in ("flow", "density", "speed"):
        assert table.loc[name, "a"] == pytest.approx(measured[name])


def test_a_recording_beside_its_re_enactment_shares_its_floor(files, tmp_path):
    pedrun.run(re_enactment(files[0]), out=tmp_path / "run", jobs=1)
    table = pedrun.compare(files[0], tmp_path / "run", **PLACES, **SCALE)
    assert table.loc["wall_distance_50", "a"] == 0.5
    assert table["change"].abs().max() < 0.05


def test_each_file_can_have_its_own_frame_rate(files):
    table = pedrun.compare(*files, fps=[10, 5], unit="m")
    assert table.loc["speed", ["a", "b"]].tolist() == pytest.approx([1, 1])
    assert "wall_distance_50" not in table.index


def test_a_periodic_run_has_no_jump_and_no_wall_at_its_seam(tmp_path):
    ring = {"model": MODEL, "scenario": {"type": "ring", "length": 10, "count": 2}}
    ring |= {"agents": {"desired_speed": 1}, "time": {"limit": 12}}
    pedrun.run(ring, out=tmp_path / "ring", jobs=1)
    table = pedrun.compare(tmp_path / "ring", tmp_path / "ring", out=tmp_path / "ring.html")["a"]
    assert table["speed"] == pytest.approx(1, 0.01)
    assert table["wall_distance_1"] == pytest.approx(table["wall_distance_50"])
    assert "travel_time" not in table


def test_the_command_writes_one_page_and_never_replaces_a_users_file(files, tmp_path):
    odd = files[1].rename(tmp_path / "<b>$x$.csv")
    words = ["compare", files[0], odd, "--fps", 10, "--unit", "m", "--line", "6,0,6,6"]
    found = json.loads(command(*words, "--json", cwd=tmp_path).stdout)
    assert (found["a"]["flow"], found["difference"]["travel_time"]) == pytest.approx((0.5, -5))
    page = tmp_path / "compare.html"
    assert not page.exists()

    page.write_text("mine")
    assert command(*words, cwd=tmp_path).returncode == 2
    assert page.read_text() == "mine"
    page.unlink()
    for _ in range(2):
        done = command(*words, cwd=tmp_path)
        assert re.search(r"travel_time +s +10 +5 +-5 +-50.0 %", done.stdout), done.stderr
    text = page.read_text(encoding="utf-8")
    assert "<b>" not in text
    assert re.findall(r'src="(.{5})', text) == ["data:"] * 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fps": None}, "a.csv: states no frame rate"),
        ({"fps": [1, 2, 3]}, "--fps is given 3 times"),
        ({"out": "page.png"}, "ending in .html"),
        ({"run": "width=1"}, "only files are given"),
        ({"line": "1,2"}, "--line"),
        ({"walkable": box(0, 0, 1, 1).boundary.wkt}, "--walkable"),
    ],
)
def test_mistakes(files, options, message):
    with pytest.raises(InputError, match=message):
        pedrun.compare(*files, **SCALE | options)


def test_tracks_that_the_file_cuts_off_are_no_travel_times(files, tmp_path):
    """Of the people 2 s apart, three are under way at 5 s, and five still are at 19 s."""
    rows = pd.read_csv(files[0])
    cut = write_tracks(tmp_path / "cut.csv", rows[rows["frame"].between(50, 190)])
    table = pedrun.compare(files[0], cut, **SCALE)
    assert table.loc["cut_off", ["a", "b"]].tolist() == [0, 8]
    for name in ("travel_time", "travel_time_10"):
        assert table.loc[name, ["a", "b"]].tolist() == pytest.approx([10, 10])


def test_a_run_that_ends_at_its_limit_has_cut_off_tracks(files, tmp_path):
    pedrun.run(re_enactment(files[0]) | {"time": {"limit": 19}}, out=tmp_path / "out", jobs=1)
    table = pedrun.compare(files[0], tmp_path / "out", **SCALE)
    assert table.loc[["cut_off", "travel_time"], "b"].tolist() == pytest.approx([5, 10], abs=0.2)
