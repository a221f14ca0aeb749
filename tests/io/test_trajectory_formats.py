"""Other programs' files give the figures of a known walk, and PedPy's figures on real data."""

import gzip
import json

import numpy as np
import pandas as pd
import pytest
import shapely

import pedrun
from pedrun.errors import InputError
from pedrun.io.formats import compression
from pedrun.trajectories.reading import read_trajectories
from support.cases import DATA, needs_data

# Three people walk 6 m at 1 m/s, and start 1 s apart.
WALK = [(k + n / 2, k + 1, 0.25 + n / 2, 1.0 + k + n / 64) for k in range(3) for n in range(13)]
EXPECTED = [[person, 2 * time, x, y] for time, person, x, y in WALK]
ROOM = shapely.box(0, 0, 7, 4)


def rows(pattern):
    return "".join(
        pattern.format(t=t, id=k, x=x, y=y, frame=round(2 * t), ms=1000 * t) + "\n"
        for t, k, x, y in sorted(WALK)
    )


def pathfinder_json():
    people = {"9": {"0.0": {"name": "not yet inside"}}}
    for t, k, x, y in WALK:
        people.setdefault(k, {})[t] = {"position": {"x": x, "y": y, "z": 0}}
    return json.dumps(people)


TEXTS = {
    "seconds": ("time,id,x,y\n" + rows("{t},{id},{x},{y}"), {"unit": "m"}),
    "seconds and a rate": ("t id x y\n" + rows("{t} {id} {x} {y}"), {"unit": "m", "fps": 2}),
    "milliseconds": ("id;t [ms];x [m];y [m]\n" + rows("{id};{ms};{x};{y}"), {}),
    "frames and times": ("id,frame,time,x/m,y/m\n" + rows("{id},{frame},{t},{x},{y}"), {}),
    "crowd:it": ("time,pedID,posX,posY\n" + rows("{t:.2f},{id},{x},{y}"), {}),
    "Pathfinder CSV": (
        '"t","id","name","x","y","angle","location"\n"s","","","m","m","deg",""\n'
        + rows('{t},{id},"0{id}",{x},{y},1,"Room 1"'),
        {},
    ),
    "Pathfinder JSON": (pathfinder_json(), {}),
    "Viswalk": (
        "$VISION\n* Date: 02/10/2023 15:28:43\n*\n* No;CoordCentX;CoordCentY;SimSec;Dens;State\n"
        "$PEDESTRIAN:NO;COORDCENTX;COORDCENTY;SIMSEC;DENS;STATE\n" + rows("{id};{x};{y};{t};;On a"),
        {},
    ),
    "Vadere": (
        "#IDXCOL=2\npedestrianId simTime startX-PID1 startY-PID1\n" + rows("{id} {t} {x} {y}"),
        {"fps": 2},
    ),
    "obsmat": (rows("   {frame:.7e}   {id:.7e}   {x:.7e}   0.0e+00   {y:.7e}   1 0 0"), {"fps": 2}),
    "named order": (rows("{y} 7 {t} {x} {id}"), {"unit": "m", "columns": "y,-,time,x,id"}),
    "unknown titles": (
        "Bild;Wer;Ost;Nord\n" + rows("{frame};{id};{x};{y}"),
        {"fps": 2, "unit": "m", "columns": ["frame", "id", "x", "y"]},
    ),
}


def save(tmp_path, content):
    path = tmp_path / "walk.dat"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def archive_hdf5(path, name="trajectory"):
    h5py = pytest.importorskip("h5py")
    table = pd.DataFrame(EXPECTED, columns=["id", "frame", "x", "y"]).astype({"frame": int})
    with h5py.File(path, "w") as file:
        file.attrs["wkt_geometry"] = ROOM.wkt
        dataset = file.create_dataset(name, data=table.to_records(index=False))
        dataset.attrs.update(fps=2.0, x="x (meter [m])")
    return path


@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["plain", "gzip"])
@pytest.mark.parametrize("name", TEXTS)
def test_text_formats(tmp_path, caplog, name, pack):
    text, options = TEXTS[name]
    loaded = read_trajectories(save(tmp_path, pack(text.encode())), **options)
    assert loaded.table.to_numpy().tolist() == EXPECTED
    assert (loaded.frame_rate, caplog.text) == (2, "")


def test_hdf5_with_its_walls(tmp_path):
    path = archive_hdf5(tmp_path / "a.h5")
    for file in (path, save(tmp_path, gzip.compress(path.read_bytes()))):
        loaded = read_trajectories(file)
        assert (loaded.table.to_numpy().tolist(), loaded.frame_rate) == (EXPECTED, 2)
        assert loaded.walkable_area.equals(ROOM)
    with pytest.raises(InputError, match="cut-off HDF5"):
        read_trajectories(save(tmp_path, path.read_bytes()[:900]))
    with pytest.raises(InputError, match="a dataset named trajectory"):
        read_trajectories(archive_hdf5(path, "other"))


def test_eight_columns_with_the_id_first_are_not_obsmat(tmp_path):
    path = save(tmp_path, rows("{id} {frame} {x} 0 1.7{id} 1 0 0"))
    table = read_trajectories(path, fps=2, unit="m").table
    assert table.to_numpy().tolist() == [[*row[:3], 0] for row in EXPECTED]


def test_parquet_with_times(tmp_path):
    pd.DataFrame(WALK, columns=["time", "id", "x_m", "y_m"]).to_parquet(tmp_path / "a")
    assert read_trajectories(tmp_path / "a").table.to_numpy().tolist() == EXPECTED


