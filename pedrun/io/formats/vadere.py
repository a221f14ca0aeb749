"""Vadere's postvis.traj, which has one row for each footstep."""

import re

import numpy as np

from pedrun.io.formats.raw import InputFile, RawTrajectories, Stated
from pedrun.io.formats.text_table import read_text_rows
from pedrun.io.table_layout import TableLayout, find_layout

_START = {"id": "pedestrianId", "time": "simTime", "x": "startX", "y": "startY"}
_END = {"time": "endTime", "x": "endX", "y": "endY"}
# Vadere adds the number of an output processor to a title, as in "startX-PID1".
_PROCESSOR = re.compile(r"-PID\d+")
_SAME_TIME = 1e-6  # s


def matches(file: InputFile) -> bool:
    return bool(re.search(r"(?im)^(?!#)(?=.*pedestrianId).*startX", file.start_text[:5000]))


def read(file: InputFile) -> RawTrajectories:
    has_ends = all(title.lower() in file.start_text.lower() for title in _END.values())
    titles = [*_START.values(), *(_END.values() if has_ends else ())]

    def layout_of(start: str) -> TableLayout:
        wanted = dict.fromkeys(titles, ())
        return find_layout(file.name, _PROCESSOR.sub("", start), wanted, header_optional=False)

    table = read_text_rows(file, layout_of)
    order = np.lexsort((table.columns["simTime"], table.columns["pedestrianId"]))
    steps = {title: values[order] for title, values in table.columns.items()}
    columns, lines = {name: steps[title] for name, title in _START.items()}, table.lines[order]
    if has_ends:
        # A step's end adds a position only before a pause, and after a person's last step.
        is_last = np.diff(columns["id"], append=np.inf) != 0
        next_start = np.where(is_last, np.inf, np.roll(columns["time"], -1))
        end = steps["endTime"]
        added = (columns["time"] + _SAME_TIME < end) & (end < next_start - _SAME_TIME)
        for name, title in (_START | _END).items():
            columns[name] = np.append(columns[name], steps[title][added])
        lines = np.append(lines, lines[added])
    units = [Stated("m", "Vadere's format")]
    return RawTrajectories(columns, [], units, lines=lines, event_driven=True)
