"""Levels and stairs."""

import json
import math

import numpy as np
import pyarrow.parquet as pq
import pytest
import shapely
from shapely.affinity import rotate

from pedrun.engine.outcome import perform
from support.buildings import CSM, alone, calibrated, line, one_flight, run, stair, union
from support.cases import box, design_of, every_model
from towers import tower


def stored(scenario, path, model=CSM, every=10, threads=1, **sections):
    (one,) = design_of({"model": model, "scenario": {"type": "plan"} | scenario, **sections})
    outcome = perform(one, path, every, threads)
    table = pq.read_table(path)
    return outcome, table.to_pandas(), json.loads(table.schema.metadata[b"building"])


@pytest.mark.parametrize("down", [True, False], ids=["down", "up"])
@every_model
def test_ten_metres_of_slope_at_the_set_speed(model, down):
    """Tests 2 and 3 of RiMEA and IMO. In plan, that is 0.8 m/s on the same floor laid flat."""
    speeds = {"stairs": {"speed_down" if down else "speed_up": 1.0}, "desired_speed": 0.8}
    scenario = one_flight(alone(7 if down else 21, 5) | speeds, 2, down, run=8, rise=6)
    result = run(scenario, calibrated(model))
    walked = result.row["evacuation_time"] - result.row["stair.s.first_use"]
    assert walked == pytest.approx(4 / 0.8, rel=0.03)
    level = {"walkable": union((0, 0, 10, 10), (10, 4, 18, 6), (18, 0, 28, 10))}
    level["exits"] = {"out": box(22, 0, 23, 10)}
    flat = run(level | {"groups": [alone(7, 5, desired_speed=0.8)]}, calibrated(model))
    assert result.row["evacuation_time"] == pytest.approx(flat.row["evacuation_time"], abs=0.3)


@pytest.mark.parametrize(
    ("degrees", "down", "speed"),
    [
        (32, True, 0.67),
        (32, False, 0.51),
        (27, True, 0.77),
        (27, False, 0.57),
        (29.5, True, 0.72),
        (13.5, False, (1.34 + 0.57) / 2),
        # On a steeper stair, the speed along the slope is that at 32 degrees.
        (45, True, 0.67 / math.cos(math.radians(32)) * math.cos(math.radians(45))),
        (55, False, 0.51 / math.cos(math.radians(32)) * math.cos(math.radians(55))),
    ],
)
def test_default_speeds_are_those_of_fruin(degrees, down, speed):
    walker = alone(7 if down else 18, 5, desired_speed=1.34)
    scenario = one_flight(walker, 2, down, rise=5 * math.tan(math.radians(degrees)))
    scenario["areas"] = {"flight": {"area": box(10, 0, 15, 10), "level": "s"}}
    scenario["lines"] = {"top": {"line": line(10, 0, 10, 10), "level": "s"}}
    row = run(scenario).row
    assert row["area.flight.mean_speed"] == pytest.approx(speed, rel=0.01)
    assert row["line.top.crossings"] == 1


@pytest.mark.parametrize("width", [1.2, 2.0])
@every_model
def test_a_stair_passes_about_one_person_a_second_and_metre(model, width, request):
    if model == "msfm":
        reason = "the model's own flow is below the stair's capacity"
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    crowd = {"count": round(60 * width)}
    up = one_flight(crowd, width, down=False)
    down, up = (run(s, calibrated(model)).row for s in (one_flight(crowd, width), up))
    assert 0.85 <= down["stair.s.flow"] / width <= 1.15
    if (model, width, up["status"]) == ("cfm", 1.2, "stalled"):
        pytest.xfail("its hard discs can form a lasting arch in a standing queue")
    assert up["stair.s.flow"] < down["stair.s.flow"]


def test_a_group_has_its_own_flow_on_stairs():
    row = run(one_flight({"count": 60, "stairs": {"flow_down": 0.5}})).row
    assert row["stair.s.flow"] == pytest.approx(0.5 * 1.2, rel=0.06)


def test_both_directions_share_a_stairs_capacity():
    """A flight of 10 m takes one person in 5 s. They start in two lanes, and pass at one speed."""
    use = {"flow_down": 0.02, "flow_up": 0.02, "speed_down": 1, "speed_up": 1}
    scenario = one_flight({}, 10)
    scenario["exits"]["top"] = {"area": box(5, 0, 6, 10), "level": "upper"}
    scenario["groups"] = [
        {"positions": [[x, y + k] for k in (1, 2, 3, 4)], "level": level, "exit": goal}
        | {"stairs": use}
        for x, y, level, goal in ((9, 0, "upper", "out"), (16, 5, "lower", "top"))
    ]
    # The first of seven gaps is shorter by the 2 s that were saved.
    assert run(scenario).row["stair.s.flow"] == pytest.approx(7 / (7 * 5 - 2), rel=0.02)


