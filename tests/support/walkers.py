"""Trajectory files of people who walk in straight lines, so that every figure is known."""

import numpy as np
import pandas as pd

from pedrun.io.trajectory_writer import trajectory_writer

ROOM = "POLYGON ((0 0, 10 0, 10 6, 0 6, 0 0))"
GCFM = {"type": "gcfm", "a_min": 0.2, "tau_a": 0.4, "b_min": 0.2, "b_max": 0.3}


def write_walkers(path, starts, *, seconds=8, rate=10, period=0.0, floor=ROOM, **run):
    """`starts` holds x, y, vx and vy for each person. A second makes a row group."""
    x, y, vx, vy = np.array(starts, float).T
    about = {"run_id": "walk-r0", "model": GCFM} | run
    with trajectory_writer(
        path, frame_rate=float(rate), walkable_area=floor, periodic_length=period, run=about
    ) as write:
        for frames in np.array_split(np.arange(seconds * rate + 1), seconds):
            frame, who = np.repeat(frames, len(x)), np.tile(np.arange(len(x)), len(frames))
            along = x[who] + vx[who] * frame / rate
            write(
                {
                    "id": who,
                    "frame": frame,
                    "x": along % period if period else along,
                    "y": y[who] + vy[who] * frame / rate,
                    "vx": vx[who].astype(np.float32),
                    "vy": vy[who].astype(np.float32),
                }
            )
    return path


def write_people(folder, groups, desired_speed=1.0):
    people = {"id": range(len(groups)), "group": groups, "desired_speed": desired_speed}
    pd.DataFrame({"run_id": "walk-r0", **people}).to_parquet(folder / "people.parquet")
