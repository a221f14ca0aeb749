"""The shipped experiments that are measured on paths."""

import numpy as np
import pandas as pd
import pytest

import pedrun
from pedrun.calibration.experiments import EXPERIMENTS
from pedrun.calibration.measured_runs import run_with_paths
from pedrun.calibration.problem import read_problem
from pedrun.calibration.scoring import by_target_point, run_trials, score_card, trials
from pedrun.config.models import MODELS
from pedrun.engine.outcome import perform
from pedrun.measurement import experiment_measures as measures
from pedrun.measurement.crowd_figures import track_times
from pedrun.measurement.paths import Paths
from pedrun.scenarios.base import layout_of
from pedrun.trajectories.reading import read_trajectories
from pedrun.trajectories.track_ends import TrackEnds
from support.cases import DATA, needs_data

MODEL = {"type": "csm", "preset": "calibrated"}


def trials_of(*names):
    return trials([EXPERIMENTS[name] for name in names], MODEL, 1, 1, held_out=True)


@pytest.mark.parametrize(
    ("name", "people"),
    [
        ("corner_distance", [56, 106, 107, 161]),
        ("counterflow_time", [480, 306, 304]),
        ("gate_flow", [75]),
        ("corridor_time", [148, 159, 170, 220, 351, 349, 230, 308]),
        ("liao_flow", [348]),
        ("junction_time", [205]),
        ("circle_time", [64]),
    ],
)
def test_a_set_up_has_the_experiments_people(name, people):
    layouts = [layout_of(trial.run.point.settings) for trial in trials_of(name)]
    assert [sum(group.count for group in layout.groups) for layout in layouts] == people
    notes = [note for layout in layouts for _, note in layout.warnings]
    # Made-up tracks have no length in time, so those of the circle all end in one frame.
    assert ["in the last frame" in note for note in notes] == [True] * (name == "circle_time")


def test_paths_in_memory_measure_as_the_stored_file_does(tmp_path):
    run = trials_of("corner_distance")[0].run
    perform(run, tmp_path / "run.parquet")
    stored = measures.corner(Paths.of(read_trajectories(tmp_path / "run.parquet")))
    paths = run_with_paths(run)[1]
    assert paths.frame_rate == pytest.approx(5)
    found = measures.corner(paths)
    perform(run, tmp_path / "thin.parquet", every=round(0.2 / run.point.settings.dt))
    thin = measures.corner(Paths.of(read_trajectories(tmp_path / "thin.parquet")))
    assert found == pytest.approx(thin, abs=1e-9)
    # Straight lines between few frames cut the tightest turns, which no target is scored on.
    assert found.pop("corner_distance_10") < stored.pop("corner_distance_10")
    assert found == pytest.approx(stored, abs=0.02)
    assert stored["inflow"] == pytest.approx(1.34, rel=0.02)


def test_the_path_measures_share_liddles_run():
    paths = trials_of("liddle_approach", "liddle_wall_distance", "liddle_neighbours")
    (flow,) = (trial for trial in trials_of("liddle_flow") if trial.x == 1.4)
    assert {trial.run.id for trial in paths} == {flow.run.id}
    (rows,) = run_trials([paths], 1)
    found = measures.door_paths(run_with_paths(flow.run)[1], 1.4, 4)
    assert rows["simulated"].tolist() == list(found.values())
    assert rows["measured"].tolist() == [0.14, 0.25, 0.23, 0.28, 0.40]


def test_a_model_names_the_direction_at_its_doors(monkeypatch, tmp_path):
    assert trials_of("seyfried_flow")[0].run.point.settings.scenario.direction == "parallel"
    monkeypatch.setattr(MODELS["csm"], "door_direction", "field")
    for trial in trials_of("seyfried_flow", "wide_door_flow"):
        assert trial.run.point.settings.scenario.direction == "field"
    names = ["liddle_approach", "gate_flow"]
    card = pedrun.validate(MODEL, experiments=names, replicates=1, out=tmp_path, jobs=1)
    assert card["direction"].fillna("").tolist() == ["field", ""]

    own = {"experiment": "seyfried_flow", "scenario": {"type": "bottleneck", "direction": "centre"}}
    keys = {"model": MODEL, "parameters": {"time_gap": [1, 2]}, "targets": [own]}
    trial = trials(read_problem(keys, None).targets, MODEL, 1, 1, held_out=True)[0]
    assert trial.run.point.settings.scenario.direction == "centre"


def test_one_wide_door_outside_the_band_is_no_match():
    errors = np.array([0, 0, 0, -0.3])
    rows = {"target": "wide_door_flow", "point": [2.5, 3, 4, 5], "held_out": False, "x": 0}
    rows |= {"measured": 2.25, "simulated": 2.25 + errors, "error": errors, "jammed": False}
    rows |= {"overlap": 0, "oscillation": 0, "direction": "field", "status": "finished"}
    card = score_card(by_target_point(pd.DataFrame(rows)), [EXPERIMENTS["wide_door_flow"]])
    assert card.loc[0, ["error", "verdict"]].tolist() == [0.3, "off"]


def test_the_time_to_cross_a_circle_leaves_out_half_a_metre_at_each_end():
    """Two people walk at 2 and 1 m/s, and are last seen before they arrive."""
    frames = np.concatenate([np.arange(46), np.arange(96)])
    walked = np.concatenate([0.4 * frames[:46], 0.2 * frames[46:]])
    second = np.arange(len(frames)) >= 46
    x, y = np.where(second, 0, 10 - walked), np.where(second, walked - 10, 0)
    found = measures.circle(Paths(second.astype(int), frames, x, y, 5), 10)
    assert found["crossing_time"] == pytest.approx((19 / 2 + 19 / 1) / 2)


@needs_data
@pytest.mark.parametrize(
    ("file", "name", "x"),
    [
        ("uo-180-180-070", "corridor", 2.92),
        ("uo-180-180-095", "corridor", 2.40),
        ("uo-180-180-120", "corridor", 2.05),
        ("uo-180-180-180", "corridor", 1.65),
        ("uo-300-300-200", "corridor", 2.31),
        ("uo-300-300-300", "corridor", 1.82),
        ("bot-300-100-100", "corridor", 1.79),
        ("bot-360-200-200", "corridor", 2.58),
        ("ko-240-100", "junction", 4.2),
    ],
)
def test_a_rebuilt_recording_has_the_real_ones_figures_and_arrivals(file, name, x):
    unit = "cm" if name == "corridor" else "m"
    real = Paths.of(read_trajectories(DATA / "crowds" / f"{file}.txt.gz", fps=16, unit=unit))
    (first, last), density = track_times(real), EXPERIMENTS[f"{name}_density"]
    assert (last - first).mean() == pytest.approx(EXPERIMENTS[f"{name}_time"].values[x], abs=0.01)
    assert density.measures[x](real)["steady_density"] == pytest.approx(density.values[x], rel=0.01)
    made_up = TrackEnds.from_text(density.settings[x]["scenario.tracks"]).first_time
    assert np.abs(np.sort(made_up) - np.sort(first - first.min())).mean() < 0.5
