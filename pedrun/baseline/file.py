"""The baseline file: a curve's means and scatter, one point a line."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import model_validator

from pedrun.baseline.samples import MIN_VALUES, Sample, curve_error, label, weights_for
from pedrun.config.keys import flatten
from pedrun.config.section import Number, Section, SettingsError, Whole, parse, setting
from pedrun.errors import InputError
from pedrun.io.atomic import write_text
from pedrun.io.yaml_file import read_yaml
from pedrun.old_formats import upgrade
from pedrun.results.manifest import Manifest
from pedrun.version import __version__

FORMAT_VERSION = 2
_MOST_POINTS = 5000
_WORDS = ("null", "true", "false", "yes", "no", "on", "off")  # not text in YAML unless quoted

Plain = bool | int | float | str | None


class Reference(Section):
    """One point of a baseline."""

    has_jam_count: ClassVar[bool] = True

    at: dict[str, Plain] = setting(..., "The swept keys' values.")
    runs: Whole = setting(..., "Replicates.", ge=1)
    jams: Whole = setting(..., "Runs that jammed.", ge=0)
    timeouts: Whole = setting(0, "Other runs that reached their time limit.", ge=0)
    n: Whole = setting(..., "Finished runs that have the metric.", ge=0)
    mean: Number = setting(0.0, "Left out if there are too few values.")
    sd: Number = setting(0.0, "Likewise.", ge=0)

    @property
    def has_mean(self) -> bool:
        return self.n >= MIN_VALUES

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        if max(self.n, self.jams) + self.timeouts > self.runs:
            raise ValueError("n and jams must each be at most runs less timeouts")
        if self.has_mean and not self.model_fields_set >= {"mean", "sd"}:
            raise ValueError("mean and sd are required")
        return self


class ReferenceWithOneCount(Reference):
    """A point whose `jams` counts the runs that stalled or timed out, and no gridlocks."""

    has_jam_count: ClassVar[bool] = False


class Baseline(Section):
    format_version: Whole = setting(..., "Of this file.", ge=1)
    pedrun_version: str = setting(..., "That made the runs.")
    metric: str = setting(..., "A column of the summary.")
    tolerance: Number = setting(..., "The relative shift that must be ruled out.", gt=0, lt=1)
    curve_error: Number = setting(..., "The whole curve's relative standard error.", ge=0)
    replicates: Whole = setting(..., "Behind that error.", ge=MIN_VALUES)
    points: list[Reference] = setting(..., "In design order.", min_length=1)
    settings: dict[str, Plain] = setting({}, "Only to say what differs.")

    @model_validator(mode="after")
    def _is_one_curve(self) -> Self:
        if len({frozenset(point.at) for point in self.points}) > 1:
            raise SettingsError((("points",), "all must have the same keys under 'at'"))
        if not any(point.has_mean for point in self.points):
            raise SettingsError((("points",), "at least one must have a mean"))
        return self


def baseline_of(
    samples: Sequence[Sample], manifest: Manifest, metric: str, tolerance: float
) -> Baseline:
    """Raises InputError if the runs cannot serve as a baseline."""
    if len(samples) > _MOST_POINTS:
        raise InputError(f"a baseline holds at most {_MOST_POINTS:,} points, not {len(samples):,}")
    for sample in samples:
        if sample.broken:
            raise InputError(f"runs failed or diverged at {label(sample.at)}; a baseline has none")
        if sample.runs < MIN_VALUES:
            raise InputError(
                f"a baseline needs at least {MIN_VALUES} replicates, not {sample.runs}"
            )
    measured = [sample for sample in samples if len(sample.values) >= MIN_VALUES]
    if not measured:
        raise InputError(
            f"no point has {MIN_VALUES} finished runs with {metric}; try another --metric"
        )
    points = []
    for sample in samples:
        values = sample.values
        point = {"at": sample.at, "runs": sample.runs, "jams": sample.jams, "n": len(values)}
        if sample.timeouts:
            point["timeouts"] = sample.timeouts
        if len(values) >= MIN_VALUES:
            point |= {"mean": _rounded(values.mean(), 6), "sd": _rounded(values.std(), 3)}
        points.append(Reference.model_validate(point))
    weights = weights_for([point.mean for point in points if point.has_mean])
    error, replicates = curve_error(measured, weights)
    return Baseline(
        format_version=FORMAT_VERSION,
        pedrun_version=manifest.pedrun_version,
        metric=metric,
        tolerance=tolerance,
        curve_error=_rounded(error, 3),
        replicates=replicates,
        points=points,
        settings=fixed_settings(manifest),
    )


def fixed_settings(manifest: Manifest) -> dict[str, Plain]:
    """The settings that are not swept, with long ones cut short."""

    def short(value: Any) -> Plain:
        if not isinstance(value, str | list):
            return value  # type: ignore[no-any-return]
        text = value if isinstance(value, str) else json.dumps(value)
        return text if len(text) <= 60 else f"{text[:40]}... ({len(text)} characters)"

    swept = tuple(f"{key}." for key in manifest.keys)
    flat = flatten(manifest.settings)
    return {key: short(value) for key, value in flat.items() if not f"{key}.".startswith(swept)}


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def write_baseline(path: Path, baseline: Baseline) -> None:
    data = baseline.model_dump(exclude_unset=True)
    points, settings = data.pop("points"), data.pop("settings")
    lines = ["# Written by `pedrun check --update`."]
    lines += [f"{key}: {_yaml(value)}" for key, value in data.items()]
    lines += ["points:", *(f"  - {_yaml(point)}" for point in points)]
    lines += ["settings:", *(f"  {_yaml(key)}: {_yaml(v)}" for key, v in settings.items())]
    write_text(path, "\n".join(lines) + "\n")


def _yaml(value: Any) -> str:
    """On one line. Text is quoted unless it is a name: a YAML 1.1 writer leaves 1e3 bare."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_yaml(k)}: {_yaml(v)}" for k, v in value.items()) + "}"
    if not isinstance(value, str):
        return json.dumps(value)
    if value.replace(".", "_").isidentifier() and value[0] != "." and value.lower() not in _WORDS:
        return value
    escaped = (c if c.isprintable() and c not in '"\\' else f"\\U{ord(c):08x}" for c in value)
    return '"' + "".join(escaped).replace("\\U00000022", '\\"') + '"'


def read_baseline(path: Path) -> Baseline:
    if not path.exists():
        raise InputError(f"{path}: no such baseline; --update writes it")
    document = read_yaml(path)
    data = document.data
    if not isinstance(data, dict) or "format_version" not in data:
        raise InputError(f"{path} is not a baseline: it has no format_version")
    if isinstance(data["format_version"], int) and data["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{path} has baseline format {data['format_version']}, from pedrun "
            f"{data.get('pedrun_version')}. This pedrun, {__version__}, reads formats up to "
            f"{FORMAT_VERSION}: upgrade it"
        )
    messages = list(document.errors)
    try:
        baseline = parse(Baseline, data)
    except SettingsError as error:
        messages += [document.problem(*problem) for problem in error.problems]
    if messages:
        raise InputError("\n".join(messages[:10]))
    return upgraded(baseline)


def upgraded(baseline: Baseline) -> Baseline:
    points = list(baseline.points)
    for k in upgrade.points_without_jam_count(baseline.model_dump()):
        points[k] = ReferenceWithOneCount.model_validate(points[k].model_dump())
    return baseline.model_copy(update={"points": points})
