"""The stages of everyone's journey, with the choices and times that are drawn before a run."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pedrun.arrays.goals import access_of, goal_rows
from pedrun.world import placement, random_draws
from pedrun.world.layout import Group, Layout
from pedrun.world.random_draws import Purpose
from pedrun_kernels.geometry import Floats
from pedrun_kernels.state import DELAYED, WAITING, WALKING, Records, Stage

Streams = Callable[..., np.random.Generator]


class Journeys(NamedTuple):
    stages: Records[Stage]
    spots: Floats  # the places at which people wait
    first: np.ndarray  # [person] -> their first stage

    @property
    def last(self) -> np.ndarray:
        return np.flatnonzero(self.stages["is_last"])


def draw_journeys(layout: Layout, radii: list[float], streams: Streams) -> Journeys:
    """`radii` are those of each group's bodies."""
    lengths = [len(_activities(group)) for group in layout.groups]
    each = np.repeat(lengths, [group.count for group in layout.groups])
    stages, rows, first = Stage.zeros(int(each.sum())), goal_rows(layout), 0
    spots: list[Floats] = [np.empty((0, 2))]
    for group, radius, length in zip(layout.groups, radii, lengths, strict=True):
        own = stages[first : first + length * group.count].reshape(-1, length)
        own["activity"], own["is_last"][:, -1] = _activities(group), True
        if own.size and own["activity"][0, 0] == DELAYED:
            own["until"][:, 0] = _delays(group, streams)
        access, walks = access_of(layout, group), np.array(_activities(group)) == WALKING
        for k, (leg, column) in enumerate(zip(group.legs, np.flatnonzero(walks), strict=True)):
            path, names = (*group.stream, k), list(leg.weights)
            choices = np.arange(group.count)
            if not (group.entrances and group.entrances.own_goals):
                uniform = streams(Purpose.CHOICES, *path).random(group.count)
                choices = random_draws.allocate(list(leg.weights.values()), uniform)
            own["goal"][:, column] = np.array([rows[name, access] for name in names])[choices]
            if leg.wait is None:
                continue
            waits, uniform = own[:, column + 1], streams(Purpose.WAITS, *path).random(group.count)
            waits["duration"] = random_draws.durations(leg.wait, uniform)
            for choice, name in enumerate(names):
                going, regions = choices == choice, len(layout.goals[name].regions)
                waits["spots"][going] = sum(map(len, spots)) + regions * np.arange(going.sum())
                random = streams(Purpose.SPOTS, *path, list(layout.goals).index(name))
                spots.append(_spots(layout, name, int(going.sum()), radius, random))
        for column in np.flatnonzero(~walks):
            own["goal"][:, column] = own["goal"][:, column + 1]
        first += own.size
    return Journeys(stages, np.concatenate(spots), np.cumsum(each) - each)


def _activities(group: Group) -> list[int]:
    delayed = group.delay or (group.entrances and group.entrances.stays is not None)
    legs = ([WALKING] + [WAITING] * (leg.wait is not None) for leg in group.legs)
    return [DELAYED] * bool(delayed) + [activity for leg in legs for activity in leg]


def _delays(group: Group, streams: Streams) -> Floats:
    if group.entrances and group.entrances.stays is not None:
        return group.entrances.stays
    uniform = streams(Purpose.DELAYS, *group.stream).random(group.count)
    return random_draws.durations(group.delay, uniform)


def _spots(
    layout: Layout, goal: str, count: int, radius: float, random: np.random.Generator
) -> Floats:
    """For each of so many people, a place in each of the goal's regions."""
    places = []
    for name, region in layout.goals[goal].regions.items():
        floor = layout.floors[layout.goals[goal].levels.get(name, 0)]
        room = placement.room_for(floor, region, radius)
        points = placement.random_points(room if room.area else region, count, random)
        places.append(np.resize(points, (count, 2)))
    return np.stack(places, axis=1).reshape(-1, 2)
