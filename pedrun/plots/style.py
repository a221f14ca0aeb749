"""The look of all figures, and how they are saved."""

import io
import math
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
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
DENSITIES = "Reds"
# Lighter, so that outlines still show in a jam.
BODY_SPEEDS = ListedColormap(0.25 + 0.75 * colormaps[SPEEDS](np.linspace(0, 1, 64)))
PRINT_DPI = 200
LEGEND_POINTS = 8.5
UNFINISHED = "jammed or unfinished runs"


class Chart(Figure):
    """A Matplotlib figure that remembers its legend, so that this can be laid out again."""

    caption = ""
    footnote = ""
    entries: Mapping[str, Any] = MappingProxyType({})  # the legend's handles, by their labels

    def _repr_png_(self) -> bytes:
        """A notebook shows it even if pyplot was never imported."""
        return rendered(self, "png")


class ReportFigure(NamedTuple):
    """A figure of a report."""

    name: str  # of its files
    caption: str
    figure: "Chart"
    rows: Sequence[Sequence[str]] = ()  # a table that goes with it; the first row is the head
    shows_all_runs: bool = False  # so --run has no effect on it


def colour(k: int) -> str:
    return COLOURS[k % len(COLOURS)]


def speed_scale_end(fast: float) -> float:
    """The end of a colour scale that holds this speed, in m/s."""
    return max(math.ceil(fast * 2) / 2, 1.5)


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (6.4, 4.4)
) -> tuple[Chart, Any]:
    """A figure and its rows x columns array of axes. `size` is that of one panel, in inches."""
    figure = Chart(figsize=(size[0] * columns, size[1] * rows), dpi=130, layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False)
    for panel in axes.flat:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color="#e6e6e6", linewidth=0.6)
        panel.set_axisbelow(True)
    return figure, axes


def panel_grid(count: int) -> tuple[Chart, list[Any]]:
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


def legend_below(figure: Chart, keys: Sequence[Any]) -> None:
    """One legend for all panels, where it hides nothing. The figure grows to hold it."""
    figure.entries = {key.get_label(): key for key in keys}
    figure.set_figheight(figure.get_figheight() + draw_legend(figure))


def add_footnote(figure: Chart, text: str) -> None:
    """Small print that stands with the legend. The figure grows to hold it."""
    before = draw_legend(figure)
    figure.footnote = f"{figure.footnote}\n{plain(text)}".strip()
    figure.set_figheight(figure.get_figheight() + draw_legend(figure) - before)


def draw_legend(figure: Chart, points: float = LEGEND_POINTS) -> float:
    """Draw the legend anew, to fit the figure's width. Returns its rough height in inches."""
    figure.legends.clear()
    if not figure.entries and not figure.footnote:
        return 0.0
    scale = points / LEGEND_POINTS
    letters = int(figure.get_figwidth() / (0.065 * scale))  # that fit in one line
    # A line break would damage a formula.
    names = [n if "$" in n else textwrap.fill(n, max(letters - 9, 12)) for n in figure.entries]
    longest = max((len(line) for name in names for line in name.splitlines()), default=0)
    rows = -(-len(names) // max(letters // (longest + 9), 1))
    small = [textwrap.fill(line, int(1.1 * letters)) for line in figure.footnote.splitlines()]
    legend = figure.legend(
        list(figure.entries.values()),
        names,
        loc="outside lower center",
        ncols=-(-len(names) // rows) if names else 1,
        frameon=False,
        fontsize=points,
        title="\n".join(small),
        title_fontsize=0.82 * points,
    )
    legend.get_title().set(color=GREY, multialignment="center")
    lines = len(small) + sum(text.count("\n") for text in (*names, *small))
    return scale * (0.15 + 0.19 * rows + 0.13 * lines)


def colour_bar(figure: Figure, scale: Any, panels: Sequence[Any], label: str) -> None:
    """The bar has the same width whatever the figure's height."""
    slenderness = max((figure.get_figheight() - 0.8) / 0.15, 4)
    figure.colorbar(scale, ax=panels, label=label, aspect=slenderness, pad=0.02)


def plain(text: Any) -> str:
    """Escape users' text. Matplotlib takes $ for a formula, and hides labels that begin with _."""
    return "\N{ZERO WIDTH SPACE}" * str(text).startswith("_") + str(text).replace("$", r"\$")


def rendered(figure: Figure, kind: str, dpi: float | None = None) -> bytes:
    file = io.BytesIO()
    # Journals ask for TrueType fonts, and refuse Matplotlib's default, Type 3.
    # In an SVG, text stays text, so that it can be edited.
    with rc_context({"pdf.fonttype": 42, "svg.fonttype": "none"}):
        figure.savefig(file, format=kind, dpi=dpi or "figure")
    return file.getvalue()


def save(figure: Figure, path: Path, dpi: float | None = None) -> Path:
    write_bytes(path, rendered(figure, path.suffix[1:].lower(), dpi))
    return path
