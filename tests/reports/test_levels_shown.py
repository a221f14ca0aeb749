"""Measuring, exporting and drawing keep the levels of a building apart.

Two people walk at 1 m/s along y = 1 from x = 1, one above the other. The upper one then takes a
stair from x = 10 to 15, and comes back on the ground floor.
"""

import numpy as np
import pandas as pd
import pytest
import shapely

import pedrun
from pedrun.io.trajectory_writer import trajectory_writer
from pedrun.measurement.stream import open_stream
from pedrun.plots.clips import cut
from pedrun.plots.preview import preview_figure
from pedrun.plots.stalls import stall_figures
from pedrun.replays.page import scenery
from pedrun.scenarios.base import layout_of
from pedrun.selection.runs import read_results
from pedrun.trajectories.floors import Levels
from support.buildings import CSM, alone, line, one_flight
from support.cases import CONFIGS, box, design_of
from support.chromium import chromium_fixture, visit_fixture  # noqa: F401
from support.sweeps import command, written
from towers import tower

BUILDING = {
    "levels": [
        {"name": "ground", "elevation": 0, "walkable_area": box(0, 0, 20, 6)},
        {"name": "first", "elevation": 3, "walkable_area": box(0, 0, 10, 6)},
    ],
    "stairs": [
        {
            "name": "flight",
            "walkable_area": box(10, 0, 15, 2),
            "top": {"level": "first", "line": line(10, 0, 10, 2)},
            "bottom": {"level": "ground", "line": line(15, 0, 15, 2)},
        }
    ],
}


def write(path, x, levels):
    """Each has a row for each person, and a column for each second."""
    ids, frames = np.indices(np.shape(x)).reshape(2, -1)
    rows = {"id": ids, "frame": frames, "x": np.ravel(x), "y": np.ones(len(ids))}
    rows |= {"vx": np.ones(len(ids), np.float32), "vy": np.zeros(len(ids), np.float32)}
    levels = np.ravel(levels).astype(np.int32)
    about = {"walkable_area": box(0, 0, 20, 6), "periodic_length": 0.0, "building": BUILDING}
    with trajectory_writer(path, frame_rate=1.0, run={}, **about) as append:
        append(rows | {"z": np.array([0, 3, 1.5])[levels], "level": levels})
    return path


@pytest.fixture
def file(tmp_path):
    x = np.arange(18) + 1.5
    return write(tmp_path / "a.parquet", [x, x], [0 * x, np.select([x < 10, x < 15], [1, 2], 0)])


@pytest.mark.parametrize("place", [{"line": (5, 0, 5, 6)}, {"area": (2, 0, 6, 2)}])
def test_a_place_in_a_building_needs_its_level(file, place):
    with pytest.raises(pedrun.InputError, match=r"--level.*ground, first, flight"):
        pedrun.measure(file, **place)
    with pytest.raises(pedrun.InputError, match="has no level 'roof'"):
        pedrun.measure(file, level="roof", **place)


@pytest.mark.parametrize(
    ("level", "x", "ids"),
    [
        ("ground", 5, [0]),
        ("first", 5, [1]),
        ("first", 10, [1]),
        ("flight", 10, [1]),
        ("first", 12, []),
        ("ground", 12, [0]),
        ("ground", 17, [0, 1]),
    ],
)
def test_crossings_count_on_one_level(file, level, x, ids):
    found = pedrun.measure(file, line=(x, 0, x, 6), level=level).crossings
    assert found["id"].tolist() == ids
    assert found["time"].tolist() == pytest.approx([x - 1.5] * len(ids))


def test_density_is_that_of_one_level_over_the_whole_time(file):
    found = pedrun.measure(file, area=(2, 0, 6, 2), level="first").summary
    assert (found["people"], found["speed"]) == (1, 1)
    assert found["density"] == pytest.approx(4 / 18 / 8)


def test_someone_who_returns_elsewhere_has_crossed_nothing(tmp_path):
    file = write(tmp_path / "a.parquet", [[1.0, 2, 3, 4, 5, 6, 7, 8]], [[0, 0, 2, 1, 1, 2, 0, 0]])
    assert pedrun.measure(file, line=(4.5, 0, 4.5, 6), level="ground").crossings.empty
    (text,) = pedrun.export(file, out=tmp_path / "a.txt", level="ground")
    assert np.loadtxt(text)[:, 0].tolist() == [0, 0, 10, 10]


def test_an_export_of_all_levels_has_z_and_is_not_measured_as_one_floor(file, tmp_path):
    (text,) = pedrun.export(file, out=tmp_path / "all.txt")
    assert "id frame x/m y/m z/m" in text.read_text()
    assert np.loadtxt(text)[:, 4].tolist() == pd.read_parquet(file)["z"].tolist()
    with pytest.raises(pedrun.InputError, match="holds several levels"):
        pedrun.measure(text, line=(5, 0, 5, 6))
    with pytest.raises(pedrun.InputError, match="holds several levels"):
        pedrun.compare(file, file)


