"""Which parameters each run has: a model's preset, and the values that override it."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from pedrun.analysis.run_ids import point_ids
from pedrun.config.keys import flatten, split
from pedrun.config.models import MODELS
from pedrun.plugins.records import stand_ins
from pedrun.results.manifest import Manifest

COLUMN = "parameter_set"  # added to a summary that is shown, and never stored
_MOST_NAMED = 2  # changed values that a name spells out
_MOST_DESCRIBED = 14


@dataclass(frozen=True)
class ParameterSet:
    """A model with its parameters, other than those that are swept one by one."""

    model: str
    preset: str | None = None  # None where this version cannot tell
    changed: tuple[tuple[str, Any], ...] = ()  # the values that differ from the preset's
    swept: tuple[str, ...] = ()
    values: Mapping[str, Any] = field(default_factory=dict, compare=False)
    fitted: tuple[str, ...] = ()  # the parameters that a calibrated preset sets
    number: int = 0  # tells apart sets that would have the same name

    def __str__(self) -> str:
        """Such as `csm (paper)` or `gcfm (paper, 9 values changed)`."""
        parts = [self.preset or "parameters unknown"] + [self.brief_changes] * bool(self.changed)
        return f"{self.model} ({', '.join(parts + [f'set {self.number}'] * bool(self.number))})"

    @property
    def changes(self) -> str:
        return _listed(self.changed)

    @property
    def brief_changes(self) -> str:
        count = len(self.changed)
        return f"{count} values changed" if count > _MOST_NAMED else self.changes

    @property
    def description(self) -> str:
        """The name, and all that it leaves out."""
        rest = [self.changes] * (len(self.changed) > _MOST_NAMED)
        rest += [f"{', '.join(self.swept)} swept"] * bool(self.swept)
        return f"{self}: {'; '.join(rest)}" if rest else str(self)


def _listed(values: Iterable[tuple[str, Any]]) -> str:
    return ", ".join(f"{k} {v:.6g}" if isinstance(v, float) else f"{k} {v}" for k, v in values)


def parameter_set(values: Mapping[str, Any], swept: Collection[str] = ()) -> ParameterSet:
    """Of a resolved `model` section. `swept` holds the sweep's dotted keys."""
    name = str(values.get("type"))
    if (kind := MODELS.get(name)) is None:
        return ParameterSet(name, values=values)
    if kind.retired() and all(values.get(key) is not None for key in kind.retired()):
        return ParameterSet(name, "earlier form", values=values)  # as an earlier release stored it
    usual = kind.model_fields["preset"].default
    preset = usual if usual == "calibrated" else values.get("preset", usual)
    fitted = kind.calibrated if preset == "calibrated" else {}
    given = {key: one.default for key, one in kind.model_fields.items()} | fitted
    names = [key for key in values if key in given and key not in ("type", "preset")]
    varied = [key for key in names if f"model.{key}" in swept or f"model.{name}.{key}" in swept]
    changed = [(k, values[k]) for k in names if k not in varied and values[k] != given[k]]
    return ParameterSet(name, preset, tuple(changed), tuple(varied), values, tuple(fitted))


def chooses_set(key: str, manifest: Manifest) -> bool:
    """Whether a swept key changes the model, its preset or a whole block of its parameters."""
    first, *rest = split(key)
    whole = not rest or rest[-1] in ("type", "preset", *MODELS, *manifest.plugins)
    return first == "model" and whole


def with_parameter_sets(summary: pd.DataFrame, manifest: Manifest) -> pd.DataFrame:
    """The summary with each run's ParameterSet in COLUMN."""
    if COLUMN in summary:
        return summary
    points, first = point_ids(summary), manifest.settings["model"]
    with stand_ins(manifest.plugins):
        if not any(chooses_set(key, manifest) for key in manifest.keys):
            sets: list[Any] = [parameter_set(first, manifest.keys)] * len(summary)
            return summary.assign(**{COLUMN: sets})
        known = {}
        for point, settings in manifest.point_settings().items():
            # The default time step is the model's own, so it differs between the sets.
            step = {} if {"time", "time.dt"} & set(manifest.keys) else {"time.dt": settings.dt}
            known[point] = parameter_set(settings.model.model_dump() | step, manifest.keys)
    numbered = _numbered(known.values())
    types = summary["model.type"] if "model.type" in summary else [first["type"]] * len(summary)
    sets = [
        numbered[known[point]] if point in known else ParameterSet(str(name))
        for point, name in zip(points, types, strict=True)
    ]
    return summary.assign(**{COLUMN: sets})


def _numbered(sets: Iterable[ParameterSet]) -> dict[ParameterSet, ParameterSet]:
    distinct = list(dict.fromkeys(sets))
    counts, seen, found = Counter(map(str, distinct)), Counter[str](), {}
    for one in distinct:
        seen[str(one)] += 1
        found[one] = replace(one, number=seen[str(one)] * (counts[str(one)] > 1))
    return found


def sets_in(summary: pd.DataFrame, manifest: Manifest) -> list[ParameterSet]:
    """In design order."""
    return list(with_parameter_sets(summary, manifest)[COLUMN].unique())


def parameter_lines(
    sets: Iterable[ParameterSet], manifest: Manifest, shown: Collection[str] = ()
) -> list[str]:
    """A line for each set, unless one of the `shown` texts says it all, and for groups' own."""
    texts = [one.description for one in dict.fromkeys(sets)]
    texts = [text for text in texts if not any(text in other for other in shown)]
    if len(texts) > _MOST_DESCRIBED:
        texts[_MOST_DESCRIBED:] = [f"and {len(texts) - _MOST_DESCRIBED:,} more sets"]
    return [f"Parameters: {text}" for text in [*texts, *_of_groups(manifest)]]


def _of_groups(manifest: Manifest) -> Iterable[str]:
    """A plan's groups and sources can override the model."""
    settings = flatten(manifest.settings)
    groups: dict[str, list[tuple[str, Any]]] = {}
    for key, value in settings.items():
        group, found, name = key.partition(".model.")
        if found and group.startswith(("scenario.groups.", "scenario.sources.")):
            swept = any(f"{key}.".startswith(f"{axis}.") for axis in manifest.keys)
            groups.setdefault(group, []).append((name, "swept" if swept else value))
    for group, values in groups.items():
        who = settings.get(f"{group}.name") or group.removeprefix("scenario.")
        yield f"{who} has its own {_listed(values)}"
