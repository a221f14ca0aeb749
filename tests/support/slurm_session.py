"""Usage: slurm_session.py FILE DIR, beside the test cluster. Prints what it saw as JSON.

It submits four shards under conflicting SBATCH_* variables, edits the file, requeues and holds one
task, cancels it, and submits again.
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.sweeps import command, wait_for

DEFAULTS = {
    "SBATCH_PARTITION": "absent",
    "SBATCH_TIMELIMIT": "1",
    "SBATCH_MEM_PER_CPU": "10M",
    "SBATCH_JOB_NAME": "mine",
    "SBATCH_ARRAY_INX": "7-8",
    "SBATCH_OUTPUT": os.devnull,
}


def slurm(*words):
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def submit(*words):
    done = command("submit", *words)
    assert done.returncode == 0, done.stderr
    return done.stdout


def state(task):
    return slurm("squeue", "--noheader", "--array", f"--jobs={task}", "--format=%T").strip()


def drain():
    wait_for(lambda: not slurm("squeue", "--noheader"), pause=0.3)


def main(file, out):
    assert "SLURM_CONF" in os.environ
    seen = {}
    slurm("scontrol", "update", "PartitionName=test", "State=DOWN")  # jobs queue, but none starts
    options = ["--time", 20, "--memory", "1G", "--partition", "test", "--max-running", 2]
    os.environ.update(DEFAULTS)
    seen["first"] = submit(file, "--out", out, "--shards", 4, *options)
    seen["asked"] = slurm("squeue", "--noheader", "--format=%P %l %m %K").splitlines()
    for name in DEFAULTS:
        del os.environ[name]
    seen["while queued"] = submit(file, "--out", out)
    file.write_text("no longer a scenario")
    task = re.search(r"as job (\d+)", seen["first"])[1] + "_2"
    slurm("scontrol", "update", "PartitionName=test", "State=UP")
    wait_for(lambda: state(task) == "RUNNING", pause=0.1)
    slurm("scontrol", "requeuehold", "State=SpecialExit", task)
    wait_for(lambda: state(task) == "SPECIAL_EXIT", pause=0.1)
    seen["while held"] = submit(out)
    slurm("scancel", task)
    drain()
    seen["merge log"] = (out / "slurm" / "merge.log").read_text()
    seen["second"] = submit(out)
    drain()
    print(json.dumps(seen))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
