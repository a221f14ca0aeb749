"""A model from an installed wheel, in a job array on a real Slurm."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import pedrun
from support.plugins import DOOR, POWER_LAW, plugin
from support.sweeps import assert_same_results, written

CLUSTER = Path(__file__).parents[2] / "scripts" / "slurm-cluster"
UNAVAILABLE = 77
# The tasks wait in the queue until the installed model has been spoilt.
SESSION = """
set -e
scontrol update PartitionName=test State=DOWN
"$1" -m pedrun submit "$2" --out out --shards 2
echo 'raise SystemExit' > site/crowd_models/law.py
scontrol update PartitionName=test State=UP
while [ -n "$(squeue --noheader)" ]; do sleep 0.3; done
"""


def wheel(folder):
    info = "crowd_models-1.0.dist-info"
    files = {
        "crowd_models/__init__.py": "",
        "crowd_models/law.py": POWER_LAW,
        f"{info}/METADATA": "Metadata-Version: 2.1\nName: crowd-models\nVersion: 1.0\n",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{info}/entry_points.txt": "[pedrun.models]\npowerlaw = crowd_models.law\n",
    }
    files[f"{info}/RECORD"] = "".join(f"{name},,\n" for name in [*files, f"{info}/RECORD"])
    path = folder / "crowd_models-1.0-py3-none-any.whl"
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def test_an_installed_plugin_runs_in_an_array_as_it_was_when_submitted(tmp_path):
    pedrun.sweep(DOOR, out=tmp_path / "one", plugins=[plugin(tmp_path / "file")], jobs=1)
    install = ["install", "--no-index", "--disable-pip-version-check", "--target", "site"]
    pip = [sys.executable, "-m", "pip", *install, wheel(tmp_path)]
    subprocess.run(pip, cwd=tmp_path, check=True, capture_output=True)
    paths = [str(tmp_path / "site"), *filter(None, [os.environ.get("PYTHONPATH")])]
    done = subprocess.run(
        [CLUSTER, "sh", "-c", SESSION, "sh", sys.executable, written(tmp_path, DOOR)],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
        capture_output=True,
        text=True,
    )
    if done.returncode == UNAVAILABLE:
        pytest.skip(done.stderr.strip())
    assert done.returncode == 0, done.stderr
    assert "Results: " in (tmp_path / "out/slurm/merge.log").read_text()
    assert_same_results(tmp_path / "out", tmp_path / "one")
