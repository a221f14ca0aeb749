"""Every column of the built-in scenarios, against NumPy on the stored trajectory.

Whole rows and tables are compared, so a new column fails here until it has an expected value.
Strong noise makes the speed model's people overlap, step backwards and touch walls. Tolerances
allow for the rounding of stored positions and velocities.
"""

import numpy as np
import pytest

from pedrun.analysis import columns
from pedrun_kernels.space.walls import MARGIN
from support.cases import run_one
from support.recount import Steps, mean, overlaps, peak_density

DT, RADIUS = 0.05, 0.15
MODEL = {"type": "csm", "diameter": 2 * RADIUS, "time_gap": 1, "strength": 5, "noise": 0.1}
NAMES = ["run_id", "replicate", "compute_seconds"]  # in test_columns_by_hand.py
NOT_IN_A_RING = {"peak_density": np.nan}
NO_AREA = {"density": np.nan, "mean_speed": np.nan, "lane_order": np.nan, "lanes": np.nan}


def along_x(x, y, sign):
    return sign, 0 * y


def in_any_scenario(result, steps, walls):
    """`walls` are the values of y at which there is one."""
    frames, people = result.frames, result.people
    last = frames[frames["frame"] == steps.count]
    shares = overlaps(frames[frames["frame"] < steps.count], RADIUS, steps.period)
    backward = (steps.forward / people["desired_speed"].to_numpy()[steps.id])[steps.forward < 0]
    # A step that the constraint shortens ends at a fixed distance from the wall.
    stopped = sum((abs(abs(steps.y1 - y) - 1.5 * MARGIN) < 2**-17).sum() for y in walls)
    return {
        "agents": len(people),
        "agents_waiting": len(people) - frames["id"].nunique(),
        "agents_inside": len(last),
        "agents_out": frames["id"].nunique() - len(last),
        "agents_immobile": (people["desired_speed"] == 0).sum(),
        "max_speed": np.hypot(steps.vx, steps.vy).max(),
        "peak_density": peak_density(frames[frames["frame"] < steps.count], DT, steps.period),
        "overlap": mean(shares, 0),
        "overlap_max": shares.max(initial=0),
        "overlap_share": len(shares) / len(steps.id),
        "oscillation": -mean(backward, 0),
        "oscillation_share": len(backward) / len(steps.id),
        "wall_contacts": stopped,
        "agent_steps": len(steps.id),
    }


def assert_row(result, expected):
    found = result.row.drop(NAMES).dropna().to_dict()
    expected = {name: value for name, value in expected.items() if value == value}
    assert found.pop("status") == expected.pop("status")
    assert found == pytest.approx(expected, rel=3e-3, abs=1e-4)
    counts = [name for name, value in expected.items() if isinstance(value, int | np.integer)]
    assert [found[name] for name in counts] == [expected[name] for name in counts]


def assert_series(result, steps, expected):
    """`expected` has the columns for each place and direction."""
    blocks = dict(list(result.series.groupby(["place", "direction"])))
    assert blocks.keys() == expected.keys()
    for key, block in blocks.items():
        wanted = NO_AREA | {"time": steps.ends, "flow": np.nan} | expected[key]
        assert {*wanted, "place", "direction"} == set(block) == set(columns.SERIES)
        for name, values in wanted.items():
            message = f"{name} of {key}"
            np.testing.assert_allclose(block[name], values, 3e-3, 2e-3, err_msg=message)


def exit_times(result, steps):
    """Each lies within the step after the person's last frame."""
    last = result.frames.groupby("id")["frame"].max()
    last = last[last < steps.count]
    times = result.people["exit_time"].dropna()
    assert times.index.tolist() == last.index.tolist()
    np.testing.assert_allclose(times, (last + 0.5) * DT, rtol=0, atol=DT / 2)
    return np.sort(times)


def everywhere(result, steps, size):
    flow = steps.over_line(exit_times(result, steps))["flow"]
    return {("all", "both"): steps.in_area(steps.going("both"), size) | {"flow": flow}}


ROOMS = {
    # The keys, the line's x, the x of the second aim, and the floor's area.
    "bottleneck": ({"length": 1, "density": 2.5, "start_distance": 1}, 1, 1, 14.4 + 1.2 + 16),
    "hall": ({"length": 4}, 0.2, 0, 16 + 0.24 + 6),
}


@pytest.mark.parametrize("kind", ROOMS)
def test_a_room_with_a_door(kind):
    keys, line, outlet, floor = ROOMS[kind]
    room = {"type": kind, "count": 21, "width": 1.2, "room_width": 4, "direction": "centre"} | keys
    result = run_one(MODEL, room, time={"dt": DT, "warmup": 2.5})

    def to_the_middle(x, y, sign):
        aim = np.where(x < 0, 0, outlet)
        return np.where(x < aim, aim - x, 1), np.where(x < aim, -y, 0)

    steps = Steps(result, DT, to_the_middle)
    passed, left = steps.crossings(line)["time"].to_numpy(), exit_times(result, steps)
    front, flow = steps.within(-1.5, -1, -0.5, 1), 20 / (passed[-1] - passed[0])
    # Of 21 crossings, the third and the nineteenth are at 10 % and 90 %. The seconds in which
    # they fall count in part, and the warm-up's end cuts one second in two.
    edges = np.union1d([0, 2.5], steps.ends)
    seconds_spent = [DT * np.sum(front & (steps.time < edge - DT / 2)) for edge in edges]
    first, last = np.interp(passed[[2, 18]], edges, seconds_spent)
    slow = steps.forward < 0.5 * result.people["desired_speed"].to_numpy()[steps.id]
    queued = DT * np.bincount(steps.id, slow)
    assert_row(
        result,
        in_any_scenario(result, steps, [])
        | {
            "status": "finished",
            "backlog": 0,
            "queue_time": queued.mean(),
            "queue_time_max": queued.max(),
            "simulated_time": DT * np.ceil(left[-1] / DT),
            "flow": flow,
            "specific_flow": flow / 1.2,
            "leaving_time": passed[20],
            "evacuation_time": left[20],
            "evacuation_time_50": left[10],
            "evacuation_time_95": left[19],
            "density": (last - first) / (passed[18] - passed[2]) / 2,
            "mean_speed": steps.means(steps.going("both"), 2.5)[1],
        },
    )
    places = {
        ("area.front", "both"): steps.in_area(front, 2),
        ("line.door", "both"): steps.over_line(passed),
    }
    assert_series(result, steps, everywhere(result, steps, floor) | places)
    assert set(result.people["group"]) == {"crowd"}
    assert set(result.people["exit"]) == {"exit"}


