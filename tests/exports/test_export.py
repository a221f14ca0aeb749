"""Exports, read back by PedPy, by JuPedSim and by pedrun."""

import csv
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
import shapely

from pedrun.errors import InputError
from pedrun.exports.export import export
from pedrun.io.trajectory_writer import trajectory_writer
from pedrun.measurement.measure import measure
from pedrun.selection.runs import read_results
from pedrun.trajectories.reading import read_trajectories
from support.cases import ROOT
from support.sweeps import command

HALL = shapely.box(-20, 0, 20, 2).difference(shapely.box(5, 0.05, 5.123456789, 0.1))
LINE, AREA = (2, 0, 2, 2), shapely.box(1, 0, 3, 2)
SPEEDS = np.array([1.03, -0.91, 0.77])


def write_run(path, period=0.0):
    """Three people who walk steadily for 12 s, one of them along -x."""
    frame, person = np.divmod(np.arange(121 * 3), 3)
    x = np.array([0.51, 3.52, 1.03])[person] + SPEEDS[person] * frame / 10
    rows = {"id": person, "frame": frame, "x": x % period if period else x, "y": 0.5 + person / 2}
    walls = shapely.box(0, 0, period, 2) if period else HALL
    with trajectory_writer(
        path, frame_rate=10.0, walkable_area=walls.wkt, periodic_length=period, run={}
    ) as write:
        write(rows | {"vx": SPEEDS[person].astype("f4"), "vy": np.zeros(len(x), "f4")})
    return path


@pytest.fixture
def results(tmp_path):
    folder = tmp_path / "results"
    for run in "ab":
        write_run(folder / "trajectories" / f"{run}.parquet")
    summary = {
        "run_id": ["a", "b", "c"],
        "=name": ["=1+1", " @x", 'Tür, "3"\r=2'],
        "agents": pd.array([3, None, -1], dtype="Int64"),
        "flow": [-1 / 3, None, 2.0],
    }
    pd.DataFrame(summary).to_parquet(folder / "summary.parquet")
    for name in ("people", "series"):
        pd.DataFrame({"run_id": list("aab"), "n": [1, 2, 3]}).to_parquet(folder / f"{name}.parquet")
    return folder


@pytest.mark.parametrize(("period", "crossings"), [(0.0, 3), (4.0, 9)])
@pytest.mark.parametrize("kind", ["txt", "sqlite"])
def test_pedpy_finds_our_numbers(tmp_path, kind, period, crossings):
    pedpy = pytest.importorskip("pedpy")
    source = write_run(tmp_path / "run.parquet", period)
    (file,) = export(source=source, out=tmp_path / f"run.{kind}")
    loaders = {"txt": "load_trajectory_from_txt", "sqlite": "load_trajectory_from_jupedsim_sqlite"}
    data = getattr(pedpy, loaders[kind])(trajectory_file=file)
    ours = measure(file=source, line=LINE, area=AREA)
    line, area = pedpy.MeasurementLine([LINE[:2], LINE[2:]]), pedpy.MeasurementArea(AREA)
    counts, _ = pedpy.compute_n_t(traj_data=data, measurement_line=line)
    density = pedpy.compute_classic_density(traj_data=data, measurement_area=area)
    speeds = pedpy.compute_individual_speed(traj_data=data, frame_step=2)
    assert data.frame_rate == 10
    assert ours.summary["crossings"] == crossings
    assert counts["cumulative_pedestrians"].tolist() == ours.frames["count"].tolist()
    assert density["density"].tolist() == ours.frames["density"].tolist()
    np.testing.assert_allclose(speeds["speed"], np.abs(SPEEDS[speeds["id"] % 10]))


@pytest.mark.parametrize("period", [0.0, 4.0])
def test_pedrun_reads_its_exports_back_unchanged(tmp_path, period):
    file = write_run(tmp_path / "run.parquet", period)
    original = read_trajectories(file)
    for name in ("a.txt", "b.sqlite", "c.txt"):
        (file,) = export(source=file, out=tmp_path / name)
        copy = read_trajectories(file)
        assert copy.table.equals(original.table[["id", "frame", "x", "y"]])
        assert (copy.frame_rate, copy.periodic_length) == (10, period)
        assert copy.walkable_area.equals(original.walkable_area)
    assert file.read_text().startswith("# framerate: 10\n# id frame x/m y/m\n")


def test_pedpy_and_jupedsim_read_the_geometry(tmp_path):
    pedpy, jps = pytest.importorskip("pedpy"), pytest.importorskip("jupedsim")
    (file,) = export(source=write_run(tmp_path / "run.parquet"), out=tmp_path / "run.sqlite")
    assert pedpy.load_walkable_area_from_jupedsim_sqlite(trajectory_file=file).polygon.equals(HALL)
    recording = jps.Recording(str(file))
    assert (recording.num_frames, recording.fps, recording.bounds().xmax) == (121, 10, 20)
    assert recording.geometry().equals(HALL)
    assert [agent.orientation[0] for agent in recording.frame(120).agents] == [1, -1, 1]


