"""manifest.json: what a results folder holds, and what made it."""

import functools
import hashlib
import importlib.metadata
import json
import platform
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pedrun_kernels
from pedrun.errors import InputError
from pedrun.io.atomic import write_text
from pedrun.io.yaml_file import Document
from pedrun.version import __version__

if TYPE_CHECKING:
    from pedrun.design.runs import Design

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

    @property
    def is_current(self) -> bool:
        """Whether this pedrun would give the same results."""
        return (self.pedrun_version, self.engine) == (__version__, engine_digest())

    def document(self) -> Document:
        return Document(self.source, FILE, files=dict(self.files))


def manifest_of(design: "Design") -> Manifest:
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
    )


@functools.cache
def engine_digest() -> str:
    """Two checkouts can share a version number and still differ in what they compute."""
    package = Path(__file__).parents[1]
    sources = sorted(Path(pedrun_kernels.__file__).parent.rglob("*.py"))
    sources += sorted([*package.glob("world/*.py"), *package.glob("scenarios/**/*.py")])
    sources += [package / f"analysis/{name}.py" for name in ("flow", "metrics", "accumulators")]
    sources += [package / "engine/run.py", package / "config/models.py"]
    text = "".join(source.read_text(encoding="utf-8") for source in sources)
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def write_manifest(folder: Path, manifest: Manifest) -> None:
    write_text(folder / FILE, json.dumps(asdict(manifest), indent=1, ensure_ascii=False) + "\n")


def read_manifest(folder: Path) -> Manifest:
    path = folder / FILE
    if not path.is_file():
        raise InputError(f"{folder} is not a results folder: it has no {FILE}")
    try:
        data = json.loads(path.read_text(encoding="utf-8"))
        if data["format_version"] <= FORMAT_VERSION:
            return Manifest(**{field.name: data[field.name] for field in fields(Manifest)})
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path} is damaged, or not pedrun's: {error!r}") from None
    raise InputError(
        f"{folder} has results format {data['format_version']}, from pedrun "
        f"{data.get('pedrun_version')}. This pedrun, {__version__}, reads formats up to "
        f"{FORMAT_VERSION}: upgrade it"
    )
