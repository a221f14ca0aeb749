"""The public `figure`."""

import logging
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

from pedrun.errors import InputError
from pedrun.io.atomic import check_targets
from pedrun.plots import restyling, style
from pedrun.plots.style import Chart, ReportFigure
from pedrun.reports.contents import CURVES, SERIES, SINGLE_RUNS, Contents
from pedrun.selection.runs import read_results

log = logging.getLogger(__name__)

_ENDINGS = (".svg", ".pdf", ".png")
_DPI = 300.0
_MOST_PIXELS = 1e8


def figure(
    folder: str | os.PathLike[str],
    name: str | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    run: str | Sequence[str] = (),
    size: str | None = None,
    font_size: float | None = None,
    xlabel: str | None = None,
    ylabel: str | None = None,
    title: str | None = None,
    legend: Mapping[str, str] | None = None,
    footnote: bool = True,
    dpi: float | None = None,
    overwrite: bool = False,
) -> Chart:
    """One figure of a results folder, as a Matplotlib `Figure`. Its `caption` says what it shows.

    Args:
        folder: The results of a complete sweep or run, made by any version.
        name: A figure of the report, such as "n_t" or "density_map", or a column of the summary
            to draw against the swept keys. Default: the report's first curve, or for a single
            run its trajectories.
        out: A file to write, ending in .svg, .pdf or .png. Default: nothing is written.
        run: The runs to draw, each an id or "KEY=VALUE,...", as in `report`.
        size: Width, height and unit, such as "9x7cm", "90x70mm" or "3.5x3in".
        font_size: Of the axes' labels, in points. Default: 10.
        xlabel, ylabel, title: Your own texts. They may hold formulas between $ signs.
        legend: New names for the legend's entries. A key is an entry, or a part of just one.
            An empty name hides the entry.
        footnote: Whether small print gives the parameters that the legend does not.
        dpi: The resolution of a PNG, and of the maps and paths in other files. Default: 300.
        overwrite: Replace `out` if it exists.
    """
    inches = None if size is None else restyling.inches_of(size)
    if font_size is not None and not 3 <= font_size <= 72:
        raise InputError(f"--font-size is {font_size:g}; expected 3 to 72 points")
    if dpi is not None and not 30 <= dpi <= 2400:
        raise InputError(f"--dpi is {dpi:g}; expected 30 to 2400")
    if out is not None:
        if Path(out).suffix.lower() not in _ENDINGS:
            raise InputError(f"--out is {str(out)!r}; expected a name ending in .svg, .pdf or .png")
        check_targets([Path(out)], overwrite=overwrite)
    elif dpi is not None:
        raise InputError("dpi has no effect without out; give it to the figure's savefig")

    item = _named(Contents(read_results(Path(folder)), run), name)
    if len(run) and item.shows_all_runs:
        raise InputError(f"--run has no effect on {item.name}, which shows the whole sweep")
    chart = item.figure
    chart.caption, chart.footnote = item.caption, chart.footnote * footnote
    restyling.relabel(chart, xlabel, ylabel, title)
    restyling.rename_entries(chart, legend or {})
    restyling.resize(chart, inches, font_size)
    if out is not None:
        _save(chart, Path(out), dpi or _DPI)
        log.info("Caption: %s", item.caption)
    return chart


def _named(contents: Contents, name: str | None) -> ReportFigure:
    results = contents.results
    keys = results.manifest.keys
    numbers = results.summary.dropna(axis="columns", how="all").select_dtypes("number")
    columns = [c for c in [*numbers.columns, "jam_probability"] if keys and c not in keys]
    if name in columns:
        return contents.curve(str(name))
    # Figures are drawn until the name is found, so the quick ones come first.
    sections, names = contents.sections(), []
    first = (CURVES, SERIES) if name or keys else (SINGLE_RUNS, SERIES)
    for heading in dict.fromkeys([*first, *sections]):
        for item in sections[heading]:
            if name in (None, item.name):
                return item
            names.append(item.name)
    if not names:
        raise InputError(f"{results.folder.path} has nothing to draw")
    others = "; or name a column of the summary" * bool(columns)
    raise InputError(
        f"{results.folder.path} has no figure {name!r}. It has {', '.join(names)}{others}"
    )


def _save(chart: Chart, path: Path, dpi: float) -> None:
    if chart.get_figwidth() * chart.get_figheight() * dpi**2 > _MOST_PIXELS:
        raise InputError(f"--dpi {dpi:g} gives over 100 million pixels at this size; lower it")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "constrained_layout not applied")
        try:
            style.save(chart, path, dpi)
        except UserWarning:
            raise InputError(
                "the labels and the legend leave no room for the axes. Give a larger --size or "
                "a smaller --font-size"
            ) from None