def test_two_seconds_of_a_stairs_capacity_are_saved_for_people_side_by_side():
    group = {"positions": [[9, 1 + k] for k in range(6)], "desired_speed": 1}
    people = run(one_flight(group | {"stairs": {"flow_down": 0.1}}, 10)).people
    times = np.sort(people["exit_time"])
    assert times - times[0] == pytest.approx([0, 0, 0, 1, 2, 3], abs=0.1)


def test_a_stair_counts_only_those_who_walk_its_whole_length():
    scenario = one_flight(alone(9, 5, exit="out"))
    scenario["exits"]["back"] = {"area": box(0, 0, 1, 10), "level": "upper"}
    scenario["doors"] = {
        "top": {"level": "s", "line": line(11, 4, 11, 6)},
        "foot": {"level": "s", "line": line(14, 4, 14, 6), "close": 5},
    }
    row = run(scenario).row
    assert [row[f"{k}.count"] for k in ("door.top", "stair.s", "exit.back")] == [1, 0, 1]


def test_a_group_can_be_barred_from_stairs():
    scenario = one_flight({})
    scenario["levels"]["upper"]["walkable"] = box(-20, 0, 10, 10)
    scenario["exits"]["ramp"] = {"area": box(-20, 0, -19, 10), "level": "upper"}
    scenario["groups"] = [alone(8, 7, level="upper"), alone(8, 3, level="upper", stairs=False)]
    assert run(scenario).people["exit"].tolist() == ["out", "ramp"]


@every_model
def test_nobody_acts_through_a_floor(model):
    """A crowd stands under the flight and under the upper floor."""
    scenario = one_flight(alone(2, 5))
    scenario["levels"]["lower"]["walkable"] = union((0, 0, 25, 10), without=[(14, 4.4, 15, 5.6)])
    scenario["zones"] = {"slow": {"area": box(0, 0, 12, 10), "speed_factor": 0.2}}
    scenario["exits"]["below"] = box(4, 0, 5, 10)
    scenario["lines"], scenario["areas"] = {"l": line(7, 0, 7, 10)}, {"a": box(0, 0, 3, 10)}
    scenario["groups"][0]["exit"] = "out"
    below = {"area": box(6, 3, 11, 7), "count": 25, "desired_speed": 0}
    empty, full = (
        run(scenario | {"groups": scenario["groups"] + more}, calibrated(model))
        for more in ([], [below])
    )
    assert full.people["exit_time"][0] == pytest.approx(empty.people["exit_time"][0], abs=1e-3)
    assert (empty.row["line.l.crossings"], empty.row["area.a.density"]) == (0, 0)
    assert empty.people["exit"][0] == "out"
    assert empty.row["evacuation_time"] < 8 + 5 / 0.5 + 4 + 2


@pytest.mark.parametrize("down", [True, False], ids=["down", "up"])
def test_people_keep_their_headway_across_the_ends_of_a_stair(down):
    """In csm, someone who follows at v keeps the distance l + v T (Tordeux et al. 2016)."""
    sign, x = (1, 8) if down else (-1, 17)
    scenario = one_flight({}, 2, down, run=5, rise=3.75)
    level = scenario["groups"][0]["level"]
    scenario["groups"] = [
        alone(x, 5, level=level, desired_speed=0.4, stairs={"speed_down": 0.5, "speed_up": 0.5}),
        alone(x - 0.7 * sign, 5, level=level, stairs={"speed_down": 2, "speed_up": 2}),
    ]
    model = {"type": "csm", "diameter": 0.3, "time_gap": 1.0, "noise": 0}
    xs = (
        run(scenario, model, every=5).frames.pivot(index="frame", columns="id", values="x").dropna()
    )
    assert np.allclose(sign * (xs[0] - xs[1]), 0.7, atol=0.02)


