"""Dotted keys and columns in words, such as `Exit main: closing time (s)`."""

import re
from collections.abc import Mapping
from typing import Any

from pedrun.config.keys import flatten
from pedrun.config.models import MODELS
from pedrun.plugins.records import stand_ins
from pedrun.results.manifest import Manifest

# Sections that hold named or numbered things. Summary columns use the singular.
_KINDS = ("exit", "door", "stair", "line", "area", "level", "group", "source", "waypoint", "zone")
_WITHOUT_WORD = ("scenario", "agents", "model", "numbers")
_WORDS = {
    "count": "people",
    "open": "opening time",
    "close": "closing time",
    "max_flow": "highest flow",
    "max_density": "highest density",
    "min_width": "least width",
    "limit": "time limit",
    "warmup": "warm-up",
    "stall": "time to a stall",
    "sd": "standard deviation",
}
_UNITS = {
    name: unit
    for unit, names in {
        "m": "width length min_width elevation",
        "s": "open close delay wait start stop first_use last_use limit warmup stall "
        "simulated_time",
        "m/s": "desired_speed mean_speed mean_speed_forward mean_speed_backward",
        "1/s": "flow max_flow rate flow_forward flow_backward",
        "1/m²": "density max_density density_forward density_backward",
    }.items()
    for name in names.split()
}
_OF_A_DISTRIBUTION = ("mean", "sd", "min", "max")
_UNIT = re.compile(r"(?:^|, |\bin )((?:m|s|kg|N|degrees)(?:/[\w() ]+| per [a-z ]+)?)\.(?: |$)")


def in_words(key: str, settings: Mapping[str, Any] | None = None) -> str:
    """Without its unit. With `settings`, a numbered group has its name."""
    parts, words = key.split("."), []
    start = int(parts[0] in ("scenario", "time") and len(parts) > 1)
    if len(parts) > start + 1 and (kind := parts[start].removesuffix("s")) in _KINDS:
        name = flatten(settings or {}).get(".".join([*parts[: start + 2], "name"]))
        words.append(f"{kind} {name or parts[start + 1]}{':' * (len(parts) > start + 2)}")
        start += 2
    own = {"numbers", "model"} & set(parts)  # the user's names, and those of the paper
    for part in parts[start:]:
        if part not in _WITHOUT_WORD or part == parts[-1]:
            words.append((part if own else _WORDS.get(part, part)).replace("_", " "))
    return " ".join(words)


def place_closed_by(key: str) -> str | None:
    """Such as `exit main`, if the key is the closing time of an exit or a door."""
    found = re.fullmatch(r"scenario\.(exit|door)s\.(.+)\.close", key)
    return f"{found[1]} {found[2]}" if found else None


def unit_of(key: str, manifest: Manifest) -> str | None:
    """None where there is none, or only the user knows it."""
    *sections, name = key.split(".")
    if "model" in sections:
        return _of_parameter(sections, name, manifest)
    if "numbers" in sections:
        return None
    return _UNITS.get(sections[-1] if sections and name in _OF_A_DISTRIBUTION else name)


def _of_parameter(sections: list[str], name: str, manifest: Manifest) -> str | None:
    """A parameter's description gives its unit. None where the models disagree."""
    with stand_ins(manifest.plugins):
        named = [section for section in sections if section in MODELS]
        if "model.type" not in manifest.keys:
            named = named or [manifest.settings["model"]["type"]]
        models = [MODELS[section] for section in named if section in MODELS] or [*MODELS.values()]
    notes = [m.model_fields[name].description or "" for m in models if name in m.model_fields]
    units = {found[1] if (found := _UNIT.search(note)) else None for note in notes}
    return units.pop() if len(units) == 1 else None
