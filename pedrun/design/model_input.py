"""The model that a command is given on its own, without a scenario."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pedrun.config.models import MODELS, Model
from pedrun.config.section import Problem, SettingsError, word
from pedrun.design import scenario_file
from pedrun.design.sections import PARSERS
from pedrun.errors import InputError


def resolve_model(model: Any, overrides: Mapping[str, Any]) -> Model:
    """`model` is a name, a `model` section, or a file with such a section."""
    for key in overrides:
        if not key.startswith("model."):
            raise InputError(f"--set {key}: only model.* keys can be set; the set-ups are fixed")
    if isinstance(model, str) and (word(model) in MODELS or not Path(model).suffix):
        model = {"type": model}
    document = scenario_file.load(
        {"model": model} if isinstance(model, Mapping) else model, overrides
    )
    problems: tuple[Problem, ...] = ()
    try:
        resolved: Model = PARSERS["model"](document.data.get("model"))
    except SettingsError as error:
        problems = error.under("model").problems
    document.raise_errors(problems)
    return resolved
