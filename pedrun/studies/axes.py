"""The `sweep` section: lists, ranges, axes that move together, and samples."""

import warnings
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any, Literal

from pedrun.config.keys import split
from pedrun.config.section import (
    Interval,
    Number,
    Problem,
    Section,
    SettingsError,
    Whole,
    Word,
    parse,
    setting,
    shown,
    unknown,
)
from pedrun.config.sensitivity import Sensitivity
from pedrun.io.yaml_file import Key
from pedrun.studies.key_types import takes_whole_numbers
from pedrun.studies.sections import PARSERS

MAX_RUNS = 1_000_000


@dataclass(frozen=True)
class Axis:
    """Rows of values for one or more dotted keys. A sweep is the product of its axes."""

    keys: tuple[str, ...]
    rows: list[tuple[Any, ...]]
    origins: tuple[Key, ...]  # where each key stands in the file
    sampled: bool = False
    notes: tuple[Problem, ...] = ()


class Range(Section):
    """Evenly spaced values, both ends included."""

    start: Number = setting(..., "The first value of the range.", alias="from")
    to: Number = setting(..., "The last value of the range.")
    step: Number = setting(..., "Distance between two values. It is negative to count down.")

    def values(self) -> list[float | int]:
        # In decimal, so that 0.8 + 0.1 is the same 0.9 as one typed by hand.
        first, last, step = (Decimal(repr(x)) for x in (self.start, self.to, self.step))
        if step == 0 or (last - first) / step < 0:
            message = f"{self.step:g} never leads from {self.start:g} to {self.to:g}"
            raise SettingsError((("step",), message))
        count = (last - first) / step
        if count >= MAX_RUNS:
            raise SettingsError((("step",), f"gives more than {MAX_RUNS:,} values"))
        if abs(count - round(count)) > 1e-6:
            near = first + int(count) * step
            message = (
                f"{self.to:g} is not a whole number of steps away; try {near} or {near + step}"
            )
            raise SettingsError((("to",), message))
        kind = int if first == int(first) and step == int(step) else float
        return [kind(first + k * step) for k in range(round(count) + 1)]


class SampleKeys(Section):
    """Points spread over several ranges at once, drawn from the file's seed."""

    method: Annotated[Literal["lhs", "sobol"], Word] = setting(
        "lhs", "Latin hypercube, or a Sobol sequence (best with a power of two)."
    )
    count: Whole = setting(..., "The number of points that are drawn.", ge=1, le=MAX_RUNS)
    ranges: dict[str, Interval] = setting(
        ...,
        "Dotted keys, each with [low, high]. A key such as a `count` gets whole numbers, with "
        "both ends included.",
        min_length=1,
        max_length=100,
    )

    def rows(self, seed: int) -> list[tuple[Any, ...]]:
        from scipy.stats import qmc  # slow to import, and rarely needed

        engine = qmc.LatinHypercube if self.method == "lhs" else qmc.Sobol
        with warnings.catch_warnings(action="ignore"):
            unit = engine(len(self.ranges), seed=seed).random(self.count)
        low, high = zip(*self.ranges.values(), strict=True)
        columns = qmc.scale(unit, low, high).T.tolist()
        for k, (key, ends) in enumerate(self.ranges.items()):
            if takes_whole_numbers(key):
                columns[k] = _whole_numbers(key, ends, unit[:, k].tolist())
        return list(dict.fromkeys(zip(*columns, strict=True)))


def _whole_numbers(key: str, ends: tuple[float, float], shares: list[float]) -> list[int]:
    """Each number from one end to the other gets an equal part of the unit interval."""
    if any(end % 1 for end in ends):
        message = f"takes whole numbers, so both ends must be whole, not {list(ends)}"
        raise SettingsError((("ranges", key), message))
    low, high = map(int, ends)
    return [min(low + int(share * (high - low + 1)), high) for share in shares]


def parse_axes(sweep: Any, seed: int) -> tuple[list[Axis], list[Problem]]:
    """The axes that are valid, and the problems of the others."""
    if sweep is not None and not isinstance(sweep, dict):
        return [], [
            (("sweep",), f"must be a section of 'dotted.key: [values]', not {shown(sweep)}")
        ]
    axes: list[Axis] = []
    problems: list[Problem] = []
    for name, data in (sweep or {}).items():
        try:
            for axis in _axes(name, data, seed):
                _check_keys(axis, [key for earlier in axes for key in earlier.keys])
                axes.append(axis)
        except SettingsError as error:
            problems += error.under("sweep", name).problems
    return axes, problems


def _axes(name: str, data: Any, seed: int) -> list[Axis]:
    origin = ("sweep", name)
    if name == "sample":
        sample = parse(SampleKeys, data)
        origins = tuple((*origin, "ranges", key) for key in sample.ranges)
        rows = sample.rows(seed)
        note = f"only {len(rows)} of the {sample.count} points differ, and each is run once"
        notes = (((*origin, "count"), note),) if len(rows) < sample.count else ()
        return [Axis(tuple(sample.ranges), rows, origins, sampled=True, notes=notes)]
    if name == "sensitivity":
        study = parse(Sensitivity, data)
        origins = tuple((*origin, "ranges", key) for key in study.ranges)
        points = list(dict.fromkeys(study.design(seed)))
        return [Axis(tuple(study.ranges), points, origins, sampled=True)]
    if name == "together":
        if isinstance(data, list):
            return [_together(block, (*origin, k)) for k, block in enumerate(data)]
        return [_together(data, origin)]
    return [Axis((name,), [(value,) for value in _values(data)], (origin,))]


def _together(block: Any, origin: Key) -> Axis:
    if not isinstance(block, dict) or not block:
        raise SettingsError((origin[2:], "must be a section of 'dotted.key: [values]'"))
    columns = []
    for key, data in block.items():
        try:
            columns.append(_values(data))
        except SettingsError as error:
            raise error.under(*origin[2:], key) from None
    if len(set(map(len, columns))) > 1:
        lengths = ", ".join(f"{k} has {len(c)}" for k, c in zip(block, columns, strict=True))
        raise SettingsError((origin[2:], f"these must have equally many values, but {lengths}"))
    origins = tuple((*origin, key) for key in block)
    return Axis(tuple(block), list(zip(*columns, strict=True)), origins)


def _values(data: Any) -> list[Any]:
    if isinstance(data, dict):
        return parse(Range, data).values()
    if data is None or data == []:
        raise SettingsError(((), "has no values; give a list, or {from: ..., to: ..., step: ...}"))
    return data if isinstance(data, list) else [data]


def _check_keys(axis: Axis, taken: list[str]) -> None:
    for key, origin in zip(axis.keys, axis.origins, strict=True):
        section = split(key)[0]
        if section in ("name", "replicates", "output", "sweep"):
            raise SettingsError((origin[2:], "is the same for a whole sweep and cannot be swept"))
        if section not in PARSERS:
            raise SettingsError((origin[2:], unknown(section, [*PARSERS, "together", "sample"])))
        if key in taken:
            raise SettingsError((origin[2:], "is swept twice"))
