"""What people are doing: delays, waits, queues, and being stuck."""

import numpy as np
import pytest

import pedrun
from pedrun_kernels import state
from support.buildings import alone, calibrated, line, run, union
from support.cases import box, every_model

SHUT_IN = {
    "walkable": box(0, 0, 20, 4),
    "doors": {"d": {"line": line(10, 0, 10, 4), "close": 1}},
    "exits": {"out": line(20, 1, 20, 3)},
    "groups": [{"area": box(0, 0, 6, 4), "count": 20}],
}
GATE = {
    "walkable": union((0, 0, 8, 6), (8, 2.6, 9.5, 3.4), (9.5, 0, 13, 6)),
    "exits": {"out": box(12, 0, 13, 6)},
    "groups": [{"area": box(0, 0, 6, 6), "count": 25}],
}
ACROSS = line(8.75, 2.6, 8.75, 3.4)


def with_people(scenario, *groups):
    return scenario | {"groups": [*scenario["groups"], *groups]}


@every_model
def test_after_a_wait_a_lone_walker_goes_straight_to_the_exit(model):
    plan = {"walkable": box(0, 0, 100, 6), "exits": {"street": line(100, 2, 100, 4)}}
    plan |= {"waypoints": {"platform": box(10, 1, 90, 5)}}
    plan |= {"groups": [alone(95, 3, desired_speed=1.3, journey=[{"to": "platform", "wait": 70}])]}
    for replicate in range(4):
        result = run(plan, calibrated(model), every=1, replicate=replicate)
        frames, end = result.frames, result.row["simulated_time"]
        assert result.row["status"] == "finished"
        frames["time"] = frames["frame"] * end / (frames["frame"].max() + 1)
        # At the door, its jambs slow the walkers of the force models.
        path = frames.query("time > 80 and x < 96")[["x", "y", "time"]].to_numpy()
        dx, dy, seconds = path[-1] - path[0]
        assert np.hypot(*np.diff(path[:, :2], axis=0).T).sum() < 1.02 * np.hypot(dx, dy)
        assert seconds == pytest.approx(np.hypot(dx, dy) / 1.3, abs=0.1)


@every_model
def test_a_delay_that_outlasts_the_run_hides_no_stall(model):
    late = with_people(SHUT_IN, alone(15, 2, delay=1000))
    plain, found = (run(s, calibrated(model), time={"limit": 300}) for s in (SHUT_IN, late))
    assert found.row["reason"].startswith("closed doors or exits leave 20 with no way")
    assert found.row[["status", "reason"]].equals(plain.row[["status", "reason"]])
    assert list(found.people["end_activity"]) == ["trapped"] * 20 + ["delayed"]


def test_a_run_with_people_shut_in_goes_on_for_those_who_can_still_leave():
    row = run(with_people(SHUT_IN, alone(15, 2, delay=100)), time={"limit": 300}).row
    assert (row["status"], row["agents_out"]) == ("stalled", 1)
    assert "20 people are stuck" in row["reason"]


def test_a_long_delay_alone_is_no_stall():
    row = run(SHUT_IN | {"groups": [alone(15, 2, delay=1000)]}, time={"limit": 60}).row
    assert row["status"] == "timeout"
    assert "reason" not in row


def test_people_who_never_walk_do_not_stall_a_run_before_its_source_begins():
    plan = SHUT_IN | {"groups": [alone(2, 2, desired_speed=0)]}
    plan |= {"sources": [{"area": box(12, 0, 14, 4), "rate": 1, "count": 2, "start": 50}]}
    assert run(plan).row[["status", "agents_out"]].tolist() == ["finished", 2]


def test_a_run_that_reaches_its_limit_says_who_could_not_have_left():
    source = {"area": box(12, 0, 14, 4), "rate": 0.5, "stop": 100}
    row = run(SHUT_IN | {"sources": [source]}, time={"limit": 60}).row
    assert row["status"] == "timeout"
    assert row["reason"].startswith("closed doors or exits leave 20 with no way to their goal. 20 ")
    late = SHUT_IN | {"doors": {"d": {"line": line(10, 0, 10, 4), "open": 100}}}
    assert run(late, time={"limit": 60}).row["reason"] == "20 still wait for a closed way to open"


