"""An evacuation's own tables: the total time over replicates, and the use of each way out."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import pandas as pd

from pedrun.analysis.columns import FINISHED, STATUSES
from pedrun.analysis.replicates import PRECISION, RUNS_FOR_PERCENTILE, Estimate, total_time
from pedrun.analysis.run_ids import point_ids
from pedrun.results.manifest import Manifest
from pedrun.wording.labels import is_evacuation
from pedrun.wording.parameter_sets import with_parameter_sets
from pedrun.wording.text_tables import aligned, cell, key_cells

_MOST_LINES = 60
_PLACE = re.compile(r"((exit|door|stair)\.(.+))\.count", re.DOTALL)
_USE = {
    "count": ("People", 1),
    "flow": ("Flow (1/s)", 2),
    "first_use": ("First use (s)", 1),
    "last_use": ("Last use (s)", 1),
}


class TitledTable(NamedTuple):
    title: str
    rows: list[list[str]]  # the first is the head
    notes: list[str]


def evacuation_tables(
    summary: pd.DataFrame,
    keys: Sequence[str],
    manifest: Manifest,
    most: int,
    precision: float = PRECISION,
) -> list[TitledTable]:
    """Each has at most `most` rows. There are none for other kinds of scenario."""
    if not is_evacuation(manifest):
        return []
    summary = with_parameter_sets(summary, manifest)
    tables = [
        _total_times(summary, keys, manifest, most, precision),
        _use(summary, keys, manifest, most),
    ]
    return [table for table in tables if len(table.rows) > 1]


def evacuation_text(summary: pd.DataFrame, keys: Sequence[str], manifest: Manifest) -> str:
    tables = evacuation_tables(summary, keys, manifest, _MOST_LINES)
    return "".join("\n".join(["", t.title, aligned(t.rows), *t.notes, ""]) for t in tables)


def _points(
    summary: pd.DataFrame, keys: Sequence[str], manifest: Manifest
) -> Iterator[tuple[list[str], pd.DataFrame]]:
    for _, runs in summary.groupby(point_ids(summary), sort=False):
        yield key_cells(runs.iloc[0].to_dict(), keys, manifest), runs


def _number(value: float, digits: int = 1) -> str:
    return "-" if pd.isna(value) else "unfinished" if math.isinf(value) else f"{value:.{digits}f}"


def _with_interval(figure: Estimate) -> list[str]:
    low, high = (
        "unknown" if math.isnan(end) else _number(end) for end in (figure.low, figure.high)
    )
    return [_number(figure.value), "unknown" if math.isnan(figure.low) else f"{low} to {high}"]


def _total_times(
    summary: pd.DataFrame, keys: Sequence[str], manifest: Manifest, most: int, precision: float
) -> TitledTable:
    within = f"± {100 * precision:g} %"
    head = ["Mean (s)", "95 % interval", "95th percentile (s)", "95 % interval"]
    counted = [one for one in STATUSES if one != FINISHED and (summary["status"] == one).any()]
    rows, times = [[*keys, *head, "Runs", *map(str.title, counted), f"Runs for {within}"]], []
    points = list(islice(_points(summary, keys, manifest), most + 1))
    for values, runs in points[:most]:
        if len(runs) > 1:
            times.append(time := total_time(runs, precision))
            figures = _with_interval(time.mean) + _with_interval(time.percentile)
            counts = [len(runs), *((runs["status"] == status).sum() for status in counted)]
            rows.append([*values, *figures, *map(str, counts), cell(time.runs_needed)])
    notes = [
        "95 % of the runs end within the 95th percentile. It is not the time at which 95 % of "
        "people are out.",
        f"The last column estimates the replicates that give the mean's interval {within}.",
    ]
    if any(math.isnan(time.percentile.high) for time in times):
        notes.append(
            f"Too few runs: the percentile's interval has an upper end from {RUNS_FOR_PERCENTILE} "
            "replicates on. Below 20, the percentile is just the longest run, and likely too low."
        )
    if (summary["status"] != FINISHED).any():
        notes.append(
            "The mean leaves out unfinished runs. The percentile counts stalls and timeouts as "
            "longer than any other run."
        )
    notes += [f"Only the first {most} points are shown."] * (len(points) > most)
    return TitledTable("Total time over replicates, until the last person is out", rows, notes)


def _use(summary: pd.DataFrame, keys: Sequence[str], manifest: Manifest, most: int) -> TitledTable:
    places = [found for name in summary if (found := _PLACE.fullmatch(str(name)))]
    places = [place for place in places if place[0] not in keys]

    def lines() -> Iterator[list[str]]:
        for values, runs in _points(summary, keys, manifest) if places else ():
            done = runs[runs["status"] == FINISHED]
            for place in places:
                columns = [f"{place[1]}.{name}" for name in _USE]
                means = done.reindex(columns=columns).astype(float).mean()
                if means.notna().any():
                    digits = [digits for _, digits in _USE.values()]
                    digits[0] = int(len(runs) > 1)
                    yield [*values, cell(f"{place[2]} {place[3]}"), *map(_number, means, digits)]

    rows = list(islice(lines(), most + 1))
    notes = ["Flow is (people - 1) / (last - first), so it includes the time without a queue."]
    if summary["replicate"].max():
        notes.append("Means of the finished runs; flow and times of those in which it was used.")
    notes += [f"Only the first {most} rows are shown; the summary has all."] * (len(rows) > most)
    head = [*keys, "Place", *(title for title, _ in _USE.values())]
    return TitledTable("Use of exits, doors and stairs", [head, *rows[:most]], notes)
