"""Where a text table starts, what separates its cells, and which column is which."""

import csv
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from pedrun.errors import InputError

Columns = Mapping[str, Sequence[str]]
"""Each wanted column's name, and the other names that a file may give it."""

SPACES = " "
# How a cell starts when a spreadsheet's formula has failed. Such a row is no comment.
FAILED_CELL = r"#(N/A|NV|#+[;,]|[A-ZÜ/0]+[!?])"
_DELIMITERS = (";", "\t", ",", "|", SPACES)
_LINES_TO_SEARCH = 5000
_NUMBER = re.compile(r"[-+\u2212]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_UNIT_CELL = re.compile(r"-?|frames?|ft(/s)?|min|(?=.*[ms])[-12²/*·^() cms]{1,10}")
_NAME_AND_UNIT = re.compile(r"(.+?)\s*(?:[\[(](.*)[\])]|/(.+)|\sin\s(.+)|[_\s]([cm]?m))")


class MissingColumnsError(InputError):
    """A table has a header, which lacks some of the wanted columns."""


@dataclass(frozen=True)
class TableLayout:
    """How to read the rows of one file."""

    notes: list[str]  # every line above the first row, the header included
    delimiter: str
    width: int  # cells in a full row
    positions: dict[str, int]  # of each wanted column in a row, counted from 0
    units: dict[str, str]


def find_layout(path: Path, text: str, columns: Columns, *, header_optional: bool) -> TableLayout:
    """Work out the layout from the first lines of a file."""
    lines = _first_lines(path, text)
    headers: list[tuple[int, str]] = []
    for index, line in enumerate(lines):
        if _is_blank(line):
            continue
        named = next((d for d in _DELIMITERS if _names_all(_titles(line, d), columns)), None)
        if named:
            headers.append((index, named))
        elif _is_comment(line) or (headers and _units_row(lines, *headers[-1], columns) == index):
            continue
        elif headers and (not _is_comment(lines[headers[-1][0]]) or delimiter_of_row(line)):
            header = _likeliest(headers, lines[: index + 1])
            return _under_header(path, lines[: index + 1], *header, columns)
        elif header_optional and delimiter_of_row(line):
            return _without_header(path, lines[: index + 1], columns)
    if headers:
        raise InputError(f"{path}, line {headers[-1][0] + 1}: the header has no rows below it")
    _refuse_partial_header(path, lines, columns, least=1)
    raise InputError(f"{path}: found no table; expected a header with {', '.join(columns)}")


def layout_by_position(path: Path, text: str, positions: Mapping[str, int]) -> TableLayout:
    """The layout of a table whose columns are known by position. Any header is skipped."""
    lines = _first_lines(path, text)
    for index, line in enumerate(lines):
        if not _is_comment(line) and (delimiter := delimiter_of_row(line)):
            width = max(len(split_cells(line, delimiter)), max(positions.values()) + 1)
            return TableLayout(lines[:index], delimiter, width, dict(positions), {})
    raise InputError(f"{path}: found no rows of numbers")


def has_header(path: Path, text: str, columns: Columns) -> bool:
    """Whether a line above the first row of numbers names all these columns."""
    for line in _first_lines(path, text):
        if any(_names_all(_titles(line, delimiter), columns) for delimiter in _DELIMITERS):
            return True
        if not _is_comment(line) and delimiter_of_row(line):
            break
    return False


def match_columns(titles: Sequence[str], columns: Columns) -> dict[str, list[int]]:
    """For each wanted column, where the best of its names stands among the titles."""
    plain = [_plain(title) for title in titles]
    bare = [_plain(_name_and_unit(title)[0]) for title in titles]
    matches = {}
    for name, others in columns.items():
        for wanted in map(_plain, (name, *others)):
            if positions := [k for k in range(len(titles)) if wanted in (plain[k], bare[k])]:
                matches[name] = positions
                break
    return matches


def unit_of(title: str) -> str:
    """The unit in a title such as `x/m`, `x [m]`, `x (m)` or `x_m`; empty if there is none."""
    return _name_and_unit(title)[1]


def split_cells(line: str, delimiter: str) -> list[str]:
    """One line's cells, without quotes, padding and empty cells at the end."""
    if delimiter == SPACES:
        line = " ".join(line.split())
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _first_lines(path: Path, text: str) -> list[str]:
    if "\0" in text:
        number = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}, line {number}: binary data; expected a table saved as text")
    return text.split("\n", _LINES_TO_SEARCH)[:_LINES_TO_SEARCH]


def _likeliest(headers: list[tuple[int, str]], lines: list[str]) -> tuple[int, str]:
    """Of the lines that name every column, the header rather than a title or a remark."""
    width = len(split_cells(lines[-1], delimiter_of_row(lines[-1]) or SPACES))

    def rank(header: tuple[int, str]) -> tuple[bool, int, int]:
        index, delimiter = header
        delimited = delimiter != SPACES and not _is_comment(lines[index])
        return delimited, -abs(len(_titles(lines[index], delimiter)) - width), index

    return max(headers, key=rank)


def _under_header(
    path: Path, lines: list[str], index: int, delimiter: str, columns: Columns
) -> TableLayout:
    titles = _titles(lines[index], delimiter)
    matches = match_columns(titles, columns)
    for name, found in matches.items():
        if len(found) > 1:
            raise InputError(
                f"{path}, line {index + 1}: columns {found[0] + 1} and {found[1] + 1} could "
                f"both be {name}; rename or remove one"
            )
    positions = {name: found[0] for name, found in matches.items()}
    width = len(titles)
    units = {name: unit for name, k in positions.items() if (unit := unit_of(titles[k]))}
    if _units_row(lines, index, delimiter, columns):
        below = dict(enumerate(_unit_cells(lines[index + 1], delimiter)))
        units = {
            name: below[k] for name, k in positions.items() if below.get(k, "").strip("-")
        } | units
    if _is_comment(lines[index]):
        # Archive headers are typed by hand: their spacing and length need not match the rows.
        delimiter = delimiter_of_row(lines[-1]) or delimiter
        cells = split_cells(lines[-1], "\t")
        if len(cells) == width != len(split_cells(lines[-1], delimiter)):
            delimiter = "\t"
        if delimiter != ",":
            width = max(len(split_cells(lines[-1], delimiter)), max(positions.values()) + 1)
    elif len(split_cells(lines[-1], delimiter)) < len(columns):
        delimiter = delimiter_of_row(lines[-1]) or delimiter
    return TableLayout(lines[:-1], delimiter, width, positions, units)


def _units_row(lines: list[str], header: int, delimiter: str, columns: Columns) -> int | None:
    """The index of the line below a header, if it holds units."""
    cells = _unit_cells(lines[header + 1], delimiter)
    # The other columns may have any unit, such as "deg".
    matches = match_columns(_titles(lines[header], delimiter), columns).values()
    wanted = [cells[k] for k, *_ in matches if k < len(cells) and cells[k] != "-"]
    is_units = any(any(row) and all(map(_UNIT_CELL.fullmatch, row)) for row in (cells, wanted))
    return header + 1 if is_units else None


def _unit_cells(line: str, delimiter: str) -> list[str]:
    cells = split_cells(line.casefold(), delimiter)
    return [re.sub(r"^[\[(](.*)[\])]$", r"\1", cell) for cell in cells]


def _without_header(path: Path, lines: list[str], columns: Columns) -> TableLayout:
    delimiter = delimiter_of_row(lines[-1]) or SPACES
    width = len(split_cells(lines[-1], delimiter))
    notes = lines[:-1]
    _refuse_partial_header(path, notes, columns, least=2, width=width)
    above = next((n for n in reversed(range(len(notes))) if not _is_blank(notes[n])), None)
    # Spaces split any title into cells, so only a real delimiter shows that it is a header.
    if above is not None and not _is_comment(notes[above]):
        marked = "\t" if delimiter == SPACES else delimiter
        if len(split_cells(notes[above], marked)) == width:
            raise _missing_columns(path, above, split_cells(notes[above], marked), columns)
    if delimiter == "," and width > len(columns) and "." not in lines[-1]:
        raise InputError(
            f"{path}, line {len(lines)}: in {lines[-1][:60]!r} a comma may separate cells or "
            f"decimals; add a header that names the columns ({', '.join(columns)})"
        )
    positions = {name: k for k, name in enumerate(columns)}
    return TableLayout(notes, delimiter, max(width, len(columns)), positions, {})


def _refuse_partial_header(
    path: Path, lines: list[str], columns: Columns, *, least: int, width: int | None = None
) -> None:
    """Raise for the line that names most of the columns, if one names at least `least`."""
    best: tuple[int, list[str]] | None = None
    for index, line in enumerate(lines):
        for delimiter in _DELIMITERS:
            titles = _titles(line, delimiter)
            count = len(match_columns(titles, columns))
            prose = _is_comment(line) and width is not None and len(titles) != width
            if count >= least and not prose:
                best, least = (index, titles), count + 1
    if best:
        raise _missing_columns(path, *best, columns)


def _missing_columns(path: Path, index: int, titles: list[str], columns: Columns) -> InputError:
    missing = [name for name in columns if name not in match_columns(titles, columns)]
    return MissingColumnsError(
        f"{path}, line {index + 1}: no column named {' or '.join(missing)} among "
        f"{', '.join(titles)[:200]!r}; expected {', '.join(columns)}"
    )


def delimiter_of_row(line: str) -> str | None:
    """The delimiter with which a line reads as a row of mostly numbers, if there is one."""
    best, most = None, 1
    for delimiter in (";", SPACES, ",", "|"):
        cells = [cell for cell in split_cells(line, delimiter) if cell]
        count = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        if count > most and (2 * count > len(cells) or _NUMBER.fullmatch(cells[0])):
            best, most = delimiter, count
    return best


def _titles(line: str, delimiter: str) -> list[str]:
    line = re.sub(r'^( *"?)#+\s*(?:[\w ]+:\s*)?', r"\1", line[:20_000])
    if delimiter == SPACES:
        line = re.sub(r"\s+(?=[\[(/])|(?<=/)\s+", "", line)
    return split_cells(line, delimiter)


def _names_all(titles: list[str], columns: Columns) -> bool:
    return len(match_columns(titles, columns)) == len(columns)


def _name_and_unit(title: str) -> tuple[str, str]:
    match = _NAME_AND_UNIT.fullmatch(title.strip().casefold()[:200])
    if not match:
        return title, ""
    return match[1], next((unit for unit in match.groups()[1:] if unit), "").strip()


def _plain(name: str) -> str:
    return re.sub(r"[\s_.\-\ufeff\u200b]", "", name.casefold())


def _is_comment(line: str) -> bool:
    start = line.lstrip(' \t"')
    return start.startswith("#") and not re.match(FAILED_CELL, start)


def _is_blank(line: str) -> bool:
    return not line.strip(' \t\xa0;,|"\x1a')
