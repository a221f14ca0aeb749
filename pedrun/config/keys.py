"""Dotted keys such as `scenario.groups.0.count`."""

from typing import Any

from pedrun.config.section import SettingsError, shown
from pedrun.io.yaml_file import Key


def split(dotted: str) -> Key:
    parts = (part.strip() for part in dotted.split("."))
    return tuple(int(p) if p.isascii() and p.isdigit() and len(p) < 10 else p for p in parts)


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
            return {**data, str(head): with_value(data.get(str(head)), rest, value)}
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
