"""Checks that no preset diverges in a shipped scenario, or with 1,000 people at one door.

The scenarios are all files under configs/ but those for calibration, each with every model
and preset in place of its own. Of a file's sweep, only the set-ups with the most people are run:
the first and the last of them, such as the narrowest and the widest door. Each runs once.
"""

import argparse
import sys
from collections import Counter

from pages import ROOT
from pedrun.config.models import MODELS
from pedrun.engine.outcome import perform
from pedrun.errors import InputError
from pedrun.scenarios.base import layout_of
from pedrun.studies import scenario_file
from pedrun.studies.expansion import make_design

ONE_DOOR = {
    "model": {"type": "csm"},
    "scenario": {"type": "hall", "length": 18, "room_width": 18, "width": 1.2, "count": 1000},
}


def head_count(settings):
    return sum(group.count for group in layout_of(settings).groups)


def set_ups():
    """The names and settings of the fullest set-ups. One that two files share is given once."""
    files = [p for p in sorted(ROOT.glob("configs/**/*.yaml")) if p.parent.name != "calibration"]
    sources = {"one door": ONE_DOOR} | {str(path.relative_to(ROOT)): path for path in files}
    found = {}
    for name, source in sources.items():
        points = [point.settings for point in make_design(scenario_file.load(source)).points]
        counts = [head_count(settings) for settings in points]
        fullest = [s for s, count in zip(points, counts, strict=True) if count == max(counts)]
        for settings in (fullest[0], fullest[-1]):
            found.setdefault(repr((settings.scenario, settings.agents)), (name, settings))
    return found.values()


def status_of(settings, model, limit):
    sections = settings.to_dict() | {"model": model, "time": {"limit": limit, "warmup": 0}}
    try:
        row = perform(make_design(scenario_file.load(sections))[0], every=0).row
    except InputError:  # The bodies do not fit, or the scenario is not for this model.
        return "refused"
    return row["status"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=3600, help="cut each run to this time")
    options, counts = parser.parse_args(), Counter()
    for name, settings in set_ups():
        seconds = min(options.seconds, settings.limit)
        found = {
            f"{model} {preset}": status_of(settings, {"type": model, "preset": preset}, seconds)
            for model in MODELS
            for preset in ("paper", "calibrated")
        }
        counts.update(found.values())
        odd = {key: value for key, value in found.items() if value not in ("finished", "timeout")}
        print(f"{name}, {seconds:.0f} s:", odd or "no faults", flush=True)
    print(f"{counts.total()} runs: {dict(counts)}")
    sys.exit(1 if counts["diverged"] or counts["failed"] else 0)


if __name__ == "__main__":
    main()
