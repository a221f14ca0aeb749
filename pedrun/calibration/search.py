"""Parameters fitted by CMA-ES (Hansen and Ostermeier 2001), or through an emulator.

With CMA-ES, all parameter sets of one generation run with the same seed, so their ranks depend on
the parameters alone. Each generation has a new seed, so that the fit does not adapt to one crowd.
"""

import logging
import math
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from pedrun.calibration.emulator import EmulatorSearch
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
    search = (_Cma if problem.keys.method == "cma" else _Emulator)(problem)
    keys, folder = problem.keys, Path(out or Path("results", problem.keys.name))
    # The emulator's rounds narrow towards the end of its budget, so that cannot be raised later.
    free = {"budget", "method"} if keys.method == "cma" else set()
    recipe = keys.model_dump(mode="json", exclude={"name", "check_replicates", *free})
    recipe["read"] = [repr((t.values, t.scenario.data, t.scenario.files)) for t in problem.targets]
    if digest := PARSERS["model"](keys.model).model_dump().get("source_digest"):
        recipe["source_digest"] = digest
    claim_workspace(folder, "calibration", recipe)

    unit = _search(search, problem, folder / "evaluations.parquet", jobs, progress)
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


class _Cma:
    def __init__(self, problem: CalibrationProblem) -> None:
        with warnings.catch_warnings(action="ignore"):
            cma = import_extra("cma", "calibrate")
        self.count, random = len(problem.keys.parameters), np.random.default_rng(problem.keys.seed)
        options = {"bounds": [0, 1], "verbose": -9, "seed": np.nan}
        options["randn"] = lambda *n: random.normal(size=n)
        start = [0.5] * max(self.count, 2)  # cma needs 2 dimensions
        self.strategy = cma.CMAEvolutionStrategy(start, 0.25, options)
        self.size: int = self.strategy.popsize
        self.centres: list[Any] = []

    def ask(self) -> list[list[float]]:
        self.points = self.strategy.ask()
        return [point[: self.count].tolist() for point in self.points]

    def seed_numbers(self, generation: int) -> list[int]:
        return [generation] * self.size

    def tell(self, rows: pd.DataFrame) -> None:
        with warnings.catch_warnings(action="ignore"):
            self.strategy.tell(self.points, rows["loss"].tolist())
        self.centres.append(self.strategy.result.xfavorite[: self.count])

    def result(self) -> list[float]:
        """The centre is noisy, so it is averaged over the last generations."""
        return list(np.mean(self.centres[-max(len(self.centres) // 6, 1) :], axis=0).tolist())


class _Emulator:
    def __init__(self, problem: CalibrationProblem) -> None:
        keys = problem.keys
        self.search = EmulatorSearch(
            len(keys.parameters), keys.budget, np.random.default_rng(keys.seed)
        )
        self.size = self.search.size

    def ask(self) -> list[list[float]]:
        self.sets = self.search.ask()
        return list(self.sets.tolist())

    def seed_numbers(self, generation: int) -> list[int]:
        return list(range(generation * self.size, (generation + 1) * self.size))

    def tell(self, rows: pd.DataFrame) -> None:
        errors = rows.filter(regex=r"^error\.")
        if errors.columns.empty:
            raise InputError(f"none of the parameter sets can be run: {rows['reason'].iloc[0]}")
        errors = errors.fillna({"error.unscored": math.sqrt(_IMPOSSIBLE)})
        self.search.tell(self.sets, errors.to_numpy(float))

    def result(self) -> list[float]:
        return list(self.search.centre.tolist())


def _search(
    search: _Cma | _Emulator, problem: CalibrationProblem, path: Path, jobs: int, progress: bool
) -> list[float]:
    """The search is replayed from its start, with stored losses in place of runs."""
    size = search.size
    generations = max(problem.keys.budget // size, 1)
    rows = pd.read_parquet(path).to_dict("records") if path.exists() else []
    if rows:
        log.info("%d evaluations are already done", len(rows))
    with progress_bar(generations * size, progress, "set") as bar:
        for generation in range(generations):
            sets, first = search.ask(), generation * size
            if len(rows) < first + size:
                seeds = [_seed(problem, number) for number in search.seed_numbers(generation)]
                new = _evaluate(problem, sets, seeds, jobs)
                rows += [{"generation": generation} | row for row in new]
                write_frame(path, pd.DataFrame(rows))
            own = rows[first : first + size]
            if any(
                problem.values(s).items() - row.items() for s, row in zip(sets, own, strict=True)
            ):
                raise InputError(f"{path} came from another version of cma; choose another --out")
            search.tell(pd.DataFrame(own))
            median = np.median([row["loss"] for row in own])
            bar.set_postfix_str(f"median loss {median:.3g}", refresh=False)
            bar.update(size)
    return search.result()


def _evaluate(
    problem: CalibrationProblem, sets: list[list[float]], seeds: list[int], jobs: int
) -> list[dict[Any, Any]]:
    rows: list[dict[Any, Any]] = []
    batches: dict[int, list[Trial]] = {}
    for k, (unit, seed) in enumerate(zip(sets, seeds, strict=True)):
        rows.append({"seed": seed, **problem.values(unit), "reason": ""})
        try:
            model, replicates = problem.model(unit), problem.keys.replicates
            batches[k] = trials(problem.targets, model, replicates, seed, held_out=False)
        except InputError as error:
            rows[k] |= {"loss": _IMPOSSIBLE, "reason": str(error)}
    for k, results in zip(batches, run_trials(list(batches.values()), jobs), strict=True):
        rows[k] |= problem.losses(results) | {"jams": int(results["jammed"].sum())}
        rows[k] |= problem.errors(results) if problem.keys.method == "emulator" else {}
    return rows
