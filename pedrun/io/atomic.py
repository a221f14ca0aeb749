"""Files that appear whole or not at all, and that replace none of the user's unasked."""

import errno
import os
import re
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from pedrun.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_DRAFT = re.compile(r"\.(.+)\.[0-9a-f]{12}\.unfinished")


def is_removed(error: OSError) -> bool:
    """Whether the file is no longer there. NFS answers ESTALE if another machine removed it."""
    return isinstance(error, FileNotFoundError) or error.errno == errno.ESTALE


@contextmanager
def unless_removed() -> Iterator[None]:
    """Leave the block quietly if a file that it uses has been removed."""
    try:
        yield
    except OSError as error:
        if not is_removed(error):
            raise


def remove(path: Path) -> None:
    with unless_removed():
        path.unlink()


def read_if_present(path: Path) -> bytes | None:
    """The content of a file that another process may replace or remove at any moment."""
    for _ in range(3):  # after ESTALE, the name may belong to a new file
        with unless_removed():
            return path.read_bytes() if path.is_file() else None
    return None


def drafts_in(folder: Path) -> Iterator[tuple[Path, str]]:
    """The unfinished files of `whole_file`, each with the name that it was meant to get."""
    for path in folder.glob(".*.unfinished"):
        if found := _DRAFT.fullmatch(path.name):
            yield path, found[1]


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield a hidden path to write to; it becomes `path` only if the block completes."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:12]}.unfinished")
    try:
        yield draft
        # Without this, a power cut can leave the new name on an empty file.
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        remove(draft)


def write_frame(path: Path, table: "pd.DataFrame") -> None:
    """Write a DataFrame as Parquet, without its index, whole or not at all."""
    with whole_file(path) as draft:
        table.to_parquet(draft, index=False)


def write_bytes(path: Path, data: bytes) -> None:
    with whole_file(path) as draft:
        draft.write_bytes(data)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text with Unix line ends, whole or not at all."""
    write_bytes(path, text.encode("utf-8"))


def check_targets(targets: Iterable[Path], *, overwrite: bool) -> None:
    """Refuse, before anything is written, files that exist or cannot be made."""
    for target in targets:
        folder = next(parent for parent in target.absolute().parents if parent.exists())
        if not folder.is_dir():
            raise InputError(f"{folder}: is a file; --out needs a folder here")
        if target.exists() and not target.is_file():
            raise InputError(f"{target}: exists and is no ordinary file; choose another --out")
        if target.exists() and not overwrite:
            raise InputError(f"{target}: exists; choose another --out, or give --overwrite")


def write_unless_different(path: Path, text: str) -> Path:
    if os.path.lexists(path) and not (path.is_file() and path.read_bytes() == text.encode()):
        raise InputError(f"{path} exists and differs; it was left as it is. Move it away first")
    write_text(path, text)
    return path
