"""Every key and every column says what it is, and not only its unit."""

import re

import pytest

from pedrun.analysis import columns
from pedrun.authoring.reference import key_tables

UNITS = {"m", "s", "kg", "n", "per", "degrees"}
LEANS_ON_ITS_ROW = ("Of ", "Its ", "Likewise")


def is_bare(description):
    words = set(re.findall(r"[a-z]+", description.lower())) - UNITS
    return len(words) < 3 or description.startswith(LEANS_ON_ITS_ROW)


@pytest.mark.parametrize("text", ["", "m.", "Per m2.", "1/(m s).", "People.", "Of the door, m."])
def test_a_bare_description_is_recognised(text):
    assert is_bare(text)


def test_every_key_is_described():
    rows = [row for table in key_tables() for row in table.splitlines() if row.startswith("| `")]
    assert len(rows) > 200
    assert [row for row in rows if is_bare(row.split("|")[-2].strip())] == []


@pytest.mark.parametrize("table", ["SUMMARY", "PEOPLE", "SERIES"])
def test_every_column_is_described(table):
    assert [name for name, (_, text) in getattr(columns, table).items() if is_bare(text)] == []
