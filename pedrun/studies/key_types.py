"""Which dotted keys take only whole numbers."""

import typing
from collections.abc import Iterator
from typing import Any

from pedrun.config.keys import split
from pedrun.config.models import MODELS
from pedrun.config.people import Agents
from pedrun.config.section import Section
from pedrun.config.settings import Time
from pedrun.io.yaml_file import Key
from pedrun.scenarios.table import SCENARIOS


def takes_whole_numbers(dotted: str) -> bool:
    """Whether it does so in every model or scenario type that has this key."""
    section, *key = split(dotted)
    classes: dict[Any, Any] = {
        "model": MODELS.values(),
        "scenario": SCENARIOS.values(),
        "agents": [Agents],
        "time": [Time],
        "seed": [int],
    }
    if section == "model" and key and key[0] in MODELS:
        classes["model"] = [MODELS[str(key.pop(0))]]
    found = {kind for own in classes.get(section, ()) for kind in _types(own, tuple(key))}
    return found - {type(None)} == {int}


def _types(annotation: Any, key: Key) -> Iterator[Any]:
    """The types that a key may have within a type such as `list[Group] | None`."""
    origin, inner = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Annotated:
        yield from _types(inner[0], key)
    elif origin in (list, dict) and key:
        yield from _types(inner[-1], key[1:])
    elif origin and origin not in (list, dict, tuple):
        for one in inner:
            yield from _types(one, key)
    elif not key:
        yield annotation
    elif isinstance(annotation, type) and issubclass(annotation, Section):
        field = annotation.model_fields.get(str(key[0]))
        yield from _types(field.annotation, key[1:]) if field else ()
