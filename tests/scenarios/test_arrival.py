"""Everyone who has a free way to their goal gets there, with every model."""

import numpy as np
import pytest
import shapely
from shapely.affinity import rotate

import generated_floors as floors
from check_floors import allowed, left_behind, lone_walk
from pedrun.config.models import MODELS
from support.cases import box, every_model, every_model_but, run_one


def calibrated(model):
    return {"type": model, "preset": "calibrated"}


def walker(x, y, **more):
    return {"positions": [[x, y]], "desired_speed": 1.2} | more


def walked(result):
    return np.hypot(result.frames["x"].diff(), result.frames["y"].diff()).sum()


@pytest.fixture(scope="module", params=range(8))
def generated(request):
    floor, door = floors.floor_and_exit(request.param)
    starts = floors.random_starts(floor, door, 3, request.param)
    return request.param, floor, door, starts, floors.shortest_paths(floor, door, starts)


@every_model
def test_a_lone_walker_takes_a_short_way_on_a_generated_floor(model, generated):
    number, floor, door, starts, shortest = generated
    for start, least in zip(starts, shortest, strict=True):
        assert lone_walk(calibrated(model), floor, door, start, number) <= allowed(least)


@pytest.mark.parametrize("model", [name for name in MODELS if name != "cfm"])
def test_a_crowd_leaves_a_generated_floor(model, generated):
    number, floor, door, _, _ = generated
    assert left_behind(calibrated(model), floor, door, number) == 0


@every_model
def test_past_the_tip_of_a_slanted_barrier(model):
    barriers = [
        [(12.33, 2.7), (13.96, 5.22), (13.92, 5.24), (12.29, 2.73)],
        [(11.24, 3.41), (11.28, 3.38), (12.91, 5.9), (12.87, 5.92)],
    ]
    floor = shapely.Polygon([(0, 0), (0, 12), (20, 12), (20, 0)], barriers)
    scenario = {"walkable": floor.wkt, "exits": {"e": box(19, 5, 20, 7)}}
    row = run_one(calibrated(model), scenario | {"groups": [walker(9.1, 3.2)]}, every=0).row
    assert row["evacuation_time"] < 15


@every_model
@pytest.mark.parametrize("degrees", [0, 90, 180, 270, 33])
@pytest.mark.parametrize("edge", [9.96, 9.97, 9.98])
def test_the_rim_of_an_exit_is_crossed_from_every_side(model, degrees, edge):
    floor, door, start = (
        rotate(shape, degrees, origin=(0, 0))
        for shape in (shapely.box(0, 0, 20, 10), shapely.box(8, 3, edge, 7), shapely.Point(18, 5))
    )
    scenario = {"walkable": floor.wkt, "exits": {"e": door.wkt}}
    result = run_one(calibrated(model), scenario | {"groups": [walker(start.x, start.y)]})
    assert result.row["status"] == "finished"
    assert walked(result) == pytest.approx(18 - edge, abs=0.13)  # the last step is not stored


LOCKS = pytest.mark.xfail(reason="those who come and those who go lock each other in", strict=True)


@pytest.mark.parametrize(
    "model", ["gcfm", "csm", "sfm", "msfm", "ahm", pytest.param("avm", marks=LOCKS)]
)
@pytest.mark.parametrize("replicate", [2, 6])
def test_nobody_stays_pressed_to_the_wall_beside_a_waypoint(model, replicate):
    scenario = {
        "walkable": box(0, 0, 20, 10),
        "exits": {"e": box(0, 4, 1, 6)},
        "waypoints": {"w": "POINT (19 5)"},
        "groups": [{"area": box(2, 0, 10, 10), "count": 60, "journey": [{"to": "w", "wait": 5}]}],
    }
    result = run_one(calibrated(model), scenario, every=5, replicate=replicate)
    assert result.row["status"] == "finished"
    assert result.frames["x"].max() < 20 - 0.02


@every_model
def test_other_exits_do_not_bend_a_free_walker(model):
    halls = [(0, 0, 30, 20), (30, 9.1, 32, 10.9), (14, -2, 15.2, 0), (24.8, 20, 26, 22)]
    scenario = {
        "walkable": shapely.union_all([shapely.box(*hall) for hall in halls]).wkt,
        "exits": {
            "main": box(31.5, 8, 32, 12),
            "south": box(14, -2, 15.2, -1.5),
            "north": box(24.8, 21.5, 26, 22),
        },
        "groups": [walker(22.3, 10.8)],
    }
    assert walked(run_one(calibrated(model), scenario)) < 9.4


@pytest.mark.parametrize("model", ["csm", "ahm"])
def test_a_free_walker_cuts_the_corner(model):
    """Real people pass at a median of 0.4 m, and one in ten at 0.2 m (Hermes 2009)."""
    floor = shapely.box(-2.4, -2.4, 8, 0) | shapely.box(-2.4, 0, 0, 8)
    scenario = {"walkable": floor.wkt, "exits": {"e": box(-2.4, 7, 0, 8)}}
    frames = run_one(calibrated(model), scenario | {"groups": [walker(7, -1.2)]}).frames
    assert 0.2 < np.hypot(frames["x"], frames["y"]).min() < 0.5


WIDE_BODIES = {
    "gcfm": {"b_min": 0.4, "b_max": 0.4},
    "msfm": {"sway_width": 0.8, "sway_growth": 0},
    "sfm": {"radius": 0.4},
    "avm": {"radius": 0.4},
}


@every_model_but(cfm="its hard discs form an arch at the wide door")
def test_wide_bodies_take_the_door_that_they_fit(model):
    parts = [(0, 0, 10, 8), (10, 3.65, 12, 4.35), (-2, 3.4, 0, 4.6)]
    chairs = {"positions": [[7, 2], [7, 6], [3, 2], [3, 6]], "desired_speed": 0.7}
    scenario = {
        "walkable": shapely.union_all([shapely.box(*part) for part in parts]).wkt,
        "exits": {"narrow": box(11.5, 3, 12, 5), "wide": box(-2, 3, -1.5, 5)},
        "groups": [chairs | {"model": WIDE_BODIES.get(model, {"diameter": 0.8})}, walker(8, 4)],
    }
    people = run_one(calibrated(model), scenario, every=0).people
    assert people["exit"].tolist() == ["wide"] * 4 + ["narrow"]


@every_model
@pytest.mark.parametrize("preset", ["paper", "calibrated"])
def test_a_slow_walker_gets_through_a_gap_as_wide_as_the_widest_body(model, preset):
    wall = shapely.box(3, 0, 3.2, 1.73) | shapely.box(3, 2.27, 3.2, 4)
    scenario = {
        "walkable": (shapely.box(0, 0, 6, 4) - wall).wkt,
        "exits": {"e": box(5, 0, 6, 4)},
        "groups": [walker(1, 1, desired_speed=0.5)],
    }
    chosen = {"type": model} | ({"preset": preset} if preset == "calibrated" else {})
    assert run_one(chosen, scenario, every=0).row["status"] == "finished"
