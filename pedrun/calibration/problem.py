"""A calibration file, checked: what is fitted, within which bounds, and to what."""

import dataclasses
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pedrun.analysis.columns import SUMMARY
from pedrun.calibration.experiments import EXPERIMENTS
from pedrun.calibration.recordings import recording_targets
from pedrun.calibration.scoring import trials
from pedrun.calibration.targets import Target
from pedrun.config.calibration import Calibration, TargetKeys
from pedrun.config.section import Problem, SettingsError, bounds_of, parse, unknown
from pedrun.errors import InputError
from pedrun.io.table import read_table
from pedrun.io.yaml_file import Document
from pedrun.studies import scenario_file
from pedrun.studies.expansion import Header
from pedrun.studies.sections import PARSERS

_LARGE_ERROR = 5.0  # tolerances, beyond which an error grows only logarithmically
_LARGE_LOSS = _LARGE_ERROR**2  # a run without a score costs 2 to 3 times this
_SI_UNIT = re.compile(r"(persons?|peds?|[pms0-9²/()*·^. -])*")


@dataclass(frozen=True)
class CalibrationProblem:
    keys: Calibration
    targets: list[Target]

    def values(self, unit: Sequence[float]) -> dict[str, float]:
        """Parameters at a point of the unit cube. Bounds a factor 10 apart get a log scale."""
        found = {}
        for (name, (low, high)), u in zip(self.keys.parameters.items(), unit, strict=True):
            value = low * (high / low) ** u if 0 < 10 * low <= high else low + (high - low) * u
            found[name] = min(max(float(f"{value:.4g}"), low), high)
        return found

    def model(self, unit: Sequence[float]) -> dict[str, Any]:
        return self.keys.model | self.values(unit)

    def losses(self, rows: pd.DataFrame) -> dict[str, float]:
        """Each target's mean squared error in tolerances, the limits' cost, and their `loss`."""
        parts, total = {}, 0.0
        for target in self.targets:
            own = rows[rows["target"] == target.name]
            if own.empty:
                continue
            # A run without a score costs less if more of its people got out.
            unscored = own["error"].isna()
            stuck = 1 - (own["agents_out"] / own["agents"]).fillna(0)
            squares = ((own["error"] / target.tolerance) ** 2).where(~unscored, 0)
            squares = squares.where(
                squares < _LARGE_LOSS,
                _LARGE_LOSS * (1 + np.log(squares.clip(_LARGE_LOSS) / _LARGE_LOSS) / 4),
            )
            parts[f"loss.{target.name}"] = squares.where(
                ~unscored, _LARGE_LOSS * (2 + stuck)
            ).mean()
            total += target.weight * parts[f"loss.{target.name}"]
        excess = [
            (rows[name] / limit - 1).clip(0).fillna(0) for name, limit in self.keys.limits.items()
        ]
        parts["loss.limits"] = math.fsum((e * e).mean() for e in excess)
        weights = sum(target.weight for target in self.targets)
        return {"loss": total / weights + parts["loss.limits"], **parts}

    def errors(self, rows: pd.DataFrame) -> dict[str, float]:
        """For the emulator: each point's error, scaled so that the squares add up like the loss.

        A point with no score has no error, and counts in a further one: the share of such runs.
        """
        weights, found = sum(target.weight for target in self.targets), dict[str, float]()
        for target in self.targets:
            means = rows[rows["target"] == target.name].groupby("point")["error"].mean()
            sizes = _LARGE_ERROR * np.arcsinh(means / (_LARGE_ERROR * target.tolerance))
            scale = math.sqrt(target.weight / weights / max(len(means), 1))
            found |= {f"error.{target.name}.{x:g}": scale * size for x, size in sizes.items()}
        found["error.unscored"] = math.sqrt(2 * _LARGE_LOSS * rows["error"].isna().mean())
        return found | {"error.limits": math.sqrt(self.losses(rows)["loss.limits"])}


def read_problem(
    source: scenario_file.ScenarioInput, overrides: Mapping[str, Any] | None
) -> CalibrationProblem:
    document = scenario_file.load(source, overrides)
    errors: list[Problem] = []
    targets: list[Target] = []
    try:
        keys = parse(Calibration, document.data)
        parse(Header, {"name": keys.name})
        errors += _check_model(keys)
        numeric = [name for name, (kind, _) in SUMMARY.items() if kind is not str]
        errors += [
            (("limits", n), unknown(n, numeric, "column")) for n in keys.limits if n not in numeric
        ]
        for k, entry in enumerate(keys.targets):
            if entry.key.startswith("model.") and entry.key.split(".")[-1] in keys.parameters:
                errors.append((("targets", k, "key"), "cannot be a parameter that is fitted"))
            if SUMMARY.get(entry.metric, (float,))[0] is str:
                errors.append((("targets", k, "metric"), f"{entry.metric} is not a number"))
            try:
                if entry.recording is None:
                    targets.append(_target(entry, k, document))
                else:
                    targets += _recorded(entry, k, document, keys.model)
            except InputError as error:
                errors.append((("targets", k), str(error)))
    except SettingsError as error:
        errors += error.problems
    if len({target.name for target in targets}) < len(targets):
        errors.append((("targets",), "two have the same name; give each its own `name`"))
    if targets and all(target.held_out == target.settings.keys() for target in targets):
        errors.append((("targets",), "all points are held out, so nothing is left to fit"))
    document.raise_errors(errors)
    problem = CalibrationProblem(keys, targets)
    trials(targets, problem.model([0.5] * len(keys.parameters)), 1, keys.seed, held_out=True)
    return problem


