"""The look of all figures, and how they are saved."""

import io
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from pedrun.io.atomic import write_bytes

# Okabe and Ito's colours, which people with colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
LINES = ("-", "--", ":", "-.")
GREY = "#666666"
SPEEDS = "viridis"
# Lighter, so that outlines still show in a jam.
BODY_SPEEDS = ListedColormap(0.25 + 0.75 * colormaps[SPEEDS](np.linspace(0, 1, 64)))
PRINT_DPI = 200
UNFINISHED = "jammed or unfinished runs"


class ReportFigure(NamedTuple):
    """A figure of a report."""

    name: str  # of its files
    caption: str
    figure: Figure


def colour(k: int) -> str:
    return COLOURS[k % len(COLOURS)]


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (6.4, 4.4)
) -> tuple[Figure, Any]:
    """A figure and its rows x columns array of axes. `size` is that of one panel, in inches."""
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), dpi=130, layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False)
    for panel in axes.flat:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color="#e6e6e6", linewidth=0.6)
        panel.set_axisbelow(True)
    return figure, axes


def panel_grid(count: int) -> tuple[Figure, list[Any]]:
    """A figure with so many panels, at most three in a row."""
    columns = 2 if count == 4 else min(count, 3)
    figure, axes = new_figure(-(-count // columns), columns, panel_size(columns))
    panels = list(axes.flat)
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count]


def panel_size(columns: int) -> tuple[float, float]:
    return {1: (6.4, 4.0), 2: (4.6, 3.6)}.get(columns, (3.7, 3.2))


def set_title(panel: Any, text: str) -> None:
    """A title in lines that fit the panel."""
    inches = panel.get_position(original=True).width * panel.figure.get_figwidth()
    lines = textwrap.fill(text, max(int(15 * inches), 20), max_lines=3, placeholder=" ...")
    panel.set_title(plain(lines), fontsize=9)


def legend_below(figure: Figure, keys: Sequence[Any]) -> None:
    """One legend for all panels, where it hides nothing. The figure grows to hold it."""
    named = {key.get_label(): key for key in keys}
    if not named:
        return
    inches = 0.6 + 0.065 * max(map(len, named))
    rows = -(-len(named) // max(int(figure.get_figwidth() / inches), 1))
    figure.set_figheight(figure.get_figheight() + 0.15 + 0.19 * rows)
    figure.legend(
        list(named.values()),
        list(named),
        loc="outside lower center",
        ncols=-(-len(named) // rows),
        frameon=False,
        fontsize=8.5,
    )


def colour_bar(figure: Figure, scale: Any, panels: Sequence[Any], label: str) -> None:
    """The bar has the same width whatever the figure's height."""
    slenderness = max((figure.get_figheight() - 0.8) / 0.15, 4)
    figure.colorbar(scale, ax=panels, label=label, aspect=slenderness, pad=0.02)


def plain(text: Any) -> str:
    """Escape users' text, so that Matplotlib does not read it as a formula."""
    return str(text).replace("$", r"\$")


def rendered(figure: Figure, kind: str, dpi: float | None = None) -> bytes:
    file = io.BytesIO()
    # Journals ask for TrueType fonts, and refuse Matplotlib's default, Type 3.
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(file, format=kind, dpi=dpi or "figure")
    return file.getvalue()


def save(figure: Figure, path: Path, dpi: float | None = None) -> Path:
    write_bytes(path, rendered(figure, path.suffix[1:].lower(), dpi))
    return path
