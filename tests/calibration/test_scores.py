"""Every column of a score card, and the loss, against values that are worked out by hand."""

import dataclasses
import math

import numpy as np
import pandas as pd
import pytest

import pedrun
from pedrun.calibration.experiments import EXPERIMENTS
from pedrun.calibration.problem import read_problem
from pedrun.calibration.scorecards import card_text
from pedrun.calibration.scoring import by_target_point, run_trials, score_card, trials

NAN = np.nan
MODEL = {"type": "csm", "diameter": 0.3}
RING = {
    "scenario": {"type": "ring", "length": 10},
    "agents": {"desired_speed": 2},
    "time": {"limit": 0.1},
}


def target(name, values, **more):
    keys = {"scenario": RING, "key": "scenario.count", "metric": "mean_speed"}
    return keys | {"name": name, "values": values} | more


def problem_of(*targets, **more):
    keys = {"model": MODEL, "parameters": {"time_gap": [0.5, 1.5]}, "targets": list(targets)}
    return read_problem(keys | more, None)


def assert_table(found, atol=1e-12, **expected):
    """All columns are compared, so a new one fails here until it has an expected value."""
    pd.testing.assert_frame_equal(
        found, pd.DataFrame(expected), False, check_like=True, rtol=0, atol=atol
    )


def test_the_card_of_a_shipped_experiment(tmp_path):
    """In single file, everyone walks at (1 / density - l) / T."""
    model = MODEL | {"time_gap": 2}
    card = pedrun.validate(model, experiments=["single_file"], replicates=1, out=tmp_path, jobs=1)
    density = np.array([0.775, 1.070, 1.384, 1.713, 1.797])
    measured = np.array([0.899, 0.557, 0.345, 0.229, 0.168])
    errors = (1 / density - 0.3) / 2 - measured
    assert_table(
        card,
        1e-5,
        target=["single_file"],
        metric="mean_speed",
        relative=False,
        error=np.sqrt(np.mean(errors**2)),
        bias=errors.mean(),
        tolerance=0.1,
        overlap=0,
        oscillation=0,
        jams=0,
        unfinished=0,
        diverged=0,
        runs=5,
        verdict="off",
        direction=None,
    )
    points = pd.read_parquet(tmp_path / "points.parquet")
    np.testing.assert_allclose(
        points[["x", "measured", "error"]].T, [density, measured, errors], 1e-4
    )


def test_errors_are_relative_or_absolute_and_a_gridlock_has_none():
    """10, 20 and 33 people walk at 0.7, 0.2 and 0.003 m/s."""
    values = {10: 0.5, 20: 0.25, 33: 0.1}
    problem = problem_of(target("a", values, hold_out=[20]), target("b", values, error="absolute"))
    (rows,) = run_trials([trials(problem.targets, problem.model([0.5]), 2, 1, held_out=True)], 1)
    assert_table(
        by_target_point(rows),
        1e-5,
        target=["a"] * 3 + ["b"] * 3,
        point=[10, 20, 33] * 2,
        held_out=[False, True, False] + [False] * 3,
        x=[10, 20, 33] * 2,
        measured=[0.5, 0.25, 0.1] * 2,
        simulated=[0.7, 0.2, NAN] * 2,
        error=[0.4, -0.2, NAN, 0.2, -0.05, NAN],
        overlap=0,
        oscillation=0,
        sd=[0, 0, NAN] * 2,
        runs=2,
        jams=[0, 0, 2] * 2,
        unfinished=0,
        diverged=0,
        direction=None,
    )
    fitted = trials(problem.targets, problem.model([0.5]), 1, 1, held_out=False)
    assert [trial.x for trial in fitted] == [10, 33, 10, 20, 33]


