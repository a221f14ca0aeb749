"""Doors and exits that open, close and cap the flow."""

import numpy as np
import pytest

from support.buildings import alone, calibrated, line, run, union
from support.cases import box, design_of, every_model, every_model_but
from towers import tower

GATE = {
    "walkable": union((0, 0, 8, 6), (8, 2.6, 9.5, 3.4), (9.5, 0, 13, 6)),
    "exits": {"out": box(12, 0, 13, 6)},
    "groups": [{"area": box(0, 0, 6, 6), "count": 15}],
}
ACROSS = line(8.75, 2.6, 8.75, 3.4)
# Two rooms, with a door near y = 2 and another near y = 10.
ROOMS = {
    "walkable": union((0, 0, 8, 12), (8, 1, 8.2, 3), (8, 9, 8.2, 11), (8.2, 0, 14, 12)),
    "exits": {"out": box(13, 0, 14, 3)},
    "groups": [{"area": box(0, 0, 7, 4), "count": 20}],
}
NEAR, FAR = line(8.1, 1, 8.1, 3), line(8.1, 9, 8.1, 11)
HALL = {"walkable": box(0, 0, 20, 6), "groups": [{"area": box(2, 0, 7, 6), "count": 20}]}
WEST = {"area": box(0, 2, 0.5, 4), "wall": line(0, 2, 0, 4)}
either_exit = pytest.mark.parametrize("west", WEST.values(), ids=WEST)


def hall(west, **keys):
    return HALL | {"exits": {"west": {"area": west} | keys, "east": line(20, 2, 20, 4)}}


@every_model_but(avm="its people block each other before the gate, which then stands idle")
def test_a_gate_serves_one_person_in_five_seconds(model):
    if model == "cfm":
        pytest.skip("its hard discs form a lasting arch when a queue stands at a gap of 0.8 m")
    scenario = GATE | {"doors": {"gate": {"line": ACROSS, "max_flow": 0.2}}}
    scenario |= {"lines": {"behind": line(8.8, 2.6, 8.8, 3.4)}}
    for seed in range(8):
        row = run(scenario, calibrated(model), seed=seed).row
        assert (row["status"], row["door.gate.count"]) == ("finished", 15)
        assert row["door.gate.flow"] == pytest.approx(0.2, rel=0.02)
        assert row["line.behind.flow"] == pytest.approx(0.2, rel=0.02)


@every_model
def test_people_wait_for_a_door_that_opens_late(model):
    scenario = ROOMS | {
        "doors": {"near": {"line": NEAR, "open": 25}, "far": {"line": FAR, "close": 0}}
    }
    result = run(scenario, calibrated(model), every=5, time={"stall": 10})
    assert (result.row["status"], result.row["door.near.count"]) == ("finished", 20)
    assert 25 <= result.row["door.near.first_use"] < 27
    early = (
        result.frames["frame"] < 25 / result.row["simulated_time"] * result.frames["frame"].max()
    )
    assert 7.5 < result.frames["x"][early].max() < 8.1
    assert result.stays_inside()


@every_model
def test_people_take_another_door_when_theirs_closes(model):
    row = run(
        ROOMS | {"doors": {"near": {"line": NEAR, "close": 4}, "far": FAR}}, calibrated(model)
    ).row
    assert row["status"] == "finished"
    assert row["door.near.last_use"] <= 4 < row["door.far.first_use"]
    assert 0 < row["door.near.count"] == 20 - row["door.far.count"] < 20


def test_people_who_are_shut_in_stand_still_and_are_reported():
    doors = {"near": {"line": NEAR, "close": 0}, "far": {"line": FAR, "close": 0}}
    result = run(ROOMS | {"doors": doors}, time={"stall": 5})
    assert result.row["status"] == "stalled"
    assert result.row["reason"].startswith("closed doors or exits leave 20 with no way")
    assert (result.people["end_x"] - result.people["start_x"]).abs().max() < 0.1


def test_an_open_door_only_counts():
    plain = run(ROOMS | {"lines": {"near": NEAR}})
    counted = run(ROOMS | {"doors": {"near": NEAR}})
    assert counted.people["exit_time"].equals(plain.people["exit_time"])
    assert counted.row["door.near.flow"] == pytest.approx(plain.row["line.near.flow"])


def test_first_and_last_use_are_the_times_of_a_steady_walk():
    corridor = {"walkable": box(0, 0, 12, 4), "exits": {"out": box(11, 0, 12, 4)}}
    corridor |= {"doors": {"d": line(7, 0, 7, 4)}, "groups": [alone(5, 2), alone(1, 2)]}
    row = run(corridor, {"type": "csm"}).row
    found = [
        row[f"{at}.{k}"] for at in ("door.d", "exit.out") for k in ("first_use", "last_use", "flow")
    ]
    assert found == pytest.approx([2, 6, 0.25, 6, 10, 0.25], abs=0.01)


