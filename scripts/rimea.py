"""Runs the files in configs/rimea/ with every model, and writes the table in docs/validation.md.

Each case takes the results of one model and gives a figure and whether it meets the criterion.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import shapely
from scipy import stats

import pedrun
from pages import ROOT, fill, table
from pedrun.config.models import MODELS


def frames_of(folder, runs):
    return pd.read_parquet(folder / "trajectories" / f"{runs['run_id'][0]}.parquet")


def speed(folder, runs):
    """40 m at 1.33 m/s take 26 to 34 s"""
    time = runs["evacuation_time"][0]
    return f"{time:.1f} s", 26 <= time <= 34


def delays(folder, runs):
    """First steps come within 0.5 s of the delay"""
    frames, people = frames_of(folder, runs), pedrun.load(folder, table="people")
    path = folder / "trajectories" / f"{runs['run_id'][0]}.parquet"
    rate = float(pq.read_schema(path).metadata[b"frame_rate"])
    # Those who wait can be jostled, so a start is the first time above a third of one's own speed.
    own = people.set_index("id").loc[frames["id"], "desired_speed"].to_numpy()
    walking = frames[np.hypot(frames["vx"], frames["vy"]) > own / 3]
    worst = (
        (walking.groupby("id")["frame"].min() / rate - people["start_time"]).abs().max(skipna=False)
    )
    return f"{worst:.2f} s", worst <= 0.5


def corner(folder, runs):
    """20 people round a corner, none through a wall"""
    frames = frames_of(folder, runs)
    floor = shapely.box(0, 0, 12, 2) | shapely.box(10, 0, 12, 12)
    inside = shapely.contains_xy(floor, frames["x"], frames["y"]).all()
    return f"{runs['evacuation_time'][0]:.1f} s", inside


def speeds(folder, runs):
    """Walked speeds match N(1.34, 0.26): Kolmogorov-Smirnov p above 0.05"""
    frames = frames_of(folder, runs)
    walked = frames[frames["x"].between(10, 17)].groupby("id")["vx"].mean()
    p = stats.kstest(walked, stats.truncnorm(-3, 3, 1.34, 0.26).cdf).pvalue
    return f"p = {p:.2f}", p > 0.05


def doors(folder, runs):
    """Two doors take 1.6 to 2.4 times as long as four"""
    two, four = runs["evacuation_time"]
    return f"{two:.0f} s / {four:.0f} s = {two / four:.2f}", 1.6 <= two / four <= 2.4


def exits(folder, runs):
    """Assigned exits are used"""
    people = pedrun.load(folder, table="people")
    right = (people["exit"] == people["group"]).sum()
    return f"{right} of {len(people)}", right == len(people)


def necks(folder, runs):
    """The first of two necks has the larger queue"""
    first, second = (runs[f"area.{name}.max_density"][0] for name in ("first", "second"))
    return f"{first:.1f} and {second:.1f} /m2", first > second


CASES = [speed, delays, corner, speeds, doors, exits, necks]


def judge(case, model, jobs=None):
    with tempfile.TemporaryDirectory() as name:
        file, folder = ROOT / "configs" / "rimea" / f"{case.__name__}.yaml", Path(name)
        runs = pedrun.sweep(file, out=folder, overrides={"model.type": model}, jobs=jobs)
        unfinished = runs.loc[runs["status"] != "finished", "status"]
        return (unfinished.iloc[0], False) if len(unfinished) else case(folder, runs)


if __name__ == "__main__":
    rows = []
    for case in CASES:
        results = [judge(case, model) for model in MODELS]
        cells = [text if met else f"**missed**: {text}" for text, met in results]
        rows.append([f"`{case.__name__}`: {case.__doc__}", *cells])
    fill("validation.md", "rimea", table(["Case", *MODELS], rows))
