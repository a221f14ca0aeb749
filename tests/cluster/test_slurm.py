"""A job array on a real Slurm."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import pedrun
from support.sweeps import SMALL, assert_same_results, written

TESTS = Path(__file__).parents[1]
UNAVAILABLE = 77


def test_an_array_with_a_task_cancelled_and_sent_again_equals_one_process(tmp_path):
    pedrun.sweep(SMALL, out=tmp_path / "one", jobs=1)
    out = tmp_path / 'Ann\'s "100%a" #1 $HOME'
    session = [
        sys.executable,
        TESTS / "support" / "slurm_session.py",
        written(tmp_path, SMALL),
        out,
    ]
    cluster = TESTS.parent / "scripts" / "slurm-cluster"
    done = subprocess.run([cluster, *session], capture_output=True, text=True)
    if done.returncode == UNAVAILABLE:
        pytest.skip(done.stderr.strip())
    assert done.returncode == 0, done.stderr
    seen = json.loads(done.stdout)
    assert seen["first"].startswith("Submitted shards 0-3 of 4")
    assert sorted(seen["asked"]) == ["test 20:00 1G 0-3%2", "test 20:00 1G N/A"]
    assert "Submitted" not in seen["while held"]
    assert seen["while queued"] == "Already in the queue: shards 0-3 of 4\n"
    assert "Run these shards again: 2/4\n" in seen["merge log"]
    assert seen["second"].startswith("Submitted shards 2 of 4")
    assert len(list(out.glob("slurm/shard-?.log"))) == 4
    assert_same_results(out, tmp_path / "one")
