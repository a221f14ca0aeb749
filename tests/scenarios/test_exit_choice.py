"""`exit_choice: quickest`."""

import pytest

from support.buildings import alone, calibrated, line, run, turns_along_x, union
from support.cases import box, every_model_but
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