def test_a_slow_gate_is_no_stall():
    scenario = GATE | {"doors": {"g": {"line": ACROSS, "max_flow": 0.05}}}
    row = run(scenario | {"groups": [{"area": box(0, 0, 6, 6), "count": 3}]}, time={"stall": 5}).row
    assert row["status"] == "finished"
    assert row["door.g.flow"] == pytest.approx(0.05, rel=0.02)


@every_model
def test_a_cap_with_spare_capacity_slows_nobody(model):
    scenario = GATE | {"groups": [alone(2, 3)]}
    capped = scenario | {"doors": {"g": {"line": ACROSS, "max_flow": 0.2}}}
    free, found = (run(s, calibrated(model)).row["evacuation_time"] for s in (scenario, capped))
    assert found == pytest.approx(free, abs=0.11)


@either_exit
@pytest.mark.parametrize("own", [{}, {"exit": "west"}], ids=["nearest", "assigned"])
def test_a_blocked_exit_is_not_used(west, own):
    row = run(hall(west, close=0) | {"groups": [HALL["groups"][0] | own]}).row
    assert (row["status"], row["exit.west.count"], row["exit.east.count"]) == ("finished", 0, 20)
    assert np.isnan(row["exit.west.first_use"])


@either_exit
def test_an_exit_that_closes_sends_the_rest_elsewhere(west):
    row = run(hall(west, close=5)).row
    assert row["status"] == "finished"
    assert 0 < row["exit.west.count"] < 20
    # Those who have passed a door in a wall still walk its passage of 1.5 m.
    assert row["exit.west.last_use"] <= (5 if west == WEST["area"] else 8)


@either_exit
def test_an_exit_opens_late_and_caps_the_flow(west):
    exits = {"west": {"area": west, "open": 40, "max_flow": 0.25}}
    row = run(HALL | {"exits": exits}).row
    assert row["status"] == "finished"
    assert 40 <= row["exit.west.first_use"] < 43
    assert row["exit.west.flow"] == pytest.approx(0.25, rel=0.02)


@every_model
def test_one_line_across_several_gates_shares_its_cap(model):
    row = run(
        ROOMS
        | {
            "doors": {"bank": {"line": line(8.1, 0, 8.1, 12), "max_flow": 0.5}},
            "groups": [{"area": box(4, 0, 7, 12), "count": 40}],
            "exits": {"out": box(13, 0, 14, 12)},
        },
        calibrated(model),
    ).row
    assert row["door.bank.count"] == 40
    assert row["door.bank.flow"] == pytest.approx(0.5, rel=0.02)


def test_an_exit_or_a_door_that_is_only_a_shape_can_be_blocked_in_a_sweep():
    plan = {"type": "plan", "doors": {"gate": ACROSS}} | GATE
    source = {"model": calibrated("csm"), "scenario": plan}
    changes = {"scenario.exits.out.close": [0, None], "scenario.doors.gate.max_flow": 0.2}
    points = [point.settings.scenario for point in design_of(source, changes).points]
    assert [(own.exits["out"].area, own.exits["out"].close) for own in points] == [
        (GATE["exits"]["out"], 0),
        (GATE["exits"]["out"], None),
    ]
    assert (points[0].doors["gate"].line, points[0].doors["gate"].max_flow) == (ACROSS, 0.2)


@pytest.mark.parametrize("x", [7.96, 7.98, 8, 8.02])
def test_a_door_just_in_front_of_an_opening_closes_it(x):
    door = {"line": line(x, 2.6, x, 3.4), "open": 30}
    row = run(GATE | {"doors": {"gate": door}}).row
    assert (row["status"], row["door.gate.count"]) == ("finished", 15)
    assert 30 <= row["door.gate.first_use"] < 32


@pytest.mark.parametrize("choice", ["nearest", "quickest"])
@pytest.mark.parametrize("close", [0, 15])
def test_a_door_on_a_flight_sends_people_to_the_other_stair(close, choice):
    scenario = tower(2, 80, exit_choice=choice)
    scenario["doors"] = {"smoke": {"level": "west 1a", "line": line(3, 1, 3, 2.2), "close": close}}
    row = run(scenario, {"type": "ahm"}).row
    passed = row["door.smoke.count"]
    assert (row["status"], row["stair.west 1b.count"]) == ("finished", passed)
    assert row["stair.east 1b.count"] == 80 - passed
    assert 0 < row["door.smoke.last_use"] <= close if close else passed == 0


@pytest.mark.parametrize("name", ["T0.01", "01", "1", "a.close"])
def test_an_exit_is_swept_by_any_name(name):
    scenario = hall(line(0, 2, 0, 4)) | {"type": "plan", "groups": [alone(3, 3)]}
    scenario["exits"][name] = scenario["exits"].pop("west")
    key, source = f"scenario.exits.{name}.close", {"model": {"type": "csm"}, "scenario": scenario}
    points = [
        *design_of(source | {"sweep": {key: [0, 5]}}).points,
        *design_of(source, {key: 7}).points,
    ]
    assert [point.settings.scenario.exits[name].close for point in points] == [0, 5, 7]