def test_a_speed_is_compared_at_the_density_that_the_run_had():
    """Ten people give 1 /m, half way between the measured densities."""
    own = problem_of(target("a", {10: 1})).targets[0]
    own = dataclasses.replace(own, x="density", values={1.5: 0.3, 0.5: 0.9}, relative=False)
    (rows,) = run_trials([trials([own], MODEL | {"time_gap": 1}, 1, 1, held_out=True)], 1)
    assert rows.loc[0, ["x", "measured", "error"]].tolist() == pytest.approx([1, 0.6, 0.1], 1e-4)


def made_up(name, errors, overlap=0.0):
    """Two runs at point 1 and three at point 2, where 10 was measured."""
    errors = np.array(errors)
    points = {"target": name, "point": [1, 1, 2, 2, 2], "held_out": False, "x": [1, 1, 2, 2, 2]}
    figures = {"measured": 10, "simulated": 10 * (1 + errors), "error": errors}
    artefacts = {"overlap": overlap, "oscillation": [0.1, 0.3, 0.4, 0.4, 0.4]}
    people = {"jammed": np.isnan(errors), "agents": 10, "agents_out": 6, "direction": "field"}
    return pd.DataFrame(points | figures | artefacts | people | {"status": "finished"})


def test_the_card_averages_replicates_and_then_points():
    problem = problem_of(
        target("unscored", {10: 1}),
        target("a", {10: 1}, tolerance=0.31),
        target("b", {10: 1}, error="absolute", tolerance=0.31),
    )
    rows = [made_up("a", [0.1, 0.3, -0.3, -0.5, -0.4], [0, 0.1, 0.2, 0.2, 0.2])]
    rows.append(made_up("b", [0.1, 0.3, -0.3, -0.5, NAN], 0.16))
    points = by_target_point(pd.concat(rows))
    assert points["sd"].tolist() == pytest.approx([2**0.5, 1, 2**0.5, 2**0.5])
    card = score_card(points, problem.targets)
    assert_table(
        card,
        target=["a", "b"],
        metric="mean_speed",
        relative=[True, False],
        error=[(0.2 + 0.4) / 2, math.sqrt((0.2**2 + 0.4**2) / 2)],
        bias=-0.1,
        tolerance=0.31,
        overlap=[0.125, 0.16],
        oscillation=0.3,
        jams=[0, 1],
        unfinished=0,
        diverged=0,
        runs=5,
        verdict=["match", "jams, off, overlap"],
        direction="field",
    )
    assert [" ".join(line.split()) for line in card_text(card).splitlines()] == [
        "Target Metric Error Bias Allowed Overlap Oscillation Jams Unfinished Verdict",
        "a mean_speed 30.0 % -10.0 % 31.0 % 0.125 0.300 0/5 0/5 match",
        "b mean_speed 0.316 -0.100 0.310 0.160 0.300 1/5 0/5 jams, off, overlap",
        "Doors were run with direction: field.",
    ]


@pytest.mark.parametrize(
    ("flow", "density", "verdicts"),
    [
        (0.09, 0.24, ["match", "match"]),
        (0.09, 0.26, ["at the wrong density", "off"]),
        (0.11, 0.26, ["off", "off"]),
        (0.09, None, ["match"]),
    ],
)
def test_liddles_flow_matches_only_at_liddles_density(flow, density, verdicts):
    errors = {"liddle_flow": flow} | ({"liddle_density": density} if density else {})
    rows = pd.concat(made_up(name, [error] * 5) for name, error in errors.items())
    card = score_card(by_target_point(rows), list(EXPERIMENTS.values()))
    assert card["verdict"].tolist() == verdicts


def test_a_card_says_how_many_unfinished_runs_diverged():
    statuses = ["finished", "diverged", "timeout", "diverged", "finished"]
    rows = made_up("a", [0.1, NAN, NAN, NAN, 0.1]).assign(status=statuses, jammed=False)
    card = score_card(by_target_point(rows), problem_of(target("a", {10: 1})).targets)
    assert card_text(card).endswith("\na: 2 of 3 unfinished runs diverged.")


