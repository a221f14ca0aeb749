"""A document checked at every sweep point, and expanded into a design."""

import itertools
import json
import math
import unicodedata
from collections.abc import Iterable
from typing import Any

from pydantic import field_validator

from pedrun.config.keys import split, value_at, with_value
from pedrun.config.models import MODELS
from pedrun.config.section import Problem, Section, SettingsError, Whole, parse, setting, unknown
from pedrun.config.settings import Output, Settings
from pedrun.errors import InputError
from pedrun.io.yaml_file import Document, Key
from pedrun.scenarios.checks import ScenarioChecks, warnings_for
from pedrun.studies.axes import MAX_RUNS, Axis, parse_axes
from pedrun.studies.runs import Design, Point
from pedrun.studies.scenario_file import floor_files, with_geometry_inline
from pedrun.studies.sections import PARSERS, scenario_class

_MAX_PROBLEMS = 30


class Header(Section):
    """The keys that hold for a whole sweep."""

    name: str = setting(
        "scenario", "Name of the results folder. The default is the name of the file."
    )
    replicates: Whole = setting(
        1,
        "Number of runs at each point of the sweep, each with other random draws.",
        ge=1,
        le=MAX_RUNS,
    )
    output: Output = setting(Output.model_construct(), "Settings for the stored trajectories.")

    @field_validator("name")
    @classmethod
    def _stays_inside(cls, name: str) -> str:
        odd = any(sign in "/\\" or unicodedata.category(sign) in ("Cc", "Cs") for sign in name)
        if odd or not name.strip(". ") or len(name.encode()) > 200:
            raise ValueError(f"{name[:60]!r} must be a short plain name, without / or \\")
        return name


def make_design(document: Document, *, base_only: bool = False, checked: bool = False) -> Design:
    """Raises InputError with all of the document's mistakes.

    `base_only` leaves out the sweep and all but one replicate. `checked` skips the geometry of
    a document that has passed before.
    """
    data = document.data
    known = [*Header.model_fields, *PARSERS, "sweep"]
    problems: list[Problem] = [((key,), unknown(key, known)) for key in data if key not in known]
    header = Header()
    try:
        given = {key: data[key] for key in Header.model_fields if data.get(key) is not None}
        header = parse(Header, given)
    except SettingsError as error:
        problems += error.problems
    try:
        seed = PARSERS["seed"](data.get("seed"))
    except SettingsError:
        seed = PARSERS["seed"](None)  # the error is reported with those of the other sections
    axes, axis_problems = parse_axes(data.get("sweep"), seed)
    problems += axis_problems
    if base_only:
        for origin in (origin for axis in axes for origin in axis.origins):
            given = data["sweep"][origin[1]]
            if document.place(origin) == "--set" and isinstance(given, list | dict):
                problems.append((origin, "one run takes one value; use `pedrun sweep` for several"))
    axes, replicates = ([], 1) if base_only else (axes, header.replicates)
    problems += _overridden_by_sweep(document, axes)
    runs = math.prod(len(axis.rows) for axis in axes) * replicates
    if runs > MAX_RUNS:
        problems.append((("sweep",), f"{runs:,} runs is more than the limit of {MAX_RUNS:,}"))
        axes = [Axis(axis.keys, axis.rows[:1], axis.origins) for axis in axes]

    expander = _Expander(document, axes, checked)
    points = expander.points()
    messages = [*document.errors, *(document.problem(*p) for p in problems), *expander.messages]
    if messages:
        more = ["... and there may be more"] if len(messages) >= _MAX_PROBLEMS else []
        count = f"{len(messages)} problems\n" if len(messages) > 1 else ""
        raise InputError(count + "\n".join(messages[:_MAX_PROBLEMS] + more))
    sampled, every = any(axis.sampled for axis in axes), header.output.every
    notes = [] if checked else expander.warnings(points)
    return Design(
        header.name, expander.keys, points, replicates, every, document, base_only, sampled, notes
    )


def _overridden_by_sweep(document: Document, axes: list[Axis]) -> list[Problem]:
    """Keys from --set that are swept together with other keys, so the sweep would win."""
    return [
        (path, f"is swept in sweep.{origin[1]}, which would win; set all of that section")
        for axis in axes
        for key, origin in zip(axis.keys, axis.origins, strict=True)
        if len(origin) > 2 and document.places.get(path := split(key, document.data)) == "--set"
    ]


