"""Places to enter near a given one, for people who were seen in a wall or too near another."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.errors import InputError
from pedrun.world.layout import Entrances, Layout
from pedrun.world.placement import room_for
from pedrun_kernels.geometry import Floats
from pedrun_kernels.state import Entry, Records

LEAN = 0.35  # m that a tracked head may be beyond the face of a wall
CLEARANCE = 0.05  # m that a place on the floor keeps from the walls

# Their own place, then three rings. The kernel tries this many at a time, so each try starts anew.
_OFFSETS = np.array(
    [
        radius * np.array([np.cos(angle), np.sin(angle)])
        for radius, count in ((0.0, 1), (0.1, 6), (0.25, 8), (0.45, 9))
        for angle in 2 * np.pi * (np.arange(count) + 0.25) / count
    ]
)
SPOTS_EACH = len(_OFFSETS)


def nearest_in(region: BaseGeometry, places: Floats) -> Floats:
    """The places, with those outside the region moved to its nearest point."""
    moved, outside = places.copy(), ~shapely.intersects_xy(region, *places.T)
    if outside.any() and not region.is_empty:
        lines = shapely.shortest_line(shapely.points(places[outside]), region)
        moved[outside] = shapely.get_coordinates(lines)[1::2]
    return moved


def in_sight(floor: BaseGeometry, starts: Floats, ends: Floats) -> Any:
    """For each pair of places, whether the straight line between them stays on the floor."""
    return shapely.covers(floor, shapely.linestrings(np.stack([starts, ends], axis=1)))


def entrances_near(floor: BaseGeometry, positions: Sequence[tuple[float, float]]) -> Entrances:
    given = np.array(positions, float)
    places = nearest_in(room_for(floor, floor, CLEARANCE), given)
    for x, y in given[np.hypot(*(places - given).T) > LEAN + CLEARANCE][:1]:
        raise InputError(f"the start at ({x:.2f}, {y:.2f}) is over {LEAN:g} m off the floor")
    return Entrances(places)


@functools.lru_cache(maxsize=8)
def _spots_of(entrances: Entrances, floor: BaseGeometry, radius: float) -> Floats:
    """SPOTS_EACH places for each person, nearest first, that leave room for a body by the walls."""
    room, given = room_for(floor, floor, radius), entrances.places
    own = nearest_in(room, given)
    # In a gap too narrow for the body, the nearest room may be far away, or behind a wall.
    far = (np.hypot(*(own - given).T) > 2 * radius) | ~in_sight(floor, given, own)
    own[far] = given[far]
    centres = own.repeat(SPOTS_EACH, axis=0)
    spots = (own[:, None] + _OFFSETS).reshape(-1, 2)
    usable = shapely.contains_xy(room, *spots.T) & in_sight(floor, centres, spots)
    return np.where(usable[:, None], spots, centres)


def with_own_entries(
    layout: Layout, people: Records, entries: Records, spots: Floats
) -> tuple[Records, Floats]:
    """Add an entry for each person who has an entrance, so that one who waits holds up nobody.

    These come last, because the people of other groups do not look for room at the start.
    """
    first = 0
    for group in layout.groups:
        if group.entrances:
            earlier, entries = entries, Entry.zeros(len(entries) + group.count)
            entries[: len(earlier)] = earlier
            own, each = entries[len(earlier) :], np.arange(group.count)
            own["next"], own["first_spot"] = first + each, len(spots) + SPOTS_EACH * each
            own["last"], own["last_spot"] = own["next"] + 1, own["first_spot"] + SPOTS_EACH
            own["is_own"] = True
            radius = float(people["radius"][first])
            spots = np.concatenate(
                [spots, _spots_of(group.entrances, layout.floors[group.level], radius)]
            )
        first += group.count
    return entries, spots