def test_vadere_keeps_pauses_and_the_last_step(tmp_path):
    text = "pedestrianId simTime endTime-PID1 startX-PID1 startY-PID1 endX-PID1 endY-PID1\n"
    text += "1 0.25 1.25 0 0 1 0\n1 9.25 10.25 1 0 2 0\n"
    table = read_trajectories(save(tmp_path, text), fps=2).table
    assert table["frame"].tolist() == list(range(1, 21))
    assert table["x"].tolist() == [0.25, 0.75] + [1] * 16 + [1.25, 1.75]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (gzip.compress(b"id t x y\n1 0 0 0\n1 1 a 0\n"), {}, "walk.dat, line 3: x is 'a'"),
        (gzip.compress(TEXTS["seconds"][0].encode())[:-9], {}, "cut-off gzip"),
        (pathfinder_json()[:-9], {}, "cut-off JSON"),
        ('{"type": "Polygon"}', {}, "at 'type': expected Pathfinder's JSON"),
        (pathfinder_json(), {"columns": "id,frame,x,y"}, "no effect on a Pathfinder JSON"),
        (TEXTS["crowd:it"][0], {"unit": "cm"}, "unit as m, but --unit as cm"),
        (TEXTS["seconds"][0], {"columns": "id,time,x,y"}, "another order than --columns"),
        (TEXTS["seconds"][0], {"columns": "id,x,y"}, "one each of id, frame or time"),
        ("time,id,x\n0,1,0\n", {}, "line 1: no column named y among"),
        ("id t/d x/m y/m\n1 0 0 0\n", {}, "unit of time is 'd'"),
        ("id t x/m y/m\n1 0 0 0\n1 0 1 0\n", {}, "line 3: person 1 already has the time 0"),
        ("0.5 1 0 0\n", {"fps": 2, "unit": "m"}, "id is 0.5.*give --columns"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_refusals(tmp_path, content, options, message):
    with pytest.raises(InputError, match=message):
        read_trajectories(save(tmp_path, content), **options)


def test_the_unpacked_size_is_limited_whatever_the_trailer_says(tmp_path, monkeypatch):
    monkeypatch.setattr(compression, "MAX_UNPACKED_BYTES", 2_000_000)
    joined = gzip.compress(b"\n" * 1_000_000) * 3
    with pytest.raises(InputError, match=r"more than the limit of 0\.002 GB"):
        read_trajectories(save(tmp_path, joined))


def test_columns_in_measure_export_and_replay(tmp_path):
    text, options = TEXTS["named order"]
    file = save(tmp_path, text)
    summary = pedrun.measure(file, line="2,0,2,4", **options).summary
    assert (summary["crossings"], summary["flow"]) == (3, 1)
    (copy,) = pedrun.export(file, out=tmp_path / "copy.txt", **options)
    assert read_trajectories(copy).table.to_numpy().tolist() == EXPECTED
    page = pedrun.replay(file, out=tmp_path / "a.html", **options).read_text(encoding="utf-8")
    assert '"ids":[1,2,3],"lengths":[13,13,13]' in page


REAL = ["00_01a.h5", "pathfinder.csv", "pathfinder.json", "vadere_postvis.traj"]
REAL += ["crowdit.csv.gz", "biwi_eth_10fps.txt"]


@needs_data
@pytest.mark.parametrize("name", REAL)
def test_real_files_give_pedpys_figures(tmp_path, name):
    known = pd.read_csv(DATA / "formats" / "index.csv", index_col="file").loc[name]
    file, line = DATA / "formats" / name, known["line"] if pd.notna(known["line"]) else None
    # PedPy's figure for Vadere's footsteps is for 24 frames a second.
    options = {REAL[3]: {"fps": 24}, REAL[5]: {"fps": 15, "unit": "m"}}.get(name, {})
    result = pedrun.measure(file, line=line, **options)
    assert result.summary["people"] == known["people"]
    if line:
        # PedPy dates a crossing at the first frame after it, where pedrun interpolates.
        rate = result.summary["frame_rate"]
        frames = np.ceil(result.crossings["time"] * rate)
        assert len(frames) == known["pedpy_crossings"]
        flow = (len(frames) - 1) / np.ptp(frames) * rate
        assert flow == pytest.approx(known["pedpy_flow"], abs=5e-5)
    (copy,) = pedrun.export(file, out=tmp_path / "copy.sqlite", **options)
    assert pedrun.measure(copy, line=line).summary == result.summary
    page = pedrun.replay(file, out=tmp_path / "a.html", **options).read_text(encoding="utf-8")
    assert len(json.loads(page.split('"ids":')[1].split(',"lengths"')[0])) == known["people"]


@needs_data
@pytest.mark.parametrize(
    ("name", "loader"),
    [
        ("00_01a.h5", "ped_data_archive_hdf5"),
        ("pathfinder.csv", "pathfinder_csv"),
        ("pathfinder.json", "pathfinder_json"),
        ("crowdit.csv.gz", "crowdit"),
    ],
)
def test_real_files_give_pedpys_rows(name, loader):
    file = DATA / "formats" / name
    load = getattr(pytest.importorskip("pedpy"), f"load_trajectory_from_{loader}")
    theirs, ours = load(trajectory_file=file), read_trajectories(file)
    expected = theirs.data[["id", "frame", "x", "y"]].sort_values(["id", "frame"])
    assert ours.frame_rate == theirs.frame_rate
    np.testing.assert_allclose(ours.table, expected, rtol=0, atol=1e-12)
