"""People who never walk, and people who are stuck."""

import json

import numpy as np
import pandas as pd
import shapely
from shapely import box

import pedrun
from pedrun.analysis.jams import jammed, jammed_or_unfinished
from pedrun.analysis.stalls import blockages, stall_reason
from pedrun.plots.stalls import stall_figures
from pedrun.selection.runs import read_results
from pedrun.wording.notes import cautions
from support.cases import every_model, run_one
from support.sweeps import command

BYSTANDER = {
    "type": "plan",
    "walkable": box(0, 0, 20, 3).wkt,
    "exits": {"e": box(19, 0, 20, 3).wkt},
    "groups": [{"positions": [[10, 1]], "desired_speed": 0}, {"positions": [[2, 2]]}],
}
# Two corridors, each blocked by a wide person who never walks.
BLOCKED = {
    "type": "plan",
    "walkable": (box(0, 0, 10, 0.7) | box(0, 0.8, 10, 1.5)).wkt,
    "exits": {"a": box(9, 0, 10, 0.7).wkt, "b": box(9, 0.8, 10, 1.5).wkt},
    "groups": [
        {"positions": [[6, 0.35], [6, 1.15]], "desired_speed": 0, "model": {"diameter": 0.68}},
        {"name": "guests", "positions": [[1, 0.35], [2, 0.35], [3, 0.35], [8, 0.35]]},
        {"name": "porter", "positions": [[1, 1.15]], "delay": 5},
    ],
}


@every_model
def test_a_run_is_finished_when_all_who_can_walk_are_out(model):
    result = run_one(model, BYSTANDER, every=0)
    row, left = result.row, result.people["exit_time"][1]
    assert row[["status", "agents_inside", "agents_immobile"]].tolist() == ["finished", 1, 1]
    assert row[["evacuation_time", "evacuation_time_50", "evacuation_time_95"]].eq(left).all()
    assert abs(result.people["end_x"][1] - 19) < 0.2


def test_many_who_never_walk_are_no_gridlock():
    crowd = {"area": box(0, 0, 16, 3).wkt, "count": 100, "desired_speed": 0}
    scenario = BYSTANDER | {"groups": [crowd, {"positions": [[17.5, 1.5]]}]}
    summary = pd.DataFrame([run_one("csm", scenario, every=0).row]).assign(reason=None)
    assert not jammed_or_unfinished(summary).any()
    assert "100 people never walk" in " ".join(cautions(summary))
    assert jammed(summary.assign(agents_inside=101, mean_speed=0.0)).all()


def test_with_nobody_who_can_walk_there_is_no_evacuation_time():
    row = run_one("csm", BYSTANDER | {"groups": BYSTANDER["groups"][:1]}, every=0).row
    assert np.isnan(row["evacuation_time"])
    assert row["reason"] == "nobody inside has a desired speed above 0"


def test_the_report_treats_a_run_with_a_bystander_as_finished(tmp_path):
    source = {"model": {"type": "csm"}, "scenario": BYSTANDER, "output": {"every": 0}}
    pedrun.run(source, out=tmp_path, jobs=1)
    page = pedrun.report(tmp_path).read_text()
    assert 'class="sound"' in page
    assert "1 person never walks" in page
    assert 'id="n_t"' in page
    assert 'id="stuck"' not in page


def test_walls_and_distance_part_a_clog_from_someone_alone():
    nobody = np.nan
    rows = [
        (0.5, 1.0, 1.3, nobody),
        (1.5, 1.0, 1.3, nobody),
        (2.5, 1.0, 1.3, nobody),
        (3.2, 1.0, 1.3, nobody),  # behind the wall
        (3.8, 1.0, 0.0, nobody),  # never walks
        (4.5, 1.0, 1.3, nobody),
        (4.6, 1.0, 1.3, 12.0),  # has left
        (nobody, nobody, 1.3, nobody),  # has not entered
    ]
    people = dict(
        zip(["end_x", "end_y", "desired_speed", "exit_time"], np.array(rows).T, strict=True)
    )
    people |= {"id": np.arange(8), "group": np.array(list("aabccccc"))}
    people["end_activity"] = np.array(["walking"] * 6 + ["out", "not entered"])
    floor = shapely.box(0, 0, 9, 3) - shapely.box(2.8, 0, 2.9, 2)
    assert [one.rows.tolist() for one in blockages(people, floor)] == [[0, 1, 2], [3], [5]]
    assert stall_reason(people, blockages(people, floor), 9 - people["end_x"]) == (
        "5 people are stuck: a clog of 3 at (2.50, 1.00) (ids 2, 1, 0; b, a); "
        "id 3 (c) alone at (3.20, 1.00), next to 1 who never walks; "
        "id 5 (c) alone at (4.50, 1.00), next to 1 who never walks"
    )
    people["end_activity"][2] = "delayed"
    assert stall_reason(people, blockages(people, floor), 9 - people["end_x"]).startswith(
        "4 people are stuck: a clog of 2 at (1.50, 1.00) (ids 1, 0; a), next to 1 in a delay or"
    )


def test_a_stalled_run_says_who_is_stuck_in_the_terminal_and_on_the_plan(tmp_path):
    source = {"model": {"type": "csm"}, "scenario": BLOCKED, "output": {"every": 0}}
    (file := tmp_path / "blocked.yaml").write_text(json.dumps(source | {"replicates": 4}))
    said = command("sweep", file, "--out", out := tmp_path / "out", "--jobs", 1).stderr
    assert said.count("stalled: 4 people are stuck: a clog of 3 at (5.") == 3
    assert "(ids 4, 3, 2; guests)" in said
    assert "id 6 (porter) alone at (5." in said
    assert "all 4 stalled runs" in said

    (item,) = stall_figures(read_results(out), [])
    clog, alone, immobile = item.figure.axes[0].lines
    assert [len(marks.get_xdata()) for marks in (clog, alone, immobile)] == [3, 1, 2]
    assert 5 < alone.get_xdata()[0] < 6
    assert len(item.figure.axes[0].collections) == 1  # the walls
    assert 'id="stuck"' in pedrun.report(out).read_text()

    people = pd.read_parquet(out / "people.parquet")
    people.drop(columns=["end_x", "end_y"]).to_parquet(out / "people.parquet")
    assert 'id="stuck"' not in pedrun.report(out).read_text()
