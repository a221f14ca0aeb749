"""The report on a results folder, and where its files go."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from pedrun.analysis.replicates import PRECISION
from pedrun.errors import InputError
from pedrun.io.atomic import check_targets, remove, write_bytes
from pedrun.pages.notebooks import ShownPath
from pedrun.plots import style
from pedrun.plots.style import ReportFigure
from pedrun.reports.contents import Contents
from pedrun.reports.page import figure_markup, linked_figures, report_page
from pedrun.results.own_files import is_own, write_own
from pedrun.selection.runs import read_results
from pedrun.wording.labels import is_evacuation

_PAGE = "report.html"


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
        raise InputError("--precision has no effect: it needs replicates of a plan")
    contents = Contents(results, run)
    runs = contents.runs
    home = results.folder.path / "report" if out is None else Path(out)
    if home.suffix.lower() == ".html" and not home.is_dir():
        raise InputError(f"--out is {str(home)!r}; expected a folder, for {_PAGE} and its figures")
    page = home / _PAGE
    # In the default folder, an existing file is no error: it is replaced if pedrun wrote it.
    only_own = out is None and not overwrite
    check_targets([page], overwrite=overwrite or only_own)
    sections = {heading: list(items) for heading, items in contents.sections().items()}
    items = [item for section in sections.values() for item in section]
    files = [home / f"{item.name}.{kind}" for item in items for kind in ("png", "pdf")]
    check_targets(files, overwrite=overwrite or only_own)
    markers = results.folder.path if out is None else None
    pages = [p for p in home.glob("report*.html") if is_own(p, markers)] if only_own else [page]
    earlier = [link for path in pages if path.exists() for link in linked_figures(path)]
    written: list[Path] = []

    def write(name: str, content: bytes) -> Path:
        path = home / name
        if not only_own:
            write_bytes(path, content)
        written.append(write_own(path, content, markers) if markers else path)
        return written[-1]

    markup = {
        heading: "".join(_saved(item, write) for item in section)
        for heading, section in sections.items()
    }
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
