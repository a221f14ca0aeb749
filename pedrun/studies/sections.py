"""The parser of each section of a scenario file."""

from collections.abc import Callable, Mapping
from typing import Any

from pedrun.config.models import MODELS, Model, parse_model
from pedrun.config.people import Agents
from pedrun.config.section import SettingsError, parse, shown, unknown, word
from pedrun.config.settings import Seed, Time
from pedrun.plugins.loading import installed, load_installed
from pedrun.scenarios.base import Scenario
from pedrun.scenarios.table import SCENARIOS


def _typed(data: Any, table: Mapping[str, Any], what: str) -> str:
    if data is not None and not isinstance(data, dict):
        raise SettingsError(((), f"must be a section with 'type: ...', not {shown(data)}"))
    if not data or data.get("type") is None:
        raise SettingsError((("type",), f"is required. Choose from: {', '.join(table)}"))
    name = word(data["type"])
    if not isinstance(name, str) or name not in table:
        raise SettingsError((("type",), unknown(name, table, what)))
    return name


def scenario_class(data: Any) -> type[Scenario]:
    """The type that a `scenario` section names."""
    return SCENARIOS[_typed(data, SCENARIOS, "scenario")]


def _model(data: Any) -> Model:
    if isinstance(data, dict):
        blocks = [key for key, value in data.items() if value is None or isinstance(value, dict)]
        load_installed([word(data.get("type")), *blocks])
    try:
        _typed(data, MODELS, "model")
    except SettingsError as error:
        if not isinstance(data, dict) or data.get("type") is None:
            raise
        message = unknown(word(data["type"]), dict.fromkeys([*MODELS, *installed()]), "model")
        advice = "" if message.endswith("?") else ". A model of your own needs --plugin FILE"
        raise SettingsError((error.problems[0][0], message + advice)) from None
    return parse_model(data)


def _seed(data: Any) -> int:
    try:
        return parse(Seed, {} if data is None else {"seed": data}).seed
    except SettingsError as error:
        raise SettingsError(*(((), message) for _, message in error.problems)) from None


# The sections that can differ between sweep points, in the order of Settings' fields.
PARSERS: dict[str, Callable[[Any], Any]] = {
    "model": _model,
    "scenario": lambda data: parse(scenario_class(data), data),
    "agents": lambda data: parse(Agents, data),
    "time": lambda data: parse(Time, data),
    "seed": _seed,
}
