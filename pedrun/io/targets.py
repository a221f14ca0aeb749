"""Files that a command is about to write. None of the user's is replaced unasked."""

import os
from collections.abc import Iterable
from pathlib import Path

from pedrun.errors import InputError
from pedrun.io.atomic import write_text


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
