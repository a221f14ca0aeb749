"""A check's table as plain text, Markdown and JUnit XML."""

import re
from typing import Any
from xml.etree import ElementTree

import pandas as pd

from pedrun.baseline.comparison import NEW, change_text
from pedrun.wording.text_tables import aligned

_TITLES = ["Point", "Baseline", "Current", "Change", "Interval", "Verdict"]


def conclusion(table: pd.DataFrame) -> str:
    counts = table["verdict"][~table["passed"]].value_counts(sort=False)
    found = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
    return f"{table['metric'].iloc[0]}: " + (f"failed ({found})" if found else "passed")


def as_text(table: pd.DataFrame) -> str:
    rows = table.to_dict("records")
    reasons = [f"{_printable(row['point'])}: {_why(row)}" for row in rows]
    reasons += map(_printable, _parameters(table))
    return "\n".join([aligned([_TITLES, *map(_cells, rows)]), "", *reasons, conclusion(table)])


def as_markdown(table: pd.DataFrame, name: str, notes: list[str]) -> str:
    lines = [f"### {_literal(name)}, {_literal(conclusion(table))}", ""]
    lines += [f"| {' | '.join(_TITLES)} | Reason |", "|---|--:|--:|--:|--:|---|---|"]
    for row in table.to_dict("records"):
        point, *figures, verdict = _cells(row)
        verdict = verdict if row["passed"] else f"**{verdict}**"
        lines.append(f"| {' | '.join([_literal(point), *figures, verdict, row['explanation']])} |")
    notes = [*_parameters(table), *notes]
    return "\n".join([*lines, "", *(f"- {_literal(note)}" for note in notes)]).rstrip() + "\n"


def as_junit(table: pd.DataFrame, name: str, notes: list[str]) -> str:
    name, root = _printable(name), ElementTree.Element("testsuites")
    counts = {
        "tests": str(len(table)),
        "failures": str((~table["passed"]).sum()),
        "errors": "0",
        "skipped": str((table["verdict"] == NEW).sum()),
    }
    suite = ElementTree.SubElement(root, "testsuite", {"name": name, **counts})
    for row in table.to_dict("records"):
        point, before, now, change, interval, verdict = _cells(row)
        group = f"{name}.{_printable(row['metric'])}"
        case = ElementTree.SubElement(suite, "testcase", classname=group, name=point)
        figures = f"baseline {before}, current {now}, change {change}, interval {interval}"
        if not row["passed"]:
            message = f"{verdict}: {row['explanation']}"
            ElementTree.SubElement(case, "failure", type=verdict, message=message)
        elif verdict == NEW:
            ElementTree.SubElement(case, "skipped", message=row["reason"])
        ElementTree.SubElement(case, "system-out").text = f"{figures}\n{_why(row)}"
    notes = [*_parameters(table), *notes]
    ElementTree.SubElement(suite, "system-out").text = "\n".join(map(_printable, notes))
    ElementTree.indent(root)
    body = ElementTree.tostring(root, encoding="unicode")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'


def _why(row: Any) -> str:
    return f"{row['verdict']}. {row['explanation']}"


def _parameters(table: pd.DataFrame) -> list[str]:
    return list(table.attrs.get("parameters", ()))


def _cells(row: Any) -> list[str]:
    def share(value: float) -> str:
        return change_text(value, bool(row["baseline"]))

    means = ["-" if pd.isna(row[name]) else f"{row[name]:.4g}" for name in ("baseline", "current")]
    change = ["-", "-"]
    if pd.notna(row["change"]):
        change = [share(row["change"]), f"{share(row['low'])} to {share(row['high'])}"]
    return [_printable(row["point"]), *means, *change, row["verdict"]]


def _printable(text: str) -> str:
    """XML has no way to hold control characters, and a table's row has one line."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _literal(text: str) -> str:
    """Markdown that shows just this text. An underscore within a word is no markup."""
    markup = r"[\\`*\[\]<>|&~$#@!]|(?<![^\W_])_|_(?![^\W_])|:(?=\S)|(?<=www)\."
    return re.sub(markup, r"\\\g<0>", _printable(text))
