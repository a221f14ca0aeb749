"""Journeys, waits, delays, levels and all kinds of connections, mixed at random."""

import math

import numpy as np
import pytest
import shapely

from pedrun.errors import InputError
from support.buildings import calibrated, run
from support.generated_buildings import Building

MODELS = ("ahm", "csm", "gcfm")


def simulated(building, model):
    """None if the plan is refused, which it must be just when a group has no way."""
    if not all(map(building.is_possible, building.groups)):
        with pytest.raises(InputError, match=r"out of reach|is not `for`"):
            run(building.scenario(), calibrated(model))
        return None
    plan = building.scenario()
    result = run(plan, calibrated(model), every=1, time={"dt": 0.05 if model != "gcfm" else 0.02})
    frames, step = result.frames, result.row["simulated_time"] / result.frames["frame"].max()
    frames["x"], frames["y"] = building.unplaced(frames["x"].to_numpy(), frames["y"].to_numpy())
    frames["level"] = np.array([*plan["levels"], *plan["stairs"]])[frames["level"]]
    frames["time"] = frames["frame"] * round(step, 2)
    frames.sort_values(["id", "frame"], inplace=True, ignore_index=True)
    return result


def passages(building, result, link):
    """Person, time and way (1 from start to end) of each step through a door or onto a flight."""
    now = result.frames
    then = now.groupby("id").shift(-1)
    if link.kind == "stair":
        steps = now[(then["level"] == link.name) & (now["level"] != link.name)]
        return steps.assign(way=np.where(steps["level"] == link.start[0], 1, -1))
    if link.shape.area:
        left = result.people[result.people["exit"] == link.name]
        return left.assign(time=left["exit_time"], way=1)
    x0, y0, x1, y1 = link.shape.bounds
    across, along, at, ends = ("x", "y", x0, (y0, y1)) if x0 == x1 else ("y", "x", y0, (x0, x1))
    near = (now["level"] == link.start[0]) & now[along].between(ends[0] - 0.05, ends[1] + 0.05)
    steps = now[near & ((now[across] < at) != (then[across] < at)) & then[across].notna()]
    return steps.assign(way=np.where((steps[across] < at) == (link.kind == "door"), 1, -1))


def check_use(building, result, link):
    steps, groups = passages(building, result, link), {g["name"]: g for g in building.groups}
    if link.kind == "exit":
        steps = steps[steps["way"] == 1]  # the way back from a passage is always open
    assert all(link.allows(groups[name]) for name in result.people["group"][steps["id"]])
    assert not (steps["way"] == -link.way).any()
    for start, end in link.spans():
        assert not steps["time"].between(start + 0.06, end - 0.11).any()
    count = result.row[f"{link.kind}.{link.name}.count"]
    assert count <= link.rules.get("capacity", math.inf)
    if link.kind == "door":
        assert count == steps["id"].nunique()
    else:  # some may have turned back
        assert count <= steps["id"].nunique()
    if "max_flow" in link.rules:
        times = np.sort(steps.groupby("id")["time"].min())
        # Of any n people, those who got their permits earlier may pass late, and so together.
        lead = times - np.arange(len(times)) / link.rules["max_flow"]
        assert (np.maximum.accumulate(lead) - lead).max(initial=0) < 2 / link.rules["max_flow"]


def has_a_way(building, result, person):
    """At the end, to the goal that their path shows to be the next."""
    (group,) = (g for g in building.groups if g["name"] == person["group"])
    path, legs = result.frames[result.frames["id"] == person["id"]], building.goals(group)
    for leg in group["journey"]:
        within = np.zeros(len(path), bool)
        for name in np.ravel(leg["to"]):
            there = shapely.contains_xy(building.waypoint(name), path["x"], path["y"])
            within |= there & (path["level"] == building.waypoints[name][0]).to_numpy()
        if not within.any():
            break
        path, legs = path[within.argmax() :], legs[1:]
    goal = legs[0][0] if legs[1:] else {k.name for k in building.links if k.kind == "exit"}
    shut = [
        link.name
        for link in building.links
        if "close" in link.rules
        or result.row[f"{link.kind}.{link.name}.count"] >= link.rules.get("capacity", math.inf)
    ]
    last = path.iloc[-1]
    rooms = [building.room_at(last["level"], last["x"], last["y"])]
    for link in (link for link in building.links if link.name == last["level"]):
        rooms = [link.start] * (link.way <= 0) + [link.end] * (link.way >= 0)
    return any(goal & building.reached(group, room, shut) for room in rooms)


@pytest.mark.parametrize("number", range(36))
def test_everyone_with_a_way_leaves_and_nobody_uses_a_connection_wrongly(number, model=None):
    building = Building(number)
    if (result := simulated(building, model or MODELS[number % len(MODELS)])) is None:
        return
    row, people = result.row, result.people
    for link in building.links:
        check_use(building, result, link)
    left = people[people["exit_time"].isna()]
    assert row["status"] == ("stalled" if len(left) else "finished")
    for person in left.to_dict("records"):
        assert not has_a_way(building, result, person), row["reason"]
        assert person["end_activity"] == "trapped"
    exits = [row[f"exit.{link.name}.count"] for link in building.links if link.kind == "exit"]
    assert sum(exits) == row["agents_out"] == sum(g["count"] for g in building.groups) - len(left)


@pytest.mark.parametrize("number", range(24))
def test_a_lone_walker_needs_the_time_of_their_path(number):
    building = Building(number, lone=True)
    if (result := simulated(building, "csm")) is None:
        return
    (group,), path = building.groups, result.frames
    assert result.row["status"] == "finished"
    x, y, levels = (path[name].to_numpy() for name in ("x", "y", "level"))
    lengths = np.hypot(np.diff(x), np.diff(y))
    costs = lengths / building.factors(levels[:-1], x[:-1], y[:-1], np.diff(x))
    # Each leg ends in its waypoint, and the next begins when the wait is over.
    first, walking, timed = (
        round(group.get("delay", 0) / 0.05),
        0.0,
        group["exit_choice"] != "nearest",
    )
    for leg, goals in zip([*group["journey"], {}], building.goals(group), strict=True):
        within = np.arange(len(x)) == len(x) - 1
        for name in np.ravel(leg.get("to", [])):
            there = shapely.contains_xy(building.waypoint(name), x, y)
            within |= there & (levels == building.waypoints[name][0])
        last = first + within[first:].argmax()
        room, start = (
            building.room_at(levels[first], x[first], y[first]),
            shapely.Point(x[first], y[first]),
        )
        goal = goals[0] if len(goals) == 1 else {result.people["exit"][0]}
        bound = building.way_through_middles(group, room, start, goal, timed)
        # The passage behind a door adds 1.5 m, and rounding the corners a little.
        assert (costs if timed else lengths)[first:last].sum() < 1.03 * bound + 1.5
        walking += costs[first:last].sum() / group["desired_speed"]
        first = last + round(leg.get("wait", 0) / 0.05)
    pauses = group.get("delay", 0) + sum(leg.get("wait", 0) for leg in group["journey"])
    assert result.row["evacuation_time"] == pytest.approx(walking + pauses, rel=0.01, abs=0.3)


def test_most_buildings_can_be_run_and_some_cannot():
    for count, lone in ((36, False), (24, True)):
        buildings = [Building(number, lone) for number in range(count)]
        assert 0.5 < np.mean([all(map(b.is_possible, b.groups)) for b in buildings]) < 1
