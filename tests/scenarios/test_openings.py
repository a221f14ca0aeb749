"""Doors, stairs and gaps that nobody can pass get a note."""

import pytest
from shapely import box
from shapely.affinity import rotate

from support.cases import design_of

ROOM = box(0, 0, 10, 8)


def notes(scenario, **model):
    return design_of({"model": {"type": "csm"} | model, "scenario": scenario}).warnings


def plan(floor, **keys):
    exits = {"out": (box(9, 3, 9.5, 3.5)).wkt}
    groups = [{"positions": [[1, 4]]}]
    return {"type": "plan", "walkable": floor.wkt, "exits": exits, "groups": groups} | keys


def two_rooms(gap, thickness=0.2):
    """Joined by a wide door, and by a gap round y = 2."""
    wall = box(5, 0, 5 + thickness, 6) - box(4, 2 - gap / 2, 9, 2 + gap / 2)
    return ROOM - wall


@pytest.mark.parametrize("thickness", [0.02, 0.2, 0.8])
@pytest.mark.parametrize(
    ("gap", "words"),
    [(0.25, "nobody can pass: the narrowest body is 0.30"), (0.4, "routing.min_width is 0.5 m")],
)
def test_a_gap_beside_a_wide_door(gap, words, thickness):
    (note,) = notes(plan(two_rooms(gap, thickness)))
    assert f"walkable: has a gap of only {gap:.2f} m at (" in note and words in note


def test_a_long_passage_gets_a_note_only_if_bodies_do_not_fit():
    assert [len(notes(plan(two_rooms(gap, 2)))) for gap in (0.25, 0.4)] == [1, 0]


def test_a_gap_between_the_corner_of_a_pillar_and_a_wall():
    pillar = rotate(box(4.5, 0.5, 5.5, 1.5), 45)  # its corner is 1 - sqrt(0.5) from the wall
    (note,) = notes(plan(ROOM - pillar))
    assert "0.29 m at (5" in note


def test_an_inner_door_is_named_once():
    (note,) = notes(plan(two_rooms(0.25), doors={"hatch": {"line": "LINESTRING (5.1 1, 5.1 3)"}}))
    assert "doors.hatch: is 0.25 m wide, so nobody can pass" in note


@pytest.mark.parametrize(
    "floor",
    [
        two_rooms(0.5),
        ROOM | box(4, 8, 4.3, 9),
        ROOM - box(2, 1, 8, 1.5) - box(2, 1.95, 8, 2.45),
        ROOM.buffer(1),
    ],
    ids=["wide enough", "niche", "row of seats", "curved walls"],
)
def test_what_is_no_narrow_door_gets_no_note(floor):
    assert notes(plan(floor)) == []


def test_a_stair():
    def stair(y, width):
        ends = (("top", "first", 10), ("bottom", "ground", 15))
        line = "LINESTRING ({0} {1}, {0} {2})".format
        return {end: {"level": level, "line": line(x, y, y + width)} for end, level, x in ends}

    levels = {
        "first": {"elevation": 3, "walkable": ROOM.wkt},
        "ground": {"elevation": 0, "walkable": box(15, 0, 20, 8).wkt},
    }
    scenario = {
        "type": "plan",
        "levels": levels,
        "stairs": {"main": stair(1, 1.5), "ladder": stair(5, 0.6)},
        "exits": {"out": {"line": "LINESTRING (20 2, 20 4)", "level": "ground"}},
        "groups": [{"positions": [[1, 4]]}],
    }
    (note,) = notes(scenario, diameter=0.7)
    assert "stairs.ladder: is 0.60 m wide, so nobody can pass" in note


@pytest.mark.parametrize(
    "scenario",
    [
        {"type": "bottleneck", "width": 0.35},
        {"type": "hall", "width": 0.35},
        {"type": "corridor", "narrowing": {"width": 0.35}},
    ],
    ids=lambda scenario: scenario["type"],
)
def test_the_opening_of_a_built_in_scenario(scenario):
    (note,) = notes(scenario, diameter=0.4)
    assert "width: nobody can pass 0.35 m: the bodies of csm are 0.40 m wide" in note
    assert notes(scenario, diameter=0.35) == []
