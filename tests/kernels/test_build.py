"""What the compiled loop relies on: one signature, safe indices, threads that change nothing."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from shapely import box

from pedrun.engine.run import Engine
from pedrun.scenarios.table import SCENARIOS
from support.kernel_cases import CLUTTERED, CORRIDOR, DOOR, MODELS, NARROWED, model, plan
from support.kernel_rig import Rig, settings_of
from support.tracks import re_enactment, track, write_tracks
from towers import tower

BUSY = plan(CLUTTERED, DOOR, {"count": 5, "journey": [{"to": "desk", "wait": 1}], "delay": 1}) | {
    "sources": [{"area": box(0, 0, 2, 2).wkt, "rate": 5, "count": 30, "model": {}}],
    "waypoints": {"desk": "POINT (2 7)"},
    "zones": {"stairs": {"area": box(5, 0, 6, 4).wkt, "speed_factor": 0.5}},
    "lines": {"middle": "LINESTRING (6 0, 6 4)"},
    "areas": {"left": box(0, 0, 3, 8).wkt},
}
BUILDING = {"type": "plan"} | tower(
    2, 12, exit_choice="quickest", journey=[{"to": ["a", "b"], "wait": 1}]
)
BUILDING["stairs"]["west 1a"] |= {"direction": "down", "closed": [[4, 6]], "capacity": 4}
BUILDING["exits"]["refuge"] = {"area": box(9, 9, 10, 10).wkt, "level": "f1", "capacity": 2}
BUILDING |= {
    "waypoints": {k: {"at": f"POINT ({x} 6)", "level": "f1"} for k, x in (("a", 4), ("b", 15))},
    "zones": {"slow": {"area": box(6, 4, 8, 7).wkt, "speed_factor": 0.4, "level": "f1"}},
    "doors": {
        "gate": {"line": "LINESTRING (12 0, 12 12)", "level": "f1", "max_flow": 0.5},
        "same": {"line": "LINESTRING (12 0, 12 12)", "level": "f1", "open": 3, "close": 12},
    },
}
SET_UPS = [
    {"type": "bottleneck"},
    {"type": "bottleneck", "count": 1, "direction": "field"},
    {"type": "ring", "count": 1},
    {"type": "hall", "count": 30, "length": 6, "room_width": 5},
    CORRIDOR,
    NARROWED,
    NARROWED | {"boundary": "open"},
    plan(CLUTTERED, DOOR, {"positions": [(1, 1)]}),
    BUSY,
    BUILDING,
]


@pytest.mark.parametrize("name", MODELS)
def test_all_set_ups_have_one_signature(name, tmp_path):
    """Calls skip Numba's type check, so another signature would be read as garbage."""
    recording = re_enactment(write_tracks(tmp_path / "tracks.csv", track(1, 0, (1, 1), (9, 1))))
    set_ups = [*SET_UPS, recording["scenario"]]
    assert {scenario["type"] for scenario in set_ups} == set(SCENARIOS)
    signatures = {
        Engine(settings_of(model(name), scenario), 0, every).signature()
        for scenario in set_ups
        for every in (0, 1)
    }
    large = settings_of(model(name), {"type": "ring", "count": 1500, "length": 1000})
    assert signatures == {Engine(large, 0, threads=2).signature()}


@pytest.mark.parametrize("name", MODELS)
def test_nobody_is_lost_in_any_set_up(name):
    for scenario in SET_UPS:
        engine, rows = Engine(settings_of(model(name), scenario, time={"limit": 15}), 0, 1), []
        engine.finish(lambda frames, rows=rows: rows.append(len(frames["id"])))
        people, run = engine.crowd.people, engine.run
        assert (people["entry_time"] >= 0).sum() == run["inside"] + run["out"]
        assert (people["exit_time"] >= 0).sum() == run["out"]
        assert sum(rows) == run["agent_steps"] + run["inside"]


@pytest.mark.parametrize("name", MODELS)
def test_two_threads_give_the_same_bits(name):
    noisy = model(name, **({"noise": 0.1} if name == "csm" else {}))
    hall = {"type": "hall", "length": 50, "room_width": 30, "width": 8, "count": 1600}
    one, two = (Rig(noisy, hall, threads) for threads in (1, 2))
    for rig in (one, two):
        rig.step(round(2.5 / rig.dt))
    assert two.engine.threads == two.chunks == 2
    assert one.engine.run["out"] > 0
    for field in one.records.dtype.names:
        assert one.records[field].tobytes() == two.records[field].tobytes(), field
    assert one.overlap == two.overlap
    assert (
        one.engine.accumulators.areas.sum(axis=0) == two.engine.accumulators.areas.sum(axis=0)
    ).all()


def test_two_threads_agree_when_the_lists_grow():
    hall = {"type": "hall", "length": 18, "room_width": 16, "count": 1600}
    one, two = (Rig(model("gcfm"), hall, threads) for threads in (1, 2))
    sizes = two.list_sizes
    for rig in (one, two):
        rig.step(20)
    assert (two.list_sizes > sizes).any()
    assert (one.people.position == two.people.position).all()


def test_no_index_is_out_of_bounds():
    """Runs the cases of the model that uses most code again, compiled with bounds checks."""
    files = [
        Path(__file__).with_name(f"test_{topic}.py")
        for topic in ("build", "collisions", "neighbour_lists", "responses", "walls")
    ]
    # An error in one of two threads would leave the other waiting.
    chosen = "(cfm or collisions) and not gcfm and not threads"
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-qx", "-p", "no:cacheprovider", "-k", chosen, *files],
        env=os.environ | {"NUMBA_BOUNDSCHECK": "1"},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout[-3000:]