class _Expander:
    def __init__(self, document: Document, axes: list[Axis], checked: bool) -> None:
        self.document, self.axes = document, axes
        self.keys = tuple(key for axis in axes for key in axis.keys)
        self.paths = [split(key, document.data) for key in self.keys]
        self.origins = [origin for axis in axes for origin in axis.origins]
        # Whole sections are set before single keys within them.
        order = sorted(range(len(self.keys)), key=lambda k: len(self.paths[k]))
        self.swept = {name: [k for k in order if self.paths[k][0] == name] for name in PARSERS}
        self.sections: dict[tuple[str, str], Any] = {}
        self.checks = None if checked else ScenarioChecks()
        self.messages: dict[str, None] = {}

    def points(self) -> list[Point]:
        points: dict[str, Point] = {}
        for rows in itertools.product(*(axis.rows for axis in self.axes)):
            given = [value for row in rows for value in row]
            sections = [self.section(name, given) for name in PARSERS]
            if len(self.messages) >= _MAX_PROBLEMS:
                break
            if any(section is None for section in sections):
                continue
            settings = Settings(*sections)
            try:
                settings.check_clock()
                self.add_problems(self.checks.problems(settings) if self.checks else ())
            except SettingsError as error:
                self.add_problems(error.problems)
            values = tuple(map(_resolved, itertools.repeat(settings), self.paths, given))
            if settings.digest not in points:
                points[settings.digest] = Point(values, settings)
            elif None not in values:  # else an axis for another model's parameter moved
                pairs = ", ".join(f"{k} = {v}" for k, v in zip(self.keys, values, strict=True))
                self.add_problems([(("sweep",), f"{pairs} repeats an earlier point's settings")])
        return list(points.values())

    def section(self, name: str, values: list[Any]) -> Any:
        """One section at one point, checked; None if it is wrong."""
        key = (name, repr([values[k] for k in self.swept[name]]))
        if key not in self.sections:
            data = self.document.data.get(name)
            try:
                for k in self.swept[name]:
                    data = with_value(data, self.paths[k][1:], values[k])
                if name == "scenario":
                    data = with_geometry_inline(data, self.document)
                    data = scenario_class(data).with_files_read(data, self.document)
                self.sections[key] = PARSERS[name](data)
            except SettingsError as error:
                self.add_problems(error.under(name).problems)
                self.sections[key] = None
        return self.sections[key]

    def add_problems(self, problems: Iterable[Problem]) -> None:
        self.messages |= dict.fromkeys(self.message(*problem) for problem in problems)

    def message(self, key: Key, text: str) -> str:
        """For a swept key, the message points to its axis and not to its base value."""
        if key[:1] == ("scenario",) and key[-1] == "walkable" and self.document.files:
            file_key = (*key[:-1], "walkable_file")
            named = floor_files(self.document.data.get("scenario"))
            key = file_key if key[1:-1] in named or file_key in self.paths else key
        for path, origin in zip(self.paths, self.origins, strict=True):
            if key[: len(path)] == path:
                return f"{self.document.place(origin)}: {'.'.join(map(str, key))}: {text}"
        return self.document.problem(key, text)

    def warnings(self, points: list[Point]) -> list[str]:
        found = dict.fromkeys(
            r for point in points[:: len(points) // 100 + 1] for r in warnings_for(point.settings)
        )
        found |= dict.fromkeys(note for axis in self.axes for note in axis.notes)
        for path in self.paths:
            if any(self.document.places.get(path[:n]) == "--set" for n in range(1, len(path))):
                found[path, "is swept, which wins over the section given by --set"] = None
        used = {point.settings.model.type for point in points}
        blocks = [("model", name) for name in self.document.data.get("model") or {}]
        for key in blocks + [path[:2] for path in self.paths if path[0] == "model"]:
            if key[-1] in MODELS and key[-1] not in used:
                found[key, f"has no effect: no run uses {key[-1]}"] = None
        return [self.message(*warning) for warning in found]


def _resolved(settings: Settings, path: Key, given: Any) -> Any:
    """A swept value as its column shows it: checked, so "GCFM" is gcfm and "0.8" a number."""
    if path[0] == "model" and len(path) > 2 and path[1] in MODELS:
        if path[1] != settings.model.type:
            return None
        path = (path[0], *path[2:])
    if isinstance(given, dict | list):
        return json.dumps(given, ensure_ascii=False)
    value = value_at(settings, path)
    if isinstance(value, Section) and hasattr(value, "mean"):
        value = value.mean
    return value if isinstance(value, str | int | float) else given
