"""The look of all figures, and how they are saved."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from pedrun.storing.atomic import whole_file

# Okabe and Ito's colours, which people with colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
LINES = ("-", "--", ":", "-.")
GREY = "#666666"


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


def plain(text: Any) -> str:
    """Users' text, kept from being read as a formula."""
    return str(text).replace("$", r"\$")


def save(figure: Figure, path: Path) -> Path:
    with whole_file(path) as draft:
        figure.savefig(draft, format=path.suffix[1:])
    return path
