"""Shortest paths are found once for a floor and its goals, and then shared.

A process keeps them in memory, for its later runs and its workers. Those of large plans are also
stored beside the compiled code, where the other shards of a sweep find them. Their key is a digest
of all that the search reads, so a stored table is what a new search would give.
"""

import hashlib
import io
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from pedrun.compile_cache import compiled, writable_folder
from pedrun.io.atomic import write_bytes
from pedrun_kernels.routing.shortest_paths import solve
from pedrun_kernels.state import Roadmap

_RESULTS = ("distances", "successors")
_LARGE = 1_000_000  # routes times pairs of corners; less than this is quicker to find than to read
_KEPT = 16  # tables, in memory and on disk
_known: dict[str, dict[str, np.ndarray]] = {}


def solved(roadmap: Roadmap) -> Roadmap:
    """With its distances and successors."""
    key = hashlib.sha256(b"".join(_inputs(roadmap))).hexdigest()[:32]
    if key not in _known:
        is_large = len(roadmap.routes) * len(roadmap.corners) ** 2 > _LARGE
        folder = writable_folder("routes") if is_large else None
        tables = _read(folder / f"{key}.npz", roadmap) if folder else None
        if tables is None:
            compiled(solve)(roadmap)
            tables = {name: getattr(roadmap, name) for name in _RESULTS}
            if folder:
                _write(folder / f"{key}.npz", tables)
        if len(_known) >= _KEPT:
            del _known[next(iter(_known))]
        _known[key] = tables
    return roadmap._replace(**_known[key])  # type: ignore[arg-type]


def _inputs(value: object) -> Iterator[bytes]:
    if isinstance(value, tuple):
        for name, part in value._asdict().items():  # type: ignore[attr-defined]
            if name not in _RESULTS:
                yield from _inputs(part)
    elif isinstance(value, np.ndarray):
        for column in [value[name] for name in value.dtype.names or ()] or [value]:
            yield repr(column.shape).encode() + column.tobytes()
    else:
        yield f"{value!r},".encode()


def _read(path: Path, roadmap: Roadmap) -> dict[str, np.ndarray] | None:
    """None if the file is missing or damaged. A zip archive has checksums."""
    # Damaged data can raise any type. NumPy may stop before the end, where the checksum is tested.
    with suppress(Exception), zipfile.ZipFile(path) as stored:
        tables = {name: np.load(io.BytesIO(stored.read(f"{name}.npy"))) for name in _RESULTS}
        empty = roadmap._asdict()
        if all((t.shape, t.dtype) == (empty[k].shape, empty[k].dtype) for k, t in tables.items()):
            return tables
    return None


def _write(path: Path, tables: dict[str, np.ndarray]) -> None:
    np.savez(content := io.BytesIO(), **tables)  # type: ignore[arg-type]
    with suppress(OSError):  # then the next process searches again
        write_bytes(path, content.getvalue())
        for old in sorted(path.parent.glob("*.npz"), key=lambda one: one.stat().st_mtime)[:-_KEPT]:
            old.unlink()
