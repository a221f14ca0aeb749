"""manifest.json: what a results folder holds, and what made it."""

import importlib.metadata
import json
import platform
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from pedrun.config.models import MODELS
from pedrun.config.section import SettingsError
from pedrun.config.settings import Settings
from pedrun.errors import InputError
from pedrun.io.atomic import read_if_present, write_text
from pedrun.io.yaml_file import Document
from pedrun.old_formats import upgrade
from pedrun.plugins.model_class import PluginModel
from pedrun.plugins.records import Records, record_of, stand_ins
from pedrun.results.engine_digest import engine_digest
from pedrun.studies.expansion import make_design
from pedrun.studies.runs import Design
from pedrun.version import __version__

FORMAT_VERSION = 1
FILE = "manifest.json"
_LIBRARIES = ("numba", "numpy", "pandas", "pyarrow", "scipy", "shapely")


@dataclass(frozen=True)
class Manifest:
    format_version: int
    pedrun_version: str
    engine: str  # a digest of the code that decides results
    libraries: dict[str, str]
    name: str
    keys: list[str]  # the swept ones
    points: str  # a digest of the resolved settings at every point
    runs: int
    replicates: int
    every: int
    sampled: bool
    settings: dict[str, Any]  # resolved, at the first point
    base_only: bool
    source: dict[str, Any]  # the scenario file's data, with --set applied
    files: dict[str, str]  # the text of the files that it names
    plugins: dict[str, dict[str, Any]] = field(default_factory=dict)  # their parameters and text

    @property
    def is_current(self) -> bool:
        """Whether this pedrun would give the same results."""
        return (self.pedrun_version, self.engine) == (__version__, engine_digest())

    @property
    def runs_key(self) -> tuple[object, ...]:
        """Equal for manifests that describe the same runs, tables and trajectory files."""
        return self.engine, self.points, self.runs, self.keys, self.every

    def document(self) -> Document:
        return Document(self.source, FILE, files=dict(self.files))

    def point_settings(self) -> dict[str, Settings]:
        """Each point's settings by their digest, made anew. Empty if they can no longer be read.

        A point that this version reads differently has another digest than its runs' ids.
        """
        try:
            with stand_ins(self.plugins):
                design = make_design(self.document(), base_only=self.base_only, checked=True)
        except (InputError, SettingsError):
            return {}
        return {point.settings.digest: point.settings for point in design.points}


def manifest_of(design: Design) -> Manifest:
    libraries = {name: importlib.metadata.version(name) for name in _LIBRARIES}
    return Manifest(
        format_version=FORMAT_VERSION,
        pedrun_version=__version__,
        engine=engine_digest(),
        libraries={"python": platform.python_version(), **libraries},
        name=design.name,
        keys=list(design.keys),
        points=design.points_digest,
        runs=len(design),
        replicates=design.replicates,
        every=design.every,
        sampled=design.sampled,
        settings=design.points[0].settings.to_dict(),
        base_only=design.base_only,
        source=design.document.data,
        files=design.document.files,
        plugins=plugins_of(design),
    )


def plugins_of(design: Design) -> Records:
    """Of the plug-ins that the runs use, or that have a block of parameters under `model`."""
    kinds = {point.settings.model.type: type(point.settings.model) for point in design.points}
    named = [key.split(".")[1] for key in design.keys if key.startswith("model.")]
    named += design.document.data.get("model") or {}
    kinds = {name: MODELS[name] for name in named if name in MODELS} | kinds
    return {name: record_of(kind) for name, kind in kinds.items() if issubclass(kind, PluginModel)}


def write_manifest(path: Path, manifest: Manifest) -> None:
    write_text(path, json.dumps(asdict(manifest), indent=1, ensure_ascii=False) + "\n")


def read_manifest(folder: Path) -> Manifest:
    manifest = manifest_at(folder / FILE)
    if manifest is None:
        raise InputError(f"{folder} is not a results folder: it has no {FILE}")
    return manifest


def manifest_at(path: Path) -> Manifest | None:
    """None if there is no such file."""
    if (content := read_if_present(path)) is None:
        return None
    try:
        data = json.loads(content)
        if data["format_version"] <= FORMAT_VERSION:
            data = upgrade.manifest(data)
            data["plugins"] = {name: dict(one) for name, one in dict(data["plugins"]).items()}
            return Manifest(**{one.name: data[one.name] for one in fields(Manifest)})
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path} is damaged, or not pedrun's: {error!r}") from None
    raise InputError(
        f"{path.parent} has results format {data['format_version']}, from pedrun "
        f"{data.get('pedrun_version')}. This pedrun, {__version__}, reads formats up to "
        f"{FORMAT_VERSION}: upgrade it"
    )
