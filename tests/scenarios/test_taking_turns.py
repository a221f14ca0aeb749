"""Opposing crowds at narrow doors, passages and stairs."""

import itertools

import numpy as np
import pytest

from pedrun.arrays.shared import arrays_of
from pedrun.engine.run import Engine
from pedrun.scenarios.base import layout_of
from support.buildings import alone, calibrated, line, run, stair, union
from support.cases import box, design_of, every_model

AHM = {"type": "ahm"}


def rooms(width=1.0, length=0.2, counts=(60, 60), low=None):
    """Two rooms of 8 by 8 m, and a passage between them from x = 0 on."""
    low, end = -width / 2 if low is None else low, length + 8
    floor = union((-8, -4, 0, 4), (0, low, length, low + width), (length, -4, end, 4))
    groups = [
        {"area": box(-7, -4, 0, 4), "count": counts[0], "exit": "e"},
        {"area": box(length, -4, end - 1, 4), "count": counts[1], "exit": "w"},
    ]
    exits = {"w": line(-8, -1, -8, 1), "e": line(end, -1, end, 1)}
    return {"walkable": floor, "exits": exits, "groups": groups}


def flight(width=1.0, counts=(60, 60)):
    plan, half = rooms(width, 5, counts), width / 2
    upper, lower = box(-8, -4, 0, 4), box(5, -4, 13, 4)
    plan["levels"] = {
        "g": {"elevation": 0, "walkable": lower},
        "u": {"elevation": 3, "walkable": upper},
    }
    plan["stairs"] = {"s": stair("u", (0, -half, 0, half), "g", (5, -half, 5, half))}
    plan["exits"]["w"] = {"line": plan["exits"]["w"], "level": "u"}
    plan["groups"][0]["level"] = "u"
    return {key: value for key, value in plan.items() if key != "walkable"}


def dog_leg(counts=(40, 40)):
    floor, landing = box(-8, -4, 0, 4), box(2.8, -1.3, 4.2, 1.3)
    heights = {"g": (0, floor), "l": (1.6, landing), "u": (3.2, floor)}
    plan = {"levels": {k: {"elevation": z, "walkable": own} for k, (z, own) in heights.items()}}
    plan["stairs"] = {
        "a": stair("u", (0, 0.1, 0, 1.3), "l", (2.8, 0.1, 2.8, 1.3)),
        "b": stair("l", (2.8, -1.3, 2.8, -0.1), "g", (0, -1.3, 0, -0.1)),
    }
    plan["exits"] = {k: {"line": line(-8, -1, -8, 1), "level": k} for k in "gu"}
    ways = zip(counts, "ug", "gu", strict=True)
    return plan | {"groups": [{"count": n, "level": start, "exit": end} for n, start, end in ways]}


def places_of(plan):
    settings = design_of({"model": AHM, "scenario": {"type": "plan"} | plan}).points[0].settings
    places = arrays_of(layout_of(settings), settings.model).narrow_places
    return np.column_stack([places["width"], places["length"]])


@pytest.mark.parametrize("replicate", range(3))
@pytest.mark.parametrize("make", [rooms, lambda **keys: rooms(1, 10, **keys), flight, dog_leg])
def test_two_way_flow_is_at_least_six_tenths_of_one_way_flow(make, replicate):
    both, one = (run(make(counts=n), AHM, replicate=replicate).row for n in ((60, 60), (120, 0)))
    assert both["status"] == "finished"
    assert one["evacuation_time"] > 0.6 * both["evacuation_time"]


def test_the_streams_alternate_in_bursts():
    result = run(rooms(), AHM, every=2)
    frames = result.frames
    passed = frames[(frames["x"] > 0.1) == (frames["id"] < 60)].drop_duplicates("id")
    bursts = [len(list(same)) for _, same in itertools.groupby(passed["id"] < 60)]
    assert sum(bursts) == 120
    assert 3 <= len([size for size in bursts if size > 5]) >= len(bursts) / 2


@every_model
@pytest.mark.parametrize("make", [rooms, flight])
def test_no_model_locks(make, model):
    plan = make(width=1.2, counts=(25, 25))
    assert run(plan, calibrated(model), time={"limit": 400}).row["status"] == "finished"


@pytest.mark.parametrize("width", [0.6, 0.8, 1.4, 1.8, 2.0, 2.6])
@pytest.mark.parametrize("length", [0.2, 4])
def test_no_width_locks(width, length):
    assert run(rooms(width, length), AHM, time={"limit": 300}).row["status"] == "finished"


def test_one_person_gets_a_turn_against_a_crowd():
    plan = rooms(counts=(150, 0))
    plan["groups"][1] = alone(7, 0, exit="w")
    people = run(plan, AHM).people
    assert people["exit_time"].iloc[-1] < 45 < people["exit_time"].max()


@pytest.mark.parametrize(("width", "waits"), [(0.55, True), (1.2, False)])
def test_two_people_take_turns_only_where_they_cannot_pass(width, waits):
    plan = rooms(width, 6) | {"groups": [alone(-3, 0, exit="e"), alone(9.5, 0, exit="w")]}
    row = run(plan, AHM).row
    assert row["status"] == "finished"
    assert (row["queue_time_max"] > 4) == waits


def test_a_turn_is_not_held_for_someone_who_stands_in_the_passage():
    plan = rooms(1.4, 4, (30, 30))
    plan["groups"].append(alone(2, 0.5, exit="e", delay=500))
    people = run(plan, AHM, time={"limit": 120}).people
    assert people["exit_time"][:60].notna().all()


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        (rooms(), [[1.0, 0.0]]),
        (rooms(1.2, 10), [[1.2, 10.0]]),
        (rooms(1.2, 10, low=-4), [[1.2, 10.0]]),  # flush with a wall of the rooms
        (rooms(1.2, 10) | {"doors": {"d": line(5, -0.6, 5, 0.6)}}, [[1.2, 10.0]]),
        (flight(), [[1.0, 5.0]]),
        (dog_leg(), [[1.2, round((2 * 2.8 * 1.2 + 1.4 * 2.6) / 1.2, 1)]]),
        (rooms(2.5), []),
        (rooms() | {"groups": [{"count": 9}]}, []),
        (rooms() | {"routing": {"take_turns": False}}, []),
    ],
)
def test_the_narrow_places_of_a_plan(plan, expected):
    np.testing.assert_allclose(places_of(plan), np.reshape(expected, (-1, 2)), atol=0.11)


def test_two_threads_give_the_same_bits_with_turns_queues_and_looking_ahead():
    floor = union((-40, -15, 0, 15), (0, -0.6, 2, 0.6), (0, 5, 2, 6.2), (2, -15, 42, 15))
    plan = {"type": "plan", "walkable": floor, "exits": {"w": line(-40, -1, -40, 1)}}
    plan["exits"]["e"] = line(42, -1, 42, 1)
    plan["doors"] = {"slow": {"line": line(1, 5, 1, 6.2), "max_flow": 0.3}}
    plan["groups"] = [{"count": 2000, "exit": {"w": 1, "e": 1}}]
    settings = design_of({"model": AHM, "scenario": plan, "time": {"limit": 15}}).points[0].settings
    one, two = (Engine(settings, 0, threads=threads) for threads in (1, 2))
    for engine in (one, two):
        engine.finish()
    people = two.crowd.people
    assert two.threads == 2
    assert people["gives_way"].any() and people["room"].any() and people["way_round"].any()
    assert people.tobytes() == one.crowd.people.tobytes()
