"""Exits drawn as lines, or outside the floor."""

import numpy as np
import pytest
import shapely
from shapely import LineString, box
from shapely.affinity import rotate, translate

from pedrun import InputError
from pedrun.scenarios.base import layout_of
from support.cases import design_of, every_model, run_one

ROOM = box(0, 0, 10, 6)
DOOR = LineString([(10, 2), (10, 3)])
RECESS = box(10, 2, 11.7, 3)
MOVES = {
    "as drawn": lambda shape: shape,
    "turned": lambda shape: rotate(shape, 37, (0, 0)),
    "turned, on a map": lambda shape: translate(rotate(shape, 201, (0, 0)), 4e5, 5.6e6),
}


def plan(floor, exits, **keys):
    exits = {f"e{k}": shape.wkt for k, shape in enumerate(exits)}
    return {"type": "plan", "walkable": floor.wkt, "exits": exits, "groups": [{"count": 1}]} | keys


def read(floor, *exits, **keys):
    design = design_of({"model": {"type": "csm"}, "scenario": plan(floor, exits, **keys)})
    return layout_of(design.points[0].settings), " ".join(design.warnings)


@pytest.mark.parametrize("move", MOVES.values(), ids=MOVES)
@pytest.mark.parametrize(
    ("floor", "drawn", "passage"),
    [
        (ROOM, DOOR, RECESS),
        (ROOM, DOOR.reverse(), RECESS),
        (ROOM.segmentize(0.3), DOOR.segmentize(0.2), RECESS),
        (ROOM, translate(DOOR, 0.04), RECESS),
        (ROOM, translate(DOOR, -0.04), RECESS),
        (ROOM, LineString([(9.98, 2), (10.08, 3)]), RECESS),
        (ROOM, box(10, 2, 11, 3), RECESS),
        (ROOM, box(10.03, 2, 10.3, 3), RECESS),
        (ROOM, box(9.97, 2, 14, 3), RECESS),
        (ROOM, LineString([(10, 0), (10, 6)]), box(10, 0, 11.7, 6)),
        (ROOM, LineString([(0, -0.04), (0, 6.04)]), box(-1.7, 0, 0, 6)),
        (ROOM, LineString([(0, 0), (1, 0)]), box(0, -1.7, 1, 0)),
        (ROOM - box(3, 1, 7, 5), LineString([(3, 2), (3, 3)]), box(3, 2, 4.7, 3)),
        (ROOM - box(3, 1, 4.5, 5), LineString([(3, 2), (3, 3)]), box(3, 2, 4.49, 3)),
        (ROOM - box(5, 3, 10, 6), LineString([(5, 3), (5, 4)]), box(5, 3.01, 6.7, 4)),
    ],
)
def test_an_exit_on_a_wall_adds_a_passage_of_its_width(floor, drawn, passage, move):
    layout, notes = read(move(floor), move(drawn))
    assert (layout.walkable ^ move(floor | passage)).area < 1e-5
    assert layout.walkable.length == pytest.approx((floor | passage).length, abs=1e-4)
    (region,) = layout.goals["nearest exit"].regions.values()
    assert (region - move(passage)).area < 1e-5
    x0, y0, x1, y1 = passage.bounds
    width, depth = (y1 - y0, x1 - x0) if y0 >= 0 else (x1 - x0, y1 - y0)
    assert region.area == pytest.approx(0.2 * width, rel=1e-3)
    mouth = floor & passage
    assert region.distance(move(mouth)) == pytest.approx(depth - 0.2, abs=1e-4)
    assert not notes


def test_a_door_in_a_curved_wall_has_its_chords_width():
    floor = shapely.Point(0, 0).buffer(5, quad_segs=64)
    x = (5**2 - 0.8**2) ** 0.5
    layout, notes = read(floor, LineString([(x, -0.8), (x, 0.8)]))
    cut = layout.walkable & LineString([(5.5, -3), (5.5, 3)])
    assert (cut.length, notes) == (pytest.approx(1.6, abs=0.03), "")


@pytest.mark.parametrize("move", MOVES.values(), ids=MOVES)
@pytest.mark.parametrize("thickness", [0.001, 0.02, 0.2, 1.0])
def test_passages_never_join_two_rooms(thickness, move):
    floor = ROOM | box(10 + thickness, 0, 15, 6)
    opposite = translate(DOOR, thickness, 0.3)
    exits = [DOOR, opposite, translate(DOOR, 0, 1)] if thickness > 0.001 else [DOOR]
    layout, notes = read(move(floor), *map(move, exits))
    assert len(layout.walkable.geoms) == 2
    assert not any(room.interiors for room in layout.walkable.geoms)
    assert "its flow may be too high" in notes


