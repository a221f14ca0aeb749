"""A curve against its baseline: a verdict for each point, and one for the whole."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from scipy.stats import fisher_exact

from pedrun.analysis.statistics import t_quantile
from pedrun.baseline.file import Baseline, Reference
from pedrun.baseline.samples import FEWEST, Sample, curve_error, label, weights_for
from pedrun.errors import InputError

SAME, NEW = PASSING = ("same", "new")
CHANGED, UNSURE, JAMS, MISSING, BROKEN = "changed", "unsure", "jams", "missing", "broken"
CURVE = "whole curve"

ALARM = 0.002  # the chance of a false alarm: for the curve, and for all points together
_MISS = 0.025  # the chance that a shift as large as the tolerance passes
_DOUBT = 0.05  # a rise in jams that is less likely than this does not pass
_NEGLIGIBLE = 0.1  # of the tolerance; without it, a metric with no scatter fails on a last digit


@dataclass(frozen=True)
class Finding:
    point: str
    verdict: str
    reason: str = ""
    baseline: float = math.nan
    current: float = math.nan
    change: float = math.nan  # a share of the baseline; absolute where that is zero
    low: float = math.nan
    high: float = math.nan


@dataclass(frozen=True)
class _Change:
    """A difference of two means, with Welch's error and degrees of freedom."""

    size: float
    error: float
    freedom: float

    @classmethod
    def of(cls, size: float, *sides: tuple[float, int]) -> "_Change":
        """Each side is a standard error and the count behind it."""
        total = math.hypot(*(error for error, _ in sides))
        if not total:
            return cls(size, 0.0, 1.0)
        return cls(size, total, 1 / sum((e / total) ** 4 / (n - 1) for e, n in sides))

    def margin(self, tail: float) -> float:
        return self.error * t_quantile(1 - tail, self.freedom)

    def finding(self, point: str, alarm: float, negligible: float) -> Finding:
        margin = self.margin(alarm / 2)
        moved = abs(self.size) > max(margin, negligible)
        low, high = self.size - margin, self.size + margin
        return Finding(point, CHANGED if moved else SAME, change=self.size, low=low, high=high)


def compare(baseline: Baseline, samples: Sequence[Sample]) -> list[Finding]:
    """The baseline's points in its order, then points that it lacks, then the whole curve."""
    keys = list(baseline.points[0].at)
    left = _by_values(samples, keys)
    pairs = [(old, left.pop(tuple(map(old.at.get, keys)), None)) for old in baseline.points]
    alarm = ALARM / len(pairs)
    findings = [_point(old, new, alarm, baseline.tolerance) for old, new in pairs]
    findings += [
        Finding(label(new.at), NEW, "not in the baseline, so not compared") for new in left.values()
    ]
    return [*findings, _curve(baseline, [pair for pair in pairs if pair[0].has_mean])]


def _by_values(samples: Sequence[Sample], keys: list[str]) -> dict[object, Sample]:
    if not samples[0].at.keys() >= set(keys):
        return dict(enumerate(samples))  # none of them is a point of the baseline
    found: dict[object, Sample] = {tuple(map(s.at.get, keys)): s for s in samples}
    if len(found) < len(samples):
        raise InputError(
            f"the results sweep {', '.join(samples[0].at)}, but the baseline "
            f"{', '.join(keys) or 'nothing'}. Give the other keys one value each, or --update"
        )
    return found


def _point(old: Reference, new: Sample | None, alarm: float, tolerance: float) -> Finding:
    name, before = label(old.at), old.mean if old.has_mean else math.nan
    if new is None:
        return Finding(name, MISSING, "the results have no such point", before)
    count = len(new.values)
    if old.has_mean and count >= FEWEST:
        scale = abs(old.mean) or 1.0
        change = _Change.of(
            (new.values.mean() - old.mean) / scale,
            (old.sd / math.sqrt(old.n) / scale, old.n),
            (new.values.std() / math.sqrt(count) / scale, count),
        )
        finding = change.finding(name, alarm, _NEGLIGIBLE * tolerance * bool(old.mean))
    elif old.has_mean or new.runs < FEWEST:
        finding = Finding(name, UNSURE, f"{count} values are too few; {FEWEST} is the least")
    elif count >= FEWEST and not old.jams and not old.n:
        finding = Finding(name, CHANGED, "the baseline has no value here")
    else:
        finding = Finding(name, SAME, "the baseline has no mean here; only jams are compared")
    finding = replace(finding, baseline=before, current=new.values.mean())
    if new.broken:
        reason = f"{new.broken} of {new.runs} runs failed or diverged"
        return replace(finding, verdict=BROKEN, reason=reason)
    verdict = _jam_verdict(old, new, alarm)
    if verdict == JAMS or (verdict == UNSURE and finding.verdict == SAME):
        reason = f"{new.jams} of {new.runs} runs jam; in the baseline, {old.jams} of {old.runs}"
        return replace(finding, verdict=verdict, reason=reason)
    return finding


def _jam_verdict(old: Reference, new: Sample, alarm: float) -> str:
    if not old.jams:
        return JAMS if new.jams else SAME
    counts = [[new.jams, new.runs - new.jams], [old.jams, old.runs - old.jams]]
    if fisher_exact(counts).pvalue < alarm:
        return JAMS
    return UNSURE if fisher_exact(counts, alternative="greater").pvalue < _DOUBT else SAME


def _curve(baseline: Baseline, pairs: list[tuple[Reference, Sample | None]]) -> Finding:
    samples = [new for _, new in pairs if new and len(new.values) >= FEWEST]
    if len(samples) < len(pairs):
        return Finding(CURVE, UNSURE, "some points lack values")
    means = [old.mean for old, _ in pairs]
    weights = weights_for(means)
    size = sum(w * (s.values.mean() - m) for w, s, m in zip(weights, samples, means, strict=True))
    change = _Change.of(
        size, (baseline.curve_error, baseline.replicates), curve_error(samples, weights)
    )
    tolerance = baseline.tolerance * any(means)
    finding = replace(
        change.finding(CURVE, ALARM, _NEGLIGIBLE * tolerance),
        baseline=sum(means) / len(means),
        current=sum(sample.values.mean() for sample in samples) / len(samples),
    )
    if finding.verdict == SAME and abs(size) + change.margin(_MISS) > tolerance:
        reason = f"too few replicates to rule out a shift of {100 * baseline.tolerance:g} %"
        return replace(finding, verdict=UNSURE, reason=reason)
    return finding
