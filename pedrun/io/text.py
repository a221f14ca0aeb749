"""Bytes to text, whatever encoding and line ends the file was saved with."""

import codecs
from collections.abc import Iterator
from pathlib import Path

from pedrun.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, max_bytes: int | None = None) -> str:
    """A file's text with Unix line ends: UTF-8, UTF-16 or UTF-32, or else Windows-1252."""
    try:
        with path.open("rb") as file:
            data = file.read(-1 if max_bytes is None else max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    if max_bytes is not None and len(data) > max_bytes:
        raise InputError(f"{path}: larger than the limit of {max_bytes / 1e6:g} MB")
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path}: damaged {encoding} text at byte {error.start}") from error
        text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_blocks(path: Path, size: int = 1 << 22) -> Iterator[str]:
    """The text of `read_text` in blocks of whole lines, about `size` characters each."""
    encoding = _marked_encoding(read_start(path, 200))
    errors = "strict" if encoding else "surrogateescape"
    with path.open(encoding=encoding or "utf-8", errors=errors) as file:
        try:
            while block := file.read(size) + file.readline():
                yield block if encoding or block.isascii() else _utf8_or_windows(block)
        except UnicodeError as error:
            # The decoder reads ahead, so the place comes from a second, forgiving pass.
            with path.open(encoding=encoding, errors="replace") as again:
                line = next((n for n, text in enumerate(again, 1) if "\ufffd" in text), 1)
            raise InputError(f"{path}, line {line}: damaged or cut-off {encoding} text") from error


def read_start(path: Path, size: int) -> bytes:
    """A file's first bytes, by which to tell its format."""
    try:
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def _utf8_or_windows(block: str) -> str:
    data = block.encode("utf-8", errors="surrogateescape")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: Latin text has a zero in every other byte.
    head = data[:200]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > 0.4 * len(head):
            return encoding
    return None
