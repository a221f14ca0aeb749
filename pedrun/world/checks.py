"""Whether settings that are each in range also make a world that can be run."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from pedrun.config.floor_plan import FloorPlan, Routing
from pedrun.config.people import MAX_PEOPLE
from pedrun.config.scenarios import Bottleneck, Hall, Ring, Scenario
from pedrun.config.section import Problem, SettingsError
from pedrun.config.settings import Settings
from pedrun.world.crowd import start_places
from pedrun.world.floor_plan import place
from pedrun.world.layout import Layout
from pedrun.world.routing import MAX_NODES
from pedrun.world.site import layout_of
from pedrun_kernels.space.geometry import Floats


class WorldChecks:
    """Checks the points of one sweep, and never does the same costly check twice."""

    def __init__(self) -> None:
        self.known: dict[Any, tuple[Problem, ...]] = {}

    def problems(self, settings: Settings) -> list[Problem]:
        scenario, radius = settings.scenario, settings.model.standing_radius()
        found = [*_check_period(settings), *_check_field(settings)]
        if not _plainly_fits(scenario, 2 * radius + 1e-3):
            start = scenario.start_box() or scenario.model_dump_json()
            key = (scenario.type, start, settings.limit, radius, settings.model.type)
            if key not in self.known:
                self.known[key] = _check_crowd(settings)
            found += self.known[key]
        return [(("scenario", *key), message) for key, message in found]


def _plainly_fits(scenario: Scenario, spacing: float) -> bool:
    """A quick yes, which spares most points of a large sweep a trial placement."""
    if isinstance(scenario, Ring):
        return scenario.count * spacing <= scenario.length
    box = scenario.start_box()
    return box is not None and int(box[0] / spacing) * int(box[1] / spacing) >= box[2]


def remarks(settings: Settings) -> Iterator[Problem]:
    """Settings that are allowed, but have no effect here."""
    scenario = settings.scenario
    if scenario.period and "stall" in settings.time.model_fields_set:
        yield ("time", "stall"), "has no effect: a periodic run goes on to its limit"
    if isinstance(scenario, Ring):
        usual = settings.model.calibrated if settings.model.preset == "calibrated" else {}
        for name in settings.model.model_fields_set:
            if name.startswith("wall_") and getattr(settings.model, name) != usual.get(name):
                yield ("model", name), "has no effect: a ring has no walls"
    if isinstance(scenario, FloorPlan):
        yield from ((("scenario", *key), text) for key, text in layout_of(settings).warnings)
        parties = [party for _, party in scenario.parties()]
        if settings.agents.model_fields_set and all(party.desired_speed for party in parties):
            yield ("agents", "desired_speed"), "has no effect: every group has its own"
        visited = {name for party in parties for leg in party.journey for name in leg.to}
        for name in scenario.waypoints.keys() - visited:
            yield ("scenario", "waypoints", name), "has no effect: it is on no journey"


def _check_period(settings: Settings) -> Iterator[Problem]:
    """Nobody may meet the same person both ways round."""
    if period := settings.scenario.period:
        model, top = settings.model, settings.agents.desired_speed.bounds[1]
        reach = model.kernel.reach(model.kernel_parameters(), top) + 2 * max(
            model.semi_axes(top, top)
        )
        if period < 2 * reach:
            message = f"{period:g} m is too short for {model.type}, which sees {reach:.2f} m far"
            yield ("length",), f"{message}; a periodic length must be at least twice that"


def _check_field(settings: Settings) -> Iterator[Problem]:
    s = settings.scenario
    routed = isinstance(s, Bottleneck | Hall) and s.direction == "field"
    if routed and layout_of(settings).walkable.area / Routing().cell ** 2 > MAX_NODES:
        yield ("direction",), "this floor is too large for a floor field"


def _check_crowd(settings: Settings) -> tuple[Problem, ...]:
    try:
        layout = layout_of(settings)
        for cohort in layout.cohorts:
            try:
                cohort.model(settings.model)
            except SettingsError as error:
                raise error.under(*cohort.key, "model") from None
        total = sum(cohort.count for cohort in layout.cohorts)
        if not 1 <= total <= MAX_PEOPLE:
            message = f"gives {total:,} people in all; 1 to {MAX_PEOPLE:,} can be run"
            return ((layout.cohorts[0].key, message),)
        places = start_places(layout, settings, 0)
    except SettingsError as error:
        return error.problems
    is_plan = isinstance(settings.scenario, FloorPlan)
    return tuple(_check_ways(layout, places)) if is_plan else ()


def _check_ways(layout: Layout, places: list[Floats]) -> Iterator[Problem]:
    """Everyone must be able to reach each of their goals, through gaps that a body fits."""
    half = layout.routing.min_width / 2
    rooms = shapely.get_parts(layout.walkable.buffer(-half + 1e-4, quad_segs=4))
    # Each with the strip along its walls, which cannot reach through even the thinnest wall.
    rooms = shapely.buffer(rooms, half - 1e-3, join_style="mitre")
    shapely.prepare(rooms)

    @functools.cache
    def rooms_at(goal: str) -> set[int]:
        regions = shapely.union_all(list(layout.goals[goal].regions.values()))
        return set(np.flatnonzero(shapely.intersects(rooms, regions)).tolist())

    for cohort, points in zip(layout.cohorts, places, strict=True):
        if not len(rooms):
            yield cohort.key, f"no part of the floor is {2 * half:g} m wide (routing.min_width)"
            return
        starts: Any = shapely.points(points)
        homes = shapely.STRtree(rooms).nearest(starts)
        if cohort.area is not None:  # other replicates start elsewhere in it
            shared = shapely.intersection(rooms, cohort.area)
            others = np.flatnonzero(shapely.area(shared) > 0.05)
            homes, starts = np.append(homes, others), np.append(starts, shared[others])
        for goal in dict.fromkeys(name for leg in cohort.legs for name in leg.weights):
            cut_off = ~np.isin(homes, list(rooms_at(goal)))
            if cut_off.any():
                there = place(next(iter(layout.goals[goal].regions.values())))
                yield (
                    cohort.key,
                    f"the {goal} at {there} is out of reach from {place(starts[cut_off][0])}: "
                    f"no way there is {2 * half:g} m wide throughout (routing.min_width)",
                )
