"""The base of all settings classes, and their validation errors in plain words."""

import difflib
import re
import typing
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from pedrun.io.yaml_file import Key

Problem = tuple[Key, str]
_LIMITS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


class SettingsError(ValueError):
    """Problems with keys, relative to the section that raises it."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__("; ".join(message for _, message in problems))
        self.problems = problems

    def under(self, *key: str | int) -> "SettingsError":
        return SettingsError(*(((*key, *inner), message) for inner, message in self.problems))


def _not_a_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}")
    return value


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise ValueError(f"{ends[0]:g} must be below {ends[1]:g}")
    return ends


def word(value: Any) -> Any:
    """Choices ignore letter case."""
    return value.strip().lower() if isinstance(value, str) else value


Number = Annotated[float, BeforeValidator(_not_a_truth_value)]
Whole = Annotated[int, BeforeValidator(_not_a_truth_value)]
Word = BeforeValidator(word)
Interval = Annotated[tuple[Number, Number], AfterValidator(_rising)]


def setting(default: Any, description: str, **limits: Any) -> Any:
    """A key with its default (... if it has none), its line in the reference, and its range."""
    return Field(default, description=description, **limits)


class Section(BaseModel):
    shape_key: ClassVar[str | None] = None  # in `short_form`, its value alone may stand for all
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


S = TypeVar("S", bound=Section)


def parse(section: type[S], data: Any) -> S:
    """Check data against a settings class. An empty section means all defaults."""
    try:
        return section.model_validate({} if data is None else data)
    except ValidationError as error:
        found = (problem for item in error.errors() for problem in _explain(section, item))
        raise SettingsError(*found) from None


def unknown(name: Any, known: Iterable[str], what: str = "key") -> str:
    """Says that a name is wrong, and gives the nearest right one or else all of them."""
    names = list(known)
    near = difflib.get_close_matches(str(name).lower()[:100], names, n=1)
    if near:
        return f"unknown {what} {shown(name)}. Did you mean {near[0]!r}?"
    return f"unknown {what} {shown(name)}. Choose from: {', '.join(names) or '(none is defined)'}"


def shown(value: Any) -> str:
    text = "an empty value" if value is None else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def _explain(section: type[Section], error: Any) -> Iterator[Problem]:
    key, kind, value = tuple(error["loc"]), error["type"], error["input"]
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, SettingsError):
        yield from cause.under(*key).problems
    elif cause is not None:
        yield key, str(cause)
    elif kind == "extra_forbidden":
        fields = _owner(section, key).model_fields
        yield key, unknown(key[-1], (field.alias or name for name, field in fields.items()))
    elif kind == "missing":
        yield key, "is required"
    elif kind in ("model_type", "dict_type"):
        yield key, f"must be a section of 'key: value' lines, not {shown(value)}"
    elif isinstance(value, str) and re.fullmatch(r"[-+]?\d+,\d+", value):
        yield key, f"{value} has a decimal comma; write {value.replace(',', '.')}"
    elif kind.startswith(("greater_than", "less_than")):
        yield key, f"{shown(value)} is out of range; it must be {_range(section, key, error)}"
    else:
        wanted = error["msg"].replace("Input should", "must").split(", unable to")[0]
        yield key, f"{wanted[0].lower()}{wanted[1:]}, not {shown(value)}"


def _range(section: type[Section], key: Key, error: Any) -> str:
    field = _owner(section, key).model_fields.get(str(key[-1]))
    return limits_of(field.metadata if field else []) or error["msg"].split(" be ")[-1]


def bounds_of(metadata: list[Any]) -> dict[str, float]:
    """A field's limits, by pydantic's names for them."""
    return {name: getattr(m, name) for name in _LIMITS for m in metadata if hasattr(m, name)}


def limits_of(metadata: list[Any]) -> str:
    bounds = bounds_of(metadata).items()
    return " and ".join(f"{_LIMITS[name]} {value:,}".removesuffix(".0") for name, value in bounds)


def _owner(section: type[Section], key: Key) -> type[Section]:
    """The class that the last part of a key belongs to."""
    for part in key[:-1]:
        if part in section.model_fields:
            inner = sections_in(section.model_fields[str(part)].annotation)
            section = next(inner, section)
    return section


def sections_in(annotation: Any) -> Iterator[type[Section]]:
    """The settings classes inside a type such as `list[Group] | None`."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
    for inner in typing.get_args(annotation):
        yield from sections_in(inner)
