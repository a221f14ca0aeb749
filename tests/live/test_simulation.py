import itertools

import numpy as np
import pandas as pd
import pytest

import pedrun
from pedrun.engine.run import Engine
from support.cases import box
from towers import tower

CSM = {"type": "csm"}
DOOR = {"model": CSM, "scenario": {"type": "bottleneck", "count": 20}}
HALL = {
    "type": "plan",
    "walkable": box(0, 0, 20, 4),
    "exits": {"east": box(19, 0, 20, 4)},
    "groups": [
        {"name": "low", "positions": [[5, 1]], "desired_speed": 1},
        {"name": "high", "positions": [[5, 3]], "desired_speed": 1},
    ],
}
SOURCE = {"area": box(0, 0, 2, 4), "rate": 6, "start": 1, "stop": 5, "arrivals": "random"}
CASES = {
    "finished": DOOR,
    "timeout": DOOR | {"time": {"limit": 3}},
    "stalled": DOOR | {"agents": {"desired_speed": 0.01}, "time": {"stall": 2}},
    "periodic": {
        "model": CSM,
        "scenario": {"type": "corridor", "length": 8, "density": 1},
        "time": {"limit": 8},
    },
    "source": {"model": CSM, "scenario": HALL | {"groups": [], "sources": [SOURCE]}},
    "building": {
        "model": CSM,
        "scenario": tower(2, 25, exit_choice="quickest")
        | {"type": "plan"}
        | {"doors": {"gate": {"line": "LINESTRING (10 0, 10 12)", "level": "f1", "max_flow": 1}}},
    },
}


def hall(**changes):
    return pedrun.Simulation({"model": CSM, "scenario": HALL | changes})


def assert_like_a_sweep(source, out):
    source = source | {"replicates": 2}
    row = pedrun.sweep(source, out=out, jobs=1).iloc[1]
    frames = pedrun.load(out, table="trajectories", run="replicate=1").set_index("frame")
    simulation = pedrun.Simulation(source, replicate=1)
    for seconds in itertools.cycle([0, 0.01, 0.004, 0.37, 0.01, 0.01, 1.2]):
        simulation.advance(seconds)
        stored = frames[frames.index == round(simulation.time / 0.01)].sort_values("id")
        people = simulation.people
        assert list(people["id"]) == list(stored["id"])
        # Files hold positions on a grid of 2^-16 m.
        assert np.array_equal(np.rint(people[["x", "y"]] * 2**16) / 2**16, stored[["x", "y"]])
        if simulation.status != "running":
            break
        if seconds > 1:
            assert simulation.summary()["status"] == "running"
    at_once = pedrun.Simulation(source, replicate=1)
    at_once.advance()
    for each in (simulation, at_once):
        rows = (own.drop("compute_seconds").sort_index() for own in (each.summary(), row))
        pd.testing.assert_series_equal(*rows, check_exact=True, check_names=False)
    return simulation


@pytest.mark.parametrize("case", CASES)
def test_it_gives_the_bits_of_a_sweep_however_time_is_cut(case, tmp_path):
    simulation = assert_like_a_sweep(CASES[case], tmp_path)
    assert simulation.status == (case if case in ("timeout", "stalled") else "finished")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", CASES)
def test_a_summary_at_the_start(case):
    row = pedrun.Simulation(CASES[case]).summary()
    assert (row["status"], row["simulated_time"], row["agents_out"]) == ("running", 0, 0)


