"""The settings that the live page may change. They are all numbers, so none can name a file."""

from typing import Any

from pedrun.config.keys import flatten, split, value_at
from pedrun.studies.runs import Design


def parameters_of(design: Design) -> dict[str, dict[str, Any]]:
    """The value and description of each, by its dotted key."""
    settings, found = design.points[0].settings, {}
    for dotted, value in flatten(settings.to_dict()).items():
        key, given = split(dotted, design.document.data), design.document.data
        # Where the file has one value for a whole section, only that value can be set.
        for depth, part in enumerate(key[:-1], 1):
            given = value_at(given, (part,))
            if given is not None and not isinstance(given, dict | list):
                key, value = key[:depth], given
                break
        if isinstance(value, int | float) and not isinstance(value, bool):
            owner = value_at(settings, key[:-1])
            field = getattr(type(owner), "model_fields", {}).get(key[-1])
            about = field.description if field else ""
            found[".".join(map(str, key))] = {"value": value, "about": about}
    return found
