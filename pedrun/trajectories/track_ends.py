"""Where and when each person of a trajectory file was first and last seen."""

import io
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pedrun.errors import InputError
from pedrun.trajectories.reading import Trajectories

Floats = NDArray[np.float64]

STRETCH = 1.0  # m at each end of a track, which tell its direction and its side of a wall
_HEADER = (
    "id first_time last_time detour first_x first_y early_x early_y late_x late_y last_x last_y"
)


class TrackEnds(NamedTuple):
    """One row a person, in the order of ids. Places are rows of x and y."""

    ids: NDArray[np.int64]
    first_time: Floats
    last_time: Floats
    detour: Floats  # the most that the way from first to last grows if it leads over the track, m
    first: Floats
    early: Floats  # the last place before they were STRETCH away from the first
    late: Floats  # the first place after which they stayed within STRETCH of the last
    last: Floats

    @classmethod
    def of(cls, trajectories: Trajectories) -> Self:
        table = trajectories.table
        ids, starts, counts = np.unique(table["id"], return_index=True, return_counts=True)
        places, rows, ends = (
            table[["x", "y"]].to_numpy(),
            np.arange(len(table)),
            starts + counts - 1,
        )
        walked, to_go = (distances(places, places[k].repeat(counts, 0)) for k in (starts, ends))
        early = np.minimum.reduceat(np.where(walked > STRETCH, rows, len(rows)), starts)
        late = np.maximum.reduceat(np.where(to_go > STRETCH, rows, -1), starts)
        # At a low frame rate, the next position is taken even if it is far.
        early = np.minimum(np.maximum(early - 1, starts + 1), ends)
        late = np.maximum(np.minimum(late + 1, ends - 1), starts)
        times = table["frame"].to_numpy() / trajectories.frame_rate
        detour = np.maximum.reduceat(walked + to_go, starts) - to_go[starts]
        return cls(ids, times[starts], times[ends], detour, *places[[starts, early, late, ends]])

    def as_text(self) -> str:
        rows = np.column_stack(self[1:]).round(4).tolist()
        lines = (" ".join(map(str, [id_, *row])) for id_, row in zip(self.ids, rows, strict=True))
        return "\n".join([_HEADER, *lines])

    @classmethod
    def from_text(cls, text: str) -> Self:
        header, _, body = text.partition("\n")
        try:
            rows = np.loadtxt(io.StringIO(body if body.strip() else "none"), ndmin=2, comments=None)
        except ValueError:
            rows = np.empty((0, 0))
        if (
            header != _HEADER
            or rows.shape[1] != len(_HEADER.split())
            or not np.isfinite(rows).all()
        ):
            raise InputError("is not a table that pedrun wrote; give `file` in its place")
        times_and_detour, places = rows[:, 1:4].T, np.split(rows[:, 4:], 4, axis=1)
        return cls(rows[:, 0].astype(np.int64), *times_and_detour, *places)


def distances(a: Floats, b: Floats) -> Floats:
    """Between the rows of two arrays of places."""
    found: Floats = np.hypot(*(a - b).T)
    return found
