"""The CSV of crowd:it: a table with a time column, always in metres."""

import re
from dataclasses import replace

from pedrun.io.formats import text_table
from pedrun.io.formats.raw import InputFile, RawTrajectories, Stated

_TITLES = {"time", "pedID", "posX", "posY"}


def matches(file: InputFile) -> bool:
    titles = set(re.split(r'[\s,;"]+', file.start_text.lstrip().partition("\n")[0]))
    return titles >= _TITLES and "frame" not in titles


def read(file: InputFile) -> RawTrajectories:
    return replace(text_table.read(file), units=[Stated("m", "crowd:it's format")])
