"""A finished figure with the user's own size, fonts and labels."""

import re
from collections.abc import Mapping

from matplotlib.text import Text

from pedrun.errors import InputError
from pedrun.plots import style
from pedrun.plots.style import Chart

_USUAL_POINTS = 10.0  # of the axes' labels
_PER_INCH = {"cm": 2.54, "mm": 25.4, "in": 1.0}
_SIZE = re.compile(r"(\d+(?:\.\d*)?)x(\d+(?:\.\d*)?)(cm|mm|in)")
_SIDES = (1.0, 50.0)  # inches


def inches_of(size: str) -> tuple[float, float]:
    """From a text such as 9x7cm."""
    found = _SIZE.fullmatch(str(size).replace(" ", "").lower())
    if not found:
        raise InputError(
            f"--size is {size!r}; expected width, height and unit, such as 9x7cm, 90x70mm or "
            "3.5x3in"
        )
    width, height = (float(number) / _PER_INCH[found[3]] for number in found.groups()[:2])
    if not all(_SIDES[0] <= side <= _SIDES[1] for side in (width, height)):
        raise InputError(f"--size is {size!r}; each side must be from 2.54 to 127 cm (1 to 50 in)")
    return width, height


def relabel(figure: Chart, xlabel: str | None, ylabel: str | None, title: str | None) -> None:
    """Replace the label of each panel that has one. Colour bars keep theirs."""
    panels = [panel for panel in figure.axes if panel.get_label() != "<colorbar>"]
    for option, text, labels in (
        ("--xlabel", xlabel, [panel.xaxis.label for panel in panels]),
        ("--ylabel", ylabel, [panel.yaxis.label for panel in panels]),
    ):
        if text is None:
            continue
        labels = [label for label in labels if label.get_text()]
        if len(own := dict.fromkeys(label.get_text() for label in labels)) > 1:
            raise InputError(
                f"{option} would give one label to different axes: {'; '.join(own)}. In Python, "
                "set each on the figure that pedrun.figure returns"
            )
        for label in labels:
            label.set_text(_drawable(figure, option, text))
    if title:
        figure.suptitle(_drawable(figure, "--title", title))


def rename_entries(figure: Chart, names: Mapping[str, str]) -> None:
    """Each key is an entry of the legend, or a part of just one. An empty value hides the entry."""
    renamed = {entry: entry for entry in figure.entries}
    for old, new in names.items():
        part = style.plain(old)
        fits = [part] if part in renamed else [entry for entry in renamed if part in entry]
        if len(fits) != 1:
            listed = "; ".join(fits or renamed) or "none"
            raise InputError(
                f"--legend: {old!r} must fit one entry, and fits {len(fits)}. There are: {listed}"
            )
        renamed[fits[0]] = _drawable(figure, "--legend", new)
    shown = [name for name in renamed.values() if name]
    if len(set(shown)) < len(shown):
        raise InputError("--legend gives two entries the same name; each needs its own")
    figure.entries = {new: figure.entries[old] for old, new in renamed.items() if new}


def resize(figure: Chart, inches: tuple[float, float] | None, points: float | None) -> None:
    """`points` is the font size of the axes' labels. All other text keeps its proportion."""
    scale = (points or _USUAL_POINTS) / _USUAL_POINTS
    for text in figure.findobj(Text):
        text.set_fontsize(scale * float(text.get_fontsize()))
    for panel in figure.axes:  # for the ticks that are made later
        panel.tick_params(labelsize=scale * _USUAL_POINTS)
    if inches:
        figure.set_size_inches(inches)
    style.draw_legend(figure, scale * style.LEGEND_POINTS)


def _drawable(figure: Chart, option: str, text: str) -> str:
    """The user's own labels may hold formulas, which Matplotlib would refuse only when it draws."""
    trial = figure.text(0, 0, text)
    try:
        trial.get_window_extent()
    except ValueError as error:
        raise InputError(
            f"{option} is {text!r}, whose formula between $ signs cannot be drawn: "
            f"{str(error).strip().splitlines()[-1]}. Write \\$ for a dollar sign"
        ) from None
    finally:
        trial.remove()
    return text
