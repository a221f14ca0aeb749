"""A run's tables, worked out again from its trajectory with the manual's definitions.

Nothing here calls pedrun's own measuring code. The run must have stored every step.
"""

import itertools

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist


def overlaps(frames, radius, period=0):
    """The shared part of a body, for each pair that overlaps in each frame."""
    found = [np.empty(0)]
    frame, points = frames["frame"].to_numpy(), frames[["x", "y"]].to_numpy()
    for own in np.split(points, np.flatnonzero(np.diff(frame)) + 1):
        i, j = np.triu_indices(len(own), 1)
        dx, dy = (own[i] - own[j]).T
        if period:
            dx -= period * np.round(dx / period)
        found.append(np.hypot(dx, dy) / (2 * radius))
    u = np.concatenate(found)
    u = u[u < 1]
    return 2 / np.pi * (np.arccos(u) - u * np.sqrt(1 - u * u))  # the lens of two equal circles


def peak_density(frames, dt, period):
    """Within 1 m of anyone, once a second. Each count has a fifth of the running mean's weight."""
    means, peak = {}, 0.0
    for _, own in frames[frames["frame"] % round(1 / dt) == 0].groupby("frame"):
        points = own[["x", "y"]].to_numpy()
        laps = [points + np.array([k * period, 0]) for k in ((-1, 0, 1) if period else (0,))]
        counts = (cdist(points, np.vstack(laps)) < 1).sum(axis=1)
        for person, count in zip(own["id"], counts, strict=True):
            means[person] = 0.8 * means.get(person, 0) + 0.2 * count / np.pi
        peak = max(peak, *means.values())
    return peak


def mean(values, empty=np.nan):
    return np.mean(values) if len(values) else empty


class Steps:
    """All steps of all people: `x` and `y` before a step, and the velocity after it.

    No frame shows the step on which someone leaves, so its velocity is that of the step before.
    `direction(x, y, sign)` gives the desired direction, where sign is -1 for the backward group.
    """

    def __init__(self, result, dt, direction, period=0):
        self.dt, self.period, self.people = dt, period, result.people
        self.count = round(result.row["simulated_time"] / dt)
        frames = result.frames.sort_values(["id", "frame"])
        following = frames.groupby("id")[["x", "y", "vx", "vy"]].shift(-1)
        keep = (frames["frame"] < self.count).to_numpy()
        self.id, self.frame, self.x, self.y = (
            frames[name].to_numpy()[keep] for name in ("id", "frame", "x", "y")
        )
        self.x1, self.y1 = following[["x", "y"]].to_numpy()[keep].T
        self.vx, self.vy = following.fillna(frames)[["vx", "vy"]].to_numpy(float)[keep].T
        self.sign = np.where(result.people["group"] == "backward", -1, 1)[self.id]
        ex, ey = direction(self.x, self.y, self.sign)
        self.forward = (self.vx * ex + self.vy * ey) / np.hypot(ex, ey)
        self.time = self.frame * dt
        self.second = np.floor(self.time + dt / 2).astype(int)
        self.steps_in_second = np.bincount(np.floor((np.arange(self.count) + 0.5) * dt).astype(int))
        self.ends = np.cumsum(self.steps_in_second) * dt

    def within(self, x0, y0, x1, y1):
        return (x0 <= self.x) & (self.x <= x1) & (y0 <= self.y) & (self.y <= y1)

    def going(self, direction):
        return self.sign != {"both": 0, "forward": -1, "backward": 1}[direction]

    def means(self, chosen, warmup):
        """Head count and speed after the warm-up."""
        first = round(warmup / self.dt)
        chosen = chosen & (self.frame >= first)
        return chosen.sum() / (self.count - first), mean(self.forward[chosen])

    def crossings(self, x):
        """Time and sign of each person's first crossing of a line across the way, on each lap."""
        x0, x1 = self.x, self.x1
        lap = np.zeros(len(x0))
        if self.period:
            wraps = np.nan_to_num(np.round((x0 - x1) / self.period))
            x1 = x1 + wraps * self.period
            lap = pd.Series(wraps).groupby(self.id).cumsum().to_numpy()
        k = np.flatnonzero(((x0 < x) & (x <= x1)) | ((x1 <= x) & (x < x0)))
        times = self.time[k] + self.dt * (x - x0[k]) / (x1[k] - x0[k])
        found = pd.DataFrame({"id": self.id[k], "lap": lap[k], "time": times, "sign": self.sign[k]})
        return found.drop_duplicates(["id", "lap"]).sort_values("time")

    def in_area(self, chosen, size):
        """The series of an area."""
        sums = np.bincount(self.second[chosen], self.forward[chosen], len(self.ends))
        present = np.bincount(self.second[chosen], minlength=len(self.ends))
        count = present / self.steps_in_second
        speed = sums / np.where(present, present, np.nan)
        return {"count": count, "density": count / size, "mean_speed": speed}

    def over_line(self, times):
        """The series of a line. A last, short second counts as a whole one."""
        count = np.array([np.sum(np.asarray(times) <= end) for end in self.ends])
        return {"count": count, "flow": np.diff(count, prepend=0)}

    def lanes(self, chosen, width):
        """The order and the number of lanes in each second, in strips 0.25 m wide."""
        orders, numbers = [], []
        for second in range(len(self.ends)):
            now = chosen & (self.second == second)
            strip, sign = (self.y[now] // 0.25).astype(int), self.sign[now]
            people = np.bincount(strip, minlength=round(width / 0.25))
            balance = np.bincount(strip, sign, len(people))
            orders.append(mean((balance[strip] / people[strip]) ** 2))
            # A strip with under a quarter of the mean count is a gap between lanes.
            majority = [
                b > 0 for b, n in zip(balance, people, strict=True) if b and n > people.mean() / 4
            ]
            numbers.append(len(list(itertools.groupby(majority))) or np.nan)
        return {"lane_order": np.array(orders), "lanes": np.array(numbers, float)}
