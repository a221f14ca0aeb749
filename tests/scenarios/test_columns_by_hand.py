"""Every column of a floor plan, for people whose walks can be worked out by hand.

They walk along the middle of a straight corridor, too far apart to hinder each other. In the speed
model they are at their desired speed from the first step.
"""

import itertools
import re

import numpy as np
import pandas as pd
import pytest

import pedrun
from pedrun.analysis import columns
from support.cases import box, run_one

NAN = np.nan
CSM = {"type": "csm", "diameter": 0.3, "time_gap": 1, "strength": 0, "wall_strength": 0, "noise": 0}
LANE = {"walkable": box(0, 0, 20, 2), "exits": {"west": box(0, 0, 1, 2), "east": box(19, 0, 20, 2)}}


def walker(name, x, speed, exit, **more):
    return {"name": name, "positions": [[x, 1]], "desired_speed": speed, "exit": exit} | more


# Nobody is on a border at a whole step, where rounding would decide.
WALKS = LANE | {
    "type": "plan",
    "groups": [
        walker("quick", 12.01, 2, "east"),  # at the line at 1.495 s, and out at 3.495 s
        walker("slow", 9.005, 1, "east", delay=1),  # at the line at 6.995 s, out at 10.995 s
        walker("back", 3.2525, 0.5, "west"),  # out at 4.505 s
    ],
    "lines": {"gate": "LINESTRING (15 0, 15 2)", "unused": "LINESTRING (6 0, 6 2)"},
    "areas": {"porch": "POLYGON ((12 0, 16 0, 16 2, 14 2, 12 0))", "empty": box(5, 0, 7, 2)},
}
# On the middle line, the porch reaches from x = 13 to 16; its area is 6 m2. So `quick` is in it
# for the steps from 0.5 to 2 s, and `slow` for those from 5 to 8 s.
SUMMARY = {
    "replicate": 0,
    "status": "finished",
    "reason": None,
    "agents": 3,
    "agents_waiting": 0,
    "agents_inside": 0,
    "agents_out": 3,
    "agents_immobile": 0,
    "backlog": 0,
    "flow": 2 / (10.995 - 3.495),
    "specific_flow": None,
    "evacuation_time": 10.995,
    "evacuation_time_50": 4.505,
    "evacuation_time_95": 10.995,
    "queue_time": 0,
    "queue_time_max": 0,
    "leaving_time": None,
    "density": (3.5 + 11 + 4.51) / 11 / 40,
    "mean_speed": (3.5 * 2 + 10 * 1 + 4.51 * 0.5) / (3.5 + 10 + 4.51),
    "max_speed": 2,
    "peak_density": (1 - 0.8**11) / np.pi,  # `slow` is alone at each of 11 counts
    "overlap": 0,
    "overlap_max": 0,
    "overlap_share": 0,
    "oscillation": 0,
    "oscillation_share": 0,
    "wall_contacts": 0,
    "simulated_time": 11,
    "agent_steps": 350 + 1100 + 451,
    "exit.west.count": 1,
    "exit.west.flow": None,
    "exit.west.first_use": 4.505,
    "exit.west.last_use": 4.505,
    "exit.east.count": 2,
    "exit.east.flow": 1 / (10.995 - 3.495),
    "exit.east.first_use": 3.495,
    "exit.east.last_use": 10.995,
    "line.gate.crossings": 2,
    "line.gate.flow": 1 / (6.995 - 1.495),
    "line.unused.crossings": 0,
    "line.unused.flow": None,
    "area.porch.density": (1.5 + 3) / 11 / 6,
    "area.porch.max_density": 1 / 6,
    "area.porch.mean_speed": (1.5 * 2 + 3 * 1) / 4.5,
    "area.empty.density": 0,
    "area.empty.max_density": 0,
    "area.empty.mean_speed": None,
}
PEOPLE = {
    "id": [0, 1, 2],
    "group": ["quick", "slow", "back"],
    "desired_speed": [2, 1, 0.5],
    "start_x": [12.01, 9.005, 3.2525],
    "start_y": [1, 1, 1],
    "due_time": [0, 0, 0],
    "start_time": [0, 1, 0],
    "exit": ["east", "east", "west"],
    "exit_time": [3.495, 10.995, 4.505],
    "queue_time": [0, 0, 0],
    "end_x": [12.01 + 3.49 * 2, 9.005 + 9.99 * 1, 3.2525 - 4.5 * 0.5],
    "end_y": [1, 1, 1],
    "end_level": [NAN] * 3,
    "end_activity": ["out"] * 3,
}
INSIDE = np.array([3, 3, 3, 2.5, 1.51, 1, 1, 1, 1, 1, 1])
IN_PORCH = np.array([0.5, 1, 0, 0, 0, 1, 1, 1, 0, 0, 0])
SERIES = {
    "all": {
        "count": INSIDE,
        "density": INSIDE / 40,
        "mean_speed": [2.5 / 2, 3.5 / 3, 3.5 / 3, 2.5 / 2.5, 1.255 / 1.51, 1, 1, 1, 1, 1, 1],
        "flow": [0, 0, 0, 1, 1, 0, 0, 0, 0, 0, 1],
    },
    "area.porch": {
        "count": IN_PORCH,
        "density": IN_PORCH / 6,
        "mean_speed": [2, 2, NAN, NAN, NAN, 1, 1, 1, NAN, NAN, NAN],
    },
    "area.empty": {"count": 0, "density": 0},
    "line.gate": {
        "count": [0, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2],
        "flow": [0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0],
    },
    "line.unused": {"count": 0, "flow": 0},
}


