"""A curve against its baseline: a verdict for each point, and one for the whole."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from scipy.stats import fisher_exact

from pedrun.analysis.statistics import t_quantile
from pedrun.baseline.file import Baseline, Reference
from pedrun.baseline.samples import MIN_VALUES, Sample, curve_error, label, weights_for
from pedrun.errors import InputError

SAME, NEW = PASSING = ("same", "new")
CHANGED, UNSURE, MISSING, BROKEN = "changed", "unsure", "missing", "broken"
JAMS, TIMEOUTS = "jams", "timeouts"
CURVE = "whole curve"

FALSE_ALARM_RATE = 0.002  # the chance of a false alarm: for the curve, and for all points together
_MISS_RATE = 0.025  # the chance that a shift as large as the tolerance passes
_UNSURE_P_VALUE = 0.05  # a rise in jams or timeouts with a p-value below this does not pass
_NEGLIGIBLE = 0.1  # of the tolerance; without it, a metric with no scatter fails on a last digit


@dataclass(frozen=True)
class Judgement:
    point: str
    verdict: str
    reason: str = ""
    baseline: float = math.nan
    current: float = math.nan
    change: float = math.nan  # a share of the baseline; absolute where that is zero
    low: float = math.nan
    high: float = math.nan
    explanation: str = ""  # what decides the verdict, in sentences


def change_text(value: float, relative: bool) -> str:
    return f"{100 * value:+z.1f} %" if relative else f"{value:+.3g}"


def _sentences(*parts: str) -> str:
    return " ".join(f"{part[0].upper()}{part[1:].rstrip('.')}." for part in parts if part)


def _decided(point: str, verdict: str, reason: str, baseline: float = math.nan) -> Judgement:
    """A verdict that rests on no interval."""
    return Judgement(point, verdict, reason, baseline, explanation=_sentences(reason))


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

    def interval(self, tail: float, relative: bool) -> str:
        """Such as `its 95 % interval, -1.0 % to +2.0 %,`."""
        low, high = (change_text(self.size + s * self.margin(tail), relative) for s in (-1, 1))
        level = round(100 - 200 * tail, 1 - math.floor(math.log10(200 * tail)))
        return f"its {level:.10g} % interval, {low} to {high},"

    def judgement(self, point: str, alarm: float, tolerance: float) -> Judgement:
        """Whether the mean has moved. The tolerance is 0 where the change is absolute."""
        margin, relative = self.margin(alarm / 2), bool(tolerance)
        moved = abs(self.size) > max(margin, _NEGLIGIBLE * tolerance)
        change, interval = change_text(self.size, relative), self.interval(alarm / 2, relative)
        if moved:
            why = f"the change of {change} is more than chance: {interval} leaves out zero"
            if abs(self.size) < tolerance:
                why += f". Such a change fails even within the tolerance of {100 * tolerance:g} %"
        elif abs(self.size) > margin:
            why = f"the change of {change} is too small to count: at most a tenth of the tolerance"
        else:
            why = f"the change of {change} may be chance: {interval} includes zero"
        low, high = self.size - margin, self.size + margin
        verdict = CHANGED if moved else SAME
        return Judgement(
            point, verdict, change=self.size, low=low, high=high, explanation=_sentences(why)
        )


def compare(baseline: Baseline, samples: Sequence[Sample]) -> list[Judgement]:
    """The baseline's points in its order, then points that it lacks, then the whole curve."""
    keys = list(baseline.points[0].at)
    left = _by_values(samples, keys)
    pairs = [(old, left.pop(tuple(map(old.at.get, keys)), None)) for old in baseline.points]
    alarm = FALSE_ALARM_RATE / len(pairs)
    judgements = [_point(old, new, alarm, baseline) for old, new in pairs]
    judgements += [
        _decided(label(new.at), NEW, "not in the baseline, so not compared")
        for new in left.values()
    ]
    return [*judgements, _curve(baseline, [pair for pair in pairs if pair[0].has_mean])]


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


