"""Users' own geometry: its forms, its mistakes, and what can be placed and measured on it."""

import json

import numpy as np
import pytest
import shapely
from scipy import stats
from shapely.affinity import rotate, translate

import pedrun
from pedrun import InputError
from pedrun.world.walls import wall_rings
from support.cases import DATA, box, design_of, needs_data, run_one
from support.sweeps import command

ROOM = "POLYGON ((0 0, 20 0, 20 4, 0 4, 0 0), (9 1, 10 1, 10 2, 9 2, 9 1))"
BASE = {
    "walkable": ROOM,
    "exits": {"east": box(19, 0, 20, 4)},
    "groups": [{"positions": [[2, 1.4], [3, 3]]}],
}
LANE = {"walkable": box(0, 0, 20, 2), "exits": {"east": box(19, 0, 20, 2)}}
FEATURE = {"type": "Feature", "geometry": shapely.geometry.mapping(shapely.from_wkt(ROOM))}
WALKER = {"positions": [[1, 1]], "desired_speed": 1}


@pytest.mark.parametrize(
    "walkable",
    [
        shapely.from_wkt(ROOM).reverse().wkt,
        shapely.force_3d(shapely.from_wkt(ROOM), 3.5).wkt,
        shapely.from_wkt(ROOM).segmentize(0.3).wkt,
        ROOM.replace("20 0,", "20 0, 20 0,").lower(),
        f"GEOMETRYCOLLECTION ({ROOM}, {box(12, 0, 15, 4)})",
        FEATURE,
        json.dumps({"type": "FeatureCollection", "features": [FEATURE]}),
    ],
)
def test_other_forms_of_a_floor_give_the_same_walk(walkable):
    expected = run_one("gcfm", BASE, every=0).people["exit_time"]
    found = run_one("gcfm", BASE | {"walkable": walkable}, every=0).people["exit_time"]
    assert found.tolist() == pytest.approx(expected.tolist(), abs=1e-3)


def test_a_named_number_in_a_file_beside_the_scenario_can_be_swept(tmp_path):
    door = "5 ${2 - door / 2}, 7 ${2 - door / 2}, 7 ${2 + door / 2}, 5 ${2 + door / 2}"
    (tmp_path / "floor.wkt").write_text(f"POLYGON ((0 0, 5 0, {door}, 5 4, 0 4, 0 0))", "utf-16")
    scenario = {
        "type": "plan",
        "walkable_file": "floor.wkt",
        "numbers": {"door": 1},
        "exits": {"out": box(6.5, 0, 7, 4)},
        "groups": [{"area": box(0, 0, 4, 4), "density": 2.5}],
    }
    source = {
        "model": {"type": "csm"},
        "scenario": scenario,
        "sweep": {"scenario.numbers.door": [1, 2]},
    }
    (tmp_path / "mine.yaml").write_text(json.dumps(source))
    out = tmp_path / "out"
    assert command("run", tmp_path / "mine.yaml", "--preview", "--out", out).returncode == 0
    assert [path.name for path in out.glob("[!.]*")] == ["preview.png"]
    assert command("sweep", tmp_path / "mine.yaml", "--out", out).returncode == 0
    summary = pedrun.load(out)
    assert summary["agents"].tolist() == [40, 40]
    assert summary["flow"][1] > 1.4 * summary["flow"][0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"walkable": "POLYGON ((0 0, 20 4, 20 0, 0 4, 0 0))"}, "itself at (10.00, 2.00)"),
        ({"walkable": box(0, 0, 20000, 4000)}, "millimetres"),
        ({"walkable": "POLYGON ((0 0, 20 0"}, "not valid WKT"),
        ({"walkable": ROOM.replace("20 4", "20 ${__import__('os')}")}, "may hold only"),
        ({"walkable": ROOM.replace("20 4", "20 ${high}")}, "'high'"),
        ({"groups": [{"count": 1, "desired_speed": {"max": 1.5}}]}, "mean: is required"),
        ({"numbers": {"door": 1}}, "numbers.door: has no effect"),
        ({"exits": {"east": box(21, 0, 23, 4)}}, "exits.east: at (22.00, 2.00) lies outside"),
        (
            {"walkable": f"GEOMETRYCOLLECTION ({box(0, 0, 9, 4)}, {box(9.01, 0, 20, 4)})"},
            "out of reach from (2.00, 1.40)",
        ),
        (
            {
                "walkable": ROOM.replace("10 2, 9 2", "10 3.8, 9 3.8")
                .replace(" 1,", " 0.2,")
                .replace("9 1)", "9 0.2)")
            },
            "0.5 m wide",
        ),
        ({"groups": [{"positions": [[9.5, 1.5]]}]}, "(9.50, 1.50) is in a wall"),
        ({"groups": [{"positions": [[2, 2], [2, 2 + 1e-9]]}]}, "too near another"),
        (
            {"groups": [{"count": 100, "area": box(2, 1, 4, 3)}]},
            "100 people do not fit in 4 m2; about",
        ),
        ({"groups": [{"count": 1, "exit": "eats"}]}, "Did you mean 'east'"),
        ({"groups": [{"count": 1, "model": {"time_gap": 1}}]}, "groups.0.model.time_gap"),
    ],
)
def test_bad_geometry_is_refused_with_the_place(change, words):
    with pytest.raises(InputError) as caught:
        design_of({"model": {"type": "gcfm"}, "scenario": {"type": "plan"} | BASE | change})
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"walkable": f"GEOMETRYCOLLECTION ({ROOM}, {box(6, 0, 6.2, 3)})"}, "make it a hole"),
        ({"exits": {"east": box(8.95, 1.2, 12, 1.8)}}, "can also leave at (8.97, 1.50)"),
        ({"sources": [{"area": box(0, 0, 2, 2), "rate": 0.01, "stop": 40}]}, "rounds to 0"),
    ],
)
def test_what_is_seldom_meant_gets_a_note(change, words):
    plan = design_of({"model": {"type": "gcfm"}, "scenario": {"type": "plan"} | BASE | change})
    assert words in " ".join(plan.warnings)