def figures(row):
    return {name: None if pd.isna(value) else value for name, value in row.items()}


def test_the_stored_tables_of_three_walkers(tmp_path):
    """Whole tables are compared, so a new column fails here until it has an expected value."""
    source = {"model": CSM, "scenario": WALKS, "time": {"dt": 0.01}, "output": {"every": 0}}
    row = figures(pedrun.run(source, out=tmp_path, jobs=1).iloc[0])
    run_id = row.pop("run_id")
    assert re.fullmatch("[0-9a-f]+-r0", run_id)
    del row["compute_seconds"]
    assert row == pytest.approx(SUMMARY, abs=1e-6)

    blocks = [
        pd.DataFrame({"time": np.arange(1, 12), "place": place, "direction": "both"} | block)
        for place, block in SERIES.items()
    ]
    series = pd.concat(blocks, ignore_index=True).assign(lane_order=NAN, lanes=NAN)
    for name, expected in (("people", pd.DataFrame(PEOPLE)), ("series", series)):
        found, expected = pedrun.load(tmp_path, table=name), expected.assign(run_id=run_id)
        pd.testing.assert_frame_equal(found, expected, False, check_like=True, rtol=0, atol=1e-6)


def test_someone_held_up_by_a_slow_walker_queues_until_that_one_has_left():
    """The follower starts at the gap at which the model gives the leader's speed."""
    groups = [walker("slow", 17.001, 0.4, "east"), walker("held up", 16.301, 1.5, "east")]
    result = run_one(CSM, LANE | {"groups": groups}, every=0, time={"dt": 0.01})
    assert result.people["queue_time"].tolist() == pytest.approx([0, 5])
    assert result.row[["queue_time", "queue_time_max"]].tolist() == pytest.approx([2.5, 5])


def test_every_documented_column_has_an_expected_value():
    assert columns.SUMMARY.keys() <= {*SUMMARY, "run_id", "compute_seconds"}
    assert columns.PEOPLE.keys() == PEOPLE.keys()


def test_compute_seconds_is_the_time_in_the_loop(monkeypatch):
    """The clock here gains a quarter of a second each time that it is read."""
    run_one(CSM, WALKS, every=0, time={"limit": 0.1})
    monkeypatch.setattr("time.perf_counter", itertools.count(0, 0.25).__next__)
    assert run_one(CSM, WALKS, every=0, replicate=2).row[
        ["compute_seconds", "replicate"]
    ].tolist() == [0.25, 2]


def test_the_warm_up_is_left_out_of_densities_and_speeds_only():
    row = run_one(CSM, WALKS, every=0, time={"dt": 0.01, "warmup": 1.5}).row
    expected = {name: value for name, value in SUMMARY.items() if value is not None} | {
        "density": (2 + 9.5 + 3.01) / 9.5 / 40,
        "mean_speed": (2 * 2 + 9.5 * 1 + 3.01 * 0.5) / (2 + 9.5 + 3.01),
        "area.porch.density": (0.5 + 3) / 9.5 / 6,
        "area.porch.mean_speed": (0.5 * 2 + 3 * 1) / 3.5,
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, abs=1e-6)


def test_a_run_that_is_cut_short_has_only_the_times_that_it_reached():
    result = run_one(CSM, WALKS, every=0, time={"dt": 0.01, "limit": 7.25})
    expected = {
        "status": "timeout",
        "agents_inside": 1,
        "agents_out": 2,
        "simulated_time": 7.25,
        "flow": 1 / (4.505 - 3.495),
        "evacuation_time_50": 4.505,
        "evacuation_time_95": None,
        "evacuation_time": None,
        "exit.east.count": 1,
    }
    assert figures(result.row[list(expected)]) == pytest.approx(expected)
    assert figures(result.people.loc[1, ["exit", "exit_time"]]) == {"exit": None, "exit_time": None}
    last = result.series.query("place == 'all'").iloc[-1]
    assert last[["time", "count", "flow"]].tolist() == pytest.approx([7.25, 1, 0])


@pytest.mark.parametrize(
    ("count", "half", "most"), [(1, 1, 1), (2, 1, 2), (20, 10, 19), (21, 11, 20), (101, 51, 96)]
)
def test_a_share_of_the_people_is_rounded_up_to_whole_ones(count, half, most):
    """One person leaves each second."""
    queue = {"positions": [[2 + 2 * k + 1, 1] for k in range(count)], "desired_speed": 2}
    lane = {"walkable": box(0, 0, 2 * count + 4, 2), "exits": {"west": box(0, 0, 1, 2)}}
    model = CSM | {"time_gap": 0.5}
    row = run_one(model, lane | {"groups": [queue]}, every=0, time={"dt": 0.03}).row
    times = row[["evacuation_time_50", "evacuation_time_95", "evacuation_time"]].tolist()
    assert times == pytest.approx([half, most, count], abs=1e-4)