def activities(scenario, model, times):
    """And how many people squeeze or sway, at each of these times."""
    simulation = pedrun.Simulation(
        {"model": calibrated(model), "scenario": {"type": "plan"} | scenario}
    )
    people = simulation._stepper.crowd.people
    for time in times:
        simulation.advance(time - simulation.time)
        walks = people["activity"] == state.WALKING
        yield people["activity"].copy(), (walks & (time - people["progress_time"] > 2)).sum()


@pytest.mark.parametrize("model", ["ahm", "csm", "gcfm", "sfm", "msfm"])
@pytest.mark.parametrize("rule", [{"max_flow": 0.1}, {"open": 200}], ids=["slow", "closed"])
def test_people_who_queue_at_a_gate_are_not_stuck(rule, model):
    plan = GATE | {"doors": {"gate": {"line": ACROSS} | rule}}
    seen = list(activities(plan, model, range(20, 100)))
    assert np.mean([(own[own > state.OUT] == state.QUEUEING).mean() for own, _ in seen]) > 0.85
    assert np.mean([stuck for _, stuck in seen]) < 0.5


def test_someone_who_is_stuck_far_from_a_queue_is_not_part_of_it():
    plan = GATE | {"walkable": union((-15, 2.7, 0, 3.3), (0, 0, 8, 6), (8, 2.6, 13, 3.4))}
    plan = with_people(
        plan, alone(-12, 3), alone(-11, 3, desired_speed=0, model={"diameter": 0.55})
    )
    plan |= {"doors": {"gate": {"line": ACROSS, "open": 200}}}
    ((own, _),) = activities(plan, "ahm", [40])
    assert list(own[:26]) == [state.QUEUEING] * 25 + [state.WALKING]


def test_a_journey_passes_through_its_activities_in_order():
    plan = GATE | {"waypoints": {"w": "POINT (5 3)"}, "doors": {"g": {"line": ACROSS, "open": 25}}}
    plan |= {"groups": [alone(1, 3, delay=3, journey=[{"to": "w", "wait": 5}])]}
    seen = [own[0] for own, _ in activities(plan, "csm", [2.9, 5.9, 6.1, 10.9, 12, 24, 27, 40])]
    names = "DELAYED WALKING WAITING WAITING WALKING QUEUEING WALKING OUT"
    assert seen == [getattr(state, name) for name in names.split()]


def test_people_wait_at_the_nearest_of_several_waypoints():
    plan = {"walkable": box(0, 0, 40, 6), "exits": {"out": line(19, 0, 21, 0)}}
    plan |= {"waypoints": {"west": box(0, 0, 4, 6), "east": box(36, 0, 40, 6)}}
    plan |= {"groups": [{"count": 12, "journey": [{"to": ["west", "east"], "wait": 100}]}]}
    people = run(plan, time={"limit": 40}).people
    assert (people["end_activity"] == "waiting").all()
    assert ((people["end_x"] < 4) == (people["start_x"] < 20)).all()
    assert ((people["end_x"] > 36) == (people["start_x"] > 20)).all()


@pytest.mark.parametrize("model", ["ahm", "csm", "gcfm", "sfm", "msfm", "avm"])
def test_those_who_are_trapped_let_others_through(model):
    plan = {"walkable": union((0, 0, 4, 4), (4, 1.6, 7, 2.4), (7, 0, 14, 4))}
    plan |= {"exits": {"out": box(13, 0, 14, 4)}, "waypoints": {"w": "POINT (1 1)"}}
    plan |= {"doors": {"d": {"line": line(2.5, 0, 2.5, 4), "close": 0}}}
    standing = {"positions": [[5, 2], [6, 2]], "journey": ["w"]}
    result = run(plan | {"groups": [standing, alone(3.2, 2)]}, calibrated(model))
    assert list(result.people["end_activity"]) == ["trapped", "trapped", "out"]
    assert list(result.people["queue_time"][:2]) == [0, 0]
