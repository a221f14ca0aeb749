"""Self-contained HTML pages."""

import base64
import html
from collections.abc import Iterable, Sequence
from importlib.resources import files
from string import Template

_PIXELS_PER_INCH = 86


def asset(package: str, name: str) -> str:
    return files(package).joinpath(name).read_text(encoding="utf-8")


def page(package: str, name: str, title: str, **markup: str) -> str:
    """Fill in a package's `name`.html. `title` is text; the other values must be safe HTML."""
    style = asset("pedrun.pages", "page.css") + asset(package, f"{name}.css")
    template = Template(asset(package, f"{name}.html"))
    return template.substitute(title=html.escape(title), style=style, **markup)


def document(title: str, about: str, parts: Iterable[str], generator: str = "pedrun") -> str:
    """A page of text, tables and figures. Only `parts` is HTML."""
    texts = {"about": html.escape(about), "generator": html.escape(generator)}
    return page("pedrun.pages", "document", title, body="\n".join(parts), **texts)


def figure_element(name: str, caption: str, png: bytes, inches: float, links: str = "") -> str:
    """An embedded picture of this width with its caption. Only `links` is HTML."""
    caption = html.escape(caption)
    return (
        f'<figure id="{html.escape(name)}" style="width: {inches * _PIXELS_PER_INCH:.0f}px">'
        f'<img alt="{caption}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
        f"<figcaption>{caption} {links}</figcaption></figure>"
    )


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
