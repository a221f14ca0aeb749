"""A model's runs on targets, and how far they are from the measurements."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pedrun.analysis.columns import DIVERGED, FINISHED
from pedrun.analysis.jams import jammed
from pedrun.calibration.measured_runs import MeasuredWorkload
from pedrun.calibration.targets import Target
from pedrun.config.section import unknown
from pedrun.errors import InputError
from pedrun.measurement.experiment_measures import Measure
from pedrun.studies.runs import Point, Run
from pedrun.sweeps.execution import summary_rows

_OVERLAP_LIMIT = 0.15  # a model with a higher mean overlap does not match, whatever its error


@dataclass(frozen=True)
class Trial:
    target: Target
    x: float
    run: Run
    direction: str | None


def trials(
    targets: Sequence[Target], model: dict[str, Any], replicates: int, seed: int, held_out: bool
) -> list[Trial]:
    """All runs that scoring a model takes. Raises InputError if it cannot be set up."""
    found = []
    points: dict[str, Point] = {}
    for target in targets:
        if xs := [x for x in target.settings if held_out or x not in target.held_out]:
            # Targets that share a set-up, and points that share a run, are set up only once.
            keys = {x: repr((target.scenario, target.at_door, target.settings[x])) for x in xs}
            if new := {key: x for x, key in keys.items() if key not in points}:
                design = target.design(model, list(new.values()), replicates, seed)
                points.update(zip(new, design.points, strict=True))
            found += [
                Trial(target, x, Run(points[keys[x]], k), target.direction(model))
                for x in xs
                for k in range(replicates)
            ]
    return found


def run_trials(
    batches: Sequence[Sequence[Trial]], jobs: int | None, progress: bool = False
) -> list[pd.DataFrame]:
    """For each batch, a row a trial. Targets that share a set-up share its runs."""
    # Runs of one set-up follow each other, so that they share its routes.
    in_turn = itertools.chain(*itertools.zip_longest(*batches))
    runs = {trial.run.id: trial.run for trial in in_turn if trial}
    measures: dict[str, set[Measure]] = {}
    for trial in itertools.chain(*batches):
        if measure := trial.target.measures.get(trial.x):
            measures.setdefault(trial.run.id, set()).add(measure)
    workload = MeasuredWorkload(list(runs.values()), measures=measures)
    rows = summary_rows(workload, jobs, progress).set_index("run_id")
    return [_compare(batch, rows.loc[[trial.run.id for trial in batch]]) for batch in batches]


def _compare(batch: Sequence[Trial], rows: pd.DataFrame) -> pd.DataFrame:
    records = []
    for trial, row, jam in zip(batch, rows.to_dict("records"), jammed(rows), strict=True):
        target = trial.target
        metric = target.columns.get(trial.x, target.metric)
        if metric not in row and not target.measures:
            raise InputError(f"{target.name}: {unknown(metric, map(str, row), 'metric')}")
        value = float(row.get(metric, np.nan))
        scored = row["status"] == FINISHED and not jam and not np.isnan(value)
        at = row["density"] if target.x == "density" and scored else trial.x
        expected = float(np.interp(at, *zip(*sorted(target.values.items()), strict=True)))  # type: ignore[call-overload]
        if not scored:
            value = np.nan
        error = value / expected - 1 if target.relative else value - expected
        point = {"target": target.name, "point": trial.x, "held_out": trial.x in target.held_out}
        figures = {"x": at, "measured": expected, "simulated": value, "error": error}
        records.append(row | point | figures | {"jammed": jam, "direction": trial.direction})
    return pd.DataFrame(records)


def by_target_point(rows: pd.DataFrame) -> pd.DataFrame:
    """Means over the scored replicates, and the counts of the others: `jams` and `unfinished`.

    A run is unfinished if it did not jam, but timed out, diverged, failed or lacks the metric.
    `diverged` counts those of them that diverged.
    """
    rows = rows.assign(
        unfinished=rows["error"].isna() & ~rows["jammed"], diverged=rows["status"] == DIVERGED
    )
    groups = rows.groupby(["target", "point", "held_out"], sort=False)
    table = groups[["x", "measured", "simulated", "error", "overlap", "oscillation"]].mean()
    table["sd"], table["runs"] = groups["simulated"].std(), groups.size()
    table["jams"] = groups["jammed"].sum()
    table["unfinished"] = groups["unfinished"].sum()
    table["direction"] = groups["direction"].first()
    table["diverged"] = groups["diverged"].sum()
    return table.reset_index()


def score_card(points: pd.DataFrame, targets: Sequence[Target]) -> pd.DataFrame:
    """A row a target.

    `error` is the mean size of relative errors, the root mean square of absolute ones, or the
    largest error where every point must match.
    """
    lines = []
    for target in targets:
        own = points[points["target"] == target.name]
        if own.empty:
            continue
        errors, jams, overlap = own["error"], int(own["jams"].sum()), own["overlap"].mean()
        error = errors.abs().mean() if target.relative else np.sqrt((errors**2).mean())
        if target.every_point:
            error = errors.abs().max()
        faults = {
            "jams": jams > 0,
            "unfinished": own["unfinished"].any(),
            "off": error > target.tolerance,
            "overlap": overlap > _OVERLAP_LIMIT,
        }
        lines.append(
            {
                "target": target.name,
                "metric": target.metric,
                "relative": target.relative,
                "error": error,
                "bias": errors.mean(),
                "tolerance": target.tolerance,
                "overlap": overlap,
                "oscillation": own["oscillation"].mean(),
                "jams": jams,
                "unfinished": int(own["unfinished"].sum()),
                "runs": int(own["runs"].sum()),
                "verdict": ", ".join(name for name, hit in faults.items() if hit) or "match",
                "direction": own["direction"].iloc[0],
                "diverged": int(own["diverged"].sum()),
            }
        )
    card = pd.DataFrame(lines)
    verdicts = {line["target"]: line["verdict"] for line in lines}
    if (
        verdicts.get("liddle_flow") == "match"
        and verdicts.get("liddle_density", "match") != "match"
    ):
        card.loc[card["target"] == "liddle_flow", "verdict"] = "at the wrong density"
    return card
