"""A model scored against the shipped experiments."""

import dataclasses
import hashlib
import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from pedrun.calibration.experiments import EXPERIMENTS
from pedrun.calibration.recordings import recording_targets
from pedrun.calibration.scorecards import save_scores
from pedrun.calibration.scoring import by_target_point, run_trials, score_card, trials
from pedrun.calibration.targets import Target
from pedrun.calibration.workspace import claim_workspace
from pedrun.config.section import unknown
from pedrun.errors import InputError
from pedrun.plugins.loading import Plugins, with_plugins
from pedrun.results.engine_digest import scoring_digest
from pedrun.studies import scenario_file
from pedrun.studies.scenario_file import resolve_model

log = logging.getLogger(__name__)

_USUAL = [name for name in EXPERIMENTS if name != "single_file_india"]


@with_plugins
def validate(
    model: str | os.PathLike[str] | Mapping[str, Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    experiments: Sequence[str] | None = None,
    recordings: scenario_file.ScenarioInput | Sequence[scenario_file.ScenarioInput] = (),
    replicates: int = 3,
    seed: int = 1,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    progress: bool = False,
    plugins: Plugins = None,
) -> pd.DataFrame:
    """Run the experiments in their own set-ups, and return the score card, a row for each.

    `model` is a model's name, a mapping like a scenario file's `model` section, or a file with
    such a section. `recordings` are scenarios of type `recording`; with them, only the
    `experiments` that are named are run.

    The card's tables and figure go to `out`, by default a folder in results/ that
    is named for the parameters; `card.attrs["folder"]` names it.
    """
    resolved = resolve_model(model, overrides or {})
    if isinstance(recordings, str | os.PathLike | Mapping):
        recordings = [recordings]
    names = list(dict.fromkeys(experiments or (() if recordings else _USUAL)))
    for name in names:
        if name not in EXPERIMENTS:
            raise InputError(unknown(name, EXPERIMENTS, "experiment"))
    targets, block = [EXPERIMENTS[name] for name in names], resolved.model_dump()
    targets = [_possible(target, block, seed) for target in targets]
    recorded = [target for source in recordings for target in _recorded(source, block)]
    if len({target.name for target in recorded}) < len(recorded):
        raise InputError("two recordings have the same name; give each file its own `name`")
    batch = trials(targets + recorded, block, replicates, seed, held_out=True)
    recipe = {"model": block, "experiments": names, "replicates": replicates, "seed": seed}
    if recorded:
        runs = {trial.target.name: trial.run.point.settings.digest for trial in batch}
        recipe["recordings"] = [[t.name, runs[t.name], *t.values.values()] for t in recorded]
    tag = hashlib.sha256(repr((recipe, scoring_digest())).encode()).hexdigest()[:6]
    folder = Path(out or Path("results", f"validate-{resolved.type}-{tag}"))
    claim_workspace(folder, "validation", recipe)

    (rows,) = run_trials([batch], jobs, progress)
    points = by_target_point(rows)
    card = score_card(points, targets + recorded)
    for target in targets:
        if len(target.settings) < len(EXPERIMENTS[target.name].settings):
            own = card["target"] == target.name
            card.loc[own, "verdict"] = (card["verdict"] + ", no room").str.removeprefix("match, ")
    save_scores(folder, card, points, targets + recorded)
    card.attrs["folder"] = str(folder)
    return card


def _recorded(source: scenario_file.ScenarioInput, model: dict[str, Any]) -> list[Target]:
    document = scenario_file.load(source)
    document.raise_errors()
    named = not isinstance(source, Mapping) or "name" in source
    return recording_targets(document, model, str(document.data["name"]) if named else None, None)


def _possible(target: Target, model: dict[str, Any], seed: int) -> Target:
    """The target without the points at which the model's bodies do not fit."""
    settings, refusals = {}, []
    for x, keys in target.settings.items():
        try:
            target.design(model, [x], 1, seed)
            settings[x] = keys
        except InputError as error:
            refusals.append(str(error))
    if not settings:
        raise InputError(refusals[0])
    for refusal in refusals:
        log.warning("Note: not scored, and so no match: %s", refusal)
    return dataclasses.replace(target, settings=settings)
