"""The model that a command is given on its own, without a scenario."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pedrun.config.models import MODELS, Model
from pedrun.config.section import SettingsError, word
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
    messages = list(document.errors)
    try:
        resolved: Model = PARSERS["model"](document.data.get("model"))
    except SettingsError as error:
        messages += [document.problem(*problem) for problem in error.under("model").problems]
    if messages:
        raise InputError("\n".join(messages))
    return resolved