def test_the_loss_is_the_manuals():
    problem = problem_of(
        target("unscored", {10: 1}, weight=0),
        target("a", {10: 1}, weight=3),
        target("b", {10: 1}, tolerance=0.2),
        limits={"overlap": 0.1, "oscillation": 0.2},
    )
    rows = [made_up("a", [0.1, -0.2, 0, 0.3, 0.4], [0, 0.3, NAN, 0.1, 0.05])]
    rows.append(made_up("b", [0.2, 2, NAN, 0, 0]))
    a = (1 + 4 + 0 + 9 + 16) / 5
    # Ten tolerances are beyond five, so the loss grows slowly. The jam leaves 4 of 10 inside.
    b = (1 + 25 * (1 + math.log(100 / 25) / 4) + (50 + 25 * 0.4)) / 5
    limits = 2**2 / 10 + (0.5**2 + 3 * 1**2) / 5
    assert problem.losses(pd.concat(rows, ignore_index=True)) == pytest.approx(
        {"loss": (3 * a + b) / 4 + limits, "loss.a": a, "loss.b": b, "loss.limits": limits}
    )


@pytest.mark.parametrize(
    ("bounds", "share", "value"),
    [
        ([1, 9], 0.25, 3),
        ([1, 10], 0.5, 3.162),
        ([2, 200], 0.5, 20),
        ([0, 100], 0.25, 25),
        ([1.00001, 2], 0, 1.00001),
        ([1, 1.99999], 1, 1.99999),
    ],
)
def test_bounds_a_factor_of_ten_apart_are_searched_on_a_log_scale(bounds, share, value):
    problem = problem_of(target("a", {10: 1}), parameters={"strength": bounds})
    assert problem.model([share]) == MODEL | {"strength": value}


def test_repeated_measurements_in_a_file_are_averaged(tmp_path):
    (tmp_path / "ring.csv").write_text("count,mean_speed (m/s)\n10,0.5\n20,0.2\n10,0.7\n10,1.2\n")
    (own,) = problem_of(target("a", None, data=str(tmp_path / "ring.csv"))).targets
    assert own.values == pytest.approx({10: 0.8, 20: 0.2})


def test_a_run_that_failed_costs_the_most():
    row = {"target": "a", "error": NAN, "jammed": False, "agents": NAN, "agents_out": NAN}
    assert problem_of(target("a", {10: 1})).losses(pd.DataFrame([row]))["loss"] == 75


def test_a_run_that_times_out_or_lacks_the_metric_is_unfinished():
    door = {"scenario": {"type": "bottleneck", "count": 2}, "time": {"limit": 0.1}}
    problem = problem_of(
        target("late", {2: 1}, scenario=door), target("null", {10: 1}, metric="leaving_time")
    )
    (rows,) = run_trials([trials(problem.targets, MODEL, 1, 1, held_out=True)], 1)
    card = score_card(by_target_point(rows), problem.targets)
    assert card[["jams", "unfinished", "verdict"]].values.tolist() == [[0, 1, "unfinished"]] * 2
    assert card["error"].isna().all()

    problem = problem_of(target("a", {10: 1}, metric="flwo"))
    with pytest.raises(pedrun.InputError, match=r"a: unknown metric 'flwo'.*'flow'"):
        run_trials([trials(problem.targets, MODEL, 1, 1, held_out=True)], 1)


def test_a_targets_defaults_and_its_own_keys(tmp_path):
    (tmp_path / "ring.yaml").write_text("scenario: {type: ring, length: 12}\n")
    plain, bare, filed, shipped = problem_of(
        target(None, {10: 1}),
        target("bare", {10: 0, 20: 1}, scenario={"type": "ring"}, error="absolute", weight=0),
        target("filed", {10: 1}, scenario=str(tmp_path / "ring.yaml")),
        {"experiment": "single_file", "weight": 2, "tolerance": 0.3, "hold_out": [0.775]},
    ).targets
    assert (plain.name, plain.credit, plain.x) == ("target 0", "measured", "scenario.count")
    assert (bare.scenario.data, bare.held_out) == ({"scenario": {"type": "ring"}}, {10, 20})
    assert filed.scenario.data["scenario"] == {"type": "ring", "length": 12}
    changes = {"weight": 2, "tolerance": 0.3, "held_out": {0.775}}
    assert shipped == dataclasses.replace(EXPERIMENTS["single_file"], **changes)


