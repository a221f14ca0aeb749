"""Named columns of numbers from a text table, however it was typed or saved."""

import csv
import io
import itertools
import logging
import re
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pedrun.errors import InputError
from pedrun.io.table_layout import FAILED_CELL, SPACES, Columns, TableLayout, find_layout
from pedrun.io.text import read_blocks

log = logging.getLogger(__name__)

_PADDING = " \t\xa0\u200b\u202f\ufeff\x1a"
_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_THOUSANDS = r"^[-+]?[1-9]\d{0,2},\d{3}$"
_SPACED_THOUSANDS = "[\xa0\u202f]([0-9]{3})"

Lines = NDArray[np.int64]


@dataclass(frozen=True)
class Table:
    """Columns of finite numbers, and what the file says about them."""

    columns: dict[str, NDArray[np.float64]]
    lines: Lines  # each row's line in the file, counted from 1
    units: dict[str, str]  # in lower case, for the columns whose title gives one
    notes: list[str]  # the lines above the first row


def read_table(path: Path, columns: Sequence[str] | Columns) -> Table:
    """Read the named columns of a CSV file or of a table separated by tabs or spaces.

    `columns` lists names, or maps each to other accepted names. Case, order, other columns,
    titles, empty rows and `#` comments do not matter.
    """
    wanted = columns if isinstance(columns, Mapping) else dict.fromkeys(columns, ())
    return read_rows(path, lambda start: find_layout(path, start, wanted, header_optional=False))


def read_rows(
    path: Path, layout_of: Callable[[str], TableLayout], name: Path | None = None
) -> Table:
    """Read a table whose layout `layout_of` finds in the first block of text.

    Messages call the file `name`, if that is given.
    """
    blocks = read_blocks(path, name=name)
    start = next(blocks, "")
    layout = layout_of(start)
    rows = _Rows(name or path, layout)
    parts = map(rows.split, itertools.chain([start.split("\n", len(layout.notes))[-1]], blocks))
    # Arrow releases the GIL, so the next block is split while this one is converted.
    with ThreadPoolExecutor(1) as ahead:
        coming = ahead.submit(lambda: next(parts, None))
        while part := coming.result():
            coming = ahead.submit(lambda: next(parts, None))
            rows.add(part)
    rows.check_decimal_comma()
    values = {column: np.concatenate(rows.values.pop(column)) for column in layout.positions}
    return Table(values, np.concatenate(rows.lines), layout.units, layout.notes)


@dataclass(frozen=True)
class _Part:
    """A block of lines, split into cells."""

    rows: Any  # an Arrow array with a list of strings for each row
    lines: Lines
    marks: list[str]  # which of "." and "," occur at all
    open_ended: bool  # whether the last row has no line end


