"""The parameters of configs/bottleneck.yaml against the experiments, on seeds that no fit used."""

import pytest
import yaml

from pedrun.analysis.experiments import LIDDLE_DENSITY
from pedrun.calibration.experiments import EXPERIMENTS
from pedrun.calibration.scoring import run_trials, trials
from support.cases import CONFIGS, summary_of

SEED = 2


@pytest.fixture(scope="module")
def runs():
    return summary_of("bottleneck", {"seed": SEED})


@pytest.fixture(scope="module")
def liddle():
    model = yaml.safe_load((CONFIGS / "bottleneck.yaml").read_text(encoding="utf-8"))["model"]
    return run_trials([trials([EXPERIMENTS["liddle_density"]], model, 3, SEED, True)], jobs=1)[0]


def test_the_flow_is_within_5_percent_of_the_measured_flow_per_metre(runs):
    assert (runs["status"] == "finished").all()
    flows = runs.groupby("scenario.width")["specific_flow"].mean()
    assert (flows / 1.9 - 1).abs().mean() < 0.05


def test_the_density_in_front_is_within_25_percent_of_liddles(liddle):
    assert (liddle["status"] == "finished").all()
    densities = liddle.groupby("point")["density"].mean()
    errors = [abs(densities[width] / real - 1) for width, real in LIDDLE_DENSITY.points.items()]
    assert sum(errors) / len(errors) < 0.25


def test_no_run_has_an_overlap_of_half_a_body(runs, liddle):
    assert runs["overlap_max"].max() < 0.5
    assert liddle["overlap_max"].max() < 0.5
