"""Who may pass a door, an exit or a stair, which way, when, and how many."""

import numpy as np
import pytest

import pedrun
from pedrun.errors import InputError
from support.buildings import alone, calibrated, line, one_flight, run, stair, union
from support.cases import box, design_of, every_model

CORRIDOR = {"walkable": box(0, 0, 30, 3), "exits": {"out": line(30, 0, 30, 3)}}
MIDDLE = line(15, 0, 15, 3)
# Two rooms, with a door near y = 2 and another near y = 10.
ROOMS = {
    "walkable": union((0, 0, 8, 12), (8, 1, 8.2, 3), (8, 9, 8.2, 11), (8.2, 0, 14, 12)),
    "exits": {"out": box(13, 0, 14, 3)},
}
NEAR, FAR = line(8.1, 1, 8.1, 3), line(8.1, 9, 8.1, 11)
LEFT = box(0, 0, 7, 4)
TWO_STAIRS = {
    "levels": {
        "g": {"elevation": 0, "walkable": box(16, 0, 26, 12)},
        "u": {"elevation": 3.4, "walkable": box(0, 0, 10, 12)},
    },
    "stairs": {
        "near": stair("u", (10, 2, 10, 3.5), "g", (16, 2, 16, 3.5)),
        "far": stair("u", (10, 8, 10, 10), "g", (16, 8, 16, 10)),
    },
    "exits": {"low": {"line": line(26, 1, 26, 4)}},
}
REFUGE = one_flight({"name": "staff", "count": 40})
REFUGE["exits"]["refuge"] = {"level": "upper", "area": box(8.6, 7, 10, 7.9)}
REFUGE["groups"].append({"name": "wheelchair", "level": "upper", "count": 2, "stairs": False})


def changed(scenario, section, name, keys):
    return scenario | {section: scenario[section] | {name: scenario[section][name] | keys}}


def with_near_and_far(kind, rules, *groups):
    """A plan in which the shortest way leads through `near`, and another through `far`."""
    if kind == "stair":
        own = [{"level": "u", "area": box(3, 0, 9, 5)} | group for group in groups]
        return changed(TWO_STAIRS, "stairs", "near", rules) | {"groups": own}
    plan = ROOMS | {"groups": [{"area": LEFT} | group for group in groups]}
    if kind == "door":
        return plan | {"doors": {"near": {"line": NEAR} | rules, "far": FAR}}
    near = {"area": box(0, 0, 1.5, 0.4) if kind == "exit area" else line(0, 0, 1.5, 0)}
    return plan | {"exits": {"near": near | rules, "far": line(14, 10, 14, 12)}}


def counts(row, kind):
    return tuple(row[f"{kind.split()[0]}.{name}.count"] for name in ("near", "far"))


def notes(scenario):
    return design_of({"model": {"type": "ahm"}, "scenario": {"type": "plan"} | scenario}).warnings


every_kind = pytest.mark.parametrize("kind", ["door", "stair", "exit area", "exit door"])
both_choices = pytest.mark.parametrize("choice", ["nearest", "quickest"])


@every_kind
@every_model
def test_a_connection_closes_at_its_capacity(kind, model):
    row = run(with_near_and_far(kind, {"capacity": 7}, {"count": 15}), calibrated(model)).row
    assert (row["status"], *counts(row, kind)) == ("finished", 7, 8)


@every_kind
@both_choices
def test_a_connection_is_only_for_its_groups(kind, choice):
    groups = [{"name": name, "count": n, "exit_choice": choice} for name, n in (("a", 3), ("b", 9))]
    row = run(with_near_and_far(kind, {"for": "a"}, *groups)).row
    assert (row["status"], *counts(row, kind)) == ("finished", 3, 9)


@every_kind
@pytest.mark.parametrize("rules", [{"capacity": 0}, {"close": 0}, {"closed": [[0, 500]]}])
def test_a_connection_that_is_closed_is_not_used_while_another_is_open(kind, rules):
    assert counts(run(with_near_and_far(kind, rules, {"count": 6})).row, kind) == (0, 6)


@every_kind
def test_max_flow_caps_any_connection(kind):
    row = run(with_near_and_far(kind, {"max_flow": 0.2}, {"count": 12, "desired_speed": 1.3})).row
    assert counts(row, kind) == (12, 0)
    assert row[f"{kind.split()[0]}.near.flow"] == pytest.approx(0.2, rel=0.05)


