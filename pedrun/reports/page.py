"""The text and tables of a report."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from hashlib import sha256
from pathlib import Path
from typing import Any

import pandas as pd

from pedrun.analysis.columns import FINISHED, SUMMARY
from pedrun.analysis.jams import jammed_or_unfinished
from pedrun.config.keys import flatten
from pedrun.errors import abridged
from pedrun.io.atomic import read_if_present
from pedrun.pages.markup import document, element, figure_element, table
from pedrun.plots.style import ReportFigure
from pedrun.selection.runs import Results, SummaryRow
from pedrun.wording.evacuation_tables import evacuation_tables
from pedrun.wording.labels import scenario_type
from pedrun.wording.notes import cautions, preset_notes
from pedrun.wording.parameter_sets import COLUMN, parameter_lines, sets_in
from pedrun.wording.text_tables import cell, key_cells, status_counts, sweep_rows

_MOST_POINTS = 500
_MOST_RUNS = 100
_MOST_SETS = 20
_LONGEST_VALUE = 2000


def report_page(
    results: Results, figures: Mapping[str, str], runs: Sequence[SummaryRow], precision: float
) -> str:
    """`figures` holds the markup under each heading, and `runs` are those drawn singly."""
    manifest = results.manifest
    parts = [*_outcome(results)]
    for own in evacuation_tables(results.summary, manifest.keys, manifest, _MOST_POINTS, precision):
        parts += [element("h2", own.title), table(own.rows, "numbers")]
        parts.append(element("p", " ".join(own.notes)))
    for heading, markup in figures.items():
        if markup:
            parts += [element("h2", heading), f'<div class="figures">{markup}</div>']
    if runs:
        drawn = [[results.title(run), run["run_id"]] for run in runs]
        parts.append(table([["Drawn above", "run_id"], *drawn], "words"))
    else:
        why = "no trajectory file was found" if manifest.every else "output.every is 0"
        parts.append(element("p", f"There are no trajectories or maps: {why}."))
    parts += [*_numbers(results), *_parameters(results), *_settings(results)]
    model = abridged(sets_in(results.summary, manifest), _MOST_SETS)
    about = f"Scenario type {scenario_type(manifest)}; {model}; pedrun {manifest.pedrun_version}"
    return document(manifest.name, about, parts)


def linked_figures(page: Path) -> Iterator[Path]:
    """The figure files that were written with a page, and have not been changed since."""
    text = page.read_text(encoding="utf-8", errors="replace")
    for name, digest in re.findall(r'href="(\w+\.(?:png|pdf))" data-sha256="(\w+)"', text):
        path = page.with_name(name)
        content = None if path.is_symlink() else read_if_present(path)
        if content is not None and sha256(content).hexdigest() == digest:
            yield path


def figure_markup(item: ReportFigure, png: bytes, files: Mapping[str, bytes]) -> str:
    """`files` holds the content of each file to link to, by name."""
    links = " ".join(
        f'<a class="figure" href="{name}" data-sha256="{sha256(content).hexdigest()}">'
        f"{name[-3:].upper()}</a>"
        for name, content in files.items()
    )
    picture = figure_element(item.name, item.caption, png, item.figure.get_figwidth(), links)
    return picture + (table(item.rows, "words") if item.rows else "")


def _outcome(results: Results) -> Iterator[str]:
    summary = results.summary
    unfinished = summary[summary["status"] != FINISHED]
    kind = "trouble" if jammed_or_unfinished(summary).any() else "sound"
    yield f'<div id="outcome" class="{kind}">'
    yield element("strong", status_counts(summary["status"]))
    if len(unfinished):
        yield 'Means leave out the <a href="#unfinished">runs that did not finish</a>.'
    yield from (element("p", line) for line in cautions(summary))
    yield "</div>"
    if notes := preset_notes(summary, results.manifest):
        yield f'<div id="presets">{"".join(element("p", note) for note in notes)}</div>'


def _numbers(results: Results) -> Iterator[str]:
    manifest, summary = results.manifest, results.summary
    yield element("h2", "Results")
    if len(summary) == 1:
        (run,) = summary.to_dict("records")
        rows = [
            [str(name), cell(value), SUMMARY.get(str(name), (str, ""))[1].replace("`", "")]
            for name, value in run.items()
            if name != COLUMN and not pd.isna(value)
        ]
        yield table([["Column", "Value", "Meaning"], *rows], "words")
    else:
        rows, points = sweep_rows(summary, manifest.keys, manifest, _MOST_POINTS)
        troubled = (points["jammed_or_unfinished"] > 0).head(_MOST_POINTS)
        yield element("p", "Means of the finished runs; ± is the half width of the 95 % interval.")
        yield table(rows, "numbers", troubled.tolist())
        yield from _rest(len(points) - _MOST_POINTS)
    yield from (element("p", line) for line in parameter_lines(summary[COLUMN], manifest))
    unfinished = summary[summary["status"] != FINISHED]
    if len(unfinished):
        ends = ["status", "agents_out", "agents", "simulated_time"]
        rows = [
            [run["run_id"], *key_cells(run, manifest.keys, manifest)]
            + [cell(run[name]) for name in ends]
            + ["" if pd.isna(run["reason"]) else run["reason"]]
            for run in unfinished.head(_MOST_RUNS).to_dict("records")
        ]
        yield '<h2 id="unfinished">Runs that did not finish</h2>'
        yield table([["run_id", *manifest.keys, *ends, "reason"], *rows], "words")
        yield from _rest(len(unfinished) - _MOST_RUNS)


def _rest(count: int) -> Iterator[str]:
    if count > 0:
        yield element("p", f"{count:,} more are in summary.parquet.")


def _parameters(results: Results) -> Iterator[str]:
    """A table for each model, with a column for each of its parameter sets."""
    sets = sets_in(results.summary, results.manifest)[:_MOST_SETS]
    yield element("h2", "Model parameters")
    yield element("p", "These are the values that the runs had. Shaded rows override the preset.")
    yield '<div id="parameters" class="figures">'
    for model in dict.fromkeys(one.model for one in sets):
        own = [one for one in sets if one.model == model]
        names = dict.fromkeys(key for one in own for key in one.values if key != "type")
        rows = [
            [key, *("swept" if key in s.swept else _text(s.values.get(key, "-")) for s in own)]
            for key in names
        ]
        marked = [any(key in (*dict(one.changed), *one.swept) for one in own) for key in names]
        yield table([["Parameter", *own], *rows], "words", marked)
    yield "</div>"


def _settings(results: Results) -> Iterator[str]:
    manifest = results.manifest
    swept = {
        key: "swept: " + ", ".join(results.summary[key].map(cell).unique()) for key in manifest.keys
    }
    above = ["model", *{"time.dt"} & results.summary[COLUMN].iloc[0].values.keys()]
    fixed = {
        key: value
        for key, value in flatten(manifest.settings).items()
        if not any(f"{key}.".startswith(f"{axis}.") for axis in (*swept, *above))
    }
    rest = {"replicates": manifest.replicates, "output.every": manifest.every}
    yield element("h2", "Settings")
    if swept:
        yield element("p", "Keys that are not swept are shown as resolved at the first point.")
    rows = [[key, _text(value)] for key, value in (swept | fixed | rest).items()]
    yield table([["Key", "Value"], *rows], "words")
    versions = {"pedrun": manifest.pedrun_version, "engine": manifest.engine} | manifest.libraries
    yield element("p", f"Run with {', '.join(map(' '.join, versions.items()))}.")


def _text(value: Any) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]} ..."