def test_sqlite_takes_one_level_with_its_own_floor(file, tmp_path):
    with pytest.raises(pedrun.InputError, match="--level"):
        pedrun.export(file, out=tmp_path / "a.sqlite")
    (written,) = pedrun.export(file, out=tmp_path / "a.sqlite", level="first")
    recording = open_stream(written)
    assert (recording.walkable.area, recording.counts.sum()) == (60, 9)
    with pytest.raises(pedrun.InputError, match="has no levels"):
        pedrun.measure(written, level="first")


def test_a_picture_has_each_person_on_their_own_storey(file, tmp_path):
    clips = cut(open_stream(file), "a", None, 1000).storeys()
    assert [clip.title for clip in clips] == ["first: a", "ground: a"]
    present = [[clip.at(time)["id"].tolist() for clip in clips] for time in (2, 11, 16)]
    assert present == [[[1], [0]], [[1], [0]], [[], [0, 1]]]
    assert pedrun.replay(file, time=17, out=tmp_path / "a.png").stat().st_size


def test_a_page_begins_with_the_lowest_of_overlapping_storeys(file, tmp_path, visit):
    page = visit(pedrun.replay(file, out=tmp_path / "a.html"))
    page.wait_for_selector(".count:text-is('1 of 2 people')")
    page.get_by_label("first", exact=True).check()
    page.wait_for_selector(".count:text-is('2 people')")


def test_a_page_draws_no_wall_across_the_end_of_a_stair(file):
    clip = cut(open_stream(file), "", None, 1000)
    _, first, flight = scenery(clip.floor, clip.bodies, (), BUILDING)["levels"]
    lengths = [shapely.MultiLineString(own["walls"]).length for own in (first, flight)]
    assert lengths == pytest.approx([32 - 2, 2 * 5], abs=0.01)


def test_flights_and_landings_are_drawn_with_the_storey_above_them():
    settings = design_of(CONFIGS / "office.yaml").points[0].settings
    levels = Levels.of(layout_of(settings).building.described())
    assert [(storey.name, len(storey.codes)) for storey in levels.storeys] == [
        ("second", 7),
        ("first", 7),
        ("ground", 1),
    ]


def test_a_preview_has_each_group_on_its_storey():
    scenario = {"type": "plan"} | tower(3, 5)
    figure = preview_figure(design_of({"model": CSM, "scenario": scenario}).points[0].settings)
    dots = {
        panel.get_title(): sum(
            len(own.get_xdata()) for own in panel.lines if own.get_marker() == "o"
        )
        for panel in figure.axes
    }
    assert dots == {"f2": 5, "f1": 5, "f0": 0}


def test_the_report_shows_on_which_storey_someone_is_shut_in(tmp_path, monkeypatch):
    scenario = {
        "type": "plan",
        "doors": {"d": {"level": "upper", "line": line(8, 0, 8, 10), "close": 1}},
    }
    source = {"model": CSM, "scenario": scenario | one_flight(alone(2, 5)), "time": {"stall": 2}}
    pedrun.run(source, out=tmp_path, jobs=1)
    assert pedrun.load(tmp_path, table="people")["end_level"].tolist() == ["upper"]
    (stuck,) = stall_figures(read_results(tmp_path), [])
    assert [panel.get_title().split(":")[0] for panel in stuck.figure.axes] == ["upper"]
    monkeypatch.setattr("pedrun.plots.style.PRINT_DPI", 30)
    assert pedrun.report(tmp_path).with_name("density_map.png").exists()  # with an empty storey


def test_a_level_is_open_only_at_its_own_end_of_a_flight():
    """The flight comes down onto the east side of a stairwell. The west side stays a wall."""
    ground = shapely.box(0, -2, 20, 6) - shapely.box(10, 0, 15, 2)
    levels = [BUILDING["levels"][0] | {"walkable_area": ground.wkt}, BUILDING["levels"][1]]
    walls = Levels.of(BUILDING | {"levels": levels}).walls(0)
    assert [walls.intersects(shapely.Point(x, 1)) for x in (10, 15)] == [True, False]


def test_a_preview_names_unused_exits_and_any_group():
    scenario = one_flight(alone(5, 5, name="_staff", exit="out")) | {"type": "plan"}
    scenario["exits"]["spare"] = {"area": line(0, 4, 0, 5), "level": "upper"}
    settings = design_of({"model": CSM, "scenario": scenario}).points[0].settings
    figure = preview_figure(settings)
    assert "spare" in [text.get_text() for panel in figure.axes for text in panel.texts]
    assert [own["name"] for own in layout_of(settings).described_exits()] == ["out", "spare"]
    assert figure.legends[0].texts[0].get_text().endswith("_staff (1)")


def test_letters_that_the_font_lacks_get_one_note(tmp_path):
    scenario = one_flight(alone(5, 5, name="出口の人")) | {"type": "plan"}
    done = command(
        "run", written(tmp_path, {"model": CSM, "scenario": scenario}), "--preview", cwd=tmp_path
    )
    assert done.stderr.count("font lacks") == 1 and "Warning" not in done.stderr
