"""The ring, the corridor and the hall."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from pedrun import InputError
from pedrun.config.models import MODELS
from support.cases import design_of, every_model, run_one
from support.recount import overlaps

SHORT = {"limit": 12}


@pytest.mark.parametrize("count", [5, 14, 25, 40, 57])
def test_equal_people_on_a_ring_walk_at_the_speed_models_exact_speed(count):
    result = run_one(
        "csm", {"type": "ring", "count": count}, agents={"desired_speed": 1.2}, every=0
    )
    speed = min(1.2, (17.3 / count - 0.3) / 1.0)
    assert result.row["mean_speed"] == pytest.approx(speed, abs=1e-5)
    assert result.row["density"] == pytest.approx(count / 17.3)
    assert result.row["flow"] == pytest.approx(speed * count / 17.3, abs=1e-4)


@every_model
@pytest.mark.parametrize(
    "scenario",
    [
        {"type": "ring"},
        {"type": "corridor", "counterflow": 0.3},
        {"type": "corridor", "narrowing": {"width": 1.2}},
        {"type": "corridor", "boundary": "open", "counterflow": 0.5, "density": 0.4},
        {"type": "hall", "length": 6, "room_width": 6, "count": 30, "direction": "field"},
    ],
    ids=lambda scenario: "-".join(scenario),
)
def test_every_model_moves_in_every_scenario_and_loses_nobody(model, scenario):
    result = run_one(model, scenario, time=SHORT, every=5)
    row, frames = result.row, result.frames
    assert row["status"] in ("finished", "timeout")
    assert row["mean_speed"] > 0.05
    assert frames["id"].nunique() == row["agents_inside"] + row["agents_out"]
    last = frames[frames["frame"] == frames["frame"].max()]
    assert len(last) == row["agents_inside"] or row["agents_inside"] == 0
    x0, y0, x1, y1 = result.walkable.bounds
    assert frames["x"].between(x0, x1).all()
    assert frames["y"].between(y0, y1).all()
    if scenario["type"] == "ring":
        assert (frames["y"] == 0).all()


def test_free_walkers_give_the_inflow_in_each_direction():
    corridor = {
        "type": "corridor",
        "boundary": "open",
        "width": 10,
        "inflow": 1,
        "counterflow": 0.25,
    }
    time = {"limit": 1500, "warmup": 30, "dt": 0.05}
    result = run_one("csm", corridor, agents={"desired_speed": 1}, time=time, every=0)
    assert result.row["flow_forward"] == pytest.approx(0.75, rel=0.03)
    assert result.row["flow_backward"] == pytest.approx(0.25, rel=0.05)
    assert result.row["density"] == pytest.approx(0.1, rel=0.05)
    series = result.series.query("place == 'area.corridor' and direction == 'both' and time > 30")
    assert len(series) == 1470
    assert series["density"].mean() == pytest.approx(result.row["density"])


def test_a_warm_up_may_end_within_a_second():
    ring, agents = {"type": "ring", "count": 1}, {"desired_speed": 1}
    time = {"limit": 2, "warmup": 0.25, "dt": 0.001}
    result = run_one("gcfm", ring, agents=agents, time=time, every=0)
    mean = 1 - 0.5 * (np.exp(-0.25 / 0.5) - np.exp(-2 / 0.5)) / 1.75  # of 1 - exp(-t / tau)
    assert result.row["mean_speed"] == pytest.approx(mean, abs=1e-3)
    assert result.series.query("place == 'all'")["time"].tolist() == pytest.approx([1, 2])


@pytest.mark.parametrize(
    ("model", "scenario", "count", "diameter"),
    [
        ("csm", {"type": "corridor", "length": 9, "density": 6}, 162, 0.3),
        ("cfm", {"type": "hall", "occupancy": 0.8}, 1440, 0.4),
        ("cfm", {"type": "hall", "count": 1728}, 1728, 0.4),
    ],
)
def test_dense_crowds_start_and_stay_apart(model, scenario, count, diameter):
    result = run_one(model, scenario, time={"limit": 2}, every=10)
    assert result.row["agents"] == count
    for _, frame in result.frames.groupby("frame"):
        assert pdist(frame[["x", "y"]]).min() > diameter - 0.002


@every_model
def test_six_per_square_metre_is_refused_or_reports_its_overlap(model):
    try:
        result = run_one(model, {"type": "corridor", "density": 6}, time={"limit": 3})
    except InputError as error:
        assert "do not fit" in str(error)
        return
    assert np.isfinite(result.frames.to_numpy()).all()
    steps = round(result.row["simulated_time"] / MODELS[model].dt)
    stepped = result.frames[result.frames["frame"] < steps]
    shares = overlaps(stepped, MODELS[model](type=model).standing_radius(), period=20)
    assert result.row["overlap_max"] == pytest.approx(shares.max(initial=0), abs=1e-3)


@every_model
def test_a_ring_shorter_than_twice_the_reach_is_refused(model):
    with pytest.raises(InputError, match="too short"):
        design_of({"model": {"type": model}, "scenario": {"type": "ring", "length": 3, "count": 3}})


def test_a_narrowing_counts_each_lap_once_and_no_wrap():
    corridor = {"type": "corridor", "length": 10, "density": 0.03, "narrowing": {"width": 2.9}}
    time = {"limit": 100, "warmup": 0}
    row = run_one("csm", corridor, agents={"desired_speed": 1}, time=time, every=0).row
    assert (row["agents"], row["narrowing_crossings"], row["direction_changes"]) == (1, 10, 0)


def test_a_periodic_corridor_too_long_for_its_walls_is_refused():
    with pytest.raises(InputError, match="at most 1000"):
        design_of({"model": {"type": "csm"}, "scenario": {"type": "corridor", "length": 1500}})
