"""Bad levels, stairs and doors are refused with the place."""

import copy
import random
import re

import pytest

from pedrun.arrays.shared import arrays_of
from pedrun.config.keys import split, with_value
from pedrun.errors import InputError
from pedrun.scenarios.base import layout_of
from support.buildings import CSM, line, one_flight, union
from support.cases import box, design_of
from towers import tower

DOOR = line(17, 0, 17, 10)
BUILDING = one_flight({"count": 5}) | {"doors": {"d": {"line": DOOR}}}


def designed(scenario):
    return design_of({"model": CSM, "scenario": {"type": "plan"} | scenario})


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        (
            "stairs.s.top.line",
            line(11, 4, 11, 5),
            r"s.top: at \(11.00, 4.50\) meets no floor: it is 1.00 m",
        ),
        ("stairs.s.top.line", line(9, 4, 9, 5), "s.top: .* not on one straight edge .* 'upper'"),
        ("stairs.s.top.line", line(0, 4, 0, 5), "s.top: .* must lead away"),
        ("stairs.s.top.line", line(10, 4, 10, 4.1), "s.top: is 0.10 m long"),
        ("stairs.s.top.line", box(0, 0, 1, 1), "s.top.line: must be a line"),
        ("stairs.s.top.level", "uper", "top.level: unknown level 'uper'. Did you mean 'upper'"),
        ("stairs.t", BUILDING["stairs"]["s"], "stairs.t.top: .* overlaps an end of the stair 's'"),
        ("stairs.upper", BUILDING["stairs"]["s"], "stairs.upper: has the name of a level"),
        ("levels.upper.elevation", -1, "stairs.s: its top, .* must be above its bottom"),
        ("levels.upper.elevation", 30, "stairs.s: .* 81 degrees"),
        (
            "levels.attic",
            {"elevation": 6, "walkable": box(0, 0, 5, 5)},
            "levels.attic: has no way out",
        ),
        ("levels.upper.walkable", "POINT (0 0)", "levels.upper.walkable: must be a polygon"),
        ("exits.side", line(15, 4, 15, 6), "s.bottom: .* lies on the exit 'side'"),
        ("doors.d.line", line(15.02, 4.4, 15.02, 5.6), "doors.d: .* To close a stair, give"),
        ("groups.0.stairs", False, "out of reach .* the group has `stairs: false`"),
        ("walkable", box(0, 0, 5, 5), "give exactly one of"),
        ("doors.d.level", "upper", r"doors.d: at \(17.00, 5.00\) lies 7.00 m from the floor"),
        ("doors.d.line", line(17, 0, 17, 8), r"doors.d: ends at \(17.00, 8.00\), 2.00 m from"),
        ("doors.d.line", line(25, 2, 25, 4), "doors.d: .* is an exit"),
        ("doors.d", {"line": DOOR, "open": 5, "close": 5}, "d.close: 5 must be after open, or"),
        ("doors.d.closed", [[40, 10]], "d.closed.0: 40 must be below 10"),
        ("doors.d.closed", [[-1, 10]], "d.closed.0: begins at -1 s"),
        ("doors.d.closed", [[1, 2, 3]], r"d.closed: must be a list of spans, such as \[\[10, 40"),
        ("doors.d.closed", 10, "d.closed: must be a list of spans"),
        ("doors.d.closed", [[1, "soon"]], "d.closed.0.1: must be a valid number"),
        ("doors.d.capacity", -1, "d.capacity: -1 is out of range"),
        ("stairs.s.capacity", 2.5, "s.capacity: must be a valid integer"),
        ("doors.d.for", ["staf"], "d.for: unknown group 'staf'. Choose from: group 0"),
        ("stairs.s.for", [], "s.for: is empty"),
        ("doors.d.fro", "POINT (0 0)", "d.fro: unknown key 'fro'. Did you mean 'from'"),
        ("doors.d.from", "POINT (17 20)", r"d.from: at \(17.00, 20.00\) is in line with it"),
        ("doors.d.from", DOOR, "d.from: must be a point"),
        ("doors.d.from", "POINT (20 5)", "groups.0: .* the door 'd' leads only the other way"),
        ("doors.d.direction", "up", "d.direction: is for stairs"),
        ("stairs.s.direction", "left", "s.direction: must be 'both', 'up' or 'down'"),
        ("stairs.s.direction", "up", "groups.0: .* the stair 's' leads only the other way"),
        ("exits.out.from", "POINT (0 5)", "out.from: needs an exit with two sides"),
        ("exits.e", {"line": line(25, 1, 25, 2), "from": "POINT (30 1)"}, "e.from: lies behind"),
        ("groups.0.exit", [], "groups.0.exit: is empty"),
        ("groups.0.exit", ["out", "ou"], "groups.0.exit: unknown exit 'ou'"),
        ("groups.0.exit", [["out"]], "groups.0.exit.0: must be a valid string"),
        ("groups.0.exit", {"out": -1}, "groups.0.exit.out: -1 is out of range"),
        ("doors.d.max_flow", 0, "d.max_flow: 0 is out of range"),
        ("exits.out.level", "upper", "exits.out: .* outside the walkable area"),
        ("groups.0.level", "s", "groups.0.level: unknown level 's'"),
        ("groups.0.stairs", False, r"nearest exit .* out of reach .* on level 'upper'"),
        ("groups.0.stairs", {"speed_up": 0}, "speed_up: needs a mean, and speeds above 0"),
        ("groups.0.exit_choice", "best", "exit_choice: must be 'nearest' or 'quickest'"),
        (
            "levels.lower.walkable",
            union((15, 0, 17.5, 10), (18, 0, 25, 10)),
            "groups.0: .* out of reach",
        ),
    ],
)
def test_the_message_names_the_place(key, value, message):
    with pytest.raises(InputError, match=message):
        designed(with_value(copy.deepcopy(BUILDING), split(key), value))


def leaves(value, key=()):
    if isinstance(value, dict | list):
        for name, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*key, name))
    else:
        yield key, value


def damaged(scenario, rng):
    """One value is replaced, or in a shape, one coordinate moves wherever it occurs."""
    key, value = rng.choice(list(leaves(scenario)))
    new = rng.choice([None, 0, -1, 1e9, "f0", "f1", "west 1a", "", [], {}, True])
    if isinstance(value, str) and value.startswith(("POLY", "LINE")):
        number = rng.choice(re.findall(r"[\d.]+", value))
        moved = float(number) + rng.choice([-3, -0.06, -0.01, 1e-9, 0.004, 0.04, 1.2, 40])
        new = re.sub(rf"(?<![\d.]){re.escape(number)}(?![\d.])", str(moved), value)
    return with_value(copy.deepcopy(scenario), key, new)


def test_a_damaged_building_gets_a_message_or_can_be_built():
    rng, built = random.Random(0), 0
    whole = tower(2, 3, exit_choice="quickest") | {
        "doors": {"d": {"line": line(7, 0, 7, 12), "open": 1}}
    }
    designed(whole)
    for _ in range(150):
        try:
            settings = designed(damaged(whole, rng))[0].point.settings
        except InputError:
            continue
        arrays_of(layout_of(settings), settings.model)
        built += 1
    assert 15 < built < 135
