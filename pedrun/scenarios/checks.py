"""Whether settings that are each in range also make a scenario that can be run."""

from collections.abc import Iterator
from typing import Any

from pedrun.arrays.crowd import start_places
from pedrun.config.people import MAX_PEOPLE
from pedrun.config.section import Problem, SettingsError
from pedrun.config.settings import Settings
from pedrun.scenarios.base import layout_of, scenario_of


class ScenarioChecks:
    """Checks the points of one sweep, and never does the same costly check twice."""

    def __init__(self) -> None:
        self.known: dict[Any, tuple[Problem, ...]] = {}

    def problems(self, settings: Settings) -> list[Problem]:
        scenario, radius = scenario_of(settings), settings.model.standing_radius()
        found = [*_check_period(settings), *scenario.problems(settings)]
        if not scenario.surely_fits(2 * radius + 1e-3):
            start = scenario.start_box() or scenario.model_dump_json()
            key = (scenario.type, start, settings.limit, radius, settings.model.type)
            if key not in self.known:
                self.known[key] = _check_crowd(settings)
            found += self.known[key]
        return [(("scenario", *key), message) for key, message in found]


def warnings_for(settings: Settings) -> Iterator[Problem]:
    """Settings that are allowed, but have no effect here."""
    scenario = scenario_of(settings)
    if scenario.period and "stall" in settings.time.model_fields_set:
        yield ("time", "stall"), "has no effect: a periodic run goes on to its limit"
    layout = layout_of(settings)
    for key in settings.model.retired():
        if any(getattr(group.model(settings.model), key) is not None for group in layout.groups):
            yield ("model", key), f"has no effect: {settings.model.type} no longer has this term"
    if settings.agents.eager and not layout.building.has_gates:
        yield ("agents", "eager"), "has no effect without a stair, or a closed or slow door"
    yield from scenario.warnings(settings)


def _check_period(settings: Settings) -> Iterator[Problem]:
    """A periodic floor must be so long that nobody sees the same person ahead and behind."""
    if period := settings.scenario.period:
        model, top = settings.model, settings.agents.desired_speed.bounds[1]
        reach = model.kernel.reach(model.kernel_parameters(), top) + 2 * max(
            model.semi_axes(top, top)
        )
        if period < 2 * reach:
            message = f"{period:g} m is too short for {model.type}, which sees {reach:.2f} m far"
            yield ("length",), f"{message}; a periodic length must be at least twice that"


def _check_crowd(settings: Settings) -> tuple[Problem, ...]:
    try:
        layout = layout_of(settings)
        for group in layout.groups:
            try:
                group.model(settings.model)
            except SettingsError as error:
                raise error.under(*group.key, "model") from None
        total = sum(group.count for group in layout.groups)
        if not 1 <= total <= MAX_PEOPLE:
            message = f"gives {total:,} people in all; 1 to {MAX_PEOPLE:,} can be run"
            return ((layout.groups[0].key, message),)
        places = start_places(layout, settings, 0)
    except SettingsError as error:
        return error.problems
    return tuple(scenario_of(settings).start_problems(layout, places))
