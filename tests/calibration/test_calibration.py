"""Score cards, calibration and sensitivity."""

import json
import logging
import sys

import pandas as pd
import pytest
import yaml

import pedrun
from pedrun.calibration.problem import read_problem
from pedrun.config.models import MODELS, parse_model
from support.cases import CONFIGS, summary_of
from support.sweeps import command

pytest.importorskip("cma")
pytest.importorskip("SALib")

RING = {"scenario": {"type": "ring"}, "agents": {"desired_speed": 2}, "time": {"limit": 1}}
EXACT = {count: (17.3 / count - 0.35) / 0.8 for count in (12, 20, 30, 40)}  # l 0.35 m, T 0.8 s


def ring_fit(**changes):
    target = {"scenario": RING, "key": "scenario.count", "metric": "mean_speed", "values": EXACT}
    bounds = {"diameter": [0.2, 0.42], "time_gap": [0.5, 1.4]}
    return {"model": {"type": "csm"}, "parameters": bounds, "targets": [target]} | changes


def test_known_parameters_are_recovered_from_simulated_crowds(tmp_path):
    truth = {"diameter": 0.33, "time_gap": 0.8}
    door = {"scenario": {"type": "bottleneck", "count": 30, "start_distance": 1}}
    ring = {"scenario": {"type": "ring"}, "time": {"limit": 20}}
    targets = []
    for scenario, key, points, metric in (
        (door, "scenario.width", [1.0, 2.0], "flow"),
        (ring, "scenario.count", [25, 32, 40], "mean_speed"),
    ):
        source = {"model": {"type": "csm", **truth}, "sweep": {key: points}, "replicates": 10}
        data = (
            summary_of(scenario | source).groupby(key)[metric].mean().rename_axis(key[9:].title())
        )
        data.to_csv(tmp_path / f"{metric}.csv", sep=";", decimal=",", encoding="utf-16")
        targets.append(
            {"scenario": scenario, "key": key, "metric": metric, "data": f"{metric}.csv"}
        )
    (tmp_path / "fit.yaml").write_text(json.dumps(ring_fit(targets=targets, budget=240)))
    done = command("calibrate", tmp_path / "fit.yaml", "--jobs", 1, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    found = yaml.safe_load((tmp_path / "results/fit/model.yaml").read_text())["model"]
    assert {name: found[name] for name in truth} == pytest.approx(truth, rel=0.05)
    assert "fresh seeds" in done.stdout


def test_a_larger_budget_goes_on_where_the_last_stopped(tmp_path):
    def evaluations(folder, budget):
        pedrun.calibrate(ring_fit(budget=budget), out=tmp_path / folder, jobs=1)
        return pd.read_parquet(tmp_path / folder / "evaluations.parquet")

    assert len(evaluations("resumed", 18)) == 18
    pd.testing.assert_frame_equal(evaluations("resumed", 36), evaluations("whole", 36))
    with pytest.raises(pedrun.InputError, match="differ in seed"):
        pedrun.calibrate(ring_fit(seed=2), out=tmp_path / "whole")


def test_a_value_at_its_bound_is_named_and_held_out_points_are_scored(tmp_path, caplog):
    keys = ring_fit(model={"type": "csm", "diameter": 0.35}, parameters={"time_gap": [1, 2]})
    keys["targets"][0]["hold_out"] = [20]
    with caplog.at_level(logging.WARNING):
        card = pedrun.calibrate(keys | {"budget": 90}, out=tmp_path, jobs=1)
    assert "time_gap" in caplog.text
    assert card["held_out"].tolist() == [False, True]
    assert card["bias"].tolist() == pytest.approx([-0.2, -0.2], abs=0.02)  # 0.8 s over 1 s


def test_a_jam_costs_more_than_a_gross_error():
    problem = read_problem(ring_fit(), None)
    run = {"target": "target 0", "agents": 10, "agents_out": 9}
    gross = problem.losses(pd.DataFrame([run | {"error": 1.0, "jammed": False}]))
    jam = problem.losses(pd.DataFrame([run | {"error": float("nan"), "jammed": True}]))
    assert jam["loss"] > gross["loss"] > 1


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"parameters": {"time_gaps": [1, 2]}}, "Did you mean 'time_gap'"),
        ({"parameters": {"time_gap": [0, 2]}}, "must lie within"),
        ({"targets": [{"scenario": RING, "key": "model.time_gap", "values": {1: 1}}]}, "is fitted"),
        ({"targets": [{"scenario": RING, "metric": "status", "values": {1: 1}}]}, "not a number"),
        ({"targets": [{"experiment": "liddle"}]}, "unknown experiment"),
        ({"targets": [{"experiment": "weidmann", "hold_out": [7]}]}, "not among its points"),
    ],
)
def test_a_bad_calibration_file_is_refused(tmp_path, change, words):
    with pytest.raises(pedrun.InputError, match=words):
        pedrun.calibrate(ring_fit(**change), out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_missing_extra_names_its_install_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "cma", None)
    with pytest.raises(pedrun.InputError, match=r'pip install "\.\[calibrate\]"'):
        pedrun.calibrate(ring_fit(), out=tmp_path)