@every_model
@pytest.mark.parametrize("rules", [{"closed": [[10, 40]]}, {"close": 10, "open": 40}])
def test_a_door_closes_and_opens_again(rules, model):
    plan = CORRIDOR | {"doors": {"d": {"line": MIDDLE} | rules}}
    result = run(plan | {"groups": [{"count": 30, "area": box(0, 0, 14, 3)}]}, calibrated(model), 1)
    frames, row = result.frames, result.row
    times = frames[frames["x"] > 15].groupby("id")["frame"].min() / frames["frame"].max()
    times *= row["simulated_time"]
    assert (row["status"], row["door.d.count"]) == ("finished", 30)
    assert (times < 10).any() and (times > 40).any() and not times.between(10.2, 39.9).any()


def test_spans_add_to_open_and_close_in_any_order():
    rules = {"open": 4, "closed": [[20, 30], [8, 12], [3, 6], [25, 35]], "close": 50}
    plan = CORRIDOR | {"doors": {"d": {"line": MIDDLE} | rules}}
    for delay, passes in ((0, 6), (6, 7), (9, 12), (22, 35), (40, 41)):
        row = run(plan | {"groups": [alone(14, 1.5, delay=delay)]}).row
        assert row["door.d.first_use"] == pytest.approx(passes, abs=0.2)
    assert run(plan | {"groups": [alone(14, 1.5, delay=50)]}).row["status"] == "stalled"


@every_model
@both_choices
def test_a_one_way_door_is_passed_from_one_side(choice, model):
    doors = {"near": {"line": NEAR, "from": "POINT (0 50)"}, "far": FAR}
    exits = {"east": box(13, 0, 14, 3), "west": box(0, 0, 1, 3)}
    groups = [
        {"area": area, "count": count, "exit": goal, "exit_choice": choice}
        for area, count, goal in ((box(2, 0, 7, 4), 5, "east"), (box(9, 0, 12, 4), 8, "west"))
    ]
    row = run(ROOMS | {"doors": doors, "exits": exits, "groups": groups}, calibrated(model)).row
    assert (row["status"], *counts(row, "door")) == ("finished", 5, 8)


@pytest.mark.parametrize(
    "rule",
    [{"direction": "up"}, {"from": "POINT (20 50)"}, None],
    ids=["direction", "from", "door"],
)
def test_a_one_way_stair_is_taken_in_one_direction(rule):
    plan = changed(TWO_STAIRS, "stairs", "near", rule or {})
    if rule is None:
        plan["doors"] = {"d": {"level": "near", "line": line(13, 2, 13, 3.5), "direction": "up"}}
    plan["exits"] = plan["exits"] | {"high": {"level": "u", "line": line(0, 1, 0, 4)}}
    plan["groups"] = [
        {"level": "u", "area": box(0, 0, 5, 5), "count": 9, "exit": "low"},
        {"level": "g", "area": box(21, 0, 26, 5), "count": 4, "exit": "high"},
    ]
    row = run(plan).row
    assert (row["status"], *counts(row, "stair")) == ("finished", 4, 9)


def test_an_exit_across_the_floor_is_taken_from_one_side():
    exits = CORRIDOR["exits"] | {"middle": {"line": MIDDLE, "from": "POINT (0 0)"}}
    result = run(CORRIDOR | {"exits": exits, "groups": [alone(13, 1), alone(17, 1)]})
    assert list(result.people["exit"]) == ["middle", "out"]


def test_a_crowd_pushes_nobody_through_a_one_way_door_into_a_dead_end():
    plan = {"walkable": union((0, 0, 8, 3), (6, 3, 8, 6)), "exits": {"out": line(8, 2, 8, 2.8)}}
    plan |= {"doors": {"trap": {"line": line(6, 3, 8, 3), "from": "POINT (7 0)"}}}
    plan |= {"groups": [{"count": 50, "area": box(0, 0, 8, 3)}]}
    two_way = run(plan | {"doors": {"trap": line(6, 3, 8, 3)}}).row
    assert two_way["door.trap.count"] > 0
    assert run(plan).row[["status", "door.trap.count"]].tolist() == ["finished", 0]


def test_people_on_a_stair_that_closes_walk_off_it():
    plan = changed(one_flight(alone(9, 5)), "stairs", "s", {"close": 3})
    assert run(plan).row[["status", "stair.s.count"]].tolist() == ["finished", 1]


