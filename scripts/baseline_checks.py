"""Checks the shipped scenarios' curves against results/baselines/, or rewrites those."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]


class Check(NamedTuple):
    axes: list[str]
    replicates: int
    baseline_replicates: int  # more, as the baseline's own error enters every later check


# Replicates narrow the curve's interval more than points do, since points share their people.
CHECKS = {
    "bottleneck": Check(["scenario.width=[1.0, 1.6, 2.4]"], 24, 200),
    "ring": Check([], 80, 320),
    "counterflow": Check(["scenario.density=[1.0, 1.5, 2.0]"], 40, 160),
}


def assignments(name, update=False):
    check = CHECKS[name]
    replicates = check.baseline_replicates if update else check.replicates
    return [*check.axes, f"replicates={replicates}", "output.every=0"]


def pedrun(*words, **options):
    return subprocess.run([sys.executable, "-P", "-m", "pedrun", *words], **options).returncode


def passes(name, options):
    print(f"\n{name}", flush=True)
    words = [f"--set={text}" for text in assignments(name, options.update) + options.set]
    words += [f"--jobs={options.jobs}"] if options.jobs else []
    reports = ROOT / "results" / "checks"
    wanted = [f"--junit={reports / name}.xml", f"--markdown={reports / name}.md"]
    with tempfile.TemporaryDirectory() as out:
        file, baseline = ROOT / "configs" / f"{name}.yaml", options.baselines / f"{name}.yaml"
        swept = pedrun("sweep", file, "--out", out, *words, stdout=subprocess.DEVNULL)
        if swept not in (0, 1):  # runs that failed are the check's to report
            return False
        action = ["--update"] if options.update else wanted
        return pedrun("check", out, "--baseline", baseline, *action) == 0


def shared_options(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--baselines", type=Path, default=ROOT / "results" / "baselines")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--jobs", type=int)
    return parser


def main():
    parser = shared_options(__doc__)
    parser.add_argument("--update", action="store_true")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(CHECKS)}")
    options = parser.parse_args()
    if not CHECKS.keys() >= set(options.names):
        parser.error(f"choose from {', '.join(CHECKS)}")
    if failed := [name for name in options.names or CHECKS if not passes(name, options)]:
        sys.exit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