def test_the_nearest_exit_is_the_nearest_on_foot():
    floor = shapely.box(0, 0, 20, 6) - shapely.box(3, 2.99, 20, 3.01)
    exits = {"behind the wall": box(14, 3.1, 16, 4), "on foot": box(5, 0, 6, 1)}
    scenario = {"walkable": floor.wkt, "exits": exits, "groups": [{"positions": [[15, 2.7]]}]}
    assert run_one("csm", scenario, every=0).people["exit"].tolist() == ["on foot"]


def test_weighted_exits_get_their_shares():
    exits = {"west": box(0, 0, 1, 4), "east": box(19, 0, 20, 4)}
    groups = [{"count": 40, "area": box(4, 0, 16, 4), "exit": {"west": 1, "east": 3}}]
    row = run_one("csm", BASE | {"exits": exits, "groups": groups}, every=0).row
    assert (row["exit.west.count"], row["exit.east.count"]) == (10, 30)


def test_zones_lines_and_areas_on_one_walker():
    places = {
        "zones": {"stairs": {"area": box(5, 0, 9, 2), "speed_factor": 0.5}},
        "lines": {"foot": "LINESTRING (5 0, 5 2)"},
        "areas": {"stairs": box(5, 0, 9, 2)},
    }
    result = run_one("csm", LANE | places | {"groups": [WALKER | {"delay": 3}]}, every=0)
    row = result.row
    assert row["evacuation_time"] == pytest.approx(3 + 14 + 4 / 0.5, abs=0.03)
    assert row["area.stairs.mean_speed"] == pytest.approx(0.5, abs=1e-3)
    assert row["area.stairs.density"] == pytest.approx(8 / 25 / 8, rel=0.01)
    assert row["area.stairs.max_density"] == pytest.approx(1 / 8)
    assert row["line.foot.crossings"] == 1
    assert result.people["start_time"].tolist() == [3]
    assert result.series.query("place == 'all'")["flow"].max() == 1
    late = run_one("csm", LANE | places | {"groups": [WALKER]}, every=0, time={"warmup": 15})
    assert late.row["area.stairs.max_density"] == 0


def test_a_long_wait_on_a_journey_is_kept_and_is_no_stall():
    journey = [{"to": "shop", "wait": 60}, "start"]
    waypoints = {"shop": box(10, 0.9, 10.2, 1.1), "start": {"at": "POINT (2 1)", "radius": 1}}
    lines = {"passed thrice": "LINESTRING (6 0, 6 2)"}
    scenario = LANE | {
        "waypoints": waypoints,
        "lines": lines,
        "groups": [WALKER | {"journey": journey}],
    }
    row = run_one("csm", scenario, every=0).row
    assert row["evacuation_time"] == pytest.approx(9 + 60 + 7.1 + 16, abs=0.3)
    assert row["line.passed thrice.crossings"] == 1


def test_evacuation_times_count_everyone_requested():
    source = {"area": box(1, 0.99, 1.01, 1.01), "rate": 0.5, "count": 20, "desired_speed": 1}
    row = run_one("csm", LANE | {"sources": [source]}, every=0).row
    times = row[["evacuation_time_50", "evacuation_time_95", "evacuation_time"]].tolist()
    assert times == pytest.approx([18 + 18, 36 + 18, 38 + 18], abs=0.03)
    assert (row["backlog"], row["flow"]) == (0, pytest.approx(0.5, rel=1e-3))
    cut = run_one("csm", LANE | {"sources": [source]}, every=0, time={"limit": 37}).row
    assert cut["status"] == "timeout"
    assert np.isnan([cut["evacuation_time_95"], cut["evacuation_time"]]).all()