@every_model
def test_people_take_the_nearest_of_the_exits_that_they_know(model):
    exits = {"a": line(0, 2, 0, 4), "b": line(40, 2, 40, 4), "staff": line(19, 0, 20, 0)}
    plan = {"walkable": box(0, 0, 40, 6), "exits": exits}
    people = run(plan | {"groups": [{"count": 30, "exit": ["a", "b"]}]}, calibrated(model)).people
    clear = (people["start_x"] - 20).abs() > 1
    assert (people["exit"] == np.where(people["start_x"] < 20, "a", "b"))[clear].all()
    assert set(people["exit"]) == {"a", "b"}


def test_when_their_own_exits_are_full_people_take_any_that_is_for_them():
    exits = {"a": {"line": line(0, 2, 0, 4), "capacity": 2}, "b": line(40, 2, 40, 4)}
    exits |= {"staff": {"line": line(5, 0, 6, 0), "for": ["staff"]}}
    groups = [{"count": 5, "area": box(1, 0, 4, 6), "exit": "a"}, alone(5, 5, name="staff")]
    row = run({"walkable": box(0, 0, 40, 6), "exits": exits, "groups": groups}).row
    assert [row[f"exit.{name}.count"] for name in exits] == [2, 3, 1]


@every_model
def test_a_refuge_takes_only_those_whom_it_is_for(model):
    row = run(changed(REFUGE, "exits", "refuge", {"for": ["wheelchair"]}), calibrated(model)).row
    assert row["exit.refuge.count"] == 2
    assert row["exit.out.count"] == 40 or model == "cfm"  # its discs may arch at the stair


def test_an_exit_on_an_upper_level_that_would_swallow_a_crowd_gets_a_note():
    (note,) = notes(REFUGE)
    assert "exits.refuge: covers 1.3 m2 of the upper level 'upper', and up to 42 people" in note
    assert not notes(changed(REFUGE, "exits", "refuge", {"for": "wheelchair"}))
    assert not notes(changed(REFUGE, "exits", "refuge", {"capacity": 2}))
    assert not notes(REFUGE | {"groups": [REFUGE["groups"][0] | {"exit": "out"}]})
    assert not notes(one_flight({"count": 99}, down=False))


def test_a_group_cannot_be_sent_to_an_exit_that_is_not_for_it():
    plan = changed(REFUGE, "exits", "refuge", {"for": ["wheelchair"]})
    with pytest.raises(
        InputError, match=r"groups\.0\.exit: the exit 'refuge' is not `for` 'staff'"
    ):
        notes(plan | {"groups": [plan["groups"][0] | {"exit": "refuge"}, plan["groups"][1]]})
    simulation = pedrun.Simulation({"model": {"type": "csm"}, "scenario": {"type": "plan"} | plan})
    with pytest.raises(InputError, match="the exit 'refuge' is not `for` 'staff'"):
        simulation.set_exit("refuge")


def test_a_waypoint_with_no_way_back_is_refused():
    plan = CORRIDOR | {"doors": {"d": {"line": MIDDLE, "from": "POINT (20 1)"}}}
    plan |= {"waypoints": {"w": "POINT (5 1)"}, "groups": [alone(20, 1, journey=["w"])]}
    with pytest.raises(InputError, match=r"from the waypoint w at .*'d' leads only the other way"):
        notes(plan)


@pytest.mark.parametrize("other", [MIDDLE, line(15, 3, 15, 0)])
def test_two_one_way_doors_against_each_other_in_one_opening_leave_no_way(other):
    doors = {"a": {"line": MIDDLE, "from": "POINT (20 1)"}}
    doors |= {"b": {"line": other, "from": "POINT (5 1)"}}
    with pytest.raises(InputError, match="'a' leads only the other way"):
        notes(CORRIDOR | {"doors": doors, "groups": [alone(5, 1)]})


def test_nobody_is_placed_behind_a_door_that_is_not_for_them():
    plan = CORRIDOR | {"doors": {"d": {"line": MIDDLE, "for": "staff"}}}
    plan |= {"groups": [{"count": 20}, {"name": "staff", "count": 20}]}
    assert "groups.0: 45.00 m2 of its floor" in notes(plan)[0]
    people = run(plan).people
    assert people["start_x"][:20].min() > 15 > people["start_x"][20:].min()


@every_model
@pytest.mark.parametrize("gap", [0, 0.01, 0.05, 0.3])
def test_a_door_on_a_capped_exit_passes_the_lower_flow(gap, model):
    plan = {
        "walkable": box(0, 0, 6, 1.2),
        "exits": {"e": {"line": line(6, 0, 6, 1.2), "max_flow": 1}},
    }
    plan |= {"doors": {"gate": {"line": line(6 - gap, 0, 6 - gap, 1.2), "max_flow": 0.5}}}
    row = run(plan | {"groups": [{"count": 6, "area": box(0, 0, 5, 1.2)}]}, calibrated(model)).row
    assert (row["status"], row["door.gate.count"]) == ("finished", 6)
    assert row["door.gate.flow"] == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize("order", [1, -1])
