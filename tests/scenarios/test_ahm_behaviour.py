"""What real crowds do, and the recommended model must do too. Its scores are tested elsewhere."""

import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree
from shapely.affinity import rotate

from support.cases import box, design_of, run_one


def least_distance(frames):
    points = np.column_stack([frames["x"], frames["y"], 10.0 * frames["frame"]])
    return KDTree(points).query(points, [2])[0].min()


@pytest.mark.parametrize("density", [1, 2])
@pytest.mark.parametrize("replicate", range(3))
def test_walkers_get_through_a_standing_crowd(density, replicate):
    scenario = {
        "walkable": box(0, 0, 20, 4),
        "exits": {"e": box(19, 0, 20, 4)},
        "groups": [
            {"name": "stand", "area": box(8, 0, 12, 4), "density": density, "delay": 200},
            {"name": "walk", "area": box(0, 0, 4, 4), "count": 10},
        ],
    }
    result = run_one("ahm", scenario, replicate=replicate, time={"limit": 100})
    times = result.people.query("group == 'walk'")["exit_time"]
    assert times.notna().all()
    assert times.median() < 40
    assert least_distance(result.frames) > 0.2


def test_someone_who_is_blocked_in_a_row_of_seats_stands():
    groups = [{"positions": [[3, 0.225]], "delay": 30}, {"positions": [[1, 0.225], [2, 0.225]]}]
    floor = shapely.box(0, 0, 5, 0.45) | shapely.box(5, -1, 8, 2)
    scenario = {"walkable": floor.wkt, "exits": {"e": box(7, -1, 8, 2)}, "groups": groups}
    result = run_one("ahm", scenario)
    blocked = result.frames.query("id > 0 and 15 < frame * 0.05 < 30")
    assert blocked["x"].max() < 3
    assert np.hypot(blocked["vx"], blocked["vy"]).mean() < 0.05
    assert result.row["status"] == "finished"


def test_thirty_people_cross_a_circle():
    angles = np.arange(30) * 2 * np.pi / 30
    places = 6 * np.column_stack([np.cos(angles), np.sin(angles)])
    scenario = {
        "walkable": box(-9, -9, 9, 9),
        "exits": {str(k): shapely.Point(-p).buffer(0.4, 2).wkt for k, p in enumerate(places)},
        "groups": [{"positions": [p.tolist()], "exit": str(k)} for k, p in enumerate(places)],
    }
    result = run_one("ahm", scenario)
    free = 11.6 / result.people["desired_speed"]
    assert (result.people["exit_time"] / free).median() < 2
    assert least_distance(result.frames) > 0.2


def test_four_streams_keep_moving_where_they_cross():
    def turned(k, *corners):
        return rotate(shapely.box(*corners), 90 * k, origin=(0, 0)).wkt

    floor = (shapely.box(-8, -2, 8, 2) | shapely.box(-2, -8, 2, 8)) - shapely.Point(0, 0).buffer(
        0.3
    )
    groups = [{"area": box(-2, -2, 2, 2), "count": 88, "exit": dict.fromkeys("0123", 1)}]
    sources = [
        {"area": turned(k, -7, -1.8, -6, 1.8), "rate": 2, "count": 80, "exit": str(k)}
        for k in range(4)
    ]
    scenario = {"walkable": floor.wkt, "sources": sources, "areas": {"middle": box(-2, -2, 2, 2)}}
    scenario["exits"] = {str(k): turned(k, 7.5, -2, 8, 2) for k in range(4)}
    result = run_one("ahm", scenario | {"groups": groups}, every=4)
    middle = result.series.query("place == 'area.middle' and density > 2")
    assert len(middle) > 20
    assert middle["density"].max() > 5
    assert middle["mean_speed"].min() > 0.05  # real people made 0.14 m/s at 5.4 /m2
    assert middle["mean_speed"].mean() < 0.78  # and 0.78 m/s in counterflow at only 1.8 /m2
    assert result.row["status"] == "finished"
    assert least_distance(result.frames) > 0.2


def test_a_ring_of_equal_people_walks_at_the_gap_over_the_time_gap():
    """Eq. 8 gives the true spacing if the cutoff is long against the weight's decay length."""
    model = {"type": "ahm", "diameter": 0.2, "standing_gap": 0.1, "time_gap": 1.2}
    model |= {"headway_range": 0.5, "cutoff": 8}
    ring = {"type": "ring", "length": 18, "count": 20}
    row = run_one(model, ring, every=0, agents={"desired_speed": 1.34}).row
    assert row["mean_speed"] == pytest.approx((0.9 - 0.3) / 1.2, abs=1e-4)


def test_the_flow_through_a_door_hardly_depends_on_how_far_behind_it_the_exit_is():
    floor = shapely.box(0, 0, 12, 12) | shapely.box(12, 6, 13.5, 7) | shapely.box(13.5, 0, 20, 12)
    plan = {"walkable": floor.wkt, "groups": [{"count": 150, "area": box(0, 0, 12, 12)}]}
    near, far = (
        np.mean([run_one("ahm", own, every=0, replicate=k).row["flow"] for k in range(3)])
        for own in (plan | {"exits": {"e": box(x, 0, 20, 12)}} for x in (13.5, 16.5))
    )
    assert near == pytest.approx(far, rel=0.15)


def test_the_keys_of_terms_that_are_gone_are_accepted_with_a_note():
    source = {"model": {"type": "ahm", "creep": 0.05}, "scenario": {"type": "ring"}}
    assert "model.creep: has no effect" in design_of(source).warnings[0]
    given, usual = (run_one(model, {"type": "ring"}).frames for model in (source["model"], "ahm"))
    assert given.equals(usual)
