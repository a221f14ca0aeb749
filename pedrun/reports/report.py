"""The report on a results folder: which figures it has, and where they go."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from pedrun.analysis.columns import TIMEOUT
from pedrun.analysis.jams import jammed, jammed_or_unfinished
from pedrun.errors import InputError
from pedrun.io.atomic import write_text
from pedrun.plots import style
from pedrun.plots.curves import curves_of
from pedrun.plots.maps import run_figures
from pedrun.plots.series import fundamental_diagrams, time_figures
from pedrun.plots.stalls import stall_figures
from pedrun.plots.style import ReportFigure
from pedrun.reports.page import figure_markup, report_page
from pedrun.results.exports import check_targets
from pedrun.results.labels import label, metrics_for, presentation_of
from pedrun.results.selection import Results, SummaryRow, read_results, spread

_PAGE = "report.html"
_MOST_RUNS = 6


def report(
    folder: str | os.PathLike[str],
    *,
    run: str | Sequence[str] = (),
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
) -> Path:
    """Write one page on a results folder, with PNG and PDF figures beside it; return its path.

    Args:
        folder: The results of a complete sweep or run, made by any version.
        run: The runs whose trajectories and maps are drawn, each an id or "KEY=VALUE,...".
            Default: one from each end of the sweep, and one that jammed.
        out: The folder to write to. Default: `report` in the results folder.
        overwrite: Replace existing files in `out`. The default folder's always are.
    """
    results = read_results(Path(folder))
    wanted = [run] if isinstance(run, str) else list(run)
    if len(wanted) > _MOST_RUNS:
        raise InputError(f"--run is given {len(wanted)} times; a figure holds {_MOST_RUNS} at most")
    runs = [results.choose(choice) for choice in wanted] or _typical(results)
    home = results.folder.path / "report" if out is None else Path(out)
    if home.suffix.lower() == ".html" and not home.is_dir():
        raise InputError(f"--out is {str(home)!r}; expected a folder, for {_PAGE} and its figures")
    page, overwrite = home / _PAGE, overwrite or out is None
    check_targets([page], overwrite=overwrite)
    sections = {
        "Who is stuck": list(stall_figures(results, runs)),
        "Curves": list(_curve_figures(results)),
        "Second by second": [*time_figures(results), *fundamental_diagrams(results)],
        "Single runs": list(run_figures(results, runs)) if runs else [],
    }
    items = [item for section in sections.values() for item in section]
    files = [home / f"{item.name}.{kind}" for item in items for kind in ("png", "pdf")]
    check_targets(files, overwrite=overwrite)

    earlier = page.read_text(encoding="utf-8", errors="replace") if page.exists() else ""
    markup = {
        heading: "".join(_saved(item, home) for item in section)
        for heading, section in sections.items()
    }
    write_text(page, report_page(results, markup, runs))
    # Remove the earlier report's other figures, or readers would take them for current ones.
    for name in re.findall(r'<a class="figure" href="(\w+\.(?:png|pdf))"', earlier):
        if home / name not in files:
            (home / name).unlink(missing_ok=True)
    return page


def _saved(item: ReportFigure, home: Path) -> str:
    picture = style.save(item.figure, home / f"{item.name}.png", dpi=style.PRINT_DPI)
    item.figure.set_layout_engine(None)  # the PDF keeps the PNG's layout
    style.save(item.figure, home / f"{item.name}.pdf", dpi=style.PRINT_DPI)
    return figure_markup(item, picture.read_bytes())


def _typical(results: Results) -> list[SummaryRow]:
    recorded = results.recorded()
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