def test_text_without_walls_or_velocities(tmp_path, caplog):
    source = tmp_path / "walk.txt"
    source.write_text("1 0 0 0\n1 1 0 0\n1 2 0 100\n1 3 0 100\n2 0 300 0\n")
    options = {"source": source, "fps": 25, "unit": "cm"}
    (file,) = export(**options, out=tmp_path / "a.sqlite")
    assert "--walkable" in caplog.text
    assert read_trajectories(file).walkable_area is None
    with closing(sqlite3.connect(file)) as database:
        rows = database.execute("SELECT pos_y, ori_y FROM trajectory_data WHERE id = 1").fetchall()
    assert rows == [(0, 1), (0, 1), (1, 1), (1, 1)]
    (file,) = export(**options, out=tmp_path / "b.sqlite", walkable=HALL)
    assert read_trajectories(file).walkable_area.equals(HALL)


def test_tables_keep_text_as_text(results, tmp_path):
    written = export(source=results, out=tmp_path / "tables")
    assert [file.name for file in written] == ["summary.csv", "people.csv", "series.csv"]
    with written[0].open(encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == [
            ["run_id", "'=name", "agents", "flow"],
            ["a", "'=1+1", "3", repr(-1 / 3)],
            ["b", "' @x", "", ""],
            ["c", 'Tür, "3"\r=2', "-1", "2.0"],
        ]


def test_all_runs_or_one(results, tmp_path, caplog):
    written = export(source=results, out=tmp_path / "all", format="txt")
    assert sorted((tmp_path / "all").iterdir()) == written
    assert [file.name for file in written] == ["a.txt", "b.txt"]
    assert "of these runs: c" in caplog.text
    assert export(source=results, out=tmp_path / "one.txt", run_id="b") == [tmp_path / "one.txt"]
    tables = export(source=results, out=tmp_path / "a", run_id="a")
    assert pd.read_csv(tables[1])["n"].tolist() == [1, 2]
    (summary,) = export(source=results, out=tmp_path / "only.csv")
    assert pd.read_csv(summary)["run_id"].tolist() == ["a", "b", "c"]


def test_nothing_is_overwritten_unasked(results, tmp_path):
    kept = tmp_path / "b.txt"
    kept.write_text("mine")
    with pytest.raises(InputError, match=r"b\.txt: exists"):
        export(source=results, out=tmp_path, format="txt")
    assert kept.read_text() == "mine"
    assert not (tmp_path / "a.txt").exists()
    export(source=results, out=tmp_path, format="txt", overwrite=True)
    assert kept.read_text().startswith("# framerate")
    with pytest.raises(InputError, match="is the file to be exported"):
        export(source=kept, out=kept, overwrite=True)


@pytest.mark.parametrize(
    ("source", "out", "options", "message"),
    [
        ("absent", "o", {}, "not found"),
        ("trajectories", "o", {}, "no summary.parquet"),
        (".", "o", {"format": "xml"}, "expected txt, sqlite or csv"),
        (".", "o.txt", {"format": "sqlite"}, "ends in .txt"),
        (".", "o.txt", {}, "has 2 runs"),
        (".", "o", {"run_id": "../a"}, "its runs are a, b, c"),
        (".", "o.txt", {"run_id": "c"}, "no trajectories of run c"),
        (".", "o", {"fps": 10}, "no effect"),
        (".", "results/summary.parquet", {}, "is a file"),
        ("trajectories/a.parquet", "o.csv", {}, "txt or sqlite"),
        ("trajectories/a.parquet", "o.txt", {"run_id": "a"}, "is one file"),
        ("summary.parquet", "o.txt", {}, "a trajectory file needs"),
    ],
)
def test_bad_requests(results, tmp_path, source, out, options, message):
    with pytest.raises(InputError, match=message):
        export(source=results / source, out=tmp_path / out, **options)
    assert list(tmp_path.iterdir()) == [results]


def test_command(results, tmp_path):
    shutil.rmtree(results / "trajectories")
    done = command("export", results, "--out", tmp_path / "s.csv", "--run-id", "b")
    assert pd.read_csv(done.stdout.strip())["run_id"].tolist() == ["b"]


def test_runs_are_chosen_as_for_a_report(tmp_path):
    stored = ROOT / "tests" / "fixtures" / "format1" / "results"
    summary = pd.read_parquet(stored / "summary.parquet")
    key = read_results(stored).manifest.keys[0]
    last = summary.iloc[-1]
    wanted = f"{key.split('.')[-1]}={last[key]},replicate={last['replicate']}"
    first = summary["run_id"].iloc[0]
    done = command("export", stored, "--run", wanted, "--run", first, "--out", tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    for name in ("summary", "people"):
        assert set(pd.read_csv(tmp_path / f"{name}.csv")["run_id"]) == {first, last["run_id"]}
    (by_key,) = export(stored, run=wanted, out=tmp_path / "a.txt")
    (by_id,) = export(stored, run_id=last["run_id"], out=tmp_path / "b.txt")
    assert by_key.read_bytes() == by_id.read_bytes()


def test_a_choice_that_fits_several_runs_says_which_was_taken(tmp_path, caplog):
    stored = ROOT / "tests" / "fixtures" / "format1" / "results"
    (file,) = export(stored, run="replicate=1", out=tmp_path, format="txt")
    assert f"fits 2 runs; only {file.stem} is exported" in caplog.text
    assert file.stem.endswith("-r1")
