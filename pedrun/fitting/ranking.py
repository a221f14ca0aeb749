"""Which settings matter: Morris's elementary effects and Sobol's indices, through SALib."""

import logging
import os
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pedrun.drawing import style
from pedrun.drawing.headlines import metrics_for
from pedrun.errors import InputError, RunError, import_extra
from pedrun.jobs import prepare
from pedrun.measuring.columns import FINISHED, SUMMARY
from pedrun.planning.plan import Plan
from pedrun.running.sweeping import run_plan
from pedrun.settings.scenario_file import Source
from pedrun.settings.section import parse, unknown
from pedrun.settings.sensitivity import Sensitivity
from pedrun.storing.atomic import write_frame

log = logging.getLogger(__name__)

# Our column, and SALib's name for it. The first ranks the keys.
_INDICES = {
    "morris": {"mu_star": "mu_star", "mu_star_ci": "mu_star_conf", "mu": "mu", "sigma": "sigma"},
    "sobol": {"total": "ST", "total_ci": "ST_conf", "first": "S1", "first_ci": "S1_conf"},
}
_TITLES = {"mu_star": "μ*: mean size of the effect", "total": "total", "first": "first order"}


def sensitivity(
    scenario: Source,
    *,
    metric: str | None = None,
    unfinished: float | None = None,
    out: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Run what `out` lacks of a file's `sweep.sensitivity`, and rank its keys, a row each.

    `metric` is a summary column, by default the scenario's main one. Runs that do not finish
    count as `unfinished`; without it they raise RunError. Columns that end in `_ci` are half
    widths of 95 % bootstrap intervals.
    """
    plan, folder = prepare(scenario, out, overrides)
    block = (plan.document.data.get("sweep") or {}).get("sensitivity")
    if block is None or len(plan.document.data["sweep"]) > 1:
        message = "must hold a `sensitivity` block and nothing else"
        raise InputError(plan.document.problem(("sweep",), message))
    summary = run_plan(plan, folder, jobs=jobs, progress=progress)
    metric = metric or metrics_for(folder.manifest(), summary)[0]
    numeric = [name for name in summary if SUMMARY.get(str(name), (float,))[0] is not str]
    if metric not in numeric:
        raise InputError(unknown(metric, map(str, numeric), "metric"))

    values = summary[metric].astype(float).where(summary["status"] == FINISHED)
    if lacking := int(values.isna().sum()):
        if unfinished is None:
            raise RunError(
                f"{lacking} of {len(values)} runs have no {metric}, and leaving them out would "
                "bias the indices. Narrow the ranges, or say what they count as: --unfinished 0"
            )
        log.warning("Note: %d runs without %s count as %g.", lacking, metric, unfinished)
    means = values.fillna(unfinished or 0.0).to_numpy().reshape(-1, plan.replicates).mean(axis=1)
    table = _indices(parse(Sensitivity, block), plan, means)

    name = "sensitivity_" + "".join(c if c.isalnum() else "_" for c in metric)
    write_frame(folder.path / f"{name}.parquet", table)
    table.attrs = {
        "metric": metric,
        "figure": str(style.save(_figure(table, metric), folder.path / f"{name}.png")),
    }
    return table


def _indices(keys: Sensitivity, plan: Plan, means: Any) -> pd.DataFrame:
    design = keys.design(plan.points[0].settings.seed)
    mean_at = dict(zip(dict.fromkeys(design), means, strict=True))
    outputs = np.array([mean_at[point] for point in design])
    if np.ptp(outputs) == 0:
        raise RunError("the metric is the same in every run, so nothing can be ranked")
    analysis = import_extra(f"SALib.analyze.{keys.method}", "sensitivity")
    with warnings.catch_warnings(action="ignore"):
        if keys.method == "morris":
            found = analysis.analyze(keys.problem(), np.array(design), outputs, seed=1)
        else:
            found = analysis.analyze(keys.problem(), outputs, calc_second_order=False, seed=1)
    columns = {
        ours: np.asarray(found[theirs], float) for ours, theirs in _INDICES[keys.method].items()
    }
    table = pd.DataFrame({"key": list(keys.ranges), **columns})
    return table.sort_values(next(iter(columns)), ascending=False, ignore_index=True)


def _figure(table: pd.DataFrame, metric: str) -> Any:
    figure, ((panel,),) = style.new_figure(size=(6.4, 1.4 + 0.45 * len(table)))
    shown, rows = [name for name in _TITLES if name in table], -np.arange(len(table))
    for k, name in enumerate(shown):
        bars = {"height": 0.7 / len(shown), "color": style.COLOURS[k], "label": _TITLES[name]}
        place = rows - (k - (len(shown) - 1) / 2) * 0.7 / len(shown)
        panel.barh(place, table[name], xerr=table[f"{name}_ci"], capsize=2, **bars)
    panel.set_yticks(rows, map(style.plain, table["key"]))
    what = "Share of the variance of" if "total" in table else "Change over a key's range in"
    panel.set_xlabel(style.plain(f"{what} {metric}, with 95 % intervals"))
    panel.legend(frameon=False, fontsize=8)
    return figure
