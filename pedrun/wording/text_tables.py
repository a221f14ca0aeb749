"""Results as plain text."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from pedrun.analysis.columns import DIVERGED, FAILED, STATUSES, TIMEOUT
from pedrun.analysis.statistics import by_point
from pedrun.results.manifest import Manifest
from pedrun.wording.key_names import in_words, place_closed_by
from pedrun.wording.labels import label, metrics_for, presentation_of, short
from pedrun.wording.parameter_sets import COLUMN, chooses_set, parameter_lines, with_parameter_sets

NOT_SET = "not set"
_MOST_ROWS = 60


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Cells in right-aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)


def cell(value: Any, digits: int = 6) -> str:
    if pd.isna(value):
        return "-"
    text = f"{value:.{digits}g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 40 else text[:37] + "..."


def point_name(run: Mapping[Any, Any], keys: Sequence[str], manifest: Manifest) -> str:
    """Such as `gcfm (paper), width 1.2`. The run must have its parameter set."""
    shorts, parts = [short(key) for key in keys], []
    for key, name in zip(keys, shorts, strict=True):
        if chooses_set(key, manifest):
            parts.append(str(run[COLUMN]))
        elif place_closed_by(key):
            parts += _closed_places(run, keys)
        elif isinstance(value := run[key], str) and value.isidentifier() and len(value) < 20:
            parts.append(value)
        elif not (pd.isna(value) and key.startswith("model.")):  # another model's parameter
            if shorts.count(name) > 1 or (key.count(".") > 2 and key.startswith("scenario.")):
                name = in_words(key, manifest.settings)
            parts.append(f"{name} {NOT_SET if pd.isna(value) else cell(value, 4)}")
    return ", ".join(dict.fromkeys(parts))


def _closed_places(run: Mapping[Any, Any], keys: Sequence[str]) -> list[str]:
    """Of several exits and doors, only those that close are named."""
    times = {place: run[key] for key in keys if (place := place_closed_by(key))}
    closed = [
        f"{place} closes at {cell(time, 4)} s" if time else f"{place} blocked"
        for place, time in times.items()
        if not pd.isna(time)
    ]
    return closed or ["none closes" if len(times) > 1 else f"{next(iter(times))} never closes"]


def key_cells(run: Mapping[Any, Any], keys: Sequence[str], manifest: Manifest) -> list[str]:
    """The swept values. The name of the parameter set stands for a key that chooses it."""
    naming = [key for key in keys if chooses_set(key, manifest)]
    named = "model.type" if "model.type" in naming else next(iter(naming), None)
    return [str(run[COLUMN]) if key == named else cell(run[key]) for key in keys]


def _mean(mean: float, half_width: float) -> str:
    if pd.isna(mean):
        return "-"
    digits = 1 if abs(mean) >= 20 else 2 if abs(mean) >= 0.3 else 3
    if pd.isna(half_width):
        return f"{mean:.{digits}f}"
    # An interval that rounds to zero would claim an exact mean.
    width = f"{half_width:.{digits}f}"
    return f"{mean:.{digits}f} ± {width if float(width) else f'<{0.1**digits:.{digits}f}'}"


def sweep_rows(
    summary: pd.DataFrame, keys: Sequence[str], manifest: Manifest, most: int
) -> tuple[list[list[str]], pd.DataFrame]:
    """A head and the cells of the first `most` points, and all the points."""
    metrics = metrics_for(manifest, summary)
    points = by_point(with_parameter_sets(summary, manifest), [*keys, COLUMN], metrics)
    trouble = [status for status in (TIMEOUT, DIVERGED, FAILED) if points[status].any()]
    with_probability = "jam_probability" in presentation_of(manifest).main_figure
    titles = [label(metric, manifest) for metric in metrics]
    rows = [
        [
            *keys,
            *titles,
            "Runs",
            "Jams",
            *["Jam probability"] * with_probability,
            *map(str.title, trouble),
        ]
    ]
    for point in points.head(most).to_dict("records"):
        row = key_cells(point, keys, manifest)
        row += [
            _mean(point[m], point[f"{m}_ci"] if k == 0 else float("nan"))
            for k, m in enumerate(metrics)
        ]
        row += [str(point["runs"]), str(point["jams"])]
        if with_probability:
            interval = "{jam_probability:.2f} ({jam_low:.2f}-{jam_high:.2f})".format_map(point)
            row.append("-" if pd.isna(point["jam_probability"]) else interval)
        rows.append(row + [str(point[status]) for status in trouble])
    return rows, points


def sweep_table(summary: pd.DataFrame, keys: Sequence[str], manifest: Manifest) -> str:
    """Means with 95 % intervals at each point, and a count of all that did not finish."""
    rows, points = sweep_rows(summary, keys, manifest, _MOST_ROWS)
    lines = [aligned(rows).replace("²", "2")]
    if len(points) > _MOST_ROWS:
        lines.append(f"... and {len(points) - _MOST_ROWS:,} more points in the summary")
    means = (
        " Means are of finished runs, ± their 95 % interval." if len(summary) > len(points) else ""
    )
    lines += ["", *parameter_lines(points[COLUMN], manifest)]
    return "\n".join([*lines, status_counts(summary["status"]) + means])


def status_counts(statuses: "pd.Series[str]") -> str:
    counts = statuses.value_counts()
    order = [status for status in (*STATUSES, "missing") if status in counts]
    total = f"{len(statuses):,} run{'s' * (len(statuses) != 1)}"
    return f"{total}: {', '.join(f'{counts[s]:,} {s}' for s in order) or 'nothing to do'}."
