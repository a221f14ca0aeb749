"""Files compressed with gzip."""

import gzip
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pedrun.errors import InputError
from pedrun.io.text import read_start

MAX_UNPACKED_BYTES = 1_000_000_000


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """The file itself, or a temporary unpacked copy if it is a gzip file."""
    if read_start(path, 2) != b"\x1f\x8b":
        yield path
        return
    # The size in the file's trailer is wrong for joined, cut or very large files. So the bytes
    # are counted first, and a file that is too large never reaches the disk.
    size = 0
    for block in _blocks(path):
        size += len(block)
        if size > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path}: unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB; "
                "unpack it yourself if it is really that large"
            )
    with tempfile.TemporaryDirectory(prefix="pedrun-") as folder:
        copy = Path(folder, "unpacked")
        with copy.open("wb") as file:
            file.writelines(_blocks(path))
        yield copy


def _blocks(path: Path) -> Iterator[bytes]:
    try:
        with gzip.open(path) as file:
            while block := file.read(1 << 20):
                yield block
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise InputError(f"{path}: damaged or cut-off gzip file: {error}") from error
