"""Notes on presets that are partly overridden, or used for a job at which they fail."""

import functools
import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from pedrun.config.keys import flatten
from pedrun.results.labels import presentation_of
from pedrun.results.manifest import Manifest
from pedrun.results.parameter_sets import COLUMN, ParameterSet, with_parameter_sets
from pedrun.scenarios.jobs import Job

FAILURES = Path(__file__).with_name("score_card_failures.json")  # scripts/score_models.py writes it
_MOST_SETS = 14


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
            notes.append(_overridden(one, [job for job, _ in failed]))
        elif failed:
            errors = "; ".join(f"for {job.name} ({figures})" for job, figures in failed)
            notes.append(
                f"the {one.preset} preset of {one.model} fails its score card {errors}. "
                "See docs/validation.md."
            )
    return [f"Note: {note}" for note in [*notes, *_different_origins(sets)]]


def _failed_jobs(
    one: ParameterSet, runs: pd.DataFrame, manifest: Manifest
) -> Iterator[tuple[Job, str]]:
    """The jobs of these runs at which the unchanged preset fails, each with its errors."""
    failed = failures().get(one.preset or "", {}).get(one.model, {})
    settings = flatten(manifest.settings)
    for job in presentation_of(manifest).jobs:
        values = runs[job.key].unique() if job.key in manifest.keys else [settings.get(job.key)]
        names = [name for name in job.experiments if name in failed]
        if names and (not job.key or any(map(job.applies, pd.Series(values).dropna()))):
            text = "{name}: error {error}, allowed {allowed}"
            yield job, "; ".join(text.format(name=name, **failed[name]) for name in names)


def _overridden(one: ParameterSet, failed: Sequence[Job]) -> str:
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
