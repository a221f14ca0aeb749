"""The obsmat.txt of the ETH data set (Pellegrini et al., ICCV 2009).

It has no header. Its columns are frame, id, x, z, y, vx, vz and vy, in metres; z and vz are 0.
"""

import re

from pedrun.io.formats.raw import InputFile, RawTrajectories, Stated
from pedrun.io.formats.text_table import read_text_rows
from pedrun.io.table_layout import layout_by_position

_POSITIONS = {"id": 1, "frame": 0, "x": 2, "y": 4}


def matches(file: InputFile) -> bool:
    if file.positions:
        return False
    lines = [line.strip() for line in file.start_text.split("\n")[:-1]]
    cells = (re.split(r"[\s;]+" if re.search(r"[\s;]", line) else ",", line) for line in lines)
    try:
        rows = [
            [float(cell.strip('"').replace(",", ".")) for cell in row if cell]
            for row in cells
            if any(row) and not row[0].startswith("#")
        ]
    except ValueError:
        return False
    if not all(len(row) == 8 and row[3] == row[6] == 0 for row in rows):
        return False
    # In a single-file table of `id frame x y z ...`, y may be 0 too. But there the fifth column
    # is a height, and a comment may name the columns.
    named = any(re.match(r"(?i)#\W*(pers)?id\b", line) for line in lines)
    return not named and len({row[4] for row in rows}) > len({row[0] for row in rows}) / 2 > 0


def read(file: InputFile) -> RawTrajectories:
    table = read_text_rows(file, lambda start: layout_by_position(file.name, start, _POSITIONS))
    return RawTrajectories(table.columns, [], [Stated("m", "ETH's format")], lines=table.lines)
