"""Every format of trajectory file gives the same table in metres."""

import numpy as np
import pandas as pd
import pytest
import shapely

from pedrun.errors import InputError
from pedrun.geometry.places import read_area
from pedrun.io.trajectory_writer import trajectory_writer
from pedrun.trajectories.reading import read_trajectories

ROWS = [[1, 0, -0.5, 2.0], [1, 1, 0.25, 2.0], [2, 0, 1.5, 3.0]]
BODY = "1 0 -0.5 2\n1 1 0.25 2\n2 0 1.5 3\n"
IN_CM = "1 0 -50 200 180\n1 1 25 200 180\n2 0 150 300 170\n"
HEADER = "# framerate: 12.5\n# id frame x/m y/m\n"
BOTH = {"fps": 12.5, "unit": "m"}


def read(tmp_path, text, **options):
    path = tmp_path / "walk.txt"
    path.write_text(text, encoding="utf-8")
    return read_trajectories(path, **options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (HEADER + BODY, {}),
        (HEADER + BODY, BOTH),
        (BODY, BOTH),
        ("Run 3 on the stairs\n\n" + BODY.replace(" ", "\t").replace(".", ","), BOTH),
        (BODY.replace(" ", ","), BOTH),
        (IN_CM, {"fps": 12.5, "unit": "cm"}),
        ("# run_50fps.pet\n# FrameRate: 12,5 fps\n# id frame x/cm y/cm z/cm\n" + IN_CM, {}),
        ("#framerate: 25/2\n#X,Y: coordinates (in metres)\n\n#ID\tFR\tX\tY\n" + BODY, {}),
        ("fps;12,5;;\nY [m];X [m];Frame;ID\n3;1,5;0;2\n;;;\n2;0,25;1;1\n2;-0,5;0;1\n", {}),
        (",frame,agent_id,pos_x,pos_y\n0,0,1,-0.5,2\n1,0,2,1.5,3\n2,1.0,1,0.25,2\n", BOTH),
    ],
)
def test_text_forms(tmp_path, text, options):
    loaded = read(tmp_path, text, **options)
    assert loaded.table.to_numpy().tolist() == ROWS
    assert loaded.table.dtypes.tolist() == ["int64", "int64", "float64", "float64"]
    assert (loaded.frame_rate, loaded.walkable_area, loaded.periodic_length) == (12.5, None, 0)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (BODY, {}, "give --fps .* and --unit"),
        (BODY, {"fps": 25}, "no unit; give --unit"),
        ("# run_50fps.pet\n# id frame x/m y/m\n" + BODY, {}, "no frame rate; give --fps"),
        (BODY, {"fps": 0, "unit": "m"}, "--fps: the frame rate is 0"),
        (HEADER + BODY, {"fps": 25}, "line 1 gives the frame rate as 12.5, but --fps as 25"),
        (HEADER + BODY, {"unit": "cm"}, "unit as m, but --unit as cm"),
        ("id frame x/px y/px\n" + BODY, BOTH, "the unit is 'px'"),
        ("id time x y\n" + BODY, BOTH, "the times give 1 frames a second, but --fps gives 12.5"),
        ("# t id x y\n" + BODY, BOTH, "the times give 1 frames a second"),
        ("id step x y\n" + BODY, BOTH, "line 1: no column named frame.*or --columns"),
        ("a;b;c;d\n" + BODY.replace(" ", ";"), BOTH, "line 1: no column named id"),
        ("1,0,-0,5,2\n", BOTH, "line 1: .* cells or decimals"),
        ("1 0 left 2\n" + BODY, BOTH, "line 1: x is 'left'"),
        (HEADER + BODY + "2 1.5 0 0\n", {}, "line 6: frame is 1.5; expected a whole"),
        (HEADER + BODY + "1 0 0 0\n", {}, "line 6: person 1 is already in frame 0 at line 3"),
        (HEADER + BODY + "2 99999999999 0 0\n", {}, "line 6: frame 99999999999"),
        (IN_CM + "2 1 150 3", BOTH, "line 4: expected 5 cells, found 4"),
        ("PAR1 and no more", {}, "cut-off Parquet"),
        ("SQLite format 3\0 and no more", {}, "not a whole JuPedSim"),
    ],
)
def test_nothing_is_guessed(tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, **options)