def test_doors_on_one_line_each_count_all_who_pass_them(order):
    doors = dict([("far", FAR), ("all", line(8.1, 0, 8.1, 12))][::order])
    plan = ROOMS | {"exits": {"out": box(13, 0, 14, 12)}, "doors": doors, "lines": {"far": FAR}}
    row = run(plan | {"groups": [{"count": 40, "area": box(0, 0, 7, 12)}]}).row
    assert row["door.all.count"] == 40 > row["door.far.count"] == row["line.far.crossings"] > 0


@both_choices
def test_a_closed_door_closes_an_opening_that_another_only_counts(choice):
    doors = {"all": line(8.1, 0, 8.1, 12), "far": {"line": FAR, "close": 0}}
    doors |= {"near": {"line": NEAR, "max_flow": 0.3}}
    group = {"count": 15, "area": box(0, 0, 7, 12), "exit_choice": choice}
    row = run(ROOMS | {"doors": doors, "groups": [group]}).row
    assert (row["status"], *counts(row, "door")) == ("finished", 15, 0)
    assert row["door.near.flow"] == pytest.approx(0.3, rel=0.03)


def test_a_capped_door_serves_whoever_has_waited_longest():
    plan = {"walkable": box(0, 0, 12, 12), "exits": {"out": box(11, 0, 12, 12)}}
    plan |= {"doors": {"d": {"line": line(10, 0, 10, 12), "max_flow": 0.1}}}
    starts = [[6, 1], [9, 3], [5, 5], [8, 7], [7, 9]]
    people = run(plan | {"groups": [{"positions": starts, "desired_speed": 1}]}).people
    assert list(people.sort_values("exit_time")["id"]) == [1, 3, 4, 0, 2]


def test_both_directions_share_a_doors_max_flow():
    plan = {
        "walkable": box(0, 0, 8, 20),
        "doors": {"d": {"line": line(4, 0, 4, 20), "max_flow": 0.2}},
    }
    plan |= {"exits": {"west": box(0, 0, 0.5, 20), "east": box(7.5, 0, 8, 20)}}
    groups = [
        {"positions": [[x, y + k] for k in (1, 3, 5, 7)], "exit": goal}
        for x, y, goal in ((2, 0, "east"), (6, 10, "west"))
    ]
    assert run(plan | {"groups": groups}).row["door.d.flow"] == pytest.approx(0.2, rel=0.02)


def test_people_know_at_once_that_a_door_has_closed_and_do_not_foresee_it():
    plan = ROOMS | {"doors": {"near": {"line": NEAR, "close": 3}}, "groups": [alone(1, 2)]}
    path = run(plan, {"type": "csm"}, every=10).frames.set_index("frame")
    assert path["y"][29] == pytest.approx(2, abs=0.05)
    assert path["y"][40] > 2.7


def test_people_wait_at_the_nearest_closed_door_until_another_opens():
    doors = {"near": {"line": NEAR, "open": 100}, "far": {"line": FAR, "open": 20}}
    result = run(ROOMS | {"doors": doors, "groups": [alone(1, 2)]}, {"type": "csm"}, every=100)
    at_20 = result.frames.set_index("frame").loc[20]
    assert (at_20["x"], at_20["y"]) == pytest.approx((7.95, 2), abs=0.1)
    assert counts(result.row, "door") == (0, 1)


@pytest.mark.parametrize("kind", ["exit area", "exit door"])
def test_people_wait_for_their_own_exit_though_another_is_open(kind):
    row = run(with_near_and_far(kind, {"open": 45}, {"count": 4, "exit": "near"})).row
    assert counts(row, kind) == (4, 0)
    assert row["exit.near.first_use"] >= 45


def test_the_new_keys_can_be_swept(tmp_path):
    plan = {"type": "plan"} | with_near_and_far(
        "door", {}, *({"name": k, "count": 3} for k in "ab")
    )
    sweep = {
        "scenario.doors.near.for": ["a", ["a", "b"]],
        "scenario.doors.near.capacity": [2, None],
    }
    source = {"model": {"type": "csm"}, "scenario": plan, "sweep": sweep, "output": {"every": 0}}
    assert list(pedrun.sweep(source, out=tmp_path, jobs=1)["door.near.count"]) == [2, 3, 2, 6]