def test_a_stall_has_no_flow_though_some_got_through():
    groups = [*WALKS["groups"], walker("still", 6.5, 0.001, "west")]
    row = run_one(CSM, WALKS | {"groups": groups}, every=0, time={"stall": 2}).row
    assert row[["status", "agents_out", "line.gate.crossings"]].tolist() == ["stalled", 3, 2]
    assert row[["flow", "line.gate.flow", "evacuation_time"]].isna().all()
    assert row["simulated_time"] == pytest.approx(10.995 + 2, abs=0.11)  # progress is 0.1 m


def test_people_who_find_no_room_are_a_backlog():
    """One is due every 0.5 s on one spot, which a person who stands there blocks until 2.3 s."""
    source = {"name": "late", "area": box(4.84, 0.84, 5.16, 1.16), "rate": 2, "count": 7}
    blocker = walker("first", 5, 1, "east", delay=2)
    scenario = LANE | {"groups": [blocker], "sources": [source | {"exit": "west", "start": 0.25}]}
    result = run_one(CSM, scenario, every=0, time={"dt": 0.01, "limit": 2})
    counts = result.row[["agents", "agents_waiting", "agents_inside", "agents_out", "backlog"]]
    assert counts.tolist() == [8, 7, 1, 0, 4]
    waiting = result.people[1:]
    assert waiting["due_time"].tolist() == pytest.approx(0.25 + 0.5 * np.arange(7))
    assert waiting[["start_x", "start_y", "start_time", "exit", "exit_time"]].isna().all(axis=None)
    assert waiting["group"].tolist() == ["late"] * 7


def test_the_backlog_is_its_highest_value_and_not_its_last():
    """Three are due before the spot is free at about 1.3 s. Each then clears it within 0.3 s."""
    source = {"area": box(4.84, 0.84, 5.16, 1.16), "rate": 2, "count": 8, "exit": "west"}
    source |= {"desired_speed": 2, "model": {"time_gap": 0.05}}
    scenario = LANE | {"groups": [walker("first", 5, 2, "east", delay=1.1)], "sources": [source]}
    row = run_one(CSM, scenario, every=0, time={"dt": 0.01}).row
    assert row[["agents_out", "backlog"]].tolist() == [9, 3]


def test_an_exit_in_a_short_last_second_is_not_shown_as_a_burst():
    result = run_one(CSM, LANE | {"groups": [walker("one", 16.755, 1, "east")]}, every=0)
    series = result.series.query("place == 'all'")[["time", "flow"]]
    np.testing.assert_allclose(series, [[1, 0], [2, 0], [2.25, 1]])


@pytest.mark.parametrize(("due", "backlog"), [(0.99, 0), (0.98, 1)])
def test_a_wait_of_one_step_is_no_backlog(due, backlog):
    source = {"area": box(4.84, 0.84, 5.16, 1.16), "rate": 1, "count": 1, "start": due}
    scenario = LANE | {"groups": [walker("first", 5, 1, "east", delay=2)], "sources": [source]}
    assert run_one(CSM, scenario, every=0, time={"dt": 0.01, "limit": 1}).row["backlog"] == backlog


def test_a_stalled_corridor_has_no_flow_and_a_sparse_one_has_a_small_one():
    corridor = {"type": "corridor", "boundary": "open", "length": 4, "width": 2, "inflow": 0.5}
    time = {"limit": 20, "stall": 1, "warmup": 0}
    row = run_one(CSM, corridor, every=0, time=time, agents={"desired_speed": 0}).row
    assert row["status"] == "stalled"
    assert row[["flow", "flow_forward", "specific_flow"]].isna().all()

    result = run_one(CSM, corridor, every=0, time=time, agents={"desired_speed": 2})
    series = result.series.query("place == 'area.corridor'")
    assert (series["count"] == 0).any() and series["count"].between(0.01, 0.99).any()
    flows = series["count"] * series["mean_speed"].fillna(0) / 2  # the middle half is 2 m long
    assert series["flow"].tolist() == pytest.approx(flows.tolist())


def test_a_run_that_diverges_says_when_and_has_no_figures():
    """In the zone, the first step is faster than 50 m/s."""
    fast = {"zones": {"belt": {"area": box(0, 0, 20, 2), "speed_factor": 5}}}
    speed = {"mean": 10, "sd": 3, "min": 10, "max": 20}
    groups = [walker("one", 5, speed, "east")]
    result = run_one(CSM | {"time_gap": 0.05}, LANE | fast | {"groups": groups}, every=0)
    assert result.row["status"] == "diverged"
    assert result.row["reason"].startswith("a speed passed 50 m/s or was not finite at 0.01 s")
    assert not {"flow", "density", "mean_speed"} & set(result.row.dropna().index)
