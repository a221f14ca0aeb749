"""The report on a results folder: which figures it has, and where they go."""

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import pandas as pd

from pedrun.analysis.columns import TIMEOUT
from pedrun.analysis.jams import jammed, jammed_or_unfinished
from pedrun.analysis.replicates import PRECISION
from pedrun.errors import InputError
from pedrun.io.atomic import remove, write_bytes
from pedrun.plots import style
from pedrun.plots.congestion import (
    congested_runs,
    congestion_figure,
    congestion_rows,
    queue_figures,
)
from pedrun.plots.curves import curves_of
from pedrun.plots.maps import run_figures
from pedrun.plots.notebooks import ShownPath
from pedrun.plots.pages import table
from pedrun.plots.series import fundamental_diagrams, time_figures
from pedrun.plots.stalls import stall_figures
from pedrun.plots.style import ReportFigure
from pedrun.reports.page import figure_markup, linked_figures, report_page
from pedrun.results.exports import check_targets
from pedrun.results.labels import is_evacuation, label, metrics_for, presentation_of
from pedrun.results.own_files import is_own, write_own
from pedrun.results.selection import Results, SummaryRow, read_results, spread

_PAGE = "report.html"
_MOST_RUNS = 6


def report(
    folder: str | os.PathLike[str],
    *,
    run: str | Sequence[str] = (),
    out: str | os.PathLike[str] | None = None,
    precision: float | None = None,
    overwrite: bool = False,
) -> Path:
    """Write one page on a results folder, with PNG and PDF figures beside it; return its path.

    A notebook shows that path as the page.

    Args:
        folder: The results of a complete sweep or run, made by any version.
        run: The runs whose trajectories and maps are drawn, each an id or "KEY=VALUE,...".
            Default: one from each end of the sweep, and one that jammed.
        out: The folder to write to. Default: `report` in the results folder.
        precision: The page says how many replicates give an evacuation's mean total time within
            this share of itself. Default: 0.02.
        overwrite: Replace existing files. In the default folder, pedrun's own always are.
    """
    results = read_results(Path(folder))
    evacuation = is_evacuation(results.manifest)
    if precision is not None and not 1e-4 <= precision <= 0.5:
        raise InputError(f"--precision is {precision:g}; expected a share from 0.0001 to 0.5")
    if precision is not None and not (evacuation and results.manifest.replicates > 1):
        raise InputError("--precision has no effect: it needs replicates of a plan or a hall")
    wanted = [run] if isinstance(run, str) else list(run)
    if len(wanted) > _MOST_RUNS:
        raise InputError(f"--run is given {len(wanted)} times; a figure holds {_MOST_RUNS} at most")
    runs = [results.choose(choice) for choice in wanted] or _typical(results, results.recorded())
    home = results.folder.path / "report" if out is None else Path(out)
    if home.suffix.lower() == ".html" and not home.is_dir():
        raise InputError(f"--out is {str(home)!r}; expected a folder, for {_PAGE} and its figures")
    page = home / _PAGE
    # In the default folder, an existing file is no error: it is replaced if pedrun wrote it.
    careful = out is None and not overwrite
    check_targets([page], overwrite=overwrite or careful)
    congested = list(congested_runs(results, runs)) if evacuation and runs else []
    queued = (runs or _typical(results, results.summary)) if evacuation else []
    sections = {
        "Who is stuck": list(stall_figures(results, runs)),
        "Congestion": [congestion_figure(congested)] if congested else [],
        "Time in queues": list(queue_figures(results, queued)),
        "Curves": list(_curve_figures(results)),
        "Second by second": [*time_figures(results), *fundamental_diagrams(results)],
        "Single runs": list(run_figures(results, runs)) if runs else [],
    }
    items = [item for section in sections.values() for item in section]
    files = [home / f"{item.name}.{kind}" for item in items for kind in ("png", "pdf")]
    check_targets(files, overwrite=overwrite or careful)
    markers = results.folder.path if out is None else None
    pages = [p for p in home.glob("report*.html") if is_own(p, markers)] if careful else [page]
    earlier = [link for path in pages if path.exists() for link in linked_figures(path)]
    written: list[Path] = []

    def write(name: str, content: bytes) -> Path:
        path = home / name
        if not careful:
            write_bytes(path, content)
        written.append(write_own(path, content, markers) if markers else path)
        return written[-1]

    markup = {
        heading: "".join(_saved(item, write) for item in section)
        for heading, section in sections.items()
    }
    if congested:
        markup["Congestion"] += table(congestion_rows(congested), "words")
    page = write(_PAGE, report_page(results, markup, runs, precision or PRECISION).encode())
    # Remove the earlier report's other figures, or readers would take them for current ones.
    for path in earlier:
        if path not in written:
            remove(path)
    return ShownPath(page)


def _saved(item: ReportFigure, write: Callable[[str, bytes], Path]) -> str:
    png = style.rendered(item.figure, "png", style.PRINT_DPI)
    item.figure.set_layout_engine(None)  # the PDF keeps the PNG's layout
    pdf = style.rendered(item.figure, "pdf", style.PRINT_DPI)
    contents = {f"{item.name}.png": png, f"{item.name}.pdf": pdf}
    return figure_markup(item, png, {write(*file).name: file[1] for file in contents.items()})


def _typical(results: Results, recorded: pd.DataFrame) -> list[SummaryRow]:
    recorded = recorded[recorded["agent_steps"] != 0]
    finished = recorded[~jammed_or_unfinished(recorded)]
    firsts = finished[~results.points[finished.index].duplicated()]
    stuck = recorded[jammed(recorded) | (recorded["status"] == TIMEOUT)]
    rows = [*spread(list(firsts.index), 2), *stuck.index[:1]] or list(recorded.index[:1])
    return list(recorded.loc[rows].to_dict("records"))


def _curve_figures(results: Results) -> Iterator[ReportFigure]:
    manifest, summary = results.manifest, results.summary
    if not manifest.keys:
        return
    metrics, extra = metrics_for(manifest, summary), presentation_of(manifest).report_curves
    metrics[1:1] = [name for name in extra if summary[name].notna().any()]
    curves = curves_of(summary, manifest, metrics)
    if manifest.replicates > 1 and jammed(summary).any():
        metrics.insert(1, "jam_probability")
    for k, metric in enumerate(metrics):
        # A metric that is 0 everywhere needs no figure.
        if metric == curves.x or (k and not curves.points[metric].fillna(0).any()):
            continue
        how = "means of the finished runs, with Student's 95 % intervals"
        if metric == "jam_probability":
            how = (
                "the share of jams among runs that jammed or finished, with Wilson's 95 % intervals"
            )
        elif manifest.replicates == 1:
            how = "one run a point, so without intervals"
        caption = f"{label(metric, manifest)}: {how}."
        yield ReportFigure(curves.file_name(metric), caption, curves.figure([metric]))