@every_model
def test_a_tower_empties_and_everyone_stays_on_floors_and_flights(model, tmp_path):
    outcome, frames, building = stored(tower(3, 25), tmp_path / "t.parquet", calibrated(model), 1)
    row, parts = outcome.row, building["levels"] + building["stairs"]
    assert row["status"] == "finished"
    assert row["stair.west 2a.count"] + row["stair.east 2a.count"] == 25
    assert row["stair.west 1b.count"] + row["stair.east 1b.count"] == 50
    for level, own in frames.groupby("level"):
        floor = shapely.from_wkt(parts[level]["walkable_area"]).buffer(1e-4)
        assert shapely.contains_xy(floor, own["x"], own["y"]).all()
        if "elevation" in parts[level]:
            assert (own["z"] == parts[level]["elevation"]).all()
    steps = frames.groupby("id")[["x", "z"]].diff().dropna().abs()
    assert (steps["z"] <= 1.5 / 2.5 * steps["x"] + 1e-4).all()


def test_a_turned_building_takes_the_same_time():
    def turned(value):
        if isinstance(value, dict):
            return {key: turned(item) for key, item in value.items()}
        is_shape = isinstance(value, str) and value.startswith(("POLY", "LINE"))
        return rotate(shapely.from_wkt(value), 37, (7, 8)).wkt if is_shape else value

    scenario = tower(3, 0) | {"groups": [alone(7, 8, level="f2")]}
    times = [run(s, "csm").row["evacuation_time"] for s in (scenario, turned(scenario))]
    assert times[1] == pytest.approx(times[0], rel=0.01)


def test_a_quarter_turn_and_a_journey_over_three_levels():
    scenario = {
        "levels": {
            "ground": {"elevation": 0, "walkable": box(0, 0, 6, 4)},
            "landing": {"elevation": 1.5, "walkable": box(4.5, 6.5, 6, 8)},
            "first": {"elevation": 3, "walkable": box(-4, 6.5, 2, 8)},
        },
        "stairs": {
            "a": stair("landing", (4.5, 6.5, 6, 6.5), "ground", (4.5, 4, 6, 4)),
            "b": stair("first", (2, 6.5, 2, 8), "landing", (4.5, 6.5, 4.5, 8)),
        },
        "waypoints": {"desk": {"at": "POINT (-3 7.2)", "level": "first"}},
        "exits": {"out": line(0, 1, 0, 3)},
        "sources": [{"area": box(1, 0, 3, 2), "rate": 0.02, "count": 2, "journey": ["desk"]}],
    }
    result = run(scenario, every=10)
    assert (result.row["status"], result.row["stair.b.count"]) == ("finished", 2)
    assert result.frames.groupby("id")["z"].agg(["max", "last"]).values.tolist() == [[3, 0]] * 2


def test_threads_do_not_change_a_building(tmp_path):
    scenario = tower(5, 400, length=40, exit_choice="quickest")
    scenario["exits"]["side"] = {
        "area": line(18, 12, 20, 12),
        "level": "f2",
        "close": 4,
        "max_flow": 1,
    }
    one, two = (
        stored(scenario, tmp_path / f"{threads}.parquet", threads=threads, time={"limit": 8})[1]
        for threads in (1, 2)
    )
    assert one["level"].nunique() > 10
    assert one.equals(two)


@pytest.mark.xfail(reason="after five turns it passes 0.6 to 0.7 per second and metre", strict=True)
@pytest.mark.parametrize("width", [1.2, 2.0])
def test_a_stair_that_turns_at_landings_passes_as_many_as_a_straight_one(width):
    """Everyone comes from the top, so the crowd turns five times and never merges."""
    scenario = tower(4, round(150 * width), length=30, width=width)
    scenario["groups"] = scenario["groups"][-1:]
    row = run(scenario, {"type": "ahm"}).row
    for side in ("west", "east"):
        assert 0.85 <= row[f"stair.{side} 1b.flow"] / width <= 1.15


@pytest.mark.parametrize("width", [1.2, 2.0])
def test_a_crowd_uses_both_halves_of_the_flight_after_a_landing(width):
    """Shortest paths would all touch the newel. An even crowd has half of its people outside."""
    scenario = tower(2, round(150 * width), length=30, width=width)
    frames = run(scenario, {"type": "ahm"}, every=10).frames
    flight = len(scenario["levels"]) + list(scenario["stairs"]).index("west 1b")
    from_newel = frames[frames["level"] == flight].groupby("id")["y"].mean() - (1 + width)
    assert (from_newel > width / 2).mean() == pytest.approx(0.5, abs=0.2)
