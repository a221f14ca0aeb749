"""The kernel's sums and crossing times, as means, flows and time series."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pedrun_kernels.geometry import Floats
from pedrun_kernels.measure.accumulators import PRESENT, SPEED, SPEED_UNIT, UNDER_WAY
from pedrun_kernels.state import Accumulators

DIRECTIONS = {"both": slice(0, 2), "forward": slice(0, 1), "backward": slice(1, 2)}
_USED_STRIP = 0.25  # a strip with less than this of the mean count is a gap between lanes


def ratio(a: Any, b: Any) -> Any:
    """a / b, and NaN where b is 0."""
    if np.ndim(b) == 0:
        return a / b if b else a * math.nan
    return a / np.where(b == 0, np.nan, b)


class TimeBins:
    """One run's bins. See pedrun_kernels.measure.accumulators.time_bin for their edges."""

    def __init__(self, accumulators: Accumulators, dt: float, warmup: float) -> None:
        used = np.flatnonzero(accumulators.steps)
        self.steps = accumulators.steps[used]
        self.areas = accumulators.areas[:, used].sum(axis=0)
        self.strips = accumulators.strips[:, used].sum(axis=0)
        self.edges = np.concatenate([[0], np.cumsum(self.steps)]) * dt
        self.warm = self.edges[1:] - dt / 2 > warmup
        self.seconds = np.flatnonzero(np.diff(used - self.warm, prepend=-1))  # first bin of each
        self.times = self.edges[np.append(self.seconds[1:], len(used))][: len(self.seconds)]
        self.warm_seconds = self.warm[self.seconds]

    def by_second(self, values: NDArray[Any]) -> NDArray[Any]:
        return np.add.reduceat(values, self.seconds) if len(self.seconds) else values

    def means(self, area: int, direction: str = "both") -> tuple[float, float]:
        """Head count and speed after the warm-up."""
        sums = self.areas[self.warm, area, DIRECTIONS[direction]].sum(axis=(0, 1))
        speed = ratio(sums[SPEED] * SPEED_UNIT, sums[UNDER_WAY])
        return ratio(sums[PRESENT], self.steps[self.warm].sum()), speed

    def series(self, area: int, direction: str = "both") -> tuple[Floats, Floats]:
        """Head count and speed in each second."""
        sums = self.by_second(self.areas[:, area, DIRECTIONS[direction]].sum(axis=1))
        speed = ratio(sums[:, SPEED] * SPEED_UNIT, sums[:, UNDER_WAY])
        return sums[:, PRESENT] / self.by_second(self.steps), speed

    def count_between(self, area: int, start: float, stop: float) -> float:
        """Mean head count over any span, with the bins at its ends taken in part."""
        present = np.concatenate([[0], np.cumsum(self.areas[:, area, :, PRESENT].sum(axis=1))])
        steps = np.concatenate([[0], np.cumsum(self.steps)])
        share = np.diff(np.interp([start, stop], self.edges, present))[0]
        return float(ratio(share, np.diff(np.interp([start, stop], self.edges, steps))[0]))

    def lanes(self) -> tuple[Floats, Floats]:
        """Lane order and number of lanes in each second.

        The order is the mean over people of ((n+ - n-) / (n+ + n-))^2 in their strip of y.
        A lane is a run of strips in which the same direction has the majority.
        """
        strips = self.by_second(self.strips)
        excess, counts = (strips[..., 0] - strips[..., 1]).astype(float), strips.sum(axis=2)
        order = ratio((excess * excess / np.maximum(counts, 1)).sum(axis=1), counts.sum(axis=1))
        used = (counts > _USED_STRIP * counts.mean(axis=1, keepdims=True)) & (excess != 0)
        signs = [np.sign(row[mask]) for row, mask in zip(excess, used, strict=True)]
        return order, np.array(
            [1 + np.count_nonzero(np.diff(s)) if len(s) else np.nan for s in signs]
        )

    def after_warmup(self, series: Floats) -> float:
        values = series[self.warm_seconds & ~np.isnan(series)]
        return float(ratio(math.fsum(values), len(values)))


def flow_from_crossings(times: NDArray[np.float64]) -> float:
    """J = (N - 1) / (t_last - t_first) in 1/s (Chraibi et al. 2011, eq. 46); NaN if undefined."""
    span = float(times.max() - times.min()) if len(times) else 0.0
    return (len(times) - 1) / span if span > 0 else math.nan
