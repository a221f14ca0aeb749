"""Pathfinder's JSON: an object of people, each of which maps times to states.

Pathfinder's CSV is an ordinary table with a time column and a row of units.
"""

import json
import re

import numpy as np

from pedrun.errors import InputError
from pedrun.io.formats.raw import TIME_COLUMNS, InputFile, RawTrajectories, Stated
from pedrun.io.text import read_text
from pedrun.machine.memory import require_memory

_EXPECTED = 'expected Pathfinder\'s JSON: {"ID": {"TIME": {"position": {"x": 0, "y": 0}}}}'
_MEMORY_PER_BYTE = 3  # for the text and the Python objects made from it


def matches(file: InputFile) -> bool:
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*[{\[])', file.start_text))


def read(file: InputFile) -> RawTrajectories:
    require_memory(file.path.stat().st_size * _MEMORY_PER_BYTE, f"{file.name}: its contents")
    text = read_text(file.path)
    try:
        people = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.name}: damaged or cut-off JSON: {error}") from error
    rows, place = [], ""
    try:
        for person, states in people.items():
            place = f", at {person[:40]!r}"
            for time, state in states.items():
                place = f", at {person[:40]!r}, {time[:40]!r}"
                # A person who is not in the building has a state without a position.
                if (position := state.get("position")) is not None:
                    values = person, time, position["x"], position["y"]
                    rows.append([float(value) for value in values])
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        raise InputError(f"{file.name}{place}: {_EXPECTED}") from None
    columns = dict(zip(TIME_COLUMNS, np.reshape(rows, (-1, len(TIME_COLUMNS))).T, strict=True))
    return RawTrajectories(columns, [], [Stated("m", "Pathfinder's format")])
