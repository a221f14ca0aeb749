"""The settings and the geometry of a JuPedSim scenario, from a zip, a folder or a JSON file."""

import json
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path, PurePosixPath
from typing import Any

from pedrun.errors import InputError, quoted
from pedrun.io.text import decode_start, read_text

MAX_BYTES = 50_000_000  # of the archive, and of each file that is read from it
MAX_MEMBERS = 10_000
EMBEDDED = "walkable_area_wkt"


def read_scenario(path: Path) -> tuple[dict[str, Any], str]:
    """The JSON object and the WKT text. Nothing is unpacked to disk."""
    if path.is_dir() or path.suffix.lower() == ".json":
        folder = path if path.is_dir() else path.parent
        names = [file.name for file in folder.iterdir() if file.is_file()]
        chosen = None if path.is_dir() else path.name
        return _read(names, lambda name: read_text(folder / name, MAX_BYTES), chosen)
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"is larger than the limit of {MAX_BYTES / 1e6:g} MB")
    try:
        with zipfile.ZipFile(path) as archive:
            if len(names := archive.namelist()) > MAX_MEMBERS:
                raise InputError(f"holds more than the limit of {MAX_MEMBERS:,} files")
            return _read(names, lambda name: _unpacked(archive, name))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each method of compression has errors of its own
        raise InputError(f"is damaged, or is no zip file: {str(error)[:200]}") from None


def _unpacked(archive: zipfile.ZipFile, name: str) -> str:
    member = archive.getinfo(name)
    if member.file_size > MAX_BYTES:
        raise InputError(f"{name!r} unpacks to more than the limit of {MAX_BYTES / 1e6:g} MB")
    # With the other methods, Python unpacks without a limit if the stated size is false.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{name!r} has an unusual compression; unpack it, and import the folder")
    with archive.open(member) as file:
        return decode_start(file.read(MAX_BYTES))


def _read(
    names: list[str], read: Callable[[str], str], chosen: str | None = None
) -> tuple[dict[str, Any], str]:
    # macOS adds a hidden twin of each file to an archive.
    names = [name for name in names if not PurePosixPath(name).name.startswith(".")]
    name = chosen or _one_of(names, "config.json")
    try:
        config = json.loads(read(name))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name!r} is not valid JSON: {error}") from None
    if not isinstance(config, dict) or not {"exits", "distributions", EMBEDDED} & config.keys():
        raise InputError(f"{name!r} is no JuPedSim scenario: it has no exits or distributions")
    beside = [other for other in names if PurePosixPath(other).parent == PurePosixPath(name).parent]
    embedded = config.pop(EMBEDDED, None)
    has_file = not chosen and any(other.lower().endswith(".wkt") for other in beside)
    if isinstance(embedded, str) and not has_file:
        return config, embedded
    return config, read(_one_of(beside, "geometry.wkt"))


def _one_of(names: Iterable[str], usual: str) -> str:
    """The file of the usual name, or else the only one with that ending."""
    alike = sorted(name for name in names if name.lower().endswith(PurePosixPath(usual).suffix))
    found = [name for name in alike if PurePosixPath(name).name.lower() == usual] or alike
    if len(found) != 1:
        raise InputError(f"must hold one {usual}, but has {quoted(found) or 'none'}")
    return found[0]
