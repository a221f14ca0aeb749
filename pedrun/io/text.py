"""Bytes to text, whatever encoding and line ends the file was saved with."""

import codecs
import logging
import re
from collections.abc import Iterator
from pathlib import Path

from pedrun.errors import InputError

log = logging.getLogger(__name__)

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The "surrogateescape" error handler keeps a byte b that is not UTF-8 as the character 0xDC00 + b.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Western languages rarely have three such letters in a row, but other scripts always do.
_OTHER_SCRIPT = re.compile("[\udc80-\udcff]{3}")
_AS_WINDOWS = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}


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
        text = data.decode("utf-8", errors="surrogateescape")
    return _decode_stray_bytes(text.replace("\r\n", "\n").replace("\r", "\n"), path, 1)


def read_blocks(path: Path, size: int = 1 << 22, name: Path | None = None) -> Iterator[str]:
    """The text of `read_text` in blocks of whole lines, about `size` characters each.

    Messages call the file `name`, if that is given.
    """
    name, line = name or path, 1
    encoding = _marked_encoding(read_start(path, 200))
    errors = "strict" if encoding else "surrogateescape"
    with path.open(encoding=encoding or "utf-8", errors=errors) as file:
        try:
            while block := file.read(size) + file.readline():
                yield _decode_stray_bytes(block, name, line)
                line += block.count("\n")
        except UnicodeError as error:
            # The decoder reads ahead, so a second pass is needed to find the line.
            with path.open(encoding=encoding, errors="replace") as again:
                line = next((n for n, text in enumerate(again, 1) if "\ufffd" in text), 1)
            raise InputError(f"{name}, line {line}: damaged or cut-off {encoding} text") from error


def read_start(path: Path, size: int) -> bytes:
    """A file's first bytes, by which to tell its format."""
    try:
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def decode_start(data: bytes) -> str:
    """A file's first bytes as text. They may end within a character, or be no text at all."""
    text = data.decode(_marked_encoding(data) or "utf-8", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode_stray_bytes(text: str, name: Path, first_line: int) -> str:
    """Read the bytes that are not UTF-8 as Windows-1252, and warn where that is doubtful."""
    if text.isascii() or not (first := _STRAY_BYTE.search(text)):
        return text
    stray = len(_STRAY_BYTE.findall(text))
    valid = len(text) - len(text.encode("ascii", errors="ignore")) - stray
    if valid:
        log.warning(
            "%s, line %d: the byte 0x%X is not UTF-8, though other characters are. Check the "
            "accents, and save the file as UTF-8.",
            *(name, first_line + text.count("\n", 0, first.start()), ord(first[0]) - 0xDC00),
        )
    elif odd := _OTHER_SCRIPT.search(text):
        log.warning(
            "%s, line %d: is not UTF-8, and is read as Windows-1252, which may garble its names. "
            "Save the file as UTF-8.",
            *(name, first_line + text.count("\n", 0, odd.start())),
        )
    if valid >= stray:
        return text.translate(_AS_WINDOWS)
    # Two Windows-1252 characters can form a valid UTF-8 sequence by chance.
    return text.encode("utf-8", errors="surrogateescape").decode("cp1252", errors="replace")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: Latin text has a zero in every other byte.
    head = data[:200]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > 0.4 * len(head):
            return encoding
    return None
