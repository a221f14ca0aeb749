"""Measured figures put into the docs, between the markers <!-- NAME --> and <!-- /NAME -->."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"


def table(head, rows):
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def fill(page, name, text):
    path = DOCS / page
    pattern = re.compile(rf"(<!-- {name} -->\n).*?(<!-- /{name} -->)", re.DOTALL)
    new, found = pattern.subn(lambda m: f"{m[1]}{text}\n{m[2]}", path.read_text(encoding="utf-8"))
    if not found:
        raise SystemExit(f"{path} has no marker {name}")
    path.write_text(new, encoding="utf-8")
    print(f"{name}\n{text}\n")
