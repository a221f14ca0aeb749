"""Results cannot move unless the version is raised. docs/architecture.md says how to raise it."""

import pytest

import pedrun
from pedrun.config.models import MODELS
from record_results import CASES, digest_of, read_record


def test_this_version_is_the_highest_on_record():
    highest = max(read_record(), key=lambda version: [int(part) for part in version.split(".")])
    assert highest == pedrun.__version__, "run scripts/record_results.py"


def test_every_model_is_on_record():
    assert {case.split()[1] for case in CASES} == MODELS.keys()


@pytest.mark.parametrize("case", CASES)
def test_a_run_has_the_bits_that_are_on_record_for_this_version(case, tmp_path):
    advice = "results have moved: raise pedrun/version.py, and run scripts/record_results.py"
    assert digest_of(case, tmp_path) == read_record()[pedrun.__version__][case], advice
