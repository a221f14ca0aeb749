"""The checks that both standards share. Where they give no margin, it is 5 %."""

import numpy as np
import pandas as pd
import shapely

from pedrun.verification.case import Finding, Runs

MARGIN = 0.05


def fits(found: float, expected: float) -> bool:
    return abs(found - expected) <= MARGIN * expected


def time_on_stair(runs: Runs, expected: float) -> Finding:
    stream = runs.stream()
    assert stream.levels is not None
    frames = runs.frames()["level"].isin(stream.levels.flights).sum()
    time = float(frames / stream.frame_rate)
    return Finding(f"{time:.1f} s", fits(time, expected))


def starts_on_time(runs: Runs) -> Finding:
    frames, people = runs.frames(), runs.people().set_index("id")
    # Those who wait can be jostled, so a start is the first time above a third of one's own speed.
    own = frames["id"].map(people["desired_speed"])
    walking = frames[np.hypot(frames["vx"], frames["vy"]) > own / 3]
    errors = walking.groupby("id")["time"].min() - people["start_time"]
    worst = float(errors.abs().max(skipna=False))
    return Finding(f"at most {worst:.2f} s off", worst <= 0.5)


def stays_within_walls(runs: Runs) -> Finding:
    """Whole steps are tested, since one could cut the corner between two positions."""
    tracks, floor = runs.frames().groupby("id"), runs.stream().walkable
    paths = [shapely.LineString(own[["x", "y"]].to_numpy()) for _, own in tracks]
    inside = int(shapely.contains(floor, paths).sum())
    return Finding(f"{inside} of {len(paths)} stay inside", inside == len(paths))


def walked_speeds(runs: Runs) -> pd.DataFrame:
    """The people, with `walked`: their mean speed from x = 10 to 17 m."""
    frames = runs.frames()
    tracks = frames[frames["x"].between(10, 17)].groupby("id")[["x", "time"]]
    steps = tracks.last() - tracks.first()
    return runs.people().set_index("id").assign(walked=steps["x"] / steps["time"])


def keeps_own_speed(runs: Runs) -> Finding:
    people = walked_speeds(runs)
    worst = float((people["walked"] / people["desired_speed"] - 1).abs().max(skipna=False))
    span = f"{people['walked'].min():.2f} to {people['walked'].max():.2f} m/s"
    return Finding(f"{span}, at most {100 * worst:.1f} % off", worst <= MARGIN)


def time_doubles(runs: Runs) -> Finding:
    two, four = runs.means("evacuation_time")
    return Finding(f"{two:.0f} s / {four:.0f} s = {two / four:.2f}", 1.6 <= two / four <= 2.4)


def takes_assigned_exit(runs: Runs) -> Finding:
    people = runs.people()
    to_other = people["group"].isin([f"room {number}" for number in (5, 6, 11, 12)])
    right = int((people["exit"].astype(str) == np.where(to_other, "other", "main")).sum())
    return Finding(f"{right} of {len(people)}", right == len(people))
