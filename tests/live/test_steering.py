"""Exits and doors that change during a run. Lone walkers go at 1 m/s, so their times are known."""

import numpy as np
import pytest

import pedrun
from support.buildings import alone, line, one_flight
from support.cases import box
from towers import tower

HALL = {
    "walkable": box(0, 0, 20, 4),
    "exits": {"west": box(0, 0, 1, 4), "east": box(19, 0, 20, 4)},
}


def plan(scenario, **changes):
    scenario = {"type": "plan"} | scenario | changes
    return pedrun.Simulation({"model": {"type": "csm"}, "scenario": scenario})


def ending(simulation):
    simulation.advance()
    assert simulation.status == "finished"
    return simulation.summary()


def at(seconds):
    return pytest.approx(seconds, abs=0.05)


def test_an_exit_that_nobody_had_can_be_chosen_after_others_have_left():
    simulation = plan(HALL, groups=[alone(18, 1, exit="east"), alone(12, 3, exit="east")])
    simulation.advance(3)
    simulation.set_exit("west", 1)
    row = ending(simulation)
    assert (row["exit.east.count"], row["exit.west.count"]) == (1, 1)
    assert row["evacuation_time"] == at(3 + 14)


def test_the_nearest_exit_for_a_group_and_for_those_yet_to_enter():
    source = {"name": "late", "area": box(4, 1, 6, 3), "rate": 1, "start": 5, "stop": 8}
    simulation = plan(HALL, groups=[alone(5, 1, exit="east")], sources=[source | {"exit": "east"}])
    simulation.set_exit(None, group="late")
    row = ending(simulation)
    assert (row["exit.east.count"], row["exit.west.count"]) == (1, 3)


def test_a_waypoint_comes_before_the_new_exit():
    walker = alone(10, 2, exit="east", journey=[{"to": "desk"}])
    simulation = plan(HALL, groups=[walker], waypoints={"desk": box(14, 0, 15, 4)})
    simulation.advance(1)
    simulation.set_exit("west")
    assert ending(simulation)["evacuation_time"] == at(4 + 13)


@pytest.mark.parametrize("east", [box(19, 0, 20, 4), line(20, 1, 20, 3)])
def test_a_closed_exit_is_given_up_and_taken_again_when_it_opens(east):
    exits = HALL["exits"] | {"east": east}
    simulation = plan(HALL, exits=exits, groups=[alone(10, 2, exit="east")])
    simulation.advance(2)
    simulation.close_door("east")
    simulation.advance(7)
    assert simulation.people["x"].item() == at(5)
    simulation.open_door("east")
    assert ending(simulation)["exit.east.count"] == 1


def test_people_wait_behind_a_closed_door_without_a_stall():
    doors, exits = {"east": line(12, 0, 12, 4)}, {"east": box(19, 0, 20, 4)}
    simulation = plan(HALL, doors=doors, exits=exits, groups=[alone(10, 2)])
    with pytest.raises(pedrun.InputError, match=r"door\.east or exit\.east"):
        simulation.close_door("east")
    simulation.advance(1)
    simulation.close_door("door.east")
    simulation.advance(99)
    assert (simulation.status, simulation.people["x"].item()) == ("running", at(11))
    simulation.open_door("door.east")
    row = ending(simulation)
    assert (row["door.east.first_use"], row["evacuation_time"]) == (at(101), at(108))


def test_a_door_opens_before_its_time_and_keeps_its_cap():
    doors = {"gate": {"line": line(12, 0, 12, 4), "open": 500, "max_flow": 0.5}}
    crowd = {"count": 12, "area": box(8, 0, 11, 4), "exit": "east"}
    simulation = plan(HALL, doors=doors, groups=[crowd])
    simulation.advance(10)
    simulation.open_door("gate")
    row = ending(simulation)
    assert row["door.gate.count"] == 12
    assert row["door.gate.last_use"] - row["door.gate.first_use"] == pytest.approx(22, abs=0.5)


def test_a_change_while_people_are_on_the_stairs_loses_no_count():
    building = tower(2, 40, exit_choice="quickest", exit="out")
    building["exits"]["back"] = line(8, 12, 12, 12)
    simulation = plan(building)
    simulation.advance(8)
    assert simulation.people["z"].between(0.1, 2.9).sum() > 4
    before = simulation.summary()["agents_out"]
    simulation.set_exit("back")
    row = ending(simulation)
    assert (row["exit.out.count"], row["exit.back.count"]) == (before, 40 - before)
    for flight in "ab":
        assert row[f"stair.west 1{flight}.count"] + row[f"stair.east 1{flight}.count"] == 40


def test_people_have_a_height_and_a_level():
    simulation = plan(one_flight(alone(9, 5)))
    simulation.advance(4)
    (person,) = simulation.people.itertuples()
    assert (person.level, person.z) == ("s", pytest.approx(np.interp(person.x, [10, 15], [3, 0])))
