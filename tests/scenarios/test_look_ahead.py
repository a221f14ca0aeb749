"""People walk round crowds that are not their own stream."""

import numpy as np
import pytest
import shapely

from support.buildings import calibrated, line, run, union
from support.cases import box, every_model

AHM = {"type": "ahm"}
KNOT = {"area": shapely.Point(15, 8).buffer(2.5, 2).wkt, "density": 2, "desired_speed": 0}
HALL = {
    "walkable": box(0, 0, 30, 16),
    "exits": {"out": box(29, 7, 30, 9)},
    "sources": [{"area": box(0, 7, 1, 9), "rate": 0.5, "count": 12, "desired_speed": 1.34}],
}


def looking(scenario, ahead):
    return scenario | {"routing": {"look_ahead": ahead}}


def times(result):
    return (result.people["exit_time"] - result.people["start_time"]).dropna()


def nearest_to_the_middle(result):
    walkers = result.people.query("desired_speed > 0")["id"]
    frames = result.frames[result.frames["id"].isin(walkers)]
    return np.hypot(frames["x"] - 15, frames["y"] - 8).min()


def distance_kept(result):
    """The median over the walkers of their least distance from anyone who stands."""
    stands = result.frames["id"].isin(result.people.query("desired_speed == 0")["id"])
    pairs = result.frames[~stands].merge(result.frames[stands], on="frame")
    distances = np.hypot(pairs["x_x"] - pairs["x_y"], pairs["y_x"] - pairs["y_y"])
    return distances.groupby(pairs["id_x"]).min().median()


@pytest.mark.parametrize("replicate", range(3))
@pytest.mark.parametrize("stands", [{}, {"desired_speed": 1, "delay": 100}], ids=["never", "delay"])
def test_walking_round_a_standing_crowd_takes_at_most_a_tenth_longer(stands, replicate):
    knot = KNOT | {"density": 3, "name": "knot"} | stands
    empty = run(HALL, AHM, replicate=replicate)
    round_it = run(HALL | {"groups": [knot]}, AHM, replicate=replicate, time={"limit": 60})
    assert len(times(round_it)) == 12
    assert times(round_it).max() < 1.1 * times(empty).max()


@every_model
def test_any_model_can_look_ahead_and_only_ahm_does_so_unasked(model):
    plan, options = HALL | {"groups": [KNOT]}, {"every": 5, "time": {"limit": 50}}
    plans = [looking(plan, ahead) for ahead in (None, True, False)]
    unasked, on, off = (run(own, calibrated(model), **options) for own in plans)
    assert distance_kept(on) > distance_kept(off) + 0.1
    assert on.row["status"] == "finished"
    assert unasked.frames.equals((on if model == "ahm" else off).frames)


def test_the_way_round_a_crowd_has_one_bend_and_does_not_wobble():
    result = run(HALL | {"groups": [KNOT]}, AHM, every=10)
    for _, own in result.frames.query("vx > 0.5").groupby("id"):
        # Out, back past the knot, and straight on: a turn of 45 degrees, twice that, and some more.
        assert np.abs(np.diff(np.degrees(np.arctan2(own["vy"], own["vx"])))).sum() < 180


def test_most_people_take_the_side_on_which_no_wall_is_in_the_way():
    floor = shapely.box(0, 0, 30, 16) - shapely.box(6, 0, 24, 5.5)
    by_the_wall = KNOT | {"area": box(13, 5.5, 17, 10.4)}
    result = run(HALL | {"walkable": floor.wkt, "groups": [by_the_wall]}, AHM, every=5)
    beside = result.frames.query("vx > 0 and 14 < x < 16")
    assert beside["id"].nunique() == 12
    # For some, the free side is too far off their path, and they push through.
    assert (beside.groupby("id")["y"].min() > 10.4).mean() > 0.5


def test_nobody_walks_round_the_queue_at_their_own_door():
    """The two groups have goals of their own, so they do look."""
    plan = {"walkable": union((0, 0, 14, 12), (14, 5.4, 15, 6.6), (15, 0, 25, 12))}
    plan |= {"exits": {"a": line(25, 4, 25, 6), "b": line(25, 6.5, 25, 8.5)}}
    plan |= {"groups": [{"count": 100, "area": box(0, 0, 12, 12), "exit": {"a": 1, "b": 1}}]}
    on, off = (
        np.mean([run(looking(plan, x), AHM, replicate=k).row["evacuation_time"] for k in range(3)])
        for x in (True, False)
    )
    assert on == pytest.approx(off, rel=0.04)


def test_a_crowd_on_another_storey_is_not_in_the_way():
    levels = {"g": {"elevation": 0, "walkable": HALL["walkable"]}}
    levels["u"] = {"elevation": 3, "walkable": HALL["walkable"]}
    exits = HALL["exits"] | {"above": {"area": box(0, 0, 1, 1), "level": "u"}}
    plan = {"levels": levels, "exits": exits, "sources": HALL["sources"]}
    below = run(plan | {"groups": [KNOT | {"level": "u"}]}, AHM, every=5)
    assert nearest_to_the_middle(below) < 1