def test_time_people_and_the_end(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    simulation = hall()
    start = {"id": [0, 1], "x": [5, 5], "y": [1, 3], "vx": [0, 0], "vy": [0, 0]}
    assert simulation.people.to_dict("list") == start
    for _ in range(500):
        simulation.advance(0.004)  # less than half a step
    assert simulation.time == 2
    assert list(simulation.people["x"]) == pytest.approx([7, 7], abs=1e-3)
    simulation.advance(1000)
    simulation.advance(1)
    assert (simulation.status, len(simulation.people)) == ("finished", 0)
    assert simulation.time == pytest.approx(14, abs=0.011)
    with pytest.raises(pedrun.RunError, match="ended"):
        simulation.set_desired_speed(1)
    assert list(tmp_path.iterdir()) == []


def test_speeds_by_id_and_group_and_a_halt_that_is_no_stall():
    simulation = hall()
    simulation.set_desired_speed([0.5, 2], ids=[1, 0])
    simulation.advance(1)
    assert list(simulation.people["x"]) == pytest.approx([7, 5.5], abs=1e-3)
    simulation.set_desired_speed(0)
    simulation.advance(100)
    assert (simulation.status, list(simulation.people["vx"])) == ("running", [0, 0])
    simulation.set_desired_speed(1.5, group="high")
    simulation.advance()
    row = simulation.summary()
    assert (row["status"], row["agents_out"], row["agents_immobile"]) == ("finished", 1, 1)
    assert row["evacuation_time"] == pytest.approx(101 + 13.5 / 1.5, abs=0.02)
    assert pd.isna(row["run_id"])


def test_a_raised_speed_widens_the_range():
    """In single file, the speed is the free gap over the time gap (Tordeux et al. 2016)."""
    model = CSM | {"diameter": 0.3, "time_gap": 1.0}
    ring = {"type": "ring", "length": 30, "count": 5}
    simulation = pedrun.Simulation(
        {"model": model, "scenario": ring, "agents": {"desired_speed": 0.5}}
    )
    simulation.advance(1)
    simulation.set_desired_speed(8)
    simulation.advance(30)
    assert list(simulation.people["vx"]) == pytest.approx([6 - 0.3] * 5, abs=1e-3)


def test_a_speed_set_at_the_start_is_like_one_in_the_file():
    """The faster people walk more laps than were foreseen, and each lap is counted."""
    corridor = {"type": "corridor", "length": 8, "narrowing": {"width": 2, "length": 1}}
    source = {"model": CSM, "scenario": corridor, "time": {"limit": 80}}
    slow, fast = (
        pedrun.Simulation(source, {"agents.desired_speed": speed, "scenario.density": 0.2})
        for speed in (0.05, 2)
    )
    slow.set_desired_speed(2)
    for simulation in (slow, fast):
        simulation.advance()
    pd.testing.assert_frame_equal(slow.people, fast.people, check_exact=True)
    counts = [simulation.summary()["narrowing_crossings"] for simulation in (slow, fast)]
    assert counts[0] == counts[1] > 4 * len(fast.people)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.advance(-1), "from 0"),
        (lambda s: s.advance(float("nan")), "from 0"),
        (lambda s: s.advance("1"), "from 0"),
        (lambda s: s.set_desired_speed(-1), "0 to 20"),
        (lambda s: s.set_desired_speed(float("nan")), "0 to 20"),
        (lambda s: s.set_desired_speed("fast"), "0 to 20"),
        (lambda s: s.set_desired_speed([1, 2, 3], ids=[0, 1]), "one speed for each"),
        (lambda s: s.set_desired_speed(1, ids=[0, 7]), "id 7"),
        (lambda s: s.set_desired_speed(1, ids=[True, False]), "whole numbers"),
        (lambda s: s.set_desired_speed(1, group="lwo"), "low"),
        (lambda s: s.set_exit("eats"), "east"),
        (lambda s: s.close_door("eats"), "east"),
        (lambda s: pedrun.Simulation(DOOR).close_door("exit"), "in a plan"),
        (lambda s: pedrun.Simulation(DOOR, replicate=-1), "replicate"),
        (lambda s: pedrun.Simulation(DOOR, overrides={"scenario.widht": 1}), "width"),
    ],
)
def test_bad_input_changes_nothing(call, message):
    simulation = hall()
    with pytest.raises(pedrun.InputError, match=message):
        call(simulation)
    assert simulation.time == 0 and simulation.summary()["run_id"].endswith("-r0")


def test_ctrl_c_during_each_advance_changes_nothing(monkeypatch):
    scenario = {"model": {"type": "csm"}, "scenario": {"type": "bottleneck", "count": 40}}
    whole, broken = pedrun.Simulation(scenario), pedrun.Simulation(scenario)
    loop = broken._stepper.compile()

    def interrupted(*arguments):  # Python notices the signal when the loop returns
        loop(*arguments)
        raise KeyboardInterrupt

    whole.advance(20)
    monkeypatch.setattr(Engine, "compile", lambda _: interrupted)
    while broken.time < 20:
        with pytest.raises(KeyboardInterrupt):
            broken.advance(min(0.25, 20 - broken.time))
    assert broken.people.equals(whole.people)
