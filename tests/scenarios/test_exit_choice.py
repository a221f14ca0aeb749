"""`exit_choice: quickest`."""

import math

import pytest

from support.buildings import alone, calibrated, line, one_flight, run, turns_along_x, union
from support.cases import box, every_model, every_model_but
from towers import tower

CROWD = {"area": box(0, 0, 12, 12), "count": 260}
# Two doors of 1.2 m, 22 m apart.
TWO_EXITS = {
    "walkable": box(0, 0, 30, 12),
    "exits": {"near": line(3.4, 0, 4.6, 0), "far": line(25.4, 0, 26.6, 0)},
}
TWO_OPENINGS = {
    "walkable": union(
        (0, 0, 30, 12), (3.4, -0.3, 4.6, 0), (25.4, -0.3, 26.6, 0), (0, -6, 30, -0.3)
    ),
    "exits": {"out": box(0, -6, 30, -5)},
}
INNER = {"near": line(3.4, -0.1, 4.6, -0.1), "far": line(25.4, -0.1, 26.6, -0.1)}


def both(scenario, group, *model, **options):
    return [
        run(scenario | {"groups": [group | {"exit_choice": choice}]}, *model, **options)
        for choice in ("nearest", "quickest")
    ]


@every_model_but(msfm="quickest takes 0.76 to 0.8 of the time")
def test_a_crowd_uses_the_far_exit_too(model):
    nearest, quickest = both(TWO_EXITS, CROWD, calibrated(model), every=20)
    if model == "cfm" and "stalled" in (nearest.row["status"], quickest.row["status"]):
        pytest.xfail("its hard discs form a lasting arch with some seeds")
    assert nearest.row["exit.far.count"] == 0
    assert quickest.row["evacuation_time"] <= 0.7 * nearest.row["evacuation_time"]
    # One turn is a change of mind. A second may follow from the walk to the first door.
    assert turns_along_x(quickest.frames, least=4).max() <= 2


@pytest.mark.parametrize("doors", [{"doors": INNER}, {}], ids=["named", "drawn"])
def test_queues_at_inner_doors_count(doors):
    nearest, quickest = both(TWO_OPENINGS | doors, CROWD)
    assert quickest.row["evacuation_time"] <= 0.7 * nearest.row["evacuation_time"]


def test_a_capped_door_is_left_to_as_many_as_it_can_take():
    doors = INNER | {"near": {"line": INNER["near"], "max_flow": 0.2}}
    group = CROWD | {"count": 100, "exit_choice": "quickest"}
    row = run(TWO_OPENINGS | {"doors": doors, "groups": [group]}).row
    assert row["door.near.last_use"] == pytest.approx(row["door.far.last_use"], abs=15)


def test_queues_at_stairs_count():
    group = {"level": "f1", "area": box(0, 4, 9, 12), "count": 120}
    nearest, quickest = both(tower(2, 0, length=24), group)
    assert nearest.row["stair.east 1a.count"] == 0
    assert 35 < quickest.row["stair.east 1a.count"] < 70
    assert quickest.row["evacuation_time"] < 0.75 * nearest.row["evacuation_time"]


@pytest.mark.parametrize("scenario", [TWO_EXITS, TWO_OPENINGS], ids=["exits", "openings"])
@pytest.mark.parametrize("group", [alone(14.9, 9), {"area": box(0, 0, 30, 12), "count": 6}])
def test_in_an_empty_room_it_changes_nothing(scenario, group):
    nearest, quickest = both(scenario, group, every=10)
    assert quickest.frames.equals(nearest.frames)


def test_an_assigned_exit_is_kept():
    group = CROWD | {"count": 80, "exit": "near", "exit_choice": "quickest"}
    assert run(TWO_EXITS | {"groups": [group]}).row["exit.near.count"] == 80


def test_a_queue_beyond_the_next_door_counts():
    """The wide first doors have no queues. Only the near one leads to a slow gate."""
    floor = union(
        (0, 0, 20, 6), (1, -8, 4, 0), (16, -8, 19, 0), (0, -12, 20, -8), without=[(9, -12, 10, -8)]
    )
    doors = {"near": line(1, -1, 4, -1), "gate": {"line": line(1, -7, 4, -7), "max_flow": 0.1}}
    plan = {"walkable": floor, "exits": {"out": box(0, -12, 20, -11)}, "doors": doors}
    waiting = {"area": box(1, -6.5, 4, -3), "count": 10}
    late = {"positions": [[3, 3], [4, 4], [5, 3]], "delay": 3, "exit_choice": "quickest"}
    row = run(plan | {"groups": [waiting, late]}).row
    assert (row["status"], row["door.near.count"], row["door.gate.count"]) == ("finished", 0, 10)


