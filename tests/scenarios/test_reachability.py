"""Sealed rooms, narrow doors and wide bodies."""

import pytest
import shapely
from shapely import box

from pedrun import InputError
from pedrun.scenarios.base import layout_of
from support.cases import design_of, every_model, run_one

HALL, CUPBOARD = box(0, 0, 10, 6), box(10.2, 0, 13, 3)


def plan(floor=HALL | CUPBOARD, **keys):
    return {"type": "plan", "walkable": floor.wkt, "exits": {"e": box(0, 2, 0.5, 4).wkt}} | keys


def with_door(width):
    return HALL | CUPBOARD | box(10, 1, 10.2, 1 + width)


def read(scenario):
    design = design_of({"model": {"type": "csm"}, "scenario": scenario})
    return layout_of(design.points[0].settings), " ".join(design.warnings)


@every_model
def test_a_group_without_an_area_stays_out_of_a_sealed_room(model):
    result = run_one({"type": model, "preset": "calibrated"}, plan(groups=[{"count": 40}]), every=0)
    assert (result.row["status"], result.row["agents_out"]) == ("finished", 40)
    assert result.people["start_x"].max() < 10


@pytest.mark.parametrize(
    ("floor", "blames_width"),
    [(HALL | CUPBOARD, False), (with_door(0.05), False), (with_door(0.4), True)],
)
@pytest.mark.parametrize(("area", "left"), [(None, 60), (box(8, 0, 12, 3).wkt, 6)])
def test_only_the_floor_that_reaches_the_goals_is_filled(floor, blames_width, area, left):
    layout, notes = read(plan(floor, groups=[{"density": 1, "area": area}]))
    assert layout.groups[0].count == left
    assert layout.groups[0].area.bounds[2] < 10.21
    assert "Nobody is placed there" in notes
    assert ("min_width" in notes) == blames_width


def test_each_group_fills_the_floor_that_reaches_its_own_goals():
    exits = {"hall": box(0, 2, 0.5, 4).wkt, "cupboard": box(12, 0, 13, 1).wkt}
    groups = [{"count": 5}, {"count": 5, "exit": "cupboard"}, {"count": 1, "desired_speed": 0}]
    source = {"area": box(9, 0, 12, 3).wkt, "rate": 1, "count": 3, "exit": "hall"}
    layout, _ = read(plan(exits=exits, groups=groups, sources=[source]))
    assert [group.area.area for group in layout.groups] == pytest.approx([68.4, 8.4, 68.4, 3])


@pytest.mark.parametrize("start", [{"positions": [[12, 2]]}, {"area": CUPBOARD.wkt, "count": 2}])
@pytest.mark.parametrize(("door", "blames_width"), [(0, False), (0.05, False), (0.4, True)])
def test_a_dead_end_is_refused_with_its_cause(start, door, blames_width):
    with pytest.raises(InputError, match="out of reach") as caught:
        read(plan(with_door(door) if door else HALL | CUPBOARD, groups=[start]))
    assert ("min_width" in str(caught.value)) == blames_width


def test_a_smaller_min_width_opens_a_narrow_door():
    layout, notes = read(plan(with_door(0.4), groups=[{"count": 9}], routing={"min_width": 0.4}))
    assert (layout.groups[0].area.area, notes) == (pytest.approx(68.48), "")


def test_a_crowd_behind_a_narrow_door_is_not_moved_to_its_other_side():
    with pytest.raises(InputError, match="min_width"):
        read(plan(with_door(0.4), exits={"e": box(12, 0, 13, 3).wkt}, groups=[{"count": 5}]))


def test_people_may_start_between_rows_of_seats():
    rows = [box(x, y, x + 0.45, y + 1.8) for x in (3, 3.9, 4.8) for y in (1, 3.25)]
    groups = [{"positions": [[3.675, 2], [3.675, 3.025], [4.575, 4]]}]
    scenario = plan(HALL - shapely.union_all(rows), groups=groups)
    assert read(scenario)[1] == ""
    assert run_one("csm", scenario, every=0).row["status"] == "finished"


NARROW, WIDE = "LINESTRING (10 2, 10 2.7)", "LINESTRING (0 2, 0 3.2)"
CHAIR = {"positions": [[8, 2]], "model": {"diameter": 0.8}}
WALKER = {"positions": [[8, 4]]}


@pytest.mark.parametrize(
    ("exits", "groups", "words"),
    [
        ({"narrow": NARROW}, [CHAIR, WALKER], "groups.0: has bodies 0.80 m wide, and every way"),
        ({"narrow": NARROW, "wide": WIDE}, [CHAIR, WALKER], ""),
        ({"narrow": NARROW, "wide": WIDE}, [CHAIR], "is 0.80 m wide (the narrowest body)"),
        ({"slit": "LINESTRING (5 0, 5.4 0)", "wide": WIDE}, [WALKER], "slit: nobody can pass"),
        ({"shut": box(12, 0, 13, 1).wkt, "wide": WIDE}, [WALKER], "walls close off every way"),
    ],
)
@pytest.mark.parametrize(
    "floor", [HALL | CUPBOARD, HALL | box(12, 0, 13, 3)], ids=["short", "long"]
)
def test_bodies_and_doors_that_do_not_fit_get_a_note(floor, exits, groups, words):
    design = design_of(
        {"model": {"type": "csm"}, "scenario": plan(floor, exits=exits, groups=groups)}
    )
    notes = " ".join(note for note in design.warnings if "room for a passage" not in note)
    assert words in notes
    assert bool(words) == bool(notes)


def test_the_cell_of_older_files_is_accepted_with_a_note():
    notes = read(plan(HALL, groups=[WALKER], routing={"cell": 1}))[1]
    assert "routing.cell: has no effect" in notes
