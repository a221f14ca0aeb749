"""The public `check`."""

import logging
import os
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from pedrun.baseline import reports
from pedrun.baseline.comparison import PASSING, compare
from pedrun.baseline.file import (
    Baseline,
    baseline_of,
    fixed_settings,
    read_baseline,
    write_baseline,
)
from pedrun.baseline.samples import samples_of
from pedrun.errors import InputError
from pedrun.io.atomic import write_text
from pedrun.results.folder import Folder
from pedrun.results.manifest import Manifest
from pedrun.wording.labels import metrics_for
from pedrun.wording.parameter_sets import parameter_lines, sets_in

log = logging.getLogger(__name__)

_TOLERANCE = 0.05
_MOST_NOTES = 12


def check(
    folder: str | os.PathLike[str],
    *,
    baseline: str | os.PathLike[str],
    update: bool = False,
    metric: str | None = None,
    tolerance: float | None = None,
    junit: str | os.PathLike[str] | None = None,
    markdown: str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    """Compare a metric's curve with a baseline file. The check holds if all rows have `passed`.

    There is a row for each point and a last one for the whole curve, with `metric`, `point`,
    `verdict`, `reason`, the means `baseline` and `current`, and the relative `change` with its
    interval, `low` to `high`. `explanation` says in sentences what decides the verdict.
    `update` first writes the baseline from the folder.

    `metric` and `tolerance`, the relative shift that must be ruled out, default to the
    baseline's; for a new one, to the scenario's main metric and 0.05.
    """
    path, results = Path(baseline), Folder(Path(folder))
    if tolerance is not None and not 0 < tolerance < 1:
        raise InputError(f"--tolerance {tolerance:g}: must lie between 0 and 1; 0.05 is 5 %")
    outputs = [Path(name) for name in (baseline, junit, markdown) if name is not None]
    if len({out.resolve() for out in outputs}) < len(outputs) or any(map(Path.is_dir, outputs)):
        raise InputError("--baseline, --junit and --markdown each take a file of their own")
    old = None if update and not path.exists() else read_baseline(path)
    manifest, summary = results.manifest(), results.table()
    metric = metric or (old.metric if old else metrics_for(manifest, summary)[0])
    tolerance = tolerance or (old.tolerance if old else _TOLERANCE)
    if old and not update and metric != old.metric:
        raise InputError(f"{path} holds {old.metric}, not {metric}; each metric has its own file")
    samples = samples_of(summary, manifest.keys, metric)
    if update or old is None:
        old = baseline_of(samples, manifest, metric, tolerance)
        write_baseline(path, old)

    judgements = compare(old.model_copy(update={"tolerance": tolerance}), samples)
    table = pd.DataFrame(
        {"metric": metric, **asdict(judgement), "passed": judgement.verdict in PASSING}
        for judgement in judgements
    )
    table.attrs["parameters"] = parameter_lines(sets_in(summary, manifest), manifest)
    notes = _differences(old, manifest)
    for note in notes:
        log.info("Note: %s", note)
    for target, render in ((junit, reports.as_junit), (markdown, reports.as_markdown)):
        if target is not None:
            write_text(Path(target), render(table, manifest.name, notes))
    return table


def _differences(baseline: Baseline, manifest: Manifest) -> list[str]:
    """The settings that differ. They help to explain a change, and never decide the verdict."""
    before = baseline.settings | {"pedrun": baseline.pedrun_version}
    now = fixed_settings(manifest) | {"pedrun": manifest.pedrun_version}
    notes = [
        f"{key} is {now.get(key, 'not set')}; in the baseline, {before.get(key, 'not set')}"
        for key in before | now
        if before.get(key) != now.get(key)
    ]
    return notes[:_MOST_NOTES] + ["more settings differ"] * (len(notes) > _MOST_NOTES)
