"""The people of one replicate: places, speeds, delays and journeys."""

import functools
from dataclasses import dataclass

import numpy as np

from pedrun.arrays.journeys import Journeys, Streams, draw_journeys
from pedrun.arrays.shared import arrays_of
from pedrun.config.models import Model
from pedrun.config.section import SettingsError
from pedrun.config.settings import Settings
from pedrun.errors import InputError
from pedrun.world import entrances, placement, random_draws
from pedrun.world.bodies import NO_BODIES, ROUNDING, bodies_at, clear_of, touching
from pedrun.world.layout import Group, Layout
from pedrun.world.random_draws import Purpose
from pedrun_kernels.geometry import Floats
from pedrun_kernels.simd.vectors import WIDTH
from pedrun_kernels.state import (
    BLOCK_FIELDS,
    FAR,
    NONE,
    Crowd,
    Entry,
    Person,
    Records,
    aligned_zeros,
)

_SPOTS = 1009  # places that a source tries in turn
_CLOSE_GAP = 0.1  # m; the laws of ellipses have costly terms for gaps up to about this


@dataclass(frozen=True)
class Population:
    crowd: Crowd
    journeys: Journeys
    delays: Floats
    ranges: dict[str, float]  # fields of RunState


def populate(layout: Layout, settings: Settings, replicate: int) -> Population:
    """Ids run through the groups in order, so a group added later renumbers nobody."""
    streams = functools.partial(random_draws.stream, settings.seed, replicate)
    people = Person.zeros(sum(group.count for group in layout.groups))
    entries = Entry.zeros(len(layout.groups))
    places = start_places(layout, settings, replicate)
    parameter_sets: dict[tuple[float, ...], int] = {}
    spots, ranges = [np.empty((0, 2))], []
    top_factor = max([1.0, *(factor for _, factor in layout.zones)])
    first = first_spot = 0
    for k, group in enumerate(layout.groups):
        own, model = people[first : first + group.count], group.model(settings.model)
        parameters = model.kernel_parameters()
        own["kind"], own["radius"] = (
            parameter_sets.setdefault(parameters, len(parameter_sets)),
            model.standing_radius(),
        )
        _draw_attributes(own, group, settings, streams)
        fastest = max(
            own[key].max(initial=0) for key in ("desired_speed", "speed_down", "speed_up")
        )
        ranges.append(_ranges(model, fastest * top_factor))

        if group.inflow and not group.entrances:
            spots.append(places[k])
        else:
            own["x"], own["y"] = places[k].T
        last_spot = sum(map(len, spots))
        entry = entries[k]
        entry["next"], entry["last"] = first, first + (0 if group.entrances else group.count)
        entry["first_spot"], entry["last_spot"] = first_spot, last_spot
        first, first_spot = first + group.count, last_spot

    arrays = arrays_of(layout, settings.model)
    journeys = draw_journeys(layout, _radii(layout, settings), streams)
    people["stage"], people["goal"] = journeys.first, journeys.stages["goal"][journeys.first]
    people["width_class"] = np.repeat(arrays.width_classes, [g.count for g in layout.groups])
    people["backward"] = arrays.goals["sign"][people["goal"]] < 0
    people["exit_time"] = people["entry_time"] = np.nan
    for name in ("asks", "entered", "via", "next_portal", "queue"):
        people[name] = NONE
    people["asked_at"] = people["pace"] = FAR
    people["turn_cos"] = people["route_x"] = 1.0
    people["id"] = np.arange(len(people))
    entries, every_spot = entrances.with_own_entries(layout, people, entries, np.concatenate(spots))
    crowd = Crowd(
        people=people,
        words=np.ndarray.view(people, np.float64).reshape(len(people), -1),
        blocks=_blocks(len(people)),
        spare_blocks=_blocks(len(people)),
        parameters=np.array(list(parameter_sets)),
        slots=np.zeros(len(people), np.int32),
        present=np.zeros(len(people), np.int32),
        entries=entries,
        spots=every_spot,
    )
    delays = np.maximum(journeys.stages["until"][journeys.first] - people["due"], 0)
    return Population(
        crowd, journeys, delays, {key: max(one[key] for one in ranges) for key in ranges[0]}
    )


def _ranges(model: Model, top_speed: float) -> dict[str, float]:
    kernel, p = model.kernel, model.kernel_parameters()
    reach = kernel.reach(p, top_speed)
    cutoff, wall_cutoff = model.interaction_limits()
    is_circle = len({*kernel.body(p, 0.0, 1.0), *kernel.body(p, 1.0, 1.0)}) == 1
    return {
        "reach": reach,
        "wall_reach": min(reach, wall_cutoff),
        "cutoff": cutoff,
        "close_gap": 0.0 if is_circle else _CLOSE_GAP,
    }


