"""The room that people keep while they wait for a closed or slow door, or stand on a stair."""

import numpy as np
import pytest

from pedrun.wording.notes import cautions
from support.buildings import calibrated, line, one_flight, run, union
from support.cases import box, design_of, every_model

AHM = {"type": "ahm"}
CLOSED = {
    "walkable": box(0, 0, 30, 10),
    "doors": {"gates": {"line": line(20, 0, 20, 10), "open": 60}},
    "exits": {"in": line(30, 0, 30, 10)},
    "groups": [{"area": box(0, 0, 19, 10), "count": 100}],
    "areas": {"front": box(19, 0, 20, 10)},
}
CHECK = {
    "walkable": union((0, 0, 20, 20), (20, 9.6, 24, 10.4)),
    "doors": {"check": {"line": line(21, 9.6, 21, 10.4), "max_flow": 0.2}},
    "exits": {"in": line(24, 9.6, 24, 10.4)},
    "sources": [{"area": box(0, 8, 2, 12), "rate": 0.4, "count": 80}],
    "areas": {"front": box(18, 9, 20, 11)},
}
STAIR = one_flight({"count": 60}, run=2.8, rise=1.7)
STAIR["levels"]["lower"]["walkable"] = box(12.8, 4.4, 22.8, 5.6)
STAIR["doors"] = {"merge": {"line": line(14, 4.4, 14, 5.6), "max_flow": 0.3}}
STAIR["areas"] = {"front": {"level": "s", "area": box(10, 4.4, 12.8, 5.6)}}
EAGER = {"agents": {"eager": True}}


def densest_while_waiting(result, until=np.inf):
    return result.series.query(f"place == 'area.front' and time <= {until}")["density"].max()


@pytest.mark.parametrize("replicate", range(3))
@pytest.mark.parametrize(("plan", "most"), [(CLOSED, 3), (CHECK, 3), (STAIR, 3.8)])
def test_calm_people_keep_their_distance(plan, most, replicate):
    """The limits are Fruin's level D for a queue, and SFPE's density at which movement stops."""
    result = run(plan, AHM, replicate=replicate)
    assert result.row["status"] == "finished"
    assert 1 < result.row["area.front.max_density"] <= most


@every_model
def test_they_do_so_with_every_model(model):
    assert densest_while_waiting(run(CLOSED, calibrated(model), time={"limit": 60})) <= 3


def test_an_eager_crowd_presses_and_a_group_may_differ_from_the_others():
    eager = run(CLOSED, AHM, **EAGER)
    assert eager.row["area.front.max_density"] > 5
    for own, others, like in ((True, {}, eager), (False, EAGER, run(CLOSED, AHM))):
        plan = CLOSED | {"groups": [CLOSED["groups"][0] | {"eager": own}]}
        assert run(plan, AHM, **others).people.equals(like.people)


def test_eager_gets_a_note_where_nobody_has_to_wait():
    source = {"model": AHM, "scenario": {"type": "bottleneck"}} | EAGER
    assert "agents.eager: has no effect" in design_of(source).warnings[0]
    assert not design_of(source | {"scenario": {"type": "plan"} | CLOSED}).warnings


def test_a_full_flight_admits_nobody_even_if_they_press():
    result = run(STAIR, AHM, every=4, **EAGER)
    on_flight = result.frames.query("level == 2").groupby("frame").size()
    assert on_flight.max() == int(3.5 * 2.8 * 1.2)
    assert result.row["status"] == "finished"


@pytest.mark.parametrize("replicate", range(3))
def test_a_queue_roughly_keeps_its_order_and_the_gate_is_never_idle(replicate):
    result = run(CHECK, AHM, replicate=replicate)
    places_lost = result.people["exit_time"].rank() - 1 - result.people["id"]
    assert places_lost.max() <= 10  # of up to 40 who wait
    assert result.row["door.check.flow"] == pytest.approx(0.2, rel=0.01)
    assert result.row["queue_time_max"] > 150


@pytest.mark.parametrize(("width", "cap"), [(0.8, 0.5), (1, 0.7), (1, 1.3), (2, 2.6), (3, 2)])
def test_a_calm_queue_still_fills_a_gate(width, cap):
    plan = {"walkable": union((0, 0, 12, 12), (12, 6, 13, 6 + width), (13, 0, 18, 12))}
    plan |= {"doors": {"d": {"line": line(12.5, 6, 12.5, 6 + width), "max_flow": cap}}}
    plan |= {"exits": {"out": box(17, 0, 18, 12)}}
    people = run(plan | {"groups": [{"area": box(0, 0, 12, 12), "count": 120}]}, AHM).people
    while_queued = np.sort(people["exit_time"])[12:-12]
    assert 1 / np.diff(while_queued).mean() == pytest.approx(cap, rel=0.05)


def test_a_queue_that_winds_between_barriers_keeps_moving():
    fences = [(0, 0.8, 7, 0.85), (1, 1.65, 8, 1.7), (0, 2.5, 7, 2.55)]
    plan = {"walkable": union((0, 0, 8, 6), without=fences), "exits": {"out": line(0, 0, 0, 0.8)}}
    plan |= {"doors": {"d": {"line": line(0.5, 0, 0.5, 0.8), "max_flow": 0.3}}}
    people = run(plan | {"groups": [{"area": box(0, 2.6, 8, 6), "count": 40}]}, AHM).people
    # The first few walk 30 m, and arrive before there is a queue.
    assert np.diff(np.sort(people["exit_time"])[5:]).mean() == pytest.approx(1 / 0.3, rel=0.02)


def test_a_source_does_not_pack_a_pen_and_its_people_come_in_turn():
    pen = {"walkable": box(-6, 0, 3, 2), "exits": {"in": line(3, 0, 3, 2)}}
    pen |= {"doors": {"check": {"line": line(0, 0, 0, 2), "max_flow": 0.5}}}
    pen |= {"sources": [{"area": box(-6, 0, -4, 2), "rate": 1, "count": 150}]}
    result = run(pen | {"areas": {"front": box(-6, 0, 0, 2)}}, AHM)
    assert result.row["area.front.max_density"] < 4
    assert result.row["backlog"] > 75 - 4 * 12
    # First come, first served: the last is due at 150 s and passes at 300 s. The walk takes 8 s.
    assert (result.people["exit_time"] - result.people["due_time"]).max() < 1.1 * 158


def test_a_source_does_not_pack_the_floor_before_an_ordinary_door():
    plan = {"walkable": box(0, 0, 5, 3), "exits": {"out": line(5, 1, 5, 1.7)}}
    plan |= {"sources": [{"area": box(0, 0, 5, 3), "rate": 5, "count": 200}]}
    row = run(plan | {"areas": {"front": box(0, 0, 5, 3)}}, AHM).row
    assert row["area.front.max_density"] < 4.5
    assert row["backlog"] > 80


@pytest.mark.parametrize(
    ("sections", "column"),
    [({}, None), (EAGER, "peak_density"), ({"agents": {"desired_speed": 4}}, "max_speed")],
)
def test_a_run_beyond_the_tested_range_says_so(sections, column):
    gate = {"line": line(21, 9.6, 21, 10.4), "open": 90}
    plan = CHECK | {"doors": {"check": gate}, "groups": [{"count": 200, "area": box(0, 0, 20, 20)}]}
    row = run(plan | {"sources": []}, AHM, time={"limit": 90}, **sections).row
    notes = [note for note in cautions(row.to_frame().T) if "No model was tested" in note]
    assert [column in note for note in notes] == [True] * bool(column)