@pytest.mark.parametrize(
    ("targets", "more", "words"),
    [
        ([target("a", {10: 1})] * 2, {}, "targets: two have the same name"),
        ([target("a", {10: 1}, weight=0)], {}, "targets: all points are held out"),
        ([target("a", {10: 0})], {}, "targets.0: a measured value of 0 needs"),
        ([target("a", {10: 1}, scenario=[1])], {}, "targets.0: scenario must be a file's name"),
        ([target("a", {10: 1}, metric="status")], {}, "targets.0.metric: status is not a number"),
        ([target("a", {1: 1}, key="model.time_gap")], {}, "targets.0.key: cannot be a parameter"),
        ([target("a", {10: 1, 20: 1}, hold_out=[7])], {}, "has 7, .* its points: 10, 20"),
        ([target("a", {10: 1, 99: 1}, hold_out=[99])], {}, "do not fit"),
        (None, {"limits": {"status": 1}}, "limits.status: unknown column 'status'"),
        (None, {"parameters": {"tau": [1, 2]}}, "parameters.tau: unknown parameter 'tau'"),
        (None, {"parameters": {"diameter": [0.2, 0.4]}}, "model.diameter: has no effect"),
        (None, {"parameters": {"time_gap": [1, 6]}}, r"parameters.time_gap: \[1, 6\] must lie"),
        (None, {"model": {"type": "csm", "noise": -1}}, "model.noise: "),
        (None, {"name": "../up"}, "name: "),
    ],
)
def test_a_calibration_files_errors_name_their_key(targets, more, words):
    with pytest.raises(pedrun.InputError, match=words):
        problem_of(*(targets or [target("a", {10: 1})]), **more)


def test_bounds_may_be_a_parameters_whole_range():
    problem = problem_of(target("a", {10: 1}), parameters={"time_gap": [0.05, 5]})
    assert problem.values([1]) == {"time_gap": 5}


@pytest.mark.parametrize("unit", ["cm/s", "mm/s", "ms"])
def test_measurements_in_other_units_are_refused(tmp_path, unit):
    (tmp_path / "ring.csv").write_text(f"count,mean_speed ({unit})\n10,50\n")
    with pytest.raises(pedrun.InputError, match=f"mean_speed is in '{unit}'"):
        problem_of(target("a", None, data=str(tmp_path / "ring.csv")))


def test_trials_use_the_seed_and_points_keep_their_order():
    problem = problem_of(target("b", {20: 1, 10: 1}), target("a", {10: 1}))
    batch = trials(problem.targets, MODEL, 1, 77, held_out=True)
    assert {trial.run.point.settings.seed for trial in batch} == {77}
    points = by_target_point(run_trials([batch], 1)[0])
    assert points[["target", "point"]].values.tolist() == [["b", 20], ["b", 10], ["a", 10]]


@pytest.mark.parametrize(
    "scenario", ["{type: ring, length: -1}", "{scenario: {type: ring, length: -1}}"]
)
def test_an_error_in_a_targets_scenario_names_its_line(tmp_path, scenario):
    lines = ["model: {type: csm}", "parameters: {time_gap: [1, 2]}", "targets:"]
    lines += ["  - values: {10: 1}", "    key: scenario.count", f"    scenario: {scenario}"]
    (tmp_path / "fit.yaml").write_text("\n".join(lines))
    with pytest.raises(pedrun.InputError, match=r"fit.yaml:6: scenario.length"):
        read_problem(tmp_path / "fit.yaml", None)


def test_overrides_reach_a_calibration_file():
    keys = {"model": MODEL, "parameters": {"time_gap": [1, 2]}, "targets": [target("a", {10: 1})]}
    assert read_problem(keys, {"budget": 12}).keys.budget == 12