def _point(old: Reference, new: Sample | None, alarm: float, baseline: Baseline) -> Judgement:
    name, before = label(old.at), old.mean if old.has_mean else math.nan
    if new is None:
        return _decided(name, MISSING, "the results have no such point", before)
    count = len(new.values)
    if old.has_mean and count >= MIN_VALUES:
        scale = abs(old.mean) or 1.0
        change = _Change.of(
            (new.values.mean() - old.mean) / scale,
            (old.sd / math.sqrt(old.n) / scale, old.n),
            (new.values.std() / math.sqrt(count) / scale, count),
        )
        judgement = change.judgement(name, alarm, baseline.tolerance * bool(old.mean))
        if judgement.verdict == SAME and max(-judgement.low, judgement.high) > baseline.tolerance:
            wide = "the tolerance is asked of the whole curve, not of one point"
            judgement = replace(judgement, explanation=_sentences(judgement.explanation, wide))
    elif old.has_mean or new.runs < MIN_VALUES:
        judgement = _decided(name, UNSURE, f"{count} values are too few; {MIN_VALUES} is the least")
    elif count >= MIN_VALUES and not (old.jams or old.timeouts or old.n):
        judgement = _decided(name, CHANGED, "the baseline has no value here")
    else:
        judgement = _decided(
            name, SAME, "the baseline has no mean here; only counts of runs are compared"
        )
    judgement = replace(judgement, baseline=before, current=new.values.mean())
    if new.broken:
        reason = f"{new.broken} of {new.runs} runs failed or diverged"
        return replace(judgement, verdict=BROKEN, reason=reason, explanation=_sentences(reason))
    tests = [(judgement.verdict, judgement.reason, judgement.explanation)]
    for verdict, what, now, earlier in _counts(old, new):
        if now or earlier:
            found, why = _count_verdict(verdict, (now, new.runs), (earlier, old.runs), alarm)
            reason = f"{now} of {new.runs} runs {what}; in the baseline, {earlier} of {old.runs}"
            tests.append((found, reason, _sentences(reason, why)))
    if new.finished_jams and not old.has_jam_count:
        reason = (
            f"{new.finished_jams} runs jam in a gridlock, which a baseline of format 1 does not "
            "count; --update it"
        )
        tests.append((SAME, reason, _sentences(reason)))
    ranked = sorted(tests, key=lambda test: (JAMS, TIMEOUTS, CHANGED, UNSURE, SAME).index(test[0]))
    return replace(
        judgement,
        verdict=ranked[0][0],
        reason=". ".join(reason for _, reason, _ in tests if reason),
        explanation=" ".join(why for _, _, why in ranked),
    )


def _counts(old: Reference, new: Sample) -> list[tuple[str, str, int, int]]:
    """The counts of runs to compare: a verdict, its words, the count now and in the baseline."""
    if old.has_jam_count:
        return [
            (JAMS, "jam", new.jams, old.jams),
            (TIMEOUTS, "time out", new.timeouts, old.timeouts),
        ]
    # The baseline holds one count, so the new runs are counted in the same way.
    stalls = new.jams - new.finished_jams
    verdict = TIMEOUTS if new.timeouts and not stalls else JAMS
    return [(verdict, "stall or time out", stalls + new.timeouts, old.jams)]


def _count_verdict(
    verdict: str, now: tuple[int, int], before: tuple[int, int], alarm: float
) -> tuple[str, str]:
    """`verdict` if a share of runs has changed, and why. Each side is a count and its runs."""
    if not before[0]:
        return verdict, "one such run fails where the baseline has none"
    counts = [[hits, runs - hits] for hits, runs in (now, before)]
    if (p := fisher_exact(counts).pvalue) < alarm:
        return verdict, f"the share has changed: Fisher's test gives p = {p:.2g}, below {alarm:.2g}"
    p = fisher_exact(counts, alternative="greater").pvalue
    test = f"Fisher's test for a rise gives p = {p:.2g}"
    if p < _UNSURE_P_VALUE:
        return UNSURE, f"the share may have risen: {test}, below {_UNSURE_P_VALUE:g}"
    return SAME, f"that may be chance: {test}, not below {_UNSURE_P_VALUE:g}"


def _curve(baseline: Baseline, pairs: list[tuple[Reference, Sample | None]]) -> Judgement:
    samples = [new for _, new in pairs if new and len(new.values) >= MIN_VALUES]
    if len(samples) < len(pairs):
        return _decided(CURVE, UNSURE, "some points lack values")
    means = [old.mean for old, _ in pairs]
    weights = weights_for(means)
    size = sum(w * (s.values.mean() - m) for w, s, m in zip(weights, samples, means, strict=True))
    change = _Change.of(
        size, (baseline.curve_error, baseline.replicates), curve_error(samples, weights)
    )
    tolerance = baseline.tolerance * any(means)
    judgement = replace(
        change.judgement(CURVE, FALSE_ALARM_RATE, tolerance),
        baseline=sum(means) / len(means),
        current=sum(sample.values.mean() for sample in samples) / len(samples),
    )
    if judgement.verdict != SAME:
        return judgement
    interval = change.interval(_MISS_RATE, bool(tolerance))
    limit = f"the tolerance of ±{100 * baseline.tolerance:g} %"
    if abs(size) + change.margin(_MISS_RATE) <= tolerance:
        why = f"a large shift is ruled out: {interval} lies within {limit}"
        return replace(judgement, explanation=_sentences(judgement.explanation, why))
    reason = f"too few replicates to rule out a shift of {100 * baseline.tolerance:g} %"
    why = f"{interval} reaches beyond {limit}" if tolerance else "the baseline is 0 everywhere"
    explanation = _sentences(judgement.explanation, f"but there are {reason}: {why}")
    return replace(judgement, verdict=UNSURE, reason=reason, explanation=explanation)
