"""Writes the pages that are made from the code: keys, columns and the JSON Schema."""

import json
from pathlib import Path

from pedrun.analysis import columns
from pedrun.authoring.reference import key_tables
from pedrun.authoring.schema import json_schema

DOCS = Path(__file__).parents[1] / "docs"
MADE = "`python scripts/write_reference.py` writes this page from the code."


def column_table(name, table):
    rows = [f"| `{column}` | {meaning} |" for column, (_, meaning) in table.items()]
    return "\n".join([f"## {name}.parquet", "", "| Column | Meaning |", "| --- | --- |", *rows])


def pages():
    keys = [
        "# Keys",
        "This page lists every key of a [scenario file](scenarios.md) and of a\n"
        f"[calibration file](calibration.md). All values are in SI units.\n{MADE}",
    ]
    tables = {"summary": columns.SUMMARY, "people": columns.PEOPLE, "series": columns.SERIES}
    heads = [
        "# Columns",
        "This page lists the columns of the three tables in a results folder. Each table also has\n"
        "`run_id`. A value that does not exist is null.\n"
        f"[Results](results.md) lists the columns that only some scenarios have.\n{MADE}",
    ]
    return {
        "keys.md": "\n\n".join([*keys, *key_tables()]) + "\n",
        "columns.md": "\n\n".join([*heads, *(column_table(*t) for t in tables.items())]) + "\n",
        "scenario.schema.json": json.dumps(json_schema(), indent=1, ensure_ascii=False) + "\n",
    }


if __name__ == "__main__":
    for name, text in pages().items():
        (DOCS / name).write_text(text, encoding="utf-8")