def _check_model(keys: Calibration) -> list[Problem]:
    try:
        model = PARSERS["model"](keys.model)
    except SettingsError as error:
        return list(error.under("model").problems)
    fields = {n: f for n, f in type(model).model_fields.items() if f.annotation is float}
    errors: list[Problem] = []
    for name, (low, high) in keys.parameters.items():
        if name not in fields:
            errors.append((("parameters", name), unknown(name, fields, "parameter")))
        elif name in keys.model:
            errors.append((("model", name), "has no effect: it is fitted"))
        else:
            ends = bounds_of(fields[name].metadata)
            if low < ends["ge"] or high > ends["le"]:
                message = f"[{low:g}, {high:g}] must lie within [{ends['ge']:g}, {ends['le']:g}]"
                errors.append((("parameters", name), message))
    return errors


def _target(entry: TargetKeys, index: int, document: Document) -> Target:
    if entry.experiment:
        if entry.experiment not in EXPERIMENTS:
            raise InputError(unknown(entry.experiment, EXPERIMENTS, "experiment"))
        target = EXPERIMENTS[entry.experiment]
    else:
        values = entry.values or _read_values(entry, document)
        relative = entry.error == "relative"
        if relative and not all(values.values()):
            raise InputError("a measured value of 0 needs 'error: absolute'")
        settings = {x: {entry.key: x} for x in values}
        name, credit = f"target {index}", entry.data or "measured"
        target = Target(
            name, credit, document, entry.metric, entry.key, values, settings, relative, 0.1
        )
    if odd := set(entry.hold_out) - target.settings.keys():
        points = ", ".join(f"{x:g}" for x in target.settings)
        raise InputError(f"hold_out has {odd.pop():g}, which is not among its points: {points}")
    return dataclasses.replace(
        target,
        name=entry.name or target.name,
        scenario=target.scenario
        if entry.scenario is None
        else _scenario(entry, "scenario", index, document),
        at_door=target.at_door and entry.scenario is None,
        tolerance=entry.tolerance or target.tolerance,
        weight=entry.weight,
        held_out=frozenset(entry.hold_out if entry.weight else target.settings),
    )


def _recorded(entry: TargetKeys, index: int, document: Document, model: Any) -> list[Target]:
    """The figures of a recording share its weight."""
    metric = entry.metric if "metric" in entry.model_fields_set else None
    scenario = _scenario(entry, "recording", index, document)
    found = recording_targets(scenario, model, entry.name, metric)
    return [
        dataclasses.replace(
            target,
            tolerance=entry.tolerance or target.tolerance,
            weight=entry.weight / len(found),
            held_out=frozenset(() if entry.weight else target.settings),
        )
        for target in found
    ]


def _scenario(entry: TargetKeys, key: str, index: int, document: Document) -> Document:
    given = getattr(entry, key)
    if isinstance(given, str):
        scenario = scenario_file.load(document.folder / given)
        scenario.raise_errors()
        return scenario
    if not isinstance(given, dict):
        raise InputError(f"{key} must be a file's name, or a scenario's sections")
    prefix = ("targets", index, key)
    # A bare scenario section will do, too.
    bare = ("scenario",) if "type" in given else ()
    places = {(*bare, *k[3:]): v for k, v in document.places.items() if k[:3] == prefix}
    data = {"scenario": given} if bare else given
    return Document(data, document.name, places, folder=document.folder)


def _read_values(entry: TargetKeys, document: Document) -> dict[float, float]:
    """Repeated measurements at one point are averaged."""
    path, names = document.folder / (entry.data or ""), [entry.key.rpartition(".")[2], entry.metric]
    table = read_table(path, names)
    for name, unit in table.units.items():
        if not _SI_UNIT.fullmatch(unit) or "mm" in unit or unit == "ms":
            raise InputError(f"{path}: {name} is in {unit!r}; convert it to metres and seconds")
    means = pd.Series(table.columns[names[1]]).groupby(table.columns[names[0]]).mean()
    return dict(zip(means.index.tolist(), means.tolist(), strict=True))
