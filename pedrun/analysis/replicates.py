"""What replicates say of an evacuation's total time: its mean and its 95th percentile."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pedrun.analysis.columns import FINISHED, STALLED, TIMEOUT
from pedrun.analysis.statistics import t_quantile

PERCENT = 95
PRECISION = 0.02
_TAIL = 0.025
# With fewer runs, all of them lie below the percentile too often for the longest to bound it.
RUNS_FOR_PERCENTILE = math.ceil(math.log(_TAIL) / math.log(PERCENT / 100))


@dataclass(frozen=True)
class Estimate:
    """A figure and its 95 % interval. NaN stands for what the runs cannot tell."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan


@dataclass(frozen=True)
class TotalTime:
    mean: Estimate
    """Of the finished runs."""
    percentile: Estimate
    """Infinite where it falls on a run that stalled or timed out."""
    runs_needed: int | None


def total_time(runs: pd.DataFrame, precision: float = PRECISION) -> TotalTime:
    """From the summary rows of one point. Runs that diverged or failed are left out."""
    times = runs.loc[runs["status"] == FINISHED, "evacuation_time"].dropna().to_numpy(float)
    endless = np.full(runs["status"].isin([STALLED, TIMEOUT]).sum(), math.inf)
    return TotalTime(
        mean_of(times), percentile_of(np.append(times, endless)), runs_needed(times, precision)
    )


def mean_of(values: ArrayLike) -> Estimate:
    """With Student's interval."""
    sample = np.asarray(values, float)
    if len(sample) < 2:
        return Estimate(*sample)
    mean, half_width = float(sample.mean()), _half_width(float(sample.std(ddof=1)), len(sample))
    return Estimate(mean, mean - half_width, mean + half_width)


def percentile_of(values: ArrayLike) -> Estimate:
    """The least value that 95 % of the sample do not exceed.

    The interval's ends are order statistics, so it holds for any distribution: the number of
    values below the true percentile is binomial. Each end errs with a chance of at most 2.5 %.
    """
    from scipy.special import bdtr  # slow to import

    ordered = np.sort(np.asarray(values, float))
    if not (count := len(ordered)):
        return Estimate()
    # ordered[k] lies above the percentile if at most k values lie below it.
    above = bdtr(np.arange(count), count, PERCENT / 100)
    lows, highs = ordered[above <= _TAIL], ordered[above >= 1 - _TAIL]
    return Estimate(
        float(ordered[-(-count * PERCENT // 100) - 1]),
        float(lows[-1]) if len(lows) else math.nan,
        float(highs[0]) if len(highs) else math.nan,
    )


def runs_needed(values: ArrayLike, precision: float) -> int | None:
    """The fewest runs with this spread whose interval lies within `precision` of their mean."""
    sample = np.asarray(values, float)
    if len(sample) < 2 or sample.mean() <= 0:
        return None
    spread, wanted = float(sample.std(ddof=1)), precision * float(sample.mean())
    count = max(int((1.959 * spread / wanted) ** 2), 2)  # Student's factor is never smaller
    step = count // 10_000 + 1
    while _half_width(spread, count) > wanted:
        count += step
    return count


def _half_width(spread: float, count: int) -> float:
    return t_quantile(1 - _TAIL, count - 1) * spread / math.sqrt(count)
