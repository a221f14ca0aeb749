"""JSON objects whose values are checked as they are read, and which know what was never read."""

from collections.abc import Iterator
from typing import Any

from pedrun.config.section import shown
from pedrun.errors import InputError

_TRUTH = {"true": True, "1": True, "yes": True, "on": True}
_TRUTH |= {"false": False, "0": False, "no": False, "off": False, "": False}


class Fields:
    """A missing key and a null mean the same. Errors name the place."""

    def __init__(self, data: Any, place: str = "") -> None:
        self.place = place
        if not isinstance(data, dict):
            raise InputError(f"{place or 'the whole'}: must be an object, not {shown(data)}")
        self.data = {key: value for key, value in data.items() if value is not None}
        self._read: set[str] = set()
        self._parts: list[Fields] = []

    def at(self, key: str) -> str:
        key = key if key.isprintable() and len(key) < 100 else shown(key)
        return f"{self.place}.{key}" if self.place else key

    def error(self, key: str, expected: str) -> InputError:
        return InputError(f"{self.at(key)}: must be {expected}, not {shown(self.data.get(key))}")

    def ignore(self, *keys: str) -> None:
        self._read.update(keys)

    def value(self, key: str, default: Any = None) -> Any:
        self._read.add(key)
        return self.data.get(key, default)

    def either(self, *keys: str) -> str:
        """The first of several names for one thing that is present."""
        self.ignore(*keys)
        return next((key for key in keys if key in self.data), keys[0])

    def number(
        self, key: str, default: float | None = None, low: float = 0, high: float = 1e6
    ) -> float:
        value = self.value(key, default)
        try:
            if not isinstance(value, bool) and low <= float(value) <= high:
                return float(value)
        except (TypeError, ValueError, OverflowError):
            pass
        raise self.error(key, f"a number from {low:g} to {high:g}")

    def whole(self, key: str, default: int | None = None, high: float = 2e6) -> int:
        if not (number := self.number(key, default, high=high)).is_integer():
            raise self.error(key, "a whole number")
        return int(number)

    def flag(self, key: str) -> bool:
        if (found := _TRUTH.get(str(self.value(key, False)).strip().lower())) is None:
            raise self.error(key, "true or false")
        return found

    def text(self, key: str, default: str | None = None, among: tuple[str, ...] = ()) -> str:
        if not isinstance(value := self.value(key, default), str) or (among and value not in among):
            raise self.error(key, f"one of {', '.join(among)}" if among else "text")
        return value

    def texts(self, key: str) -> list[str]:
        values = self.value(key, [])
        if not isinstance(values, list) or not all(isinstance(v, str) for v in values):
            raise self.error(key, "a list of ids")
        return values

    def part(self, key: str) -> "Fields":
        self._parts.append(Fields(self.value(key) or {}, self.at(key)))
        return self._parts[-1]

    def named(self, key: str) -> dict[str, "Fields"]:
        whole = self.part(key)
        return {name: whole.part(name) for name in whole.data}

    def listed(self, key: str) -> list["Fields"]:
        if not isinstance(values := self.value(key) or [], list):
            raise self.error(key, "a list")
        parts = [Fields(value, f"{self.at(key)}.{k}") for k, value in enumerate(values)]
        self._parts += parts
        return parts

    def unread(self) -> Iterator[tuple[str, str]]:
        """Each key that holds something and was not read, with its place."""
        for key, value in self.data.items():
            if key not in self._read and value not in ("", [], {}) and value is not False:
                yield key, self.at(key)
        for part in self._parts:
            yield from part.unread()
