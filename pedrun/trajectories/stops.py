"""The people of a trajectory file who stop of their own accord."""

import numpy as np

from pedrun.trajectories.reading import Trajectories
from pedrun.trajectories.track_ends import distances

LONG_STOP = 5.0  # s
_STANDING = 0.5  # m; someone who gets less far in that time stands
_AROUND, _COMPANY = 2.0, 5  # m, and the most people within it who are company and no crowd
_TRIES = 5  # moments of a person's stops at which the people around them are counted


def who_stops(trajectories: Trajectories) -> list[int]:
    """The ids of those who go somewhere, and stand for long although no crowd holds them up."""
    table, stopped = trajectories.table, []
    frames, places = table["frame"].to_numpy(), table[["x", "y"]].to_numpy()
    order = np.argsort(frames, kind="stable")
    in_order = frames[order]
    ids, starts, counts = np.unique(table["id"], return_index=True, return_counts=True)
    for person, start, end in zip(ids.tolist(), starts, starts + counts, strict=True):
        own, path = frames[start:end], places[start:end]
        later = np.searchsorted(own, own + LONG_STOP * trajectories.frame_rate)
        rows = np.flatnonzero(later < len(own))
        rows = rows[distances(path[rows], path[later[rows]]) < _STANDING]
        if not len(rows) or distances(path, path[:1]).max() < 2 * _STANDING:
            continue
        moments = rows[:: len(rows) // _TRIES + 1]
        present = np.searchsorted(in_order, [own[moments], own[moments] + 1]).T
        around = [
            (distances(places[order[low:high]], path[k : k + 1]) < _AROUND).sum()
            for k, (low, high) in zip(moments, present, strict=True)
        ]
        stopped += [person] * int(np.median(around) <= _COMPANY)
    return stopped
