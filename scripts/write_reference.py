"""Writes the pages that are made from the code: keys, columns and the JSON Schema."""

import json
from pathlib import Path

from pedrun.analysis import columns
from pedrun.design.reference import json_schema, key_tables

DOCS = Path(__file__).parents[1] / "docs"
MADE = "Made by `scripts/write_reference.py` from the code; change it there."


def column_table(name, table):
    rows = [f"| `{column}` | {meaning} |" for column, (_, meaning) in table.items()]
    return "\n".join([f"## {name}.parquet", "", "| Column | Meaning |", "| --- | --- |", *rows])


def pages():
    keys = [
        "# Keys",
        f"SI units throughout. [Scenario files](scenarios.md) shows them in use. {MADE}",
    ]
    tables = {"summary": columns.SUMMARY, "people": columns.PEOPLE, "series": columns.SERIES}
    heads = [
        "# Columns",
        "All three tables have `run_id`. A figure that does not exist is null.\n"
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
