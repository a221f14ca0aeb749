"""Recordings re-enacted, and groups that start at the positions in a file."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.spatial.distance import pdist
from shapely import box

import pedrun
from pedrun.engine.run import Engine
from pedrun.errors import InputError
from pedrun.studies import scenario_file
from pedrun.studies.expansion import make_design
from pedrun.trajectories.reading import read_trajectories
from support.tracks import MODEL, ROOM, re_enactment, track, write_tracks

DATA = Path(__file__).parents[3] / "shared" / "data" / "trajectories"


def design(source):
    return make_design(scenario_file.load(source))


def outcome(source, folder):
    summary = pedrun.run(source, out=folder, jobs=1).iloc[0]
    (file,) = folder.glob("trajectories/*")
    people = pedrun.load(folder, table="people").set_index("id")
    return summary, people, read_trajectories(file).table


@pytest.fixture
def file_of(tmp_path):
    return lambda *tracks: write_tracks(tmp_path / "tracks.csv", *tracks)


def test_everyone_enters_where_and_when_first_seen_and_keeps_their_id(file_of, tmp_path):
    file = file_of(track(907, 1.5, (1, 1), (9, 1)), track(-4, 4, (11, 5), (5, 5), speed=0.5))
    source = re_enactment(file, lines={"middle": "LINESTRING (6 0, 6 6)"})
    summary, people, rows = outcome(source, tmp_path / "out")
    expected = [[11, 5, 4, 4], [1, 1, 1.5, 1.5]]
    assert people.index.tolist() == [-4, 907]
    np.testing.assert_allclose(people[["start_x", "start_y", "due_time", "start_time"]], expected)
    np.testing.assert_allclose(people["exit_time"], [10, 9.5], atol=0.1)
    np.testing.assert_allclose(rows.groupby("id")[["x", "y"]].last(), [[5, 5], [9, 1]], atol=0.12)
    assert summary[["status", "line.middle.crossings"]].tolist() == ["finished", 2]
    assert summary["travel_time"] == pytest.approx(7, abs=0.1)
    assert summary["recorded_travel_time"] == pytest.approx(10)


def test_someone_carried_past_their_spot_leaves_on_drawing_level(file_of):
    (point,) = design(re_enactment(file_of(track(1, 0, (1, 3), (7, 3))))).points
    engine = Engine(point.settings, 0)
    engine.crowd.spots[:] = (7.02, 4.5)
    engine.finish()
    assert engine.crowd.people["exit_time"][0] < 0.1


def test_a_taken_place_moves_an_entrant_a_little_or_delays_only_them(file_of, tmp_path):
    heap = [track(k, 0, (2, 2), (10, 2)) for k in range(20)]
    summary, people, rows = outcome(
        re_enactment(file_of(*heap, track(99, 0.1, (2, 5), (10, 5)))), tmp_path / "out"
    )
    assert summary["agents_out"] == 21
    assert summary["backlog"] > 0
    assert np.hypot(people["start_x"] - 2, people["start_y"] - 2).drop(99).max() < 0.46
    assert people.loc[99, "start_time"] == pytest.approx(0.1)
    assert pdist(rows.loc[rows["frame"] == 0, ["x", "y"]]).min() >= 0.24


@pytest.mark.parametrize("lean", [2.95, 3.04, 3.2], ids=["near", "in", "beyond"])
def test_a_head_over_a_wall_stays_on_its_own_side(file_of, tmp_path, lean):
    floor = (box(0, 0, 12, 6) - box(0.5, 3, 11.5, 3.05)).wkt
    file = file_of(track(1, 0, (3, lean), (3.5, 2.6), (8.5, 2.6), (9, lean)))
    summary, _, rows = outcome(re_enactment(file, floor), tmp_path / "out")
    assert rows["y"].max() < 3
    assert summary["travel_time"] == pytest.approx(6, abs=0.5)


def test_people_who_stand_stay_until_last_seen(file_of, tmp_path):
    standing = pd.DataFrame({"id": 1, "frame": range(20, 71), "x": 6.0, "y": 3.0})
    glimpse = standing.head(1).assign(id=2, x=1.0)
    _, people, _ = outcome(re_enactment(file_of(standing, glimpse)), tmp_path / "out")
    np.testing.assert_allclose(people[["start_time", "exit_time"]], [[7, 7], [2, 2]], atol=0.06)


def test_a_folder_goes_on_without_the_file_and_ids_follow_its_content(file_of, tmp_path):
    file = file_of(track(5, 0, (1, 1), (4, 1)))
    source = re_enactment(file) | {"replicates": 2}
    ids = [run.id for run in design(source)]
    pedrun.sweep(source, out=tmp_path / "out", shard=(0, 2), jobs=1)
    moved = file.rename(tmp_path / "moved.csv")
    assert design(re_enactment(moved))[0].id == ids[0]
    moved.unlink()
    assert "sbatch" in pedrun.submit(tmp_path / "out", shards=2, dry_run=True).script.lower()
    summary = pedrun.sweep(tmp_path / "out", jobs=1)
    assert summary[["run_id", "status"]].to_numpy().tolist() == [[id_, "finished"] for id_ in ids]
    file_of(track(5, 0, (1, 1), (4, 2)))
    assert design(source)[0].id != ids[0]


def test_files_can_be_swept_and_a_run_can_be_re_enacted(file_of, tmp_path):
    other = write_tracks(tmp_path / "other.csv", track(1, 0, (1, 1), (7, 1)))
    files = [str(file_of(track(1, 0, (1, 1), (4, 1)))), str(other)]
    source = re_enactment(files[0]) | {"sweep": {"scenario.file": files}}
    summary = pedrun.sweep(source, out=tmp_path / "out", jobs=1)
    assert summary["scenario.file"].tolist() == files
    assert summary["recorded_travel_time"].tolist() == [3, 6]
    stored = tmp_path / "out" / "trajectories" / f"{summary['run_id'][0]}.parquet"
    (point,) = design({"model": MODEL, "scenario": {"type": "recording", "file": stored}}).points
    assert shapely.from_wkt(point.settings.scenario.walkable).area == 72


@pytest.mark.parametrize(
    ("tracks", "note"),
    [
        ([track(1, 1e9, (1, 1), (4, 1))], "starts at 1000000000 s, which is time 0"),
        ([track(1, 0, (1, 1), (12.8, 1))], "1 of 1 people (id 1) start or end off the floor"),
        ([track(1, 0, (1, 1), (9, 3), (1, 5))], "far out of their way"),
        ([track(k, 0, (1, k / 2), (4, k / 2)) for k in range(1, 8)], "still there"),
    ],
)
def test_notes(file_of, tracks, note):
    (found,) = design(re_enactment(file_of(*tracks))).warnings
    assert note in found


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fps": None}, r"scenario.file: .* states no frame rate; give `fps`"),
        ({"file": None}, "scenario.file: is required"),
        ({"file": "nowhere.txt"}, "scenario.file: .*nowhere.txt"),
        ({"file": "a\0"}, "scenario.file: embedded null"),
        ({"fps": "fast"}, "scenario.fps: must be a valid number"),
        ({"walkable": None}, "scenario.walkable: is required"),
        ({"walkable": box(20, 0, 30, 6).wkt}, "scenario.walkable: most tracks start or end over"),
        ({"walkable": (box(0, 0, 5, 6) | box(6, 0, 12, 6)).wkt}, r"no way .* \(1.00, 1.00\)"),
        ({"lines": {"a": "LINESTRING (20 0, 20 1)"}}, "scenario.lines.a: .* outside"),
        ({"file": None, "tracks": "1 2 3"}, "scenario.tracks: is not a table that pedrun wrote"),
    ],
)
def test_mistakes(file_of, keys, message):
    source = re_enactment(file_of(track(1, 0, (1, 1), (9, 1))))
    source["scenario"] |= keys
    with pytest.raises(InputError, match=message):
        design(source)


@pytest.mark.skipif(not DATA.is_dir(), reason=f"no recorded trajectories in {DATA}")
@pytest.mark.parametrize("name", ["b140", "030_c_56_h0", "eo-240-240-240", "crossing_90_c_6"])
def test_real_recordings_run_to_their_end(name, tmp_path):
    about = pd.read_csv(DATA / "index.csv", index_col="file").loc[f"{name}.txt"]
    scale = {"fps": int(about["frame_rate_per_s"]), "unit": about["length_unit"]}
    source = re_enactment(DATA / about.name, about["geometry_wkt_m"], 1.34, **scale)
    summary, people, _ = outcome(source | {"output": {"every": 10}}, tmp_path)
    real = read_trajectories(DATA / about.name, **scale).table.groupby("id").first()
    assert summary[["status", "agents_out"]].tolist() == ["finished", about["n_persons"]]
    assert people.index.equals(real.index)
    np.testing.assert_allclose(people["due_time"], real["frame"] / scale["fps"], atol=1e-4)
    assert np.hypot(people["start_x"] - real["x"], people["start_y"] - real["y"]).median() < 0.05


def plan(*groups):
    scenario = {"type": "plan", "walkable": ROOM, "exits": {"end": box(11, 0, 12, 6).wkt}}
    return {"model": MODEL, "scenario": scenario | {"groups": list(groups)}}


def test_a_group_starts_at_the_positions_in_a_table(tmp_path):
    (tmp_path / "seats.csv").write_text("name;x (cm);y (cm)\na;100;200\nb;105;200\nc;300;-10\n")
    others = {"count": 40, "area": box(0, 0, 4, 4).wkt}
    (tmp_path / "plan.yaml").write_text(json.dumps(plan({"positions_file": "seats.csv"}, others)))
    summary, people, _ = outcome(tmp_path / "plan.yaml", tmp_path / "out")
    starts = people[["start_x", "start_y"]].to_numpy()
    np.testing.assert_allclose(starts[:3], [[1, 2], [1.05, 2], [3, 0]], atol=0.26)
    assert starts[0].tolist() == [1, 2]
    assert pdist(starts).min() >= 0.24
    assert summary["agents_out"] == 43
    (tmp_path / "seats.csv").unlink()
    assert pedrun.sweep(tmp_path / "out", jobs=1)["run_id"][0] == summary["run_id"]


def test_a_group_starts_as_one_frame_of_a_recording(file_of):
    file = file_of(track(1, 0, (1, 1), (9, 1)), track(2, 2, (1, 3), (9, 3)))

    def positions(**keys):
        given = {"file": str(file), "fps": 10, "unit": "m"} | keys
        return (
            design(plan({"positions_file": given}))[0].point.settings.scenario.groups[0].positions
        )

    assert positions() == [(1, 1)]
    assert positions(time=3) == [(4, 1), (2, 3)]
    with pytest.raises(InputError, match=r"groups.0.positions_file.file: .* from 0 to 10 s"):
        positions(time=30)
    with pytest.raises(InputError, match="states no frame rate"):
        positions(fps=None)


def test_a_plain_table_needs_no_header_and_tracks_are_not_taken_for_one(tmp_path):
    file = tmp_path / "starts.txt"
    source = plan({"positions_file": str(file)})
    for text in ("1 2\n3 4\n", "id,x,y\n1,1,2\n2,3,4\n", "id,x,y\nann,1,2\nbo,3,4\n"):
        file.write_text(text)
        assert design(source)[0].point.settings.scenario.groups[0].positions == [(1, 2), (3, 4)]
    file.write_text("id,moment,x,y\n1,0,1,2\n1,1,1.1,2\n")
    with pytest.raises(InputError, match="frame"):
        design(source)


def test_positions_far_off_the_floor_are_refused():
    with pytest.raises(InputError, match=r"\(1.00, -2.00\) is over 0.35 m off the floor"):
        design(plan({"positions": [[1, -2]], "make_room": True}))


def test_newcomers_are_not_put_in_front_of_those_who_wait_at_the_edge(file_of, tmp_path):
    """Three a second were seen at x = 4.5, but the model's door passes fewer than two."""
    floor = box(0, 0, 6, 3) | box(6, 1.1, 9, 1.9)
    ys = np.random.default_rng(0).uniform(0.3, 2.7, 90)
    file = file_of(*(track(k, k / 3, (4.5, y), (6, 1.5), (8.5, 1.5)) for k, y in enumerate(ys)))
    source = re_enactment(file, floor.wkt, speed=1.3) | {"model": {"type": "ahm"}}
    summary, people, _ = outcome(source, tmp_path / "out")
    assert summary["backlog"] > 5
    assert (people["exit_time"].rank() - 1 - people.index).max() < 20  # as many are in view


@pytest.mark.parametrize(
    ("seconds", "others", "noted"), [(8, 0, True), (3, 0, False), (8, 6, False)]
)
def test_a_long_stop_that_no_crowd_explains_gets_a_note(seconds, others, noted, file_of):
    def stopping(id_, y):
        there, on = track(id_, 0, (1, y), (5, y)), track(id_, 4 + seconds, (5, y), (9, y))
        return pd.concat([there, there[-1:].assign(frame=60), on])

    file = file_of(*(stopping(k, 2 + 0.3 * k) for k in range(1 + others)))
    notes = [note for note in design(re_enactment(file)).warnings if "stop for over 5 s" in note]
    assert len(notes) == noted
