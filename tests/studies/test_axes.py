"""Axes that move together, samples, and --dry-run."""

import numpy as np
import pytest
from scipy.stats import qmc

import pedrun
from pedrun.api import prepare
from pedrun.studies.key_types import takes_whole_numbers
from support.cases import design_of
from support.sweeps import SMALL, command, written

RANGES = {"scenario.width": [1, 2], "model.time_gap": [0.5, 1.5]}
TOGETHER = {"together": {"scenario.width": [1, 2], "scenario.count": [5, 9]}}


def points(sweep, overrides=None, **settings):
    design, _ = prepare(SMALL | settings | {"sweep": sweep}, None, overrides)
    return [point.values for point in design.points]


def test_keys_that_move_together_are_one_axis_of_the_grid():
    found = points(TOGETHER | {"seed": [1, 2]})
    assert found == [(1, 5, 1), (1, 5, 2), (2, 9, 1), (2, 9, 2)]


def test_a_range_has_both_ends_and_the_numbers_one_would_type():
    found = points({"scenario.width": {"from": 0.8, "to": 1.2, "step": 0.1}})
    assert found == [(0.8,), (0.9,), (1.0,), (1.1,), (1.2,)]


@pytest.mark.parametrize("method", ["lhs", "sobol"])
def test_a_sample_has_one_point_in_each_slice_of_each_range(method):
    sweep = {"sample": {"method": method, "count": 16, "ranges": RANGES}}
    found = points(sweep)
    slices = np.sort((np.array(found) - [1, 0.5]) * 16 // 1, axis=0)
    assert (np.arange(16) == slices.T).all()
    assert found == points(sweep) != points(sweep, seed=2)


def test_a_count_is_sampled_as_whole_numbers_and_leaves_the_other_keys_as_they_were():
    def sample(key):
        return points({"sample": {"count": 10, "ranges": {key: [5, 9], "model.time_gap": [1, 2]}}})

    counts, gaps = zip(*sample("scenario.count"), strict=True)
    assert sorted(counts) == [5, 5, 6, 6, 7, 7, 8, 8, 9, 9]
    assert {type(count) for count in counts} == {int}
    unit = qmc.LatinHypercube(2, seed=1).random(10)
    assert list(gaps) == (1 + unit[:, 1]).tolist()
    assert [point[0] for point in sample("scenario.length")] == (5 + 4 * unit[:, 0]).tolist()


def test_points_that_a_sample_repeats_are_run_once_with_a_note():
    design = design_of(SMALL | {"sweep": {"sample": {"count": 8, "ranges": {"seed": [1, 3]}}}})
    assert sorted(point.values for point in design.points) == [(1,), (2,), (3,)]
    assert "only 3 of the 8 points differ" in design.warnings[0]


def test_which_keys_take_whole_numbers():
    whole = ["seed", "scenario.count", "scenario.groups.0.count", "scenario.sources.2.count"]
    others = ["scenario.width", "scenario.numbers.count", "scenario.groups.0.density", "model"]
    others += ["model.csm.time_gap", "agents.desired_speed", "scenario.groups.0.positions.0.1"]
    assert [key for key in whole + others if takes_whole_numbers(key)] == whole


def test_a_sobol_sample_can_grow():
    def sample(count):
        return points({"sample": {"method": "sobol", "count": count, "ranges": RANGES}})

    assert sample(16)[:8] == sample(8)


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"together": {"scenario.width": [1, 2], "seed": [1]}}, "width has 2, seed has 1"),
        ({"together": [1]}, "must be a section"),
        (TOGETHER | {"scenario.width": [3]}, "swept twice"),
        ({"sample": {"count": 4, "ranges": {"scenario.width": [2, 1]}}}, "2 must be below 1"),
        ({"sample": {"count": 4, "ranges": {"scenario.widht": [1, 2]}}}, "Did you mean 'width'"),
        ({"sample": {"count": 4, "ranges": {"scenario.count": [5, 9.5]}}}, "must be whole"),
        ({"sample": {"count": 4, "ranges": RANGES, "method": "grid"}}, "'lhs' or 'sobol'"),
        ({"scenario.width": [1, 1.0]}, "repeats an earlier point"),
        ({"scenario.width": {"from": 1, "to": 2, "step": 0.3}}, "try 1.9 or 2.2"),
        ({"replicates": [1, 2]}, "cannot be swept"),
        ({"seed": {"from": 1, "to": 500_000, "step": 1}}, "more than the limit"),
    ],
)
def test_a_bad_axis_is_explained(sweep, message):
    with pytest.raises(pedrun.InputError, match=message):
        points(sweep)


def test_setting_a_key_of_a_shared_axis_is_not_ignored():
    with pytest.raises(pedrun.InputError, match=r"scenario.width: is swept in sweep.together"):
        points(TOGETHER, {"scenario.width": 1.4})


def test_a_dry_run_counts_the_runs_and_guesses_the_disk_use(tmp_path):
    settings = SMALL | {"scenario": {"type": "bottleneck", "count": 30}, "output": {"every": 1}}
    out = tmp_path / "out"
    printed = command("sweep", written(tmp_path, settings), "--out", out, "--dry-run").stdout
    assert printed.startswith("6 runs")
    assert not out.exists()
    pedrun.sweep(settings, out=out, jobs=1)
    used = sum(path.stat().st_size for path in out.rglob("*.parquet")) / 1e6
    assert used / 3 < float(printed.split("about ")[1].split(" MB")[0]) < used * 3