def test_a_group_has_its_own_model_parameters():
    def exit_time(tau):
        groups = [WALKER | {"model": {"tau": tau}}, {"positions": [[15, 1]]}]
        return run_one("sfm", LANE | {"groups": groups}, every=0).people["exit_time"][0]

    assert exit_time(1.5) - exit_time(0.5) == pytest.approx(1.0, abs=0.03)


@pytest.mark.parametrize(
    ("delay", "expected"),
    [
        ({"distribution": "uniform", "min": 10, "max": 100}, stats.uniform(10, 90)),
        ({"distribution": "normal", "mean": 20, "sd": 20}, stats.truncnorm(-1, np.inf, 20, 20)),
        (
            {"distribution": "lognormal", "mean": 30, "sd": 30},
            stats.lognorm(np.log(2) ** 0.5, scale=30 / 2**0.5),
        ),
    ],
)
def test_delays_and_speeds_follow_their_distributions(delay, expected):
    scenario = {"walkable": box(0, 0, 50, 50), "exits": {"out": box(49, 0, 50, 1)}}
    scenario |= {"groups": [{"count": 3000, "delay": delay}]}
    people = run_one("csm", scenario, every=0, time={"limit": 0.01}).people
    assert stats.kstest(people["start_time"], expected.cdf).pvalue > 0.01
    assert (
        stats.kstest(people["desired_speed"], stats.truncnorm(-3, 3, 1.34, 0.26).cdf).pvalue > 0.01
    )


def test_routes_use_a_doors_whole_width():
    def flow(direction):
        scenario = {"type": "bottleneck", "width": 2.4, "direction": direction}
        return np.mean(
            [run_one("csm", scenario, every=0, replicate=k).row["flow"] for k in range(4)]
        )

    assert flow("field") > 0.95 * flow("parallel") > 1.2 * flow("centre")


@pytest.mark.parametrize(
    "move",
    [lambda s: rotate(s, 37, (0, 0)), lambda s: translate(s, 400_000, 5_600_000)],
    ids=["turned", "on a map"],
)
def test_a_turned_or_moved_plan_takes_as_long(move):
    floor = shapely.box(0, 0, 8, 8) | shapely.box(8, 3.4, 12, 4.6) | shapely.box(10.8, 3.4, 12, 9)

    def times(change):
        scenario = {
            "walkable": change(floor).wkt,
            "exits": {"out": change(shapely.box(10.8, 8, 12, 9)).wkt},
            "groups": [{"area": change(shapely.box(0, 0, 7, 8)).wkt, "count": 60}],
        }
        results = [run_one("csm", scenario, replicate=k, every=1 * (k == 0)) for k in range(8)]
        assert results[0].stays_inside()
        steps = results[0].frames.query("id == 0")[["x", "y"]].diff().abs()
        assert steps.max(axis=None) < 0.025  # millimetres survive the map's millions
        return np.array([result.row["evacuation_time"] for result in results])

    plain, moved = times(lambda shape: shape), times(move)
    assert abs(moved.mean() - plain.mean()) < 2 * plain.std(ddof=1)


REAL = {
    "BUW": [box(8.48, 8.44, 10, 10), box(57, 39, 58.56, 40.51), box(57, 8.44, 58.56, 11.44)],
    "aknz_evac": [
        box(500, 1670, 525, 1684),
        box(760, 1675, 780, 1687),
        box(890, 1938, 905, 1950),
        box(715, 1955, 750, 1970),
    ],
}


@needs_data
@pytest.mark.parametrize("name", REAL)
def test_a_thousand_people_leave_a_real_plan(name):
    scenario = {
        "walkable_file": str(DATA / "plans" / f"{name}.wkt"),
        "exits": {f"exit {k}": shape for k, shape in enumerate(REAL[name])},
        "groups": [{"count": 1000}],
    }
    result = run_one({"type": "csm", "preset": "calibrated"}, scenario, every=20)
    assert (result.row["status"], result.row["agents_out"]) == ("finished", 1000)
    assert shapely.contains_xy(result.walkable, result.frames["x"], result.frames["y"]).all()


def test_a_finely_drawn_curve_is_cheap_and_still_holds_people():
    floor = shapely.box(0, 0, 20, 4) - shapely.Point(10, 2).buffer(1.4, quad_segs=500)
    groups = [{"area": box(0, 0, 6, 4), "count": 60, "desired_speed": 3}]
    scenario = BASE | {"type": "plan", "walkable": floor.wkt, "groups": groups}
    result = run_one({"type": "gcfm", "wall_eta": 0}, scenario, time={"dt": 0.1, "limit": 20})
    assert result.row["wall_contacts"] > 0
    assert result.stays_inside()
    assert sum(map(len, wall_rings(floor)[0])) < 50
