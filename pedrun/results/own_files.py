"""Figures and other outputs whose names a user's own file could have too.

For each such file that pedrun writes, an empty marker in `.written/` is named after the file's name
and content. Only a file that matches a marker is ever replaced or removed. So a file that the user
made, or changed since, is left alone.
"""

import hashlib
import itertools
import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING

from pedrun.io.atomic import read_if_present, remove, write_bytes

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)

_MARKERS = ".written"


def write_own(path: Path, content: bytes, folder: Path | None = None) -> Path:
    """Write to `path`, or to NAME_2, NAME_3 and so on if that is taken. Returns the path used.

    `folder` holds the markers; the default is the file's own folder.
    """
    numbered = (path.with_stem(f"{path.stem}_{k}") for k in itertools.count(2))
    free = next(p for p in itertools.chain([path], numbered) if _may_write(p, content, folder))
    if free != path:
        log.warning("Note: %s may be your own file, so it stays. Writing %s.", path, free.name)
    marker = _marker(free, content, folder)
    marker.parent.mkdir(parents=True, exist_ok=True)
    marker.touch()  # first, so that an interruption cannot leave the file without its marker
    write_bytes(free, content)
    return free


def write_own_table(path: Path, table: "pd.DataFrame") -> Path:
    return write_own(path, table.to_parquet(index=False))


def is_own(path: Path, folder: Path | None = None) -> bool:
    content = None if path.is_symlink() else read_if_present(path)
    return content is not None and _marker(path, content, folder).exists()


def remove_own(path: Path) -> None:
    if is_own(path):
        remove(path)


def _may_write(path: Path, content: bytes, folder: Path | None) -> bool:
    if not os.path.lexists(path) or is_own(path, folder):
        return True
    return not path.is_symlink() and read_if_present(path) == content


def _marker(path: Path, content: bytes, folder: Path | None) -> Path:
    digest = hashlib.sha256(os.fsencode(path.name) + b"\0" + content).hexdigest()[:32]
    return (folder or path.parent) / _MARKERS / digest
