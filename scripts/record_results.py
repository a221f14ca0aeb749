"""Adds this version's results to tests/project/results_by_version.json, as digests of their bits.

Run it after raising the version. It never changes a digest that is already there.
"""

import hashlib
import json
import tempfile
from pathlib import Path

import numpy as np

import pedrun

RECORD = Path(__file__).parents[1] / "tests" / "project" / "results_by_version.json"

_DOOR = {"type": "bottleneck", "count": 12}
_PLAN = {
    "type": "plan",
    "walkable": "POLYGON ((0 0, 9 0, 9 8, 6 8, 6 3, 0 3, 0 0), (4 1, 5 1, 5 2, 4 2, 4 1))",
    "exits": {"north": "POLYGON ((6 7, 9 7, 9 8, 6 8, 6 7))"},
    "groups": [{"area": "POLYGON ((0 0, 3 0, 3 3, 0 3, 0 0))", "count": 12}],
    "sources": [{"area": "POLYGON ((7 0, 9 0, 9 1, 7 1, 7 0))", "rate": 1, "count": 3}],
}
CASES = {
    "ring csm": {"type": "ring", "count": 15},
    "corridor gcfm": {"type": "corridor", "length": 12, "density": 0.8, "counterflow": 0.5},
    "hall cfm": {"type": "hall", "length": 6, "room_width": 6, "count": 12},
    "plan ahm": _PLAN,
} | {f"bottleneck {name}": _DOOR for name in ("ahm", "avm", "cfm", "csm", "gcfm", "msfm", "sfm")}
# Named one by one, since a further column moves no result.
_COLUMNS = {
    "trajectories": ["id", "frame", "x", "y", "vx", "vy"],
    "people": ["desired_speed", "start_time", "exit_time"],
    "summary": ["agents", "agent_steps", "evacuation_time", "flow", "mean_speed", "overlap_max"],
}


def digest_of(case, folder):
    model = {"type": case.split()[1]}
    settings = {"model": model, "scenario": CASES[case], "time": {"limit": 20}}
    pedrun.run(settings | {"output": {"every": 10}}, out=folder, jobs=1)
    digest = hashlib.sha256()
    for table, columns in _COLUMNS.items():
        values = pedrun.load(folder, table=table)[columns].to_numpy("<f8", na_value=np.inf)
        digest.update(values.tobytes())
    return digest.hexdigest()[:16]


def read_record():
    return json.loads(RECORD.read_text(encoding="utf-8"))


def main():
    record = read_record()
    stored = record.setdefault(pedrun.__version__, {})
    for case in CASES:
        with tempfile.TemporaryDirectory() as folder:
            digest = digest_of(case, folder)
        if stored.setdefault(case, digest) != digest:
            raise SystemExit(f"{case} has moved since {pedrun.__version__}: raise the version")
    RECORD.write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