def along_a_way(steps, measured, size, length, warmup, directions):
    """The summary's figures and the series for each direction."""
    row, series = {}, {}
    for direction in directions:
        chosen, suffix = measured & steps.going(direction), f"_{direction}".replace("_both", "")
        count, speed = steps.means(chosen, warmup)
        row |= {f"density{suffix}": count / size, f"mean_speed{suffix}": speed}
        row[f"flow{suffix}"] = count * speed / length if count else 0.0
        block = series[direction] = steps.in_area(chosen, size)
        block["flow"] = np.nan_to_num(block["count"] * block["mean_speed"]) / length
    return row, series


def test_a_ring():
    ring = {"type": "ring", "length": 8, "count": 20}
    result = run_one(MODEL, ring, time={"dt": DT, "limit": 6.5, "warmup": 2})
    steps = Steps(result, DT, along_x, period=8)
    row, series = along_a_way(steps, steps.going("both"), 8, 8, 2, ["both"])
    ending = {"status": "finished", "backlog": 0, "simulated_time": 6.5}
    assert_row(result, in_any_scenario(result, steps, []) | row | ending | NOT_IN_A_RING)
    assert_series(
        result, steps, everywhere(result, steps, 8) | {("area.ring", "both"): series["both"]}
    )


@pytest.mark.parametrize(
    ("boundary", "counterflow", "narrowing"),
    [
        ("periodic", 0.4, False),
        ("periodic", 0.4, True),
        ("periodic", 0, False),
        ("periodic", 1, False),
        ("open", 0.4, False),
    ],
)
def test_a_corridor(boundary, counterflow, narrowing):
    corridor = {"type": "corridor", "length": 8, "width": 3, "boundary": boundary}
    corridor |= {"counterflow": counterflow, "density": 1.5 if boundary == "periodic" else 0.4}
    model, floor, direction = MODEL, 24, along_x
    rough = (boundary, counterflow, narrowing) == ("periodic", 0.4, False)
    if rough:
        model = MODEL | {"wall_strength": 0, "noise": 0.3}
    if boundary == "open":
        model = MODEL | {"noise": 0}  # or a last step, which no frame shows, may hit the end wall
    if narrowing:
        corridor |= {"narrowing": {"width": 2, "length": 1}, "density": 0.7}
        floor = 23

        def direction(x, y, sign):
            ahead = 4 - sign * 0.5 - x
            turning = (sign * ahead > 0) & (abs(y - 1.5) + RADIUS > 1)
            return np.where(turning, ahead, sign), np.where(turning, 1.5 - y, 0)

    result = run_one(model, corridor, time={"dt": DT, "limit": 14, "warmup": 3})
    periodic, two_way = boundary == "periodic", 0 < counterflow < 1
    steps = Steps(result, DT, direction, period=8 * periodic)
    measured = steps.going("both") if periodic else steps.within(2, 0, 6, 3)
    size, length = (floor, 8) if periodic else (12, 4)
    row, series = along_a_way(steps, measured, size, length, 3, ["both", "forward", "backward"])
    row |= {"status": "finished", "backlog": 0, "simulated_time": 14.0}
    row["specific_flow"] = row["flow"] / 3
    if two_way:
        lanes = steps.lanes(measured, 3)
        series["both"] |= lanes
        row |= {name: np.nanmean(values[3:]) for name, values in lanes.items()}
    directions = list(series) if two_way else ["both"]
    places = {("area.corridor", name): series[name] for name in directions}
    if narrowing:
        passed = steps.crossings(4)
        signs = passed.loc[passed["time"] >= 3, "sign"].to_numpy()
        row["narrowing_crossings"] = len(signs)
        row["direction_changes"] = (signs[1:] != signs[:-1]).sum()
        assert 2 < row["direction_changes"] < len(signs) - 1 < len(passed) - 1
        for name, other in (("both", 0), ("forward", -1), ("backward", 1)):
            places["line.narrowing", name] = steps.over_line(
                passed["time"][passed["sign"] != other]
            )
    row |= in_any_scenario(result, steps, [0, 3])
    assert_row(result, row)
    assert_series(result, steps, everywhere(result, steps, floor) | places)
    if rough:
        assert min(row["overlap"], row["oscillation"], row["wall_contacts"]) > 0
        assert result.people["group"].value_counts().to_dict() == {"forward": 22, "backward": 14}


@pytest.mark.parametrize(("count", "exists"), [(1, False), (2, True)])
def test_the_flow_and_density_at_a_door_need_two_crossings(count, exists):
    row = run_one("csm", {"type": "bottleneck", "count": count}, every=0, time={"dt": DT}).row
    assert row.reindex(["flow", "density"]).notna().tolist() == [exists] * 2
