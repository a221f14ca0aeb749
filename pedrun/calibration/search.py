"""Parameters fitted by CMA-ES (Hansen and Ostermeier 2001).

All parameter sets of one generation run with the same seed, so their ranks depend on the
parameters alone. Each generation has a new seed, so that the fit does not adapt to one crowd.
"""

import logging
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from pedrun.calibration.problem import CalibrationProblem, read_problem
from pedrun.calibration.scorecards import save_scores
from pedrun.calibration.scoring import Trial, by_target_point, run_trials, score_card, trials
from pedrun.calibration.workspace import claim_workspace
from pedrun.errors import InputError, import_extra
from pedrun.io.atomic import write_frame
from pedrun.machine.cores import cores_for
from pedrun.plugins.loading import Plugins, with_plugins
from pedrun.results.own_files import write_own
from pedrun.studies.scenario_file import ScenarioInput
from pedrun.studies.sections import PARSERS
from pedrun.sweeps.execution import progress_bar

log = logging.getLogger(__name__)

_IMPOSSIBLE = 1000.0  # the loss of a set that cannot be run, as when its bodies do not fit
_AT_BOUND = 0.03  # of the range
_FIRST_SEED = 2**40  # far above the seeds that users choose


@with_plugins
def calibrate(
    file: ScenarioInput,
    *,
    out: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    progress: bool = False,
    plugins: Plugins = None,
) -> pd.DataFrame:
    """Fit a calibration file's parameters, going on from the evaluations that `out` has.

    Returns the score card on fresh seeds, a row for each target's fitted and held-out points.
    `card.attrs` has the fitted `model` section, the names `at_bounds`, and the `folder`.
    """
    problem, jobs = read_problem(file, overrides), cores_for(jobs)
    with warnings.catch_warnings(action="ignore"):
        cma = import_extra("cma", "calibrate")
    keys, folder = problem.keys, Path(out or Path("results", problem.keys.name))
    recipe = keys.model_dump(mode="json", exclude={"name", "budget", "check_replicates"})
    recipe["read"] = [repr((t.values, t.scenario.data, t.scenario.files)) for t in problem.targets]
    if digest := PARSERS["model"](keys.model).model_dump().get("source_digest"):
        recipe["source_digest"] = digest
    claim_workspace(folder, "calibration", recipe)

    unit = _search(cma, problem, folder / "evaluations.parquet", jobs, progress)
    model = problem.model(unit)
    write_own(folder / "model.yaml", yaml.safe_dump({"model": model}, sort_keys=False).encode())
    at_bounds = [
        name for name, u in zip(keys.parameters, unit, strict=True) if min(u, 1 - u) < _AT_BOUND
    ]
    for name in at_bounds:
        log.warning(
            "Note: %s = %g sits at its bound; the best fit may lie beyond.", name, model[name]
        )

    fresh = trials(problem.targets, model, keys.check_replicates, _seed(problem, -1), held_out=True)
    points = by_target_point(run_trials([fresh], jobs, progress)[0])
    cards = [
        score_card(own, problem.targets).assign(held_out=bool(held))
        for held, own in points.groupby("held_out")
    ]
    card = pd.concat(cards, ignore_index=True)
    save_scores(folder, card, points, problem.targets)
    card.attrs = {"model": model, "at_bounds": at_bounds, "folder": str(folder)}
    return card


def _seed(problem: CalibrationProblem, generation: int) -> int:
    return _FIRST_SEED + (problem.keys.seed << 20) + generation + 1


def _search(
    cma: Any, problem: CalibrationProblem, path: Path, jobs: int, progress: bool
) -> list[float]:
    """The search is replayed from its start, with stored losses in place of runs."""
    count, random = len(problem.keys.parameters), np.random.default_rng(problem.keys.seed)
    options = {
        "bounds": [0, 1],
        "verbose": -9,
        "seed": np.nan,
        "randn": lambda *n: random.normal(size=n),
    }
    search = cma.CMAEvolutionStrategy(
        [0.5] * max(count, 2), 0.25, options
    )  # cma needs 2 dimensions
    size = search.popsize
    generations = max(problem.keys.budget // size, 1)
    rows = pd.read_parquet(path).to_dict("records") if path.exists() else []
    if rows:
        log.info("%d evaluations are already done", len(rows))
    centres = []
    with progress_bar(generations * size, progress, "set") as bar:
        for generation in range(generations):
            points = search.ask()
            sets, first = [point[:count].tolist() for point in points], generation * size
            if len(rows) < first + size:
                rows += _evaluate(problem, sets, generation, jobs)
                write_frame(path, pd.DataFrame(rows))
            own = rows[first : first + size]
            if any(
                problem.values(s).items() - row.items() for s, row in zip(sets, own, strict=True)
            ):
                raise InputError(f"{path} came from another version of cma; choose another --out")
            losses = [row["loss"] for row in own]
            with warnings.catch_warnings(action="ignore"):
                search.tell(points, losses)
            centres.append(search.result.xfavorite[:count])
            bar.set_postfix_str(f"median loss {np.median(losses):.3g}", refresh=False)
            bar.update(size)
    # The centre is noisy, so it is averaged over the last generations.
    return list(np.mean(centres[-max(generations // 6, 1) :], axis=0).tolist())


def _evaluate(
    problem: CalibrationProblem, sets: list[list[float]], generation: int, jobs: int
) -> list[dict[Any, Any]]:
    seed, rows = _seed(problem, generation), []
    batches: dict[int, list[Trial]] = {}
    for k, unit in enumerate(sets):
        rows.append({"generation": generation, "seed": seed, **problem.values(unit), "reason": ""})
        try:
            model, replicates = problem.model(unit), problem.keys.replicates
            batches[k] = trials(problem.targets, model, replicates, seed, held_out=False)
        except InputError as error:
            rows[k] |= {"loss": _IMPOSSIBLE, "reason": str(error)}
    for k, results in zip(batches, run_trials(list(batches.values()), jobs), strict=True):
        rows[k] |= problem.losses(results) | {"jams": int(results["jammed"].sum())}
    return rows
