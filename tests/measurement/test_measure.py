"""Measurements of motions whose figures are known in closed form."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import shapely

from pedrun.errors import InputError
from pedrun.measurement.measure import measure

LINE = (0, 0, 0, 2)


def save(tmp_path, paths, fps=10, period=0, every=1):
    """A text file with one person for each pair of x (a list) and y."""
    tables = [
        pd.DataFrame({"id": k, "frame": every * np.arange(len(x)), "x/m": x, "y/m": y})
        for k, (x, y) in enumerate(paths)
    ]
    file = tmp_path / "walk.csv"
    notes = f"# framerate: {fps}\n# periodic_length: {period}\n"
    file.write_text(notes + pd.concat(tables).to_csv(index=False, lineterminator="\n"))
    return file


def lattice(tmp_path, every=1):
    """2 m wide, 1 /m2, 1 m/s, for 20 s."""
    time = np.arange(0, 201, every) / 10
    paths = [(start + 0.25 + time, y) for start in range(-24, 4) for y in (0.5, 1.5)]
    return save(tmp_path, paths, every=every)


@pytest.mark.parametrize("every", [1, 5])
def test_lattice_gives_one_table(tmp_path, every):
    result = measure(file=lattice(tmp_path, every), line=LINE, area=(-1, 0, 1, 2), window=5)
    expected = pd.DataFrame({"start": [0.0, 5, 10, 15], "end": [5.0, 10, 15, 20]}).assign(
        crossings=10, flow=2.0, specific_flow=1.0, density=1.0, speed=1.0
    )
    pd.testing.assert_frame_equal(result.windows, expected, rtol=1e-12)


def test_voronoi_density_of_the_lattice(tmp_path):
    pytest.importorskip("pedpy")
    # The area cuts through cells, where counting heads gives 0 or 2 per m2.
    options = {"file": lattice(tmp_path, every=5), "area": (0, 0, 0.5, 2), "voronoi": True}
    result = measure(**options, walkable=shapely.box(-25, 0, 25, 2))
    assert set(result.frames["density"]) == {0, 2}
    np.testing.assert_allclose(result.frames["voronoi_density"], 1)
    np.testing.assert_allclose(result.windows["voronoi_density"], [1, 1])
    with pytest.raises(InputError, match="give --walkable"):
        measure(**options)
    with pytest.raises(InputError, match="person 0 is outside the walkable area in frame 0"):
        measure(**options, walkable=(-5, 0, 5, 2))


@pytest.mark.parametrize(
    ("x", "time"),
    [
        ([-1, 3], 0.025),
        ([3, -1], 0.075),
        ([-1, 0, 0, 0, 1], 0.3),
        ([-1, 1, -1, 1, -1, 1], 0.05),
    ],
    ids=["forth", "back", "stops on the line", "back and forth"],
)
def test_a_person_crosses_once(tmp_path, x, time):
    result = measure(file=save(tmp_path, [(x, 1)]), line=LINE)
    assert result.crossings["time"].tolist() == pytest.approx([time])
    assert result.summary["flow"] is None


def test_no_crossing_beside_the_line_or_between_people(tmp_path, caplog):
    file = save(tmp_path, [([-1, 1], 2.1), ([-2, -1], 1), ([1, 2], 1), ([5], 1)])
    result = measure(file=file, line=LINE)
    assert result.summary["crossings"] == 0
    assert "Nobody crosses the line" in caplog.text


def test_counts_gaps_and_flow(tmp_path):
    paths = [(np.arange(9) - start, 1) for start in (6.5, 0.5, 2.5)]
    result = measure(file=save(tmp_path, paths, fps=1), line=LINE, window=3)
    assert result.crossings["id"].tolist() == [1, 2, 0]
    assert result.crossings["gap"].tolist()[1:] == [2, 4]
    assert result.frames["count"].tolist() == [0, 1, 1, 2, 2, 2, 2, 3, 3]
    assert result.windows["crossings"].tolist() == [2, 0]
    assert result.summary["flow"] == pytest.approx(2 / 6)
    assert result.summary["specific_flow"] == pytest.approx(1 / 6)
    assert result.summary["median_gap"] == 3


def test_speed_counts_those_in_the_area_for_as_long_as_they_stay(tmp_path):
    time = np.arange(40) / 10
    paths = [(0.05 + time, 1), (0.05 + 2 * time, 1), (9 * time, 5)]
    result = measure(file=save(tmp_path, paths), area=(0, 0, 2, 2), window=1)
    assert result.summary["speed"] == pytest.approx((20 * 1 + 10 * 2) / 30)
    assert result.summary["density"] == pytest.approx(30 / 40 / 4)
    np.testing.assert_allclose(result.windows["speed"], [1.5, 1, np.nan])


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("place", [0, 0.01, 2, 3.99, 4])
def test_once_a_lap_wherever_the_line_is(tmp_path, place, direction):
    x = place + direction * (np.arange(121) / 10 - 0.55)
    file = save(tmp_path, [(x % 4, 1)], period=4)
    result = measure(file=file, line=(place, 0, place, 2), area=(place - 1, 0, place + 1, 2))
    assert result.crossings["time"].tolist() == pytest.approx([0.55, 4.55, 8.55])
    assert result.frames["density"][:120].mean() == pytest.approx(1 / 8)
    assert result.summary["speed"] == pytest.approx(1)


@pytest.mark.parametrize(("place", "count"), [(2, 0), (0, 1)])
def test_swaying_over_the_seam(tmp_path, place, count):
    file = save(tmp_path, [([3.9, 0.1] * 4, 1)], period=4)
    assert measure(file=file, line=(place, 0, place, 2)).summary["crossings"] == count


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"line": "0,0,1"}, "--line is '0,0,1'; expected four numbers"),
        ({"line": "0,0,1,nan"}, "expected four numbers"),
        ({"line": (1, 1, 1, 1)}, "two different points"),
        ({"window": 0}, "--window is 0"),
        ({"window": 0.01}, "at least 0.1 s"),
        ({"area": (0, 0, 5, 1)}, "at most one lap"),
        ({"voronoi": True}, "needs --area"),
        ({"walkable": (0, 0, 1, 1)}, "no effect"),
    ],
)
def test_bad_options(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        measure(file=save(tmp_path, [([1, 2], 1)], period=4), **options)


def test_command(tmp_path):
    command = [sys.executable, "-m", "pedrun", "measure", lattice(tmp_path), "--line", "-1,0,-1,2"]
    command += ["--json", "--out", tmp_path / "tables"]
    printed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (printed["crossings"], printed["flow"]) == (40, pytest.approx(39 / 19))
    assert [window["flow"] for window in printed["windows"]] == [2, 2]
    assert len(pd.read_csv(tmp_path / "tables" / "crossings.csv")) == 40
    again = subprocess.run(command, capture_output=True, text=True)
    assert (again.returncode, again.stdout) == (2, "")
    assert "--overwrite" in again.stderr


def test_voronoi_density_with_a_head_over_the_wall(tmp_path, caplog):
    pytest.importorskip("pedpy")
    file = save(tmp_path, [([1, 1.1, 1.2], [0.1, -0.02, 0.1]), ([3, 2.9, 2.8], [0.1, 0.001, 0.1])])
    result = measure(file=file, area=(0, 0, 1, 2), voronoi=True, walkable=(0, 0, 4, 2))
    # The two cells meet at x = 2, so each has 4 m2.
    np.testing.assert_allclose(result.frames["voronoi_density"], 1 / 4)
    assert "1 of 6 positions are outside the walkable area, by up to 0.02 m" in caplog.text
