"""Self-contained HTML pages."""

import html
from collections.abc import Iterable, Sequence
from importlib.resources import files
from string import Template


def asset(package: str, name: str) -> str:
    return files(package).joinpath(name).read_text(encoding="utf-8")


def page(package: str, name: str, title: str, **markup: str) -> str:
    """Fill in a package's `name`.html. `title` is text; the other values must be safe HTML."""
    style = asset("pedrun.plots", "page.css") + asset(package, f"{name}.css")
    template = Template(asset(package, f"{name}.html"))
    return template.substitute(title=html.escape(title), style=style, **markup)


def element(tag: str, text: object) -> str:
    return f"<{tag}>{html.escape(str(text))}</{tag}>"


def table(rows: Sequence[Iterable[object]], kind: str, marked: Sequence[bool] = ()) -> str:
    """The first row is the head. `marked` says which of the others stand out."""
    head, *body = rows
    lines = [f"<tr>{''.join(element('th', text) for text in head)}</tr>"]
    for row, mark in zip(body, marked or [False] * len(body), strict=True):
        opening = '<tr class="trouble">' if mark else "<tr>"
        lines.append(f"{opening}{''.join(element('td', text) for text in row)}</tr>")
    return f'<div class="scroll"><table class="{kind}">{"".join(lines)}</table></div>'
