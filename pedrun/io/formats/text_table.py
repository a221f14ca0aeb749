"""Any table saved as text: the Jülich archive's files, CSV, and rows without a header."""

import re
from collections.abc import Callable, Sequence

from pedrun.errors import InputError
from pedrun.io.formats.raw import (
    BUILDING,
    COLUMNS,
    IDS_PER_LAP,
    PERIODIC_LENGTH,
    TIME_COLUMNS,
    WALKABLE_AREA,
    InputFile,
    RawTrajectories,
    Stated,
)
from pedrun.io.table import Table, read_rows
from pedrun.io.table_layout import (
    MissingColumnsError,
    TableLayout,
    find_layout,
    has_header,
    layout_by_position,
    match_columns,
)
from pedrun.machine.memory import BYTES_PER_ROW, require_memory

_START = r'^[\s#"]*'
_VALUE = r"(-?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?(?:/\d+)?)"
_FRAME_RATE = re.compile(
    _START + rf'(?:frame[ _-]?rate|fps)\s*(?:[\[(][^\])]*[\])])?[\s:=;,"]*{_VALUE}', re.I
)
_LENGTH = r"([cm]?m|(?:centi|milli)?met(?:er|re)s?)\b(?!/)"
_UNIT = re.compile(
    rf'{_START}units?[\s:=;,"]+{_LENGTH}|\bx/{_LENGTH}|(?:coordinates|positions)[\s(]+in {_LENGTH}',
    re.I,
)
_KEYS = f"{WALKABLE_AREA}|{PERIODIC_LENGTH}|{IDS_PER_LAP}|{BUILDING}(?=: several levels)"
_EXPORTED = re.compile(_START + rf'({_KEYS}):\s*(.*?)[\s;,"]*$')


def read(file: InputFile) -> RawTrajectories:
    table = read_text_rows(file, lambda start: _layout(file, start))
    rates, units, metadata = _from_notes(table.notes)
    units = [Stated(table.units[n], f"column {n}") for n in "xy" if n in table.units] + units
    named = has_header(file.name, "\n".join(table.notes), COLUMNS)
    return RawTrajectories(
        table.columns,
        rates,
        units,
        metadata,
        table.lines,
        time_unit=table.units.get("time", ""),
        order_assumed="frame" in table.columns and not named and not file.positions,
    )


def read_text_rows(file: InputFile, layout_of: Callable[[str], TableLayout]) -> Table:
    """Read a text format's rows, unless their estimated number does not fit into memory."""
    rows = file.path.stat().st_size * file.start_text.count("\n") // max(len(file.start), 1)
    require_memory(rows * BYTES_PER_ROW, f"{file.name}: about {rows:,} rows")
    return read_rows(file.path, layout_of, file.name)


def column_positions(columns: str | Sequence[str]) -> dict[str, int]:
    """Where id, frame or time, x and y stand in the list of names that `--columns` gives."""
    names = re.split(r"\s*,\s*|\s+", columns.strip()) if isinstance(columns, str) else columns
    for wanted in (COLUMNS, TIME_COLUMNS):
        found = match_columns([str(name) for name in names], wanted)
        if [len(positions) for positions in found.values()] == [1] * len(wanted):
            if any(re.search(r"[\[(/]|_[cm]?m$", names[k]) for (k,) in found.values()):
                raise InputError(f"--columns is {columns!r}; expected names without units")
            return {name: positions[0] for name, positions in found.items()}
    raise InputError(
        f"--columns is {columns!r}; expected the file's columns in order, with one each of id, "
        "frame or time, x and y, such as frame,id,x,y. Write - for a column to skip"
    )


def _layout(file: InputFile, start: str) -> TableLayout:
    def by_header(by_time: bool) -> TableLayout:
        columns = TIME_COLUMNS if by_time else COLUMNS
        return find_layout(file.name, start, columns, header_optional=not by_time)

    has_frame, has_time = (has_header(file.name, start, c) for c in (COLUMNS, TIME_COLUMNS))
    if file.positions:
        by_time = "time" in file.positions
        if not (has_time if by_time else has_frame):
            return layout_by_position(file.name, start, file.positions)
        layout = by_header(by_time)
        if layout.positions != file.positions:
            raise InputError(
                f"{file.name}: the header gives another order than --columns; correct or remove one"
            )
        return layout
    try:
        layout = by_header(has_time and not has_frame)
    except MissingColumnsError as error:
        if has_header(file.name, start, {"time": TIME_COLUMNS["time"]}):
            by_header(True)  # Its error names the missing columns without asking for a frame.
        raise InputError(f"{error} (or time in place of frame), or --columns") from None
    # A table with both columns is read by its frames, unless their rate is unknown.
    if has_time and not file.has_frame_rate and not _from_notes(layout.notes)[0]:
        return by_header(True)
    return layout


def _from_notes(notes: list[str]) -> tuple[list[Stated], list[Stated], dict[str, Stated]]:
    """The frame rates, units and metadata that the lines above the rows state."""
    rates, units, metadata = [], [], {}
    for number, note in enumerate(notes, 1):
        place = f"line {number}"
        if match := _EXPORTED.match(note):
            metadata[match[1]] = Stated(match[2], place)
        elif match := _FRAME_RATE.match(note):
            rates.append(Stated(match[1], place))
        elif match := _UNIT.search(note):
            units.append(Stated(match[1] or match[2] or match[3], place))
    return rates, units, metadata
