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
from pedrun.measurement.paths import Paths
from pedrun.scenarios.base import layout_of
from pedrun.trajectories.reading import read_trajectories

MODEL = {"type": "csm", "preset": "calibrated"}


def trials_of(*names):
    return trials([EXPERIMENTS[name] for name in names], MODEL, 1, 1, held_out=True)


@pytest.mark.parametrize(
    ("name", "people"),
    [
        ("corner_distance", [56, 106, 107, 161]),
        ("counterflow_time", [480, 306, 304]),
        ("gate_flow", [75]),
    ],
)
def test_a_set_up_has_the_experiments_people(name, people):
    layouts = [layout_of(trial.run.point.settings) for trial in trials_of(name)]
    assert [sum(group.count for group in layout.groups) for layout in layouts] == people
    assert not any(layout.warnings for layout in layouts)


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
