"""Means and shares over replicates, with 95 % intervals."""

import math
from collections.abc import Sequence

import pandas as pd

from pedrun.analysis.columns import FINISHED, STATUSES
from pedrun.analysis.jams import jammed, jammed_or_unfinished
from pedrun.analysis.run_ids import point_ids

_Z = 1.959963984540054


def t_quantile(share: float, freedom: float) -> float:
    from scipy.special import stdtrit  # slow to import, and not needed for a single run

    return float(stdtrit(freedom, share))


def wilson_interval(hits: int, trials: int) -> tuple[float, float]:
    """Of a probability (Wilson 1927); it is also valid at 0 and 1."""
    if not trials:
        return math.nan, math.nan
    centre = hits + _Z * _Z / 2
    spread = _Z * math.sqrt(hits * (trials - hits) / trials + _Z * _Z / 4)
    return max(centre - spread, 0) / (trials + _Z * _Z), min(
        (centre + spread) / (trials + _Z * _Z), 1
    )


def by_point(summary: pd.DataFrame, keys: Sequence[str], metrics: Sequence[str]) -> pd.DataFrame:
    """One row a sweep point, in design order.

    Columns: the keys, `runs`, a count for each status, the counts `jams` and
    `jammed_or_unfinished`, `jam_probability` with `jam_low` and `jam_high`, and for each metric
    its mean over the finished runs with `<metric>_ci`, the half width of Student's interval.
    """
    point = point_ids(summary)
    table = summary.loc[~point.duplicated(), list(keys)].set_index(pd.Index(point.unique()))
    table["runs"] = point.value_counts()
    for status in STATUSES:
        table[status] = (summary["status"] == status).groupby(point).sum()
    jams = jammed(summary)
    table["jams"] = jams.groupby(point).sum()
    table["jammed_or_unfinished"] = jammed_or_unfinished(summary).groupby(point).sum()
    # Of any other run, it is unknown whether it would have jammed.
    decided = (jams | (summary["status"] == FINISHED)).groupby(point).sum().loc[table.index]
    table["jam_probability"] = table["jams"] / decided
    table[["jam_low", "jam_high"]] = list(map(wilson_interval, table["jams"], decided))
    for metric in metrics:
        groups = summary[metric].astype(float).where(summary["status"] == FINISHED).groupby(point)
        counts = groups.count()
        factors = {n: t_quantile(0.975, n - 1) if n > 1 else math.nan for n in counts.unique()}
        table[metric], table[f"{metric}_ci"] = groups.mean(), groups.sem() * counts.map(factors)
    return table.reset_index(drop=True)