def test_own_parquet_keeps_its_description(tmp_path):
    room, path = shapely.box(0, 0, 4, 4), tmp_path / "run.parquet"
    rows = {"id": [1, 2, 1], "frame": [0, 0, 1], "x": [1, 3, 2], "y": [0, 0, 0]}
    with trajectory_writer(
        path, frame_rate=20.0, walkable_area=room.wkt, periodic_length=4.0, run={"seed": 1}
    ) as write:
        write(rows | {"vx": [1, 3, 2], "vy": [0, 0, 0]})
    loaded = read_trajectories(path)
    assert loaded.table["x"].tolist() == loaded.table["vx"].tolist() == [1, 2, 3]
    assert (loaded.frame_rate, loaded.periodic_length, loaded.run) == (20, 4, {"seed": 1})
    assert loaded.walkable_area.equals(room)


def test_foreign_parquet_is_checked(tmp_path):
    table, path = pd.DataFrame(ROWS, columns=["ID", "Frame", "X", "Y"]), tmp_path / "a.parquet"
    table.to_parquet(path)
    assert read_trajectories(path, **BOTH).table.to_numpy().tolist() == ROWS
    with pytest.raises(InputError, match="give --fps"):
        read_trajectories(path)
    table.assign(X=[0, np.nan, 0]).to_parquet(path)
    with pytest.raises(InputError, match="row 2: x is nan"):
        read_trajectories(path, **BOTH)


def test_file_written_by_jupedsim(tmp_path):
    jps = pytest.importorskip("jupedsim")
    room, path = shapely.box(0, 0, 10, 2), tmp_path / "50% #1?.sqlite"
    writer = jps.SqliteTrajectoryWriter(output_file=path, every_nth_frame=5)
    simulation = jps.Simulation(
        model=jps.CollisionFreeSpeedModel(), geometry=room, trajectory_writer=writer, dt=0.01
    )
    stage = simulation.add_exit_stage(shapely.box(9, 0, 10, 2))
    journey = simulation.add_journey(jps.JourneyDescription([stage]))
    simulation.add_agent(
        jps.CollisionFreeSpeedModelAgentParameters(
            position=(2, 1), desired_speed=1.0, journey_id=journey, stage_id=stage
        )
    )
    simulation.iterate(200)
    writer.close()
    loaded = read_trajectories(path)
    assert loaded.frame_rate == 20
    assert loaded.walkable_area.equals(room)
    np.testing.assert_allclose(loaded.table["x"], 2 + np.arange(41) / 20, atol=1e-6)


def test_forms_of_an_area(tmp_path):
    box, path = shapely.box(-1, 0, 2, 3), tmp_path / "area.wkt"
    path.write_text(box.wkt, encoding="utf-16")
    for form in ("2,3,-1,0", (-1, 0, 2, 3), box, box.wkt, path, str(path)):
        assert read_area(form, "--area").equals(box)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("0,0,1", "four numbers"),
        ("0,0,0,1", "has no area"),
        ("absent.wkt", "existing file"),
        ("POLYGON ((0 0, 1 1", "not a WKT polygon"),
        ("POLYGON ((0 0, 1 1, 1 0, 0 1, 0 0))", "Self-intersection"),
    ],
)
def test_bad_areas(value, message):
    with pytest.raises(InputError, match=message):
        read_area(value, "--area")


@pytest.mark.parametrize("last_frame", [10, 49_000_000])
def test_shuffled_rows_of_many_people_are_sorted(tmp_path, last_frame):
    person, later = np.divmod(np.arange(600_000), 2)
    table = pd.DataFrame({"id": person - 5, "frame": later * last_frame - 3})
    table = table.assign(x=person / 4, y=later / 4)
    table.sample(frac=1, random_state=0).to_parquet(tmp_path / "a.parquet")
    assert read_trajectories(tmp_path / "a.parquet", **BOTH).table.equals(table)