@pytest.mark.parametrize(("others", "changes"), [(4, False), (9, True)])
def test_people_change_their_way_only_for_a_clear_gain(others, changes):
    """The far exit is 15 s away, and the gate takes 2.5 s for each person."""
    exits = {"gate": {"line": line(0, 0, 0, 4), "max_flow": 0.4}, "far": box(20, 0, 21, 4)}
    ahead = {"positions": [[0.5 + 0.6 * (k // 5), 0.5 + 0.7 * (k % 5)] for k in range(others)]}
    groups = [alone(5, 2, exit_choice="quickest"), ahead | {"exit": "gate"}]
    people = run({"walkable": box(0, 0, 21, 4), "exits": exits, "groups": groups}).people
    assert (people["exit"][0] == "far") == changes


LANES = {
    "walkable": union(
        (0, 0, 10, 10), (12, 0, 25, 10), *((10, y, 12, y + 0.8) for y in (2, 3.6, 5.2, 6.8))
    ),
    "doors": {
        f"g{y}": {"line": line(11, y, 11, y + 0.8), "max_flow": 0.2} for y in (2, 3.6, 5.2, 6.8)
    },
    "waypoints": {"stage": box(18, 0, 24, 10)},
    "exits": {"out": line(25, 3, 25, 7)},
}


@every_model
def test_people_choose_their_lane_on_the_way_to_a_waypoint(model):
    """0.6 people arrive a second, and the four lanes can take 0.8."""
    source = {"area": box(0, 0, 2, 3), "rate": 0.6, "count": 60, "exit_choice": "quickest"}
    direct, journey = (
        run(LANES | {"sources": [source | {"journey": legs}]}, calibrated(model)).row
        for legs in ([], ["stage"])
    )
    assert journey["status"] == "finished"
    assert journey["queue_time"] < min(1.5 * direct["queue_time"], 10)


@pytest.mark.parametrize("model", ["ahm", "csm", "sfm", "msfm", "avm"])
def test_nobody_walks_through_a_dead_end_to_pass_the_time(model):
    plan = {
        "walkable": union((0, 0, 30, 20), (-3, 8.8, 0, 9.6), (-3, 10.4, 0, 11.2), (-8, 0, -3, 20))
    }
    plan |= {"exits": {"north": line(8, 20, 9, 20), "south": line(8, 0, 9, 0)}}
    plan |= {"doors": {"gates": line(-1.5, 8.8, -1.5, 11.2)}}
    group = {"area": box(10, 0, 30, 20), "count": 400, "exit_choice": "quickest"}
    group |= {"delay": {"distribution": "uniform", "min": 0, "max": 60}}
    assert run(plan | {"groups": [group]}, calibrated(model)).row["door.gates.count"] == 0


@pytest.mark.parametrize(
    ("down", "own", "distance", "takes_stair"),
    [
        (True, None, 14.2, False),
        (True, None, 15.2, True),
        (False, None, 17.5, False),
        (False, None, 18.5, True),
        (True, {"speed_down": 0.25}, 27.9, False),
        (True, {"speed_down": 0.25}, 28.9, True),
    ],
)
def test_a_stair_costs_the_time_that_it_takes_each_way(down, own, distance, takes_stair):
    """6 m of floor, and 5 m of a flight at 27 degrees.

    At Fruin's speeds that takes as long as 14.7 m of floor downwards, and 17.8 m upwards. At a
    quarter of the speed along the slope, it is 28.4 m.
    """
    plan = one_flight({}, down=down, rise=5 * math.tan(math.radians(27)))
    start, level, sign = (8, "upper", -1) if down else (17, "lower", 1)
    ends = sorted([start - 2 * sign, start + 35 * sign])
    plan["levels"][level]["walkable"] = box(ends[0], 0, ends[1], 10)
    ends = sorted([start + sign * distance, start + sign * (distance + 1)])
    plan["exits"]["level"] = {"level": level, "area": box(ends[0], 0, ends[1], 10)}
    nearest, quickest = both(plan, alone(start, 5, level=level, stairs=own))
    assert nearest.row["stair.s.count"] == 1
    assert quickest.row["stair.s.count"] == takes_stair
    assert quickest.row["evacuation_time"] <= nearest.row["evacuation_time"]


@pytest.mark.parametrize(("factor", "taken"), [(0.45, "far"), (0.55, "near")])
def test_a_slow_zone_costs_the_time_that_it_takes(factor, taken):
    """The near exit is 4 m nearer, and 4 m of the way to it are slow."""
    plan = {
        "walkable": box(0, 0, 30, 3),
        "exits": {"near": box(0, 0, 1, 3), "far": box(25, 0, 26, 3)},
    }
    plan |= {"zones": {"z": {"area": box(3, 0, 7, 3), "speed_factor": factor}}}
    nearest, quickest = both(plan, alone(11, 1.5))
    assert (nearest.people["exit"][0], quickest.people["exit"][0]) == ("near", taken)


def test_a_fast_zone_is_worth_a_longer_way_and_the_last_zone_counts():
    plan = {
        "walkable": box(0, 0, 30, 3),
        "exits": {"near": box(0, 0, 1, 3), "far": box(25, 0, 26, 3)},
    }
    zones = {"slow": (box(12, 0, 24, 3), 0.2), "belt": (box(12, 0, 24, 3), 2)}
    plan |= {"zones": {k: {"area": area, "speed_factor": f} for k, (area, f) in zones.items()}}
    _, quickest = both(plan, alone(11, 1.5))
    assert quickest.people["exit"][0] == "far"
    assert quickest.row["evacuation_time"] == pytest.approx(2 + 12 / 2, abs=0.1)


@every_model
def test_people_walk_round_a_slow_zone_if_that_is_quicker(model):
    plan = {"walkable": box(0, 0, 20, 12), "exits": {"out": box(19, 0, 20, 12)}}
    plan |= {"zones": {"z": {"area": box(7, 3, 13, 9), "speed_factor": 0.25}}}
    free = run(plan | {"zones": {}, "groups": [alone(1, 5)]}, calibrated(model))
    nearest, quickest = (
        r.row["evacuation_time"] for r in both(plan, alone(1, 5), calibrated(model))
    )
    assert nearest > free.row["evacuation_time"] + 15
    assert quickest < free.row["evacuation_time"] + 1.5
