"""A scenario file, with changes from the command line, as one self-contained document."""

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pedrun.config.keys import split, with_value
from pedrun.config.models import MODELS, Model
from pedrun.config.section import Problem, SettingsError, word
from pedrun.errors import InputError
from pedrun.io.dxf.floor import read_floor
from pedrun.io.text import read_text
from pedrun.io.yaml_file import Document, Key, parse_yaml, read_yaml
from pedrun.studies.sections import PARSERS

log = logging.getLogger(__name__)

MAX_GEOMETRY_BYTES = 50_000_000

ScenarioInput = str | os.PathLike[str] | Mapping[str, Any]


def load(source: ScenarioInput, overrides: Mapping[str, Any] | None = None) -> Document:
    """Read a file, or take a mapping of the same keys, and apply `overrides`."""
    if isinstance(source, Mapping):
        document, folder, stem = Document(_plain(source), "settings"), Path(), "scenario"
    else:
        path = Path(source)
        document, folder, stem = read_yaml(path), path.parent, path.stem
    if not isinstance(document.data, dict):
        raise InputError(f"{document.name}: must hold 'key: value' lines; try `pedrun init`")
    document.data = {"name": stem} | document.data
    for dotted, value in (overrides or {}).items():
        try:
            _override(document, dotted, _plain(value))
        except SettingsError as error:
            document.errors += [f"--set {dotted}: {message}" for _, message in error.problems]
    document.folder = folder
    return document


def parse_assignments(assignments: list[str]) -> dict[str, Any]:
    """`KEY=VALUE` words from the command line; each value is YAML."""
    overrides = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {assignment}: write KEY=VALUE, as in scenario.width=1.2")
        value = parse_yaml(text, f"--set {key}", numbered=False)
        if value.errors:
            raise InputError("\n".join(error.replace(": : ", ": ") for error in value.errors))
        overrides[key.strip()] = value.data
    return overrides


def _plain(value: Any) -> Any:
    """Python callers may pass tuples, paths and NumPy values."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _is_axis(key: Key, value: Any) -> bool:
    """Whether a key that takes one value was given several."""
    if key[0] not in PARSERS or key[-1] == "journey" or isinstance(key[-1], int):
        return False
    if isinstance(value, list):
        return bool(value) and not any(isinstance(item, list | dict) for item in value)
    return isinstance(value, dict) and value.keys() == {"from", "to", "step"}


def _override(document: Document, dotted: str, value: Any) -> None:
    sweep = document.data.get("sweep")
    sweep = sweep if isinstance(sweep, dict) else {}
    key = split(dotted, document.data)
    if key[0] == "sweep" and len(key) > 1:
        rest = dotted.partition(".")[2]
        if key[1] not in ("sample", "sensitivity", "together"):
            key = ("sweep", rest)
    elif dotted in sweep or _is_axis(key, value):
        # The base value follows too, so that `pedrun run` obeys it.
        if not isinstance(value, list | dict):
            document.data = with_value(document.data, key, value)
            document.places[key] = "--set"
        key = ("sweep", dotted)
    document.data = with_value(document.data, key, value)
    document.places = {k: v for k, v in document.places.items() if k[: len(key)] != key}
    document.places[key] = "--set"


def floor_files(scenario: Any) -> dict[Key, str]:
    """The `walkable_file` of a scenario section and of its levels, by the key of its section."""
    return {key: section["walkable_file"] for key, section in _with_floor_file(scenario)}


def _with_floor_file(scenario: Any) -> list[tuple[Key, dict[str, Any]]]:
    sections: dict[Key, Any] = {(): scenario}
    if isinstance(scenario, dict) and isinstance(levels := scenario.get("levels"), dict):
        sections |= {("levels", name): level for name, level in levels.items()}
    return [
        (key, section)
        for key, section in sections.items()
        if isinstance(section, dict) and isinstance(section.get("walkable_file"), str)
        if section.get("walkable") is None
    ]


def with_geometry_inline(scenario: Any, document: Document) -> Any:
    """The scenario section with each `walkable_file` replaced by that file's text.

    The text is kept in `document.files`, so a stored document needs no other file.
    """
    for key, section in _with_floor_file(scenario):
        rest = dict(section)
        if (name := rest.pop("walkable_file")) not in document.files:
            try:
                document.files[name] = _floor_text(document.folder / name)
            except ValueError as error:
                raise SettingsError(((*key, "walkable_file"), str(error))) from None
        scenario = with_value(scenario, key, rest | {"walkable": document.files[name]})
    return scenario


def _floor_text(path: Path) -> str:
    """A drawing is kept as the WKT of its floor, so its results open without ezdxf."""
    if path.suffix.lower() not in (".dxf", ".dwg"):
        return read_text(path, MAX_GEOMETRY_BYTES)
    text, notes = read_floor(path)
    for note in notes:
        log.warning("Note: %s: %s", path, note)
    return text


def resolve_model(model: Any, overrides: Mapping[str, Any]) -> Model:
    """`model` is a name, a `model` section, or a file with such a section."""
    for key in overrides:
        if not key.startswith("model."):
            raise InputError(f"--set {key}: only model.* keys can be set; the set-ups are fixed")
    if isinstance(model, str) and (word(model) in MODELS or not Path(model).suffix):
        model = {"type": model}
    document = load({"model": model} if isinstance(model, Mapping) else model, overrides)
    problems: tuple[Problem, ...] = ()
    try:
        resolved: Model = PARSERS["model"](document.data.get("model"))
    except SettingsError as error:
        problems = error.under("model").problems
    document.raise_errors(problems)
    return resolved