@pytest.mark.parametrize(
    ("drawn", "words"),
    [
        (translate(DOOR, 0.2), "at (10.20, 2.50) lies outside the walkable area, 0.20 m from it"),
        (LineString([(10, 2), (11, 2)]), "along none of its walls"),
        (box(10, 6, 11, 7), "along none of its walls"),
        (LineString([(10, 2), (10, 2.05)]), "is a line of 0.05 m"),
        (shapely.Point(10, 2), "must be a polygon or a line"),
    ],
)
def test_an_exit_off_every_wall_and_floor_is_refused(drawn, words):
    with pytest.raises(InputError, match=r"exits\.e0") as caught:
        read(ROOM, drawn)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("drawn", "words"),
    [
        (translate(DOOR, -0.2), "lies 0.20 m from a wall, so it is not a door"),
        (LineString([(10, 5), (10, 7)]), "is 2.00 m long, but only 1.00 m of it are on a wall"),
        (LineString([(10, 5), (10, 6), (9, 6)]), "touches 2 walls"),
    ],
)
def test_a_door_that_may_differ_from_what_was_meant_gets_a_note(drawn, words):
    assert words in read(ROOM, drawn)[1]


def test_a_line_over_an_opening_is_an_exit_only_in_the_opening():
    layout, _ = read(ROOM | RECESS, LineString([(10, 1), (10, 4)]))
    assert layout.walkable.equals(ROOM | RECESS)
    assert layout.goals["nearest exit"].regions["e0"].bounds == pytest.approx(
        (10, 2, 10, 3), abs=0.01
    )


def test_people_leave_on_reaching_a_line_across_the_floor():
    groups = [{"positions": [[1, 1], [16, 1]], "desired_speed": 1}]
    scenario = plan(box(0, 0, 20, 2), [LineString([(10, 0), (10, 2)])], groups=groups)
    times = run_one("csm", scenario, every=0).people["exit_time"]
    assert times.tolist() == pytest.approx([9, 6], abs=0.03)


def test_a_passage_takes_no_people_and_changes_no_count():
    scenario = plan(ROOM, [LineString([(10, 0), (10, 6)])], groups=[{"density": 3}])
    people = run_one("csm", scenario, every=0, time={"limit": 0.01}).people
    assert len(people) == 180
    assert people["start_x"].max() < 10 - 0.15


@every_model
@pytest.mark.parametrize("start", [(2, 2.5), (9.6, 5.5), (9, 0.5)])
def test_a_walker_takes_as_long_as_through_a_recess(model, start):
    turn = MOVES["turned"]
    place = turn(shapely.Point(start))
    groups = [{"positions": [[place.x, place.y]], "desired_speed": 1}]

    def time(floor, drawn):
        scenario = plan(turn(floor), [turn(drawn)], groups=groups)
        return run_one(model, scenario, every=0).row["evacuation_time"]

    recess = time(ROOM | box(10, 2, 14, 3), box(11.5, 2, 14, 3))
    assert time(ROOM, DOOR) == pytest.approx(recess, rel=0.05)
    assert time(ROOM | box(10.1, 0, 12, 6), DOOR) < recess  # a thin wall has a short passage


@pytest.mark.parametrize("name", ["csm", "gcfm", "sfm"])
def test_a_door_on_a_wall_has_the_flow_of_one_drawn_in_full(name):
    def flow(floor, drawn):
        scenario = plan(floor, [drawn], groups=[{"count": 50, "area": ROOM.wkt}])
        model = {"type": name, "preset": "calibrated"}
        runs = [run_one(model, scenario, every=0, replicate=k) for k in range(5)]
        return np.mean([run.row["flow"] for run in runs])

    recess = flow(ROOM | box(10, 2, 12, 3), box(11.5, 2, 12, 3))
    opening = flow(ROOM | box(10, 2, 10.2, 3) | box(10.2, 0, 14, 6), box(13.5, 0, 14, 6))
    assert [flow(ROOM, DOOR)] * 2 == pytest.approx([recess, opening], rel=0.1)
    assert flow(ROOM, box(9.5, 2, 10, 3)) > 1.5 * recess
