"""A summary's values of one metric, point by point, and the error of their weighted sum."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pedrun.analysis.columns import DIVERGED, FAILED, FINISHED, TIMEOUT
from pedrun.analysis.jams import jammed
from pedrun.analysis.run_ids import point_ids
from pedrun.config.section import unknown
from pedrun.errors import InputError

MIN_VALUES = 3  # the fewest values from which the scatter is estimated


@dataclass(frozen=True)
class Sample:
    """The runs at one point."""

    at: dict[str, Any]
    runs: int
    jams: int
    broken: int  # diverged or failed
    values: "pd.Series[float]"  # of finished runs, by replicate
    timeouts: int = 0  # reached the time limit without a jam
    finished_jams: int = 0  # the jams whose status is `finished`: gridlocks in a steady scenario


def samples_of(summary: pd.DataFrame, keys: Sequence[str], metric: str) -> list[Sample]:
    """In design order."""
    others = ("run_id", "replicate", "status", "reason", *keys)
    metrics = [name for name in summary.columns if name not in others]
    if metric not in metrics:
        raise InputError(unknown(metric, metrics, "metric"))
    samples = []
    for _, runs in summary.groupby(point_ids(summary), sort=False):
        status, jams = runs["status"], jammed(runs)
        values = runs[status == FINISHED].set_index("replicate")[metric].astype(float)
        first = {key: runs[key].iloc[:1].tolist()[0] for key in keys}
        samples.append(
            Sample(
                at={key: None if pd.isna(value) else value for key, value in first.items()},
                runs=len(runs),
                jams=int(jams.sum()),
                broken=int(status.isin([DIVERGED, FAILED]).sum()),
                values=values[np.isfinite(values)],
                timeouts=int(((status == TIMEOUT) & ~jams).sum()),
                finished_jams=int(((status == FINISHED) & jams).sum()),
            )
        )
    return samples


def label(at: Mapping[str, Any]) -> str:
    """A point's name, the same for 1 and 1.0."""

    def text(value: Any) -> str:
        whole = isinstance(value, float) and value.is_integer()
        if isinstance(value, str):
            return value
        return json.dumps(int(value) if whole else value)

    return ", ".join(f"{key}={text(value)}" for key, value in at.items()) or "base settings"


def weights_for(means: Sequence[float]) -> list[float]:
    """Weights that turn changes of these means into the curve's relative change.

    Each point counts by its own relative change, but one below half the curve's level counts
    less: near zero, that would be all noise. If all are zero, the change is absolute.
    """
    sizes = np.abs(means)
    if not sizes.any():
        return [1 / len(means)] * len(means)
    weights = 1 / np.maximum(sizes, sizes.mean() / 2)
    return list((weights / (weights @ sizes)).tolist())


def curve_error(samples: Sequence[Sample], weights: Sequence[float]) -> tuple[float, int]:
    """The standard error of the weighted sum of the means, and the replicates behind it.

    A replicate has the same people at every point, so its deviations are summed before they are
    squared. Taking the points as independent would understate the error.
    """
    deviations = [
        weight * (sample.values - sample.values.mean()) / len(sample.values)
        for sample, weight in zip(samples, weights, strict=True)
    ]
    sums = pd.concat(deviations).groupby(level=0).sum().to_numpy()
    return math.sqrt(sums @ sums * len(sums) / (len(sums) - 1)), len(sums)
