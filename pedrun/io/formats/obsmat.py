"""The obsmat.txt of the ETH data set (Pellegrini et al., ICCV 2009).

It has no header. Its columns are frame, id, x, z, y, vx, vz and vy, in metres; z and vz are 0.
"""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from pedrun.io.formats.raw import COLUMNS, TIME_COLUMNS, InputFile, RawTrajectories, Stated
from pedrun.io.formats.text_table import read_text_rows
from pedrun.io.table_layout import delimiter_of_row, has_header, layout_by_position, split_cells

_POSITIONS = {"id": 1, "frame": 0, "x": 2, "y": 4}


def matches(file: InputFile) -> bool:
    if file.positions or "\0" in file.start_text or has_header(file.name, file.start_text, COLUMNS):
        return False
    rows: list[list[float]] = []
    for line in file.start_text.split("\n")[:-1]:
        if not line.lstrip().startswith("#") and (delimiter := delimiter_of_row(line)):
            with suppress(ValueError):
                row = [float(cell.replace(",", ".")) for cell in split_cells(line, delimiter)]
                if not rows and (len(row) != 8 or row[3] or row[6]):
                    return False
                rows += [row] * (len(row) == 8)
    table = np.reshape(rows, (-1, 8))
    if not rows or table[:, [3, 6]].any() or has_header(file.name, file.start_text, TIME_COLUMNS):
        return False
    # A single-file table of `id frame x y z ...` can have the same zeros, but has the id first.
    return _mean_step(table, person=1, frame=0) <= _mean_step(table, person=0, frame=1)


def _mean_step(table: NDArray[np.float64], person: int, frame: int) -> float:
    """The mean distance between a person's rows, if these two columns are the id and the frame."""
    steps = np.diff(table[np.lexsort((table[:, frame], table[:, person]))], axis=0)
    own = steps[steps[:, person] == 0]
    return float(np.hypot(own[:, 2], own[:, 4]).mean()) if len(own) else np.inf


def read(file: InputFile) -> RawTrajectories:
    table = read_text_rows(file, lambda start: layout_by_position(file.name, start, _POSITIONS))
    return RawTrajectories(table.columns, [], [Stated("m", "ETH's format")], lines=table.lines)
