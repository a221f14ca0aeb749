"""Runs lone walkers and crowds on generated floors, and says who was left behind.

Usage: check_floors.py [--floors N] [--first K] [MODEL[:PRESET]]...
The status is 1 if anyone was left behind with a model other than cfm, whose hard discs may arch.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd

import generated_floors as floors
from pedrun.config.models import MODELS
from pedrun.engine.outcome import compile_model, perform
from pedrun.machine.cores import usable_cores
from pedrun.studies import scenario_file
from pedrun.studies.expansion import make_design

CROWD = 60


def run(model, scenario, seed, keep=None):
    source = {"model": model, "scenario": scenario, "seed": seed, "time": {"limit": 900}}
    design = make_design(scenario_file.load(source), checked=True)
    return perform(design[0], None, 1 if keep else 0, 1, None, keep).row


def lone_walk(model, floor, door, start, seed):
    """The length that one person walks; infinite if they do not arrive."""
    parts, scenario = [], floors.scenario(floor, door, {"positions": [start.tolist()]})
    row = run(model, scenario, seed, lambda rows: parts.append(np.c_[rows["x"], rows["y"]]))
    steps = np.diff(np.concatenate(parts), axis=0)
    return np.hypot(*steps.T).sum() if row["status"] == "finished" else np.inf


def left_behind(model, floor, door, seed):
    group = {"count": CROWD, "area": floors.start_area(floor, door).wkt}
    row = run(model, floors.scenario(floor, door, group), seed)
    return CROWD - row.get("agents_out", 0)


def allowed(shortest):
    return 1.1 * shortest + 0.5


def one_floor(models, number):
    floor, door = floors.floor_and_exit(number)
    (start,) = starts = floors.random_starts(floor, door, 1, number)
    (shortest,) = floors.shortest_paths(floor, door, starts)
    return [
        {
            "model": name,
            "floor": number,
            "excess": lone_walk(model, floor, door, start, number) - allowed(shortest),
            "left": left_behind(model, floor, door, number),
        }
        for name, model in models.items()
    ]


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("models", nargs="*", default=list(MODELS))
    parser.add_argument("--floors", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0)
    options = parser.parse_args()
    models = {}
    for name in options.models:
        kind, _, preset = name.partition(":")
        models[name] = {"type": kind, "preset": preset or "calibrated"}
        compile_model(MODELS[kind](type=kind))
    numbers = range(options.first, options.first + options.floors)
    with ProcessPoolExecutor(usable_cores()) as pool:
        rows = [row for own in pool.map(partial(one_floor, models), numbers) for row in own]
    failed = False
    for name, own in pd.DataFrame(rows).groupby("model", sort=False):
        stuck, jammed = own["floor"][np.isinf(own["excess"])], own["floor"][own["left"] > 0]
        long = own["excess"][np.isfinite(own["excess"]) & (own["excess"] > 0)]
        print(
            f"{name}: {len(own)} floors. Lone walkers stuck: {stuck.tolist()[:20]}. "
            f"Too long a way: {len(long)}, by up to {max(long, default=0):.2f} m. "
            f"Crowds that left someone behind: {len(jammed)} {jammed.tolist()[:20]}"
        )
        failed |= len(stuck) > 0 or (len(jammed) > 0 and models[name]["type"] != "cfm")
    return failed


if __name__ == "__main__":
    sys.exit(main())