def _blocks(count: int) -> Floats:
    return aligned_zeros(-(-count // WIDTH) * BLOCK_FIELDS * WIDTH, np.float64)


def _draw_attributes(own: Records, group: Group, settings: Settings, streams: Streams) -> None:
    def uniform(purpose: Purpose) -> Floats:
        return streams(purpose, *group.stream).random(group.count)

    speed = group.speed or settings.agents.desired_speed
    own["desired_speed"] = random_draws.speeds(speed, uniform(Purpose.SPEEDS))
    own["level"], own["chooses"] = group.level, group.quickest
    own["eager"] = settings.agents.eager if group.eager is None else group.eager
    own["flow_down"], own["flow_up"] = group.stairs.flow_down, group.stairs.flow_up
    for name in ("speed_down", "speed_up"):  # those who are fast on the floor are so on stairs
        if on_stairs := getattr(group.stairs, name):
            own[name] = random_draws.speeds(on_stairs, uniform(Purpose.SPEEDS))
    own["seed"] = streams(Purpose.NOISE, *group.stream).bit_generator.random_raw(group.count)
    if group.entrances:
        own["due"] = group.entrances.due
    elif inflow := group.inflow:
        evenly = np.arange(group.count) / max(group.count, 1)
        shares = np.sort(uniform(Purpose.ARRIVALS)) if inflow.random else evenly
        own["due"] = inflow.start + (inflow.stop - inflow.start) * shares


def _radii(layout: Layout, settings: Settings) -> list[float]:
    return [group.model(settings.model).standing_radius() for group in layout.groups]


def start_places(layout: Layout, settings: Settings, replicate: int) -> list[Floats]:
    """For each group, its people's places, or if it flows in, the places to try."""
    radii = _radii(layout, settings)
    levels = dict.fromkeys(group.level for group in layout.groups)
    taken = dict.fromkeys(levels, NO_BODIES)
    fixed = {level: _given_starts(layout, radii, level) for level in levels}
    places = []
    for group, radius in zip(layout.groups, radii, strict=True):
        random = random_draws.stream(settings.seed, replicate, Purpose.PLACES, *group.stream)
        level = group.level
        try:
            places.append(_places(layout, group, radius, taken[level], fixed[level], random))
        except InputError as error:
            raise SettingsError((group.key, str(error))) from None
        if not group.inflow:
            taken[level] = np.concatenate([taken[level], bodies_at(places[-1], radius)])
    return places


def _given_starts(layout: Layout, radii: list[float], level: int) -> Floats:
    """The bodies on a level whose positions are given. They may touch, but not overlap."""
    fixed = NO_BODIES
    groups = [(g, r) for g, r in zip(layout.groups, radii, strict=True) if g.level == level]
    for group, radius in groups:
        if not group.positions or group.entrances:
            continue
        points, before = np.array(group.positions, float), len(fixed)
        fixed = np.concatenate([fixed, bodies_at(points, radius)])
        own, other = touching(bodies_at(points, radius - 2 * ROUNDING), fixed)
        if len(late := own[other < before + own]):
            x, y = points[late.min()]
            message = (
                f"the start at ({x:.2f}, {y:.2f}) is too near another: "
                f"bodies are {2 * radius:.2f} m across"
            )
            if layout.single_file:
                message = f"{group.count} people do not fit; {int(layout.period / radius / 2)} do"
            raise SettingsError((group.key, message))
    # Those with entrances make room for each other, and people placed at random keep clear of them.
    return np.concatenate(
        [fixed, *(bodies_at(g.entrances.places, r) for g, r in groups if g.entrances)]
    )


def _places(
    layout: Layout,
    group: Group,
    radius: float,
    taken: Floats,
    fixed: Floats,
    random: np.random.Generator,
) -> Floats:
    if group.entrances:
        return group.entrances.places
    if group.area is None:
        return np.array(group.positions, float)
    floor = group.room or layout.floors[group.level]
    if group.inflow:
        room = placement.room_for(floor, group.area, radius)
        spots = placement.random_points(room, _SPOTS, random)
        if not len(spots):
            raise InputError(f"its area has no room for a body {2 * radius:.2f} m across")
        return spots
    points = placement.place(floor, group.area, group.count, radius, taken, random)
    # Only those who stand where a later group has given positions are placed anew.
    clash = ~clear_of(fixed, bodies_at(points, radius))
    if clash.any():
        everyone = np.concatenate([taken, fixed, bodies_at(points[~clash], radius)])
        count = int(clash.sum())
        points[clash] = placement.place(floor, group.area, count, radius, everyone, random)
    return points