class _Rows:
    """Turns blocks of lines into numbers, and keeps what must agree across blocks."""

    def __init__(self, path: Path, layout: TableLayout) -> None:
        self.path, self.layout = path, layout
        self.values: dict[str, list[NDArray[np.float64]]] = {name: [] for name in layout.positions}
        self.lines: list[Lines] = []
        self.next_line = len(layout.notes) + 1
        self.marks: dict[str, tuple[int, str]] = {}  # the first line and cell with "." and ","
        self.comma_is_decimal = layout.delimiter == ";"

    def split(self, block: str) -> _Part:
        rows, lines = self._split_quoted(block) if '"' in block else self._split_plain(block)
        self.next_line += block.count("\n")
        open_ended = len(lines) > 0 and lines[-1] == self.next_line
        return _Part(rows, lines, [mark for mark in ".," if mark in block], open_ended)

    def add(self, part: _Part) -> None:
        rows, lines = part.rows, part.lines
        if not len(rows):
            return
        self._check_widths(rows, lines)
        for name, position in self.layout.positions.items():
            cells = pc.list_element(rows, position)
            self._note_marks(cells, lines, part.marks)
            self.values[name].append(self._numbers(name, cells, lines))
        if part.open_ended:
            self._check_last_row(rows[-20:].to_pylist(), int(lines[-1]))
        self.lines.append(lines)

    def check_decimal_comma(self) -> None:
        if "," in self.marks and not self.comma_is_decimal:
            line, cell = self.marks[","]
            raise self._error(
                line,
                f"the comma in {cell!r} may mark decimals or thousands; write "
                f"{cell.replace(',', '.')} or {cell.replace(',', '')}",
            )

    def _split_plain(self, block: str) -> tuple[Any, Lines]:
        """The cells of every line that holds a row, and those lines' numbers."""
        delimiter = self.layout.delimiter
        texts = pc.split_pattern(pa.array([block]), "\n").flatten()
        texts = pc.utf8_rtrim(texts, _PADDING + delimiter)
        bare = pc.utf8_ltrim(texts, _PADDING)
        keep = pc.not_equal(bare, "")
        if "#" in block:
            failed = pc.match_substring_regex(bare, f"^{FAILED_CELL}")
            keep = pc.and_not(keep, pc.and_not(pc.starts_with(bare, "#"), failed))
        lines = self.next_line + np.flatnonzero(keep.to_numpy(zero_copy_only=False))
        if delimiter != SPACES:
            return pc.split_pattern(texts.filter(keep), delimiter), lines
        split = pc.ascii_split_whitespace if block.isascii() else pc.utf8_split_whitespace
        return split(bare.filter(keep)), lines

    def _split_quoted(self, block: str) -> tuple[Any, Lines]:
        delimiter = self.layout.delimiter
        # Remove comments first, as a single quotation mark in one would open a quoted cell.
        block = re.sub(rf'(?m)^[ \t]*"?(?!{FAILED_CELL})#.*', "", block)
        if delimiter == SPACES:
            block = block.replace("\t", " ")
        # The reader takes these empty lines into a row only if a quote is never closed.
        block += "\n\n"
        end = block.count("\n")
        reader = csv.reader(io.StringIO(block), delimiter=delimiter, skipinitialspace=True)
        rows, lines, line = [], [], self.next_line
        try:
            for cells in reader:
                if cells and reader.line_num == end:
                    raise csv.Error
                while cells and not cells[-1].strip(_PADDING):
                    cells.pop()
                if cells:
                    rows.append(cells)
                    lines.append(line)
                line = self.next_line + reader.line_num
        except csv.Error as error:
            raise self._error(line, "a quotation mark opens here and is never closed") from error
        return pa.array(rows, pa.list_(pa.string())), np.array(lines, dtype=np.int64)

    def _check_widths(self, rows: Any, lines: Lines) -> None:
        layout = self.layout
        # Spaces cannot mark an empty cell, so there a short row may have lost any of its cells.
        least = layout.width if layout.delimiter == SPACES else max(layout.positions.values()) + 1
        widths = pc.list_value_length(rows).to_numpy()
        for row in np.flatnonzero((widths < least) | (widths > layout.width))[:1]:
            text = layout.delimiter.join(rows[row].as_py())[:80]
            advice = "the row is incomplete or the file is cut off"
            if widths[row] > layout.width:
                advice = "remove the extra cells"
                advice += ", or write decimals with a point" if layout.delimiter == "," else ""
            raise self._error(
                lines[row],
                f"expected {layout.width} cells, found {widths[row]} in {text!r}; {advice}",
            )

    def _note_marks(self, cells: Any, lines: Lines, marks: list[str]) -> None:
        for mark in marks:
            if mark not in self.marks:
                row = pc.index(pc.match_substring(cells, mark), True).as_py()
                if row >= 0 and re.fullmatch(r"[-+\u2212\d.,eE\s]+", cells[row].as_py()):
                    self.marks[mark] = int(lines[row]), cells[row].as_py().strip()
        if len(self.marks) == 2:
            (first, usual), (line, cell) = sorted(self.marks.values())
            raise self._error(
                line,
                f"{cell!r} is ambiguous, as line {first} has {usual!r}; use either decimal "
                "points or decimal commas, and no marks between thousands",
            )

    def _numbers(self, name: str, cells: Any, lines: Lines) -> NDArray[np.float64]:
        text = cells
        if "," in self.marks:
            if not self.comma_is_decimal:
                bare = pc.utf8_trim(cells, _PADDING)
                grouped = pc.match_substring_regex(bare, _THOUSANDS)
                decimal = pc.and_not(pc.match_substring(bare, ","), grouped)
                self.comma_is_decimal = pc.any(decimal).as_py()
            text = pc.replace_substring(cells, ",", ".")
        try:
            numbers = text.cast(pa.float64())
        except pa.ArrowInvalid:
            text = pc.replace_substring(pc.utf8_trim(text, _PADDING), "\u2212", "-")
            text = pc.replace_substring_regex(text, _SPACED_THOUSANDS, r"\1")
            valid = pc.match_substring_regex(text, _NUMBER)
            numbers = pc.if_else(valid, text, "nan").cast(pa.float64())
        # A copy lets Arrow use its memory again for the next block.
        values = np.array(numbers, dtype=np.float64)
        for row in np.flatnonzero(~np.isfinite(values))[:1]:
            cell = cells[row].as_py().strip()[:60]
            found = repr(cell) if cell else "empty"
            raise self._error(lines[row], f"{name} is {found}; expected a finite number")
        return values

    def _check_last_row(self, rows: list[list[str]], line: int) -> None:
        """Check a last row without a line end, which may have lost cells or digits."""
        *above, last = rows
        if not above:
            return
        text, regular = self.layout.delimiter.join(last)[:80], len(above) >= 10
        cut = regular and all(len(row) > len(last) for row in above)
        if not cut and len(last) - 1 in self.layout.positions.values():
            *usual, decimals = (len(re.sub(r"^[^.,]*.?", "", r[len(last) - 1])) for r in rows)
            cut = regular and decimals < min(usual) == max(usual)
            if not cut and decimals < usual[-1]:
                log.warning(
                    "%s, line %d: %r has no line end and may be cut off.", self.path, line, text
                )
        if cut:
            raise self._error(
                line,
                f"the file seems cut off: {text!r} is shorter than the rows above and has no "
                "line end; remove the row, or end it with a line break if it is whole",
            )

    def _error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {message}")
