"""A comparison as text, and as one self-contained page."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from pedrun.baseline.comparison import change_text
from pedrun.comparisons.sides import Side, described, parameter_lines
from pedrun.geometry.places import Area
from pedrun.measurement.paths import Line
from pedrun.pages.markup import document, element, figure_element, table
from pedrun.wording.text_tables import cell

_GENERATOR = "pedrun compare"
_MARK = f'<meta name="generator" content="{_GENERATOR}">'.encode()


def text_rows(figures: pd.DataFrame) -> list[list[str]]:
    """The first row is the head."""
    rows = [["Measure", "Unit", "A", "B", "B - A", "Change"]]
    for name, row in figures.iterrows():
        numbers = [cell(row[column], 4) for column in ("a", "b")] + [cell(row["difference"], 3)]
        change = "-" if pd.isna(row["change"]) else change_text(row["change"], relative=True)
        rows.append([str(name), row["unit"], *numbers, change])
    return rows


def comparison_page(
    figures: pd.DataFrame, sides: Sequence[Side], line: Line | None, area: Area | None
) -> str:
    # Matplotlib is slow to import, and the table alone does not need it.
    from pedrun.comparisons.figures import comparison_figures
    from pedrun.plots.style import rendered

    head, *rows = text_rows(figures)
    rows = [[*row, described(row[0])[1]] for row in rows]
    passed = "crossed the line" if line else "been seen for the last time"
    parts = [
        table([[*head, "Meaning"], *rows], "measures"),
        element("p", f"The steady time runs from when 10 % of the people have {passed} to 90 %."),
        *(element("p", text) for text in parameter_lines(sides)),
    ]
    pictures = (
        figure_element(name, caption, rendered(figure, "png"), figure.get_figwidth())
        for name, caption, figure, *_ in comparison_figures(sides, line, area)
    )
    parts.append(f'<div class="figures">{"".join(pictures)}</div>')
    about = [f"{letter}: {side.title}" for letter, side in zip("AB", sides, strict=True)]
    about += ["line from ({:g}, {:g}) to ({:g}, {:g})".format(*line)] if line else []
    about += [f"area of {area.area:.3g} m²"] if area else []
    title = " and ".join(side.title for side in sides)
    return document(title, "; ".join(about), parts, _GENERATOR)


def is_comparison_page(path: Path) -> bool:
    """Whether pedrun wrote this file, so that it may be replaced."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return _MARK in file.read(200)
