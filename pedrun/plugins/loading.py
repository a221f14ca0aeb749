"""Loads plug-ins: those that the user names, and those of installed packages. Never any other."""

import functools
import importlib.metadata
import importlib.util
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import ParamSpec, TypeVar, cast

from pedrun.config.models import MODELS, Model
from pedrun.errors import InputError
from pedrun.io.atomic import write_unless_different
from pedrun.plugins.model_class import PluginModel, class_of
from pedrun.plugins.source import Source
from pedrun.plugins.trial import default_model, try_compiling, try_in_numpy

GROUP = "pedrun.models"
_TEMPLATE = Path(__file__).with_name("template.txt")

P = ParamSpec("P")
R = TypeVar("R")
File = str | os.PathLike[str]
Plugins = File | Sequence[File] | None


@contextmanager
def loaded(plugins: Plugins) -> Iterator[None]:
    """Offer these files' models within the block. A later block reads the files anew."""
    before = dict(MODELS)
    try:
        load(plugins)
        yield
    finally:
        for name in MODELS.keys() - before.keys():
            del MODELS[name]
        MODELS.update(before)


def with_plugins(function: Callable[P, R]) -> Callable[P, R]:
    """Load the files in the function's argument `plugins` for the length of each call."""

    @functools.wraps(function)
    def call(*args: P.args, **keywords: P.kwargs) -> R:
        with loaded(cast(Plugins, keywords.get("plugins"))):
            return function(*args, **keywords)

    return call


def load(plugins: Plugins) -> None:
    """Add these files' models to the table, in place of installed ones of the same names."""
    files = [plugins] if isinstance(plugins, str | os.PathLike) else plugins or ()
    sources: dict[str, Source] = {}
    for source in (read(Path(file)) for file in files):
        if (other := sources.setdefault(source.name, source)).text != source.text:
            raise InputError(f"{other.file} and {source.file} are both named {source.name}")
    for source in sources.values():
        MODELS[source.name] = _checked(source)


def read(path: Path, name: str | None = None) -> Source:
    name = _model_name(path, name)
    try:
        return Source(name, str(path), path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: the plug-in cannot be read: {error.strerror}") from None
    except UnicodeError:
        raise InputError(f"{path}: save the plug-in as UTF-8") from None


def _model_name(path: Path, given: str | None = None) -> str:
    name = (given or path.stem).lower()
    if path.suffix != ".py" or not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", name):
        raise InputError(
            f"{path}: a plug-in is a file NAME.py. NAME is its model.type: a letter, and then "
            "letters, digits or _"
        )
    ours = list(filter(is_built_in, MODELS))
    keys = {key for kind in ours for key in MODELS[kind].model_fields}
    if name in ours or name in keys or name == "source_digest":
        what = "model" if name in ours else "key under `model`"
        raise InputError(f"{path}: {name} is the name of a built-in {what}; choose another")
    return name


def is_built_in(name: str) -> bool:
    return name in MODELS and "source_digest" not in MODELS[name].model_fields


def _checked(source: Source) -> type[Model]:
    kind = class_of(source)
    _try(kind)
    return kind


@functools.cache
def _try(kind: type[PluginModel]) -> None:
    model = default_model(kind)
    try_in_numpy(model)
    try_compiling(model)


def installed() -> dict[str, list[importlib.metadata.EntryPoint]]:
    """By the model's name. Nothing is imported."""
    found: dict[str, list[importlib.metadata.EntryPoint]] = {}
    for entry in importlib.metadata.entry_points(group=GROUP):
        found.setdefault(entry.name.lower(), []).append(entry)
    return found


def installed_source(name: str) -> Source | None:
    entries = installed().get(name, [])
    modules = sorted({entry.module for entry in entries})
    if not modules:
        return None
    if len(modules) > 1:
        raise InputError(f"{' and '.join(modules)} both offer the model {name}; uninstall one")
    try:
        spec = importlib.util.find_spec(modules[0])
    except Exception as error:  # the package's own __init__ runs here
        raise InputError(f"{modules[0]}, the installed model {name}: {error!r}") from None
    if spec is None or spec.origin is None:
        raise InputError(f"the installed model {name} names {modules[0]}, which is not found")
    return read(Path(spec.origin), name)


def load_installed(names: Iterable[object]) -> None:
    """Add those of these names that an installed package offers, and that are not loaded yet."""
    for name in names:
        if isinstance(name, str) and name not in MODELS and (source := installed_source(name)):
            MODELS[name] = _checked(source)


def write_template(path: Path) -> Path:
    text = _TEMPLATE.read_text(encoding="utf-8").replace("NAME", _model_name(path))
    return write_unless_different(path, text)