@pytest.mark.parametrize("name", MODELS)
def test_each_preset_lies_within_the_bounds_of_its_calibration_file(name):
    keys = read_problem(CONFIGS / "calibration" / f"{name}.yaml", None).keys
    preset = parse_model({"type": name, "preset": "calibrated"}).model_dump(exclude={"preset"})
    fixed = parse_model(keys.model).model_dump(exclude={"preset", *keys.parameters})
    assert fixed.items() <= preset.items()
    assert all(low <= preset[key] <= high for key, (low, high) in keys.parameters.items())


def test_the_speed_models_preset_matches_the_experiments_of_its_calibration(tmp_path):
    names = [t.name for t in read_problem(CONFIGS / "calibration" / "csm.yaml", None).targets]
    model = {"type": "csm", "preset": "calibrated"}
    card = pedrun.validate(model, experiments=names, replicates=5, out=tmp_path, jobs=1)
    assert set(card["verdict"]) == {"match"}, card.to_string()
    assert (tmp_path / "scorecard.png").exists()


def test_a_flow_reached_by_overlapping_is_no_match(tmp_path):
    weak = ["--set", "model.eta=0.1", "--set", "model.tau_a=0.2", "--experiment", "seyfried_flow"]
    done = command("validate", "gcfm", *weak, "--replicates", 1, "--out", tmp_path, "--jobs", 1)
    assert done.stdout.splitlines()[1].endswith("overlap")


def test_bodies_too_large_for_a_density_are_no_match(tmp_path):
    card = pedrun.validate("sfm", experiments=["weidmann"], replicates=1, out=tmp_path, jobs=1)
    assert card["runs"][0] == 7  # 4 per m2 is beyond bodies 0.5 m across
    assert card["verdict"][0].endswith("no room")


def speed_study(method, count):
    """On this ring, speed is (1 m - l) / T, whatever the strength of repulsion."""
    ranges = {"model.diameter": [0.2, 0.4], "model.time_gap": [0.5, 1.5], "model.strength": [1, 9]}
    sweep = {"sensitivity": {"method": method, "count": count, "ranges": ranges}}
    scenario = {"type": "ring", "length": 10, "count": 10}
    source = {
        "model": {"type": "csm"},
        "scenario": scenario,
        "sweep": sweep,
        "output": {"every": 0},
    }
    return RING | source | {"time": {"limit": 0.05}}


def test_sobol_indices_match_the_closed_form(tmp_path):
    table = pedrun.sensitivity(speed_study("sobol", 128), out=tmp_path, jobs=1).set_index("key")
    gap, gap_variance = 0.7, 0.2**2 / 12
    rate, rate_variance = 1.0986, 4 / 3 - 1.0986**2  # of 1 / T: ln 3, and 1 / (0.5 * 1.5) less that
    shares = [gap**2 * rate_variance, rate**2 * gap_variance, 0]
    expected = [share / (sum(shares) + gap_variance * rate_variance) for share in shares]
    assert table.index.tolist() == ["model.time_gap", "model.diameter", "model.strength"]
    assert table["first"].tolist() == pytest.approx(expected, abs=0.03)
    assert (table["first_ci"].head(2) > 0).all()


def test_morris_in_shards_gives_what_one_process_gives(tmp_path):
    (tmp_path / "study.yaml").write_text(json.dumps(speed_study("morris", 10)))
    for shard in (["--shard", "0/2"], ["--shard", "1/2"], []):
        done = command("sensitivity", "study.yaml", *shard, "--jobs", 1, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
    sharded = pd.read_parquet(tmp_path / "results/study/sensitivity_mean_speed.parquet")
    whole = pedrun.sensitivity(tmp_path / "study.yaml", out=tmp_path / "whole", jobs=1)
    pd.testing.assert_frame_equal(sharded, whole)
    assert whole["mu_star"].iloc[-1] == 0
    assert (whole["mu"].head(2) < 0).all()


def test_the_emulator_finds_the_closed_form_and_resumes(tmp_path):
    fit = ring_fit(method="emulator", budget=96)
    found = pedrun.calibrate(fit, out=tmp_path, jobs=1).attrs["model"]
    assert (found["diameter"], found["time_gap"]) == pytest.approx((0.35, 0.8), rel=0.02)
    evaluations = pd.read_parquet(tmp_path / "evaluations.parquet")
    assert evaluations["seed"].is_unique
    evaluations[:36].to_parquet(tmp_path / "evaluations.parquet")
    assert pedrun.calibrate(fit, out=tmp_path, jobs=1).attrs["model"] == found
    with pytest.raises(pedrun.InputError, match="differ in budget"):
        pedrun.calibrate(fit | {"budget": 120}, out=tmp_path, jobs=1)


def test_the_emulator_leaves_out_sets_that_cannot_be_run(tmp_path):
    """Forty bodies of over 0.4325 m do not fit on the ring."""
    bounds = {"diameter": [0.3, 0.55], "time_gap": [0.5, 1.4]}
    fit = ring_fit(method="emulator", budget=144, parameters=bounds)
    found = pedrun.calibrate(fit, out=tmp_path, jobs=1).attrs["model"]
    assert pd.read_parquet(tmp_path / "evaluations.parquet")["reason"].str.contains("fit").any()
    assert (found["diameter"], found["time_gap"]) == pytest.approx((0.35, 0.8), rel=0.05)
