"""Faults that users of other simulators report, each as a small case."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.spatial.distance import pdist

from pedrun.config.models import MODELS
from support.cases import box, every_model, run_one

CORRIDOR = box(0, 0, 10, 2)
ENDS = {"west": box(0, 0, 0.5, 2), "east": box(9.5, 0, 10, 2)}


def floor(*boxes):
    return shapely.union_all([shapely.box(*corners) for corners in boxes]).wkt


def walker(x, y, **more):
    return {"positions": [[x, y]], "desired_speed": 1.2} | more


@every_model
@pytest.mark.parametrize("count", [1, 5])
@pytest.mark.parametrize("shift", [0, 1e-4, -1e-4])
@pytest.mark.parametrize("y", [1, 5])
def test_a_waypoint_on_a_walls_line_is_reached(model, count, shift, y):
    scenario = {
        "walkable": floor((0, 0, 10, 2), (8, 0, 10, 10)),
        "exits": {"top": box(8, 9, 10, 10)},
        "waypoints": {"edge": f"POINT ({8 + shift} {y})"},
        "groups": [{"area": box(0, 0, 4, 2), "count": count, "journey": ["edge"]}],
    }
    result = run_one(model, scenario, every=10)
    assert result.row["agents_out"] == count
    assert np.isfinite(result.frames.to_numpy()).all()


@every_model
def test_a_start_against_the_dividing_wall_costs_little(model):
    scenario = {
        "walkable": floor((0, 0, 10, 10), (10, 4, 13, 6), (13, 0, 23, 10)),
        "exits": {"far": box(22, 0, 23, 1)},
        "groups": [walker(9.74, 1)],
    }
    shortest = np.hypot(0.26, 3) + 3 + np.hypot(9, 3)
    assert run_one(model, scenario, every=0).row["evacuation_time"] < 1.2 * shortest / 1.2 + 0.5


@every_model
@pytest.mark.parametrize("y", [1, 0.4])
def test_a_thin_exit_on_the_end_wall_is_reached(model, y):
    scenario = {"walkable": box(0, 0, 10.4, 2), "exits": {"strip": box(10.35, 0.8, 10.4, 1.2)}}
    assert run_one(model, scenario | {"groups": [walker(1, y)]}, every=0).row["agents_out"] == 1


@every_model
def test_the_outer_half_of_a_corner_is_used(model):
    scenario = {
        "walkable": floor((0, 0, 30, 4), (26, 0, 30, 20)),
        "exits": {"top": box(26, 19, 30, 20)},
        "groups": [{"area": box(0, 0, 20, 4), "count": 200}],
        "lines": {"outer": "LINESTRING (28 2, 30 0)"},
    }
    row = run_one(model, scenario, every=0).row
    assert row["agents_out"] == 200
    assert row["line.outer.crossings"] >= 20


MEETINGS = {
    "mirror images at a door": {
        "walkable": floor((0, -3, 5, 3), (5, -0.4, 7, 0.4)),
        "exits": {"out": box(6.5, -0.4, 7, 0.4)},
        "groups": [walker(3, 1), walker(3, -1)],
    },
    "head-on": {
        "walkable": CORRIDOR,
        "exits": ENDS,
        "groups": [walker(2, 1, exit="east"), walker(8, 1, exit="west")],
    },
    "four at a point": {
        "walkable": box(-5, -5, 5, 5),
        "exits": {
            "e": box(4, -1, 5, 1),
            "w": box(-5, -1, -4, 1),
            "n": box(-1, 4, 1, 5),
            "s": box(-1, -5, 1, -4),
        },
        "groups": [
            walker(-3, 0, exit="e"),
            walker(3, 0, exit="w"),
            walker(0, -3, exit="n"),
            walker(0, 3, exit="s"),
        ],
    },
}


@every_model
@pytest.mark.parametrize("meeting", MEETINGS)
def test_a_symmetric_meeting_is_resolved_or_ends_early(model, meeting):
    row = run_one(model, MEETINGS[meeting], every=0).row
    assert row["status"] in ("finished", "stalled")
    assert row["simulated_time"] < 120
    assert np.isnan(row["evacuation_time"]) == (row["status"] == "stalled")


def test_some_model_clears_two_crowds_that_meet_in_a_corridor():
    scenario = {
        "walkable": floor((0, 0, 10, 10), (10, 4, 20, 6), (20, 0, 30, 10)),
        "exits": {"west": box(0, 0, 0.5, 10), "east": box(29.5, 0, 30, 10)},
        "groups": [
            {"area": box(1, 0, 9, 10), "count": 100, "exit": "east"},
            {"area": box(21, 0, 29, 10), "count": 50, "exit": "west"},
        ],
    }
    rows = pd.DataFrame(run_one(model, scenario, every=0).row for model in ("csm", "sfm", "cfm"))
    assert (rows["status"] == "finished").any()
    assert (rows["evacuation_time"].isna() == (rows["status"] != "finished")).all()


@every_model
def test_a_rush_at_a_thin_pillar_pushes_nobody_out(model):
    room = shapely.from_wkt(floor((0, 0, 10, 10), (10, 4.6, 11, 5.4))) - shapely.box(
        9, 4.5, 9.02, 5.5
    )
    scenario = {
        "walkable": room.wkt,
        "exits": {"out": box(10.5, 4, 11, 6)},
        "groups": [{"area": box(0, 0, 8.5, 10), "count": 200, "desired_speed": 3}],
    }
    assert run_one(model, scenario, time={"limit": 15}).stays_inside()


@every_model
@pytest.mark.parametrize("dt", [0.01, 0.05, 0.1])
def test_no_step_crosses_a_thin_wall(model, dt):
    scenario = {
        "walkable": (shapely.box(0, 0, 20, 6) - shapely.box(12, 0, 12.01, 5)).wkt,
        "exits": {"behind": box(13, 0, 14, 1)},
        "waypoints": {"at the wall": box(11.9, 0.5, 12, 1.5)},
        "groups": [walker(1, 1, desired_speed=5, journey=["at the wall"])],
    }
    result = run_one(model, scenario, time={"dt": dt, "limit": 20})
    assert result.frames["x"].max() > 11.5
    assert result.stays_inside()


@every_model
def test_people_do_not_act_through_a_wall(model):
    def path(*groups):
        lanes = shapely.box(0, 0, 12, 1.65) - shapely.box(1, 0.8, 11, 0.85)
        scenario = {
            "walkable": lanes.wkt,
            "exits": {"e": box(9.5, 0, 10, 2), "w": box(2, 0, 2.5, 2)},
        }
        frames = run_one(model, scenario | {"groups": list(groups)}).frames
        return frames[frames["id"] == 0][["x", "y"]].to_numpy()

    first, second = walker(3, 0.45, exit="e"), walker(9, 1.2, exit="w")
    np.testing.assert_allclose(path(first, second), path(first), atol=2**-16)


@every_model
def test_crowded_sources_keep_a_backlog_and_add_no_overlap(model):
    source = {"area": box(1, 0.5, 2, 1.5), "rate": 10, "stop": 10, "exit": "east"}
    scenario = {"walkable": CORRIDOR, "exits": ENDS, "sources": [source, source]}
    result = run_one(model, scenario, time={"limit": 12})
    row, frames = result.row, result.frames
    assert row["agents_waiting"] + row["agents_inside"] + row["agents_out"] == 200
    assert row["backlog"] >= row["agents_waiting"] > 0
    assert frames["id"].nunique() == 200 - row["agents_waiting"]
    for person, first in frames.groupby("id")["frame"].min().items():
        frame = frames[frames["frame"] == first].set_index("id")[["x", "y"]]
        gaps = np.linalg.norm(frame.drop(person) - frame.loc[person], axis=1)
        assert gaps.min(initial=1) > 2 * MODELS[model](type=model).standing_radius() - 1e-4


@every_model
def test_a_run_with_inflow_does_not_depend_on_earlier_runs(model):
    def frames(replicate):
        scenario = {"type": "corridor", "boundary": "open", "counterflow": 0.5}
        return run_one(model, scenario, replicate=replicate, time={"limit": 10}).frames

    first, other, last = frames(0), frames(1), frames(0)
    assert first.equals(last)
    assert not first.equals(other)


def test_another_group_or_other_delays_leave_the_first_groups_draws():
    def first_group(*groups):
        scenario = {"walkable": CORRIDOR, "exits": ENDS, "groups": list(groups)}
        people = run_one("csm", scenario, every=0, time={"limit": 0.1}).people
        return people[["start_x", "start_y", "desired_speed"]].head(12)

    group = {"area": box(1, 0, 8, 2), "count": 12}
    alone = first_group(group)
    assert alone.equals(first_group(group, group))
    assert alone.equals(
        first_group(group | {"delay": {"distribution": "normal", "mean": 5, "sd": 1}})
    )


def test_given_positions_are_kept_clear_of_a_random_group():
    given = [[x, 1] for x in range(2, 8)]
    groups = [{"area": box(1, 0, 8, 2), "count": 20}, {"positions": given}]
    scenario = {"walkable": CORRIDOR, "exits": ENDS, "groups": groups}
    people = run_one("sfm", scenario, every=0, time={"limit": 0.1}).people
    assert pdist(people[["start_x", "start_y"]]).min() >= 0.5


@every_model
@pytest.mark.parametrize(
    "people",
    [
        {"groups": [{"positions": [[2, 5]]}]},
        {"groups": [{"area": box(2, 4.5, 3, 5.5), "count": 1}]},
        {"groups": [{"area": box(2, 4.5, 3, 5.5), "density": 1}]},
        {"sources": [{"area": box(2, 4.5, 3, 5.5), "rate": 1, "count": 1}]},
    ],
)
@pytest.mark.parametrize("own", [False, True])
def test_a_desired_speed_holds_however_people_are_added(model, people, own):
    speed = {"desired_speed": 0.7}
    people = {
        key: [entry | (speed if own else {}) for entry in entries]
        for key, entries in people.items()
    }
    scenario = {"walkable": box(0, 0, 15, 10), "exits": {"east": box(14, 0, 15, 10)}} | people
    frames = run_one(model, scenario, agents={} if own else speed).frames
    steady = frames[frames["x"].between(6, 10)]
    assert np.hypot(steady["vx"], steady["vy"]).mean() == pytest.approx(0.7, abs=0.005)
