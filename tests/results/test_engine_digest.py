"""The engine digest covers all code that can change results."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pedrun.results.engine_digest import engine_digest, engine_sources
from support.cases import ROOT

LOADED = """
import sys, pedrun.sweeps.execution, pedrun.studies.expansion, pedrun.studies.scenario_file
for name, module in list(sys.modules.items()):
    if name.startswith("pedrun"):
        print(module.__file__)
"""


def python(code, **options):
    words = [sys.executable, "-c", code]
    return subprocess.run(words, capture_output=True, text=True, check=True, **options).stdout


def test_every_module_that_plans_runs_or_stores_a_sweep_is_covered():
    loaded = {Path(line).resolve() for line in python(LOADED).splitlines()}
    assert len(loaded) > 50
    assert loaded - {path.resolve() for path in engine_sources().values()} == set()


@pytest.mark.parametrize(
    ("file", "counts"),
    [
        ("pedrun/config/people.py", True),
        ("pedrun/scenarios/bottleneck.py", True),
        ("pedrun/new_folder/new_file.py", True),
        ("pedrun_kernels/rng.py", True),
        ("pedrun/plots/style.py", False),
    ],
)
def test_an_edit_changes_the_digest_unless_it_only_shows_results(tmp_path, file, counts):
    for package in (ROOT / "pedrun", ROOT / "kernels" / "pedrun_kernels"):
        shutil.copytree(package, tmp_path / package.name, ignore=lambda *_: ["__pycache__"])
    (tmp_path / file).parent.mkdir(exist_ok=True)
    with (tmp_path / file).open("a") as source:
        source.write("EDITED = True\n")
    code = "from pedrun.results.manifest import engine_digest; print(engine_digest())"
    digest = python(code, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}).strip()
    assert (digest != engine_digest()) == counts
