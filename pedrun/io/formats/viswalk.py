"""The pedestrian record (.pp) of PTV Viswalk."""

import re

from pedrun.io.formats.raw import InputFile, RawTrajectories, Stated
from pedrun.io.formats.text_table import read_text_rows
from pedrun.io.table_layout import TableLayout, find_layout

_TITLES = {"id": "NO", "time": "SIMSEC", "x": "COORDCENTX", "y": "COORDCENTY"}
_HEADER = re.compile(r'(?im)^("?)\$PEDESTRIAN:')


def matches(file: InputFile) -> bool:
    return bool(_HEADER.search(file.start_text))


def read(file: InputFile) -> RawTrajectories:
    def layout_of(start: str) -> TableLayout:
        # Comments start with "*", and one of them repeats the titles.
        text = _HEADER.sub(r"\1", re.sub(r'(?m)^"?\*.*', "", start))
        wanted = dict.fromkeys(_TITLES.values(), ())
        return find_layout(file.name, text, wanted, header_optional=False)

    table = read_text_rows(file, layout_of)
    columns = {name: table.columns[title] for name, title in _TITLES.items()}
    return RawTrajectories(columns, [], [Stated("m", "Viswalk's format")], lines=table.lines)
