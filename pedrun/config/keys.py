"""Dotted keys such as `scenario.groups.0.count`."""

from typing import Any

from pedrun.config.section import SettingsError, shown
from pedrun.io.yaml_file import Key

# In these sections of a plan, a shape alone stands for a section that has it under this key.
_SHAPE_KEYS = {
    "exits": "area",
    "doors": "line",
    "waypoints": "at",
    "lines": "line",
    "areas": "area",
}


def split(dotted: str, data: Any = None) -> Key:
    """The names in `data` stay as they are, also those with dots or zeros, such as `T0.01`."""
    parts, key = [part.strip() for part in dotted.split(".")], list[str | int]()
    while parts:
        names = data if isinstance(data, dict) else ()
        count = next((k for k in range(len(parts), 1, -1) if ".".join(parts[:k]) in names), 1)
        part, parts = ".".join(parts[:count]), parts[count:]
        is_number = part.isascii() and part.isdigit() and len(part) < 10
        key.append(
            int(part) if is_number and (part == str(int(part)) or part not in names) else part
        )
        data = value_at(data, (key[-1],)) if isinstance(data, dict | list) else None
    return tuple(key)


def is_shape(value: Any) -> bool:
    """Whether it is WKT or GeoJSON, and not a section of keys."""
    return isinstance(value, str) or (isinstance(value, dict) and "type" in value)


def with_value(data: Any, key: Key, value: Any) -> Any:
    """A copy of nested data with one value set. Other branches are shared, not copied."""
    if not key:
        return value
    head, rest = key[0], key[1:]
    try:
        if isinstance(data, list) and isinstance(head, int) and head < len(data):
            return [*data[:head], with_value(data[head], rest, value), *data[head + 1 :]]
        if data is None or isinstance(data, dict):
            data = data or {}
            inner = data.get(str(head))
            if head in _SHAPE_KEYS and len(rest) > 1 and isinstance(inner, dict):
                name = str(rest[0])
                if is_shape(inner.get(name)):
                    inner = inner | {name: {_SHAPE_KEYS[str(head)]: inner[name]}}
            return {**data, str(head): with_value(inner, rest, value)}
    except SettingsError as error:
        raise error.under(head) from None
    if isinstance(data, list):
        raise SettingsError(((head,), f"no such entry; they are numbered 0 to {len(data) - 1}"))
    raise SettingsError(((head,), f"cannot be set, because its section is just {shown(data)}"))


def flatten(data: Any, prefix: str = "") -> dict[str, Any]:
    """Nested data as dotted keys. Lists of plain values stay whole."""
    if isinstance(data, list) and data and isinstance(data[0], dict):
        data = dict(enumerate(data))
    if not isinstance(data, dict):
        return {prefix[:-1]: data}
    return {k: v for name in data for k, v in flatten(data[name], f"{prefix}{name}.").items()}


def value_at(data: Any, key: Key) -> Any:
    """In nested data or settings; None if there is no such key."""
    for part in key:
        if isinstance(data, dict):
            data = data.get(str(part))
        elif isinstance(data, list | tuple):
            data = data[part] if isinstance(part, int) and part < len(data) else None
        else:
            fields = getattr(type(data), "model_fields", {}).items()
            data = getattr(data, next((k for k, f in fields if f.alias == part), str(part)), None)
    return data
