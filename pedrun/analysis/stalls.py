"""Who is stuck at the end of a stalled run, and whether alone or in a clog."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from pedrun.errors import abridged

_NEIGHBOURS = 1.2  # m between centres, with no wall between them
_MOST_PLACES = 4
_MOST_NAMES = 5

People = Mapping[str, NDArray[Any]]
"""One run's columns of the people table."""


@dataclass(frozen=True)
class Blockage:
    """People who are stuck together: a clog, or one person alone."""

    rows: NDArray[np.intp]  # of the people table
    immobile: int  # neighbours who never walk
    paused: int  # neighbours in a delay or a wait


def left_inside(people: People) -> NDArray[np.bool_]:
    inside: NDArray[np.bool_] = ~np.isnan(people["end_x"]) & np.isnan(people["exit_time"])
    return inside


def stands(people: People) -> NDArray[np.bool_]:
    """Who never walks, or is in a delay or a wait."""
    paused = np.isin(people["end_activity"].astype(str), ("delayed", "waiting"))
    standing: NDArray[np.bool_] = (people["desired_speed"] == 0) | paused
    return standing


def blockages(people: People, floor: BaseGeometry | None) -> list[Blockage]:
    """Of all who are under way, the largest first."""
    from scipy.sparse import coo_array, csgraph  # slow to import, and few runs stall
    from scipy.spatial import KDTree

    rows = np.flatnonzero(left_inside(people))
    if not len(rows):
        return []
    places = np.column_stack([people["end_x"][rows], people["end_y"][rows]])
    walks = ~stands(people)[rows]
    pairs = KDTree(places).query_pairs(_NEIGHBOURS, output_type="ndarray")
    if floor is not None and len(pairs):
        walls = floor.boundary
        shapely.prepare(walls)
        pairs = pairs[~shapely.intersects(walls, shapely.linestrings(places[pairs]))]
    one, other = pairs[walks[pairs].all(axis=1)].T
    links = coo_array((np.ones(len(one)), (one, other)), shape=(len(rows), len(rows)))
    labels = csgraph.connected_components(links, directed=False)[1]
    mixed = pairs[walks[pairs].sum(axis=1) == 1]
    walker, standing = mixed[walks[mixed]], mixed[~walks[mixed]]
    found = []
    for label in np.unique(labels[walks]):
        speeds = people["desired_speed"][rows[np.unique(standing[labels[walker] == label])]]
        immobile = int((speeds == 0).sum())
        found.append(Blockage(rows[labels == label], immobile, len(speeds) - immobile))
    return sorted(found, key=lambda blockage: -len(blockage.rows))


def stall_reason(people: People, found: list[Blockage], remaining: NDArray[Any]) -> str:
    """A clog's place is that of its member with the least `remaining` way to go."""
    parts = []
    for blockage in found[:_MOST_PLACES]:
        rows = blockage.rows[np.argsort(remaining[blockage.rows], kind="stable")]
        at = f"at ({people['end_x'][rows[0]]:.2f}, {people['end_y'][rows[0]]:.2f})"
        ids, groups = _listed(people["id"][rows]), _listed(people["group"][rows])
        text = f"a clog of {len(rows):,} {at} (ids {ids}; {groups})"
        if len(rows) == 1:
            text = f"id {ids} ({groups}) alone {at}"
        if count := blockage.immobile:
            text += f", next to {count:,} who never walk{'s' * (count == 1)}"
        if blockage.paused:
            text += f", next to {blockage.paused:,} in a delay or a wait"
        parts.append(text)
    if rest := found[_MOST_PLACES:]:
        parts.append(f"and {sum(len(blockage.rows) for blockage in rest):,} more elsewhere")
    total = sum(len(blockage.rows) for blockage in found)
    return f"{total:,} {'person is' if total == 1 else 'people are'} stuck: {'; '.join(parts)}"


def _listed(values: NDArray[Any]) -> str:
    return abridged(dict.fromkeys(values.tolist()), _MOST_NAMES)
