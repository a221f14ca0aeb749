"""Where a crowd was dense and slow, and for how long. It needs no areas drawn beforehand."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.measurement.stream import TrajectoryStream

DENSITY = 2.0  # 1/m2; in Weidmann's diagram, flow falls again from 1.75
SPEED = 0.5  # m/s
LEAST_PEOPLE = 1.5  # one person on a small piece of floor is no crowd
LEAST_SECONDS = 6.0
_WINDOW = 2.0  # s
_SAMPLES = 2  # frames a second that are enough
_CELL = ["level", "column", "row"]


@dataclass(frozen=True)
class Congestion:
    cells: pd.DataFrame
    """Squares of 1 m: level, the corner's x and y as column and row, seconds, and place."""
    places: pd.DataFrame
    """Cells that touch, longest first: level, x, y, area, first, last, seconds and people."""
    window: float
    """The time over which density and speed are averaged, s."""


def congestion_of(
    stream: TrajectoryStream, floors: Sequence[BaseGeometry], people: pd.DataFrame | None
) -> Congestion:
    """`floors` holds each level's floor. With `people`, only those who have started count."""
    stride = max(int(stream.frame_rate / _SAMPLES), 1)
    samples = max(round(_WINDOW * stream.frame_rate / stride), 1)
    window = stride * samples / stream.frame_rate
    starts = None if people is None else people.set_index("id")["start_time"]
    sums = []
    for part in stream.parts(stream.frames[stream.frames % stride == 0]):
        if starts is not None:
            part = part[~(part["id"].map(starts) > part["frame"] / stream.frame_rate)]
        rows = {
            "level": part.get("level", 0),
            "column": np.floor(part["x"]),
            "row": np.floor(part["y"]),
            "window": part["frame"] // (stride * samples),
            "people": 1 / samples,
            "speed": np.hypot(part["vx"], part["vy"]).astype(float) / samples,
        }
        sums.append(pd.DataFrame(rows).groupby([*_CELL, "window"]).sum())
    seen = pd.concat(sums).groupby([*_CELL, "window"]).sum().reset_index()
    slow = seen[(seen["people"] > LEAST_PEOPLE - 1e-9) & (seen["speed"] < SPEED * seen["people"])]

    cells = slow[_CELL].drop_duplicates()
    x, y = cells["column"].to_numpy(), cells["row"].to_numpy()
    own_floors = np.array(floors, object)[cells["level"].to_numpy(int)]
    cells["floor"] = shapely.intersection(shapely.box(x, y, x + 1, y + 1), own_floors)
    cells["area"] = shapely.area(cells["floor"].to_numpy())
    slow = slow.merge(cells[[*_CELL, "area"]], on=_CELL)
    hits = slow[slow["people"] > DENSITY * slow["area"] - 1e-9]
    seconds = (hits.groupby(_CELL).size() * window).rename("seconds").reset_index()
    cells = cells.merge(seconds[seconds["seconds"] > LEAST_SECONDS - 1e-9], on=_CELL)
    cells["place"] = _touching(cells)
    places = _places(cells, hits.merge(cells[[*_CELL, "place"]], on=_CELL), window)
    cells["place"] = places.index.get_indexer(pd.Index(cells["place"]))
    return Congestion(cells, places.reset_index(drop=True), window)


def _touching(cells: pd.DataFrame) -> np.ndarray:
    """A number for each set of cells whose floors touch."""
    from scipy.sparse import coo_array, csgraph  # slow to import

    if cells.empty:
        return np.zeros(0, int)
    floors, levels = cells["floor"].to_numpy(), cells["level"].to_numpy()
    pairs = shapely.STRtree(floors).query(floors, "intersects")
    one, other = pairs[:, levels[pairs[0]] == levels[pairs[1]]]
    links = coo_array((np.ones(len(one)), (one, other)), shape=(len(cells), len(cells)))
    return np.asarray(csgraph.connected_components(links, directed=False)[1])


def _places(cells: pd.DataFrame, hits: pd.DataFrame, window: float) -> pd.DataFrame:
    """A place's position is the middle of the floor in its longest congested cell."""
    worst = cells.sort_values("seconds", ascending=False, kind="stable").drop_duplicates("place")
    middles = shapely.centroid(worst["floor"].to_numpy())
    places = worst[["place", "level"]].assign(x=shapely.get_x(middles), y=shapely.get_y(middles))
    moments = hits.groupby(["place", "window"])["people"].sum().reset_index().groupby("place")
    return (
        places.set_index("place")
        .assign(
            area=cells.groupby("place")["area"].sum(),
            first=moments["window"].min() * window,
            last=(moments["window"].max() + 1) * window,
            seconds=moments.size() * window,
            people=moments["people"].max(),
        )
        .sort_values(["seconds", "people"], ascending=False)
    )
