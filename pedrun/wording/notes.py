"""Notes for the reader of results: on runs, and on presets that are overridden or unsuited."""

import functools
import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from pedrun.analysis.columns import DIVERGED, FAILED, FINISHED, STALLED, TIMEOUT
from pedrun.analysis.jams import jammed
from pedrun.config.keys import flatten
from pedrun.results.manifest import Manifest
from pedrun.scenarios.presentation import Situation
from pedrun.wording.labels import presentation_of
from pedrun.wording.parameter_sets import COLUMN, ParameterSet, with_parameter_sets

FAILURES = Path(__file__).with_name("score_card_failures.json")  # scripts/score_models.py writes it
_MOST_SETS = 14
_MOST_STALLS = 3
_DENSEST, _FASTEST = 6.0, 3.5  # 1/m2 and m/s; the limits of the experiments in docs/validation.md
_UNTESTED = "No model was tested on such crowds"


@functools.cache
def failures() -> dict[str, dict[str, dict[str, dict[str, str]]]]:
    """By preset, model and experiment: the `error` and what is `allowed`, as the card has them."""
    return dict(json.loads(FAILURES.read_text(encoding="utf-8")))


def preset_notes(summary: pd.DataFrame, manifest: Manifest) -> list[str]:
    """Of the summary, only `run_id` and the swept keys are read."""
    groups = list(with_parameter_sets(summary, manifest).groupby(COLUMN, sort=False))
    sets = [runs[COLUMN].iloc[0] for _, runs in groups]
    notes = []
    for one, (_, runs) in zip(sets[:_MOST_SETS], groups, strict=False):
        failed = list(_failed_jobs(one, runs, manifest))
        if one.changed:
            notes.append(_overridden(one, [situation for situation, _ in failed]))
        elif failed:
            errors = "; ".join(f"for {situation.name} ({figures})" for situation, figures in failed)
            notes.append(
                f"the {one.preset} preset of {one.model} fails its score card {errors}. "
                "See docs/validation.md."
            )
    return [f"Note: {note}" for note in [*notes, *_different_origins(sets)]]


def _failed_jobs(
    one: ParameterSet, runs: pd.DataFrame, manifest: Manifest
) -> Iterator[tuple[Situation, str]]:
    """The situations of these runs in which the unchanged preset fails, each with its errors."""
    failed = failures().get(one.preset or "", {}).get(one.model, {})
    settings = flatten(manifest.settings)
    for situation in presentation_of(manifest).situations:
        values = (
            runs[situation.key].unique()
            if situation.key in manifest.keys
            else [settings.get(situation.key)]
        )
        names = [name for name in situation.experiments if name in failed]
        if names and (not situation.key or any(map(situation.applies, pd.Series(values).dropna()))):
            text = "{name}: error {error}, allowed {allowed}"
            yield situation, "; ".join(text.format(name=name, **failed[name]) for name in names)


def _overridden(one: ParameterSet, failed: Sequence[Situation]) -> str:
    sentences = [
        f"the {one.preset} preset of {one.model} is partly overridden ({one.brief_changes}), so "
        "its score card does not apply."
    ]
    kept = [name for name in one.fitted if name not in (*dict(one.changed), *one.swept)]
    if one.fitted and not kept:
        sentences.append("None of its fitted values is left, so the preset has no effect.")
    elif kept:
        sentences.append(f"Its {', '.join(kept)} were fitted together with other values.")
    # The preset's failures say nothing of a set in which most values are the user's own.
    if failed and 2 * len(one.changed) <= len(one.values.keys() - {"type", "preset", "time.dt"}):
        sentences.append(f"The unchanged preset fails for {' and '.join(j.name for j in failed)}.")
    return " ".join([*sentences, "`pedrun validate` can score your values."])


def _different_origins(sets: Sequence[ParameterSet]) -> Iterator[str]:
    """A fitted model beside an unfitted one says little about the models."""
    origins: dict[str, dict[str, None]] = {}
    for one in (one for one in sets if one.preset):
        origin = "your own values" if one.changed else f"its {one.preset} preset"
        origins.setdefault(one.model, {})[origin] = None
    if len(set(map(frozenset, origins.values()))) > 1:
        listed = "; ".join(f"{model} has {' and '.join(own)}" for model, own in origins.items())
        yield (
            f"the models' parameters come from different sources: {listed}. A difference between "
            "their results may come from the parameters, and not from the models."
        )


def cautions(summary: pd.DataFrame) -> list[str]:
    """What a reader of the table should know before trusting it."""
    broken = summary[summary["status"].isin([DIVERGED, FAILED])]
    lines = [f"Run {r.run_id} {r.status}: {r.reason}" for r in broken.head(5).itertuples()]
    lines += _stalls(summary) + _immobile(summary)
    counted = {
        "reached time.limit before everyone was out": summary["status"] == TIMEOUT,
        "jammed in a gridlock; they count as finished, and the means include them": jammed(summary)
        & (summary["status"] == FINISHED),
        "had a backlog of people who found no room to enter": summary["backlog"] > 2,
        f"had crowds of over {_DENSEST:g} people per m2 (`peak_density`). {_UNTESTED}": (
            summary["peak_density"] > _DENSEST
        ),
        f"had speeds of over {_FASTEST:g} m/s (`max_speed`). {_UNTESTED}": (
            summary["max_speed"] > _FASTEST
        ),
        "had bodies that overlapped by more than half": summary["overlap_max"] > 0.5,
        "needed the wall constraint to keep people inside": summary["wall_contacts"] > 0,
    }
    return lines + [
        f"Note: {hits.sum():,} of {len(summary):,} runs {text}."
        for text, hits in counted.items()
        if hits.any()
    ]


def _stalls(summary: pd.DataFrame) -> list[str]:
    """Who is stuck in the first stalled runs."""
    stalled = summary[(summary["status"] == STALLED) & summary["reason"].notna()]
    lines = [f"Run {r.run_id} stalled: {r.reason}." for r in stalled[:_MOST_STALLS].itertuples()]
    if len(stalled) > _MOST_STALLS:
        lines.append(
            f"The summary's `reason` says who is stuck in all {len(stalled):,} stalled runs."
        )
    return lines


def _immobile(summary: pd.DataFrame) -> list[str]:
    counts = summary["agents_immobile"].astype(float)
    counts = counts[counts > 0]
    if counts.empty:
        return []
    least, most = int(counts.min()), int(counts.max())
    people = f"{most:,}" if least == most else f"{least:,} to {most:,}"
    who = "1 person never walks" if most == 1 else f"{people} people never walk"
    return [
        f"Note: in {len(counts):,} of {len(summary):,} runs, {who} (desired speed 0). "
        "Evacuation times count only those who can walk."
    ]
