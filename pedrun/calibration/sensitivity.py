"""Which settings matter: Morris's elementary effects and Sobol's indices, through SALib."""

import logging
import os
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pedrun.analysis.columns import FINISHED, SUMMARY
from pedrun.analysis.jams import jammed
from pedrun.api import prepare
from pedrun.config.section import parse, unknown
from pedrun.config.sensitivity import Sensitivity
from pedrun.design.runs import Design
from pedrun.design.scenario_file import ScenarioInput
from pedrun.errors import InputError, RunError, import_extra
from pedrun.io.atomic import write_frame
from pedrun.plots import style
from pedrun.results.labels import metrics_for
from pedrun.sweeps.execution import run_design

log = logging.getLogger(__name__)

# Our column, and SALib's name for it. The first ranks the keys.
_INDICES = {
    "morris": {"mu_star": "mu_star", "mu_star_ci": "mu_star_conf", "mu": "mu", "sigma": "sigma"},
    "sobol": {"total": "ST", "total_ci": "ST_conf", "first": "S1", "first_ci": "S1_conf"},
}
_TITLES = {"mu_star": "μ*: mean size of the effect", "total": "total", "first": "first order"}


def sensitivity(
    scenario: ScenarioInput,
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
    design, folder = prepare(scenario, out, overrides)
    block = (design.document.data.get("sweep") or {}).get("sensitivity")
    if block is None or len(design.document.data["sweep"]) > 1:
        message = "must hold a `sensitivity` block and nothing else"
        raise InputError(design.document.problem(("sweep",), message))
    summary = run_design(design, folder, jobs=jobs, progress=progress)
    metric = metric or metrics_for(folder.manifest(), summary)[0]
    numeric = [name for name in summary if SUMMARY.get(str(name), (float,))[0] is not str]
    if metric not in numeric:
        raise InputError(unknown(metric, map(str, numeric), "metric"))

    if jams := int(jammed(summary).sum()):
        log.warning("Note: %d of %d runs jammed.", jams, len(summary))
    values = summary[metric].astype(float).where(summary["status"] == FINISHED)
    if lacking := int(values.isna().sum()):
        if unfinished is None:
            raise RunError(
                f"{lacking} of {len(values)} runs have no {metric}, and leaving them out would "
                "bias the indices. Narrow the ranges, or say what they count as: --unfinished 0"
            )
        log.warning("Note: %d runs without %s count as %g.", lacking, metric, unfinished)
    means = values.fillna(unfinished or 0.0).to_numpy().reshape(-1, design.replicates).mean(axis=1)
    table = _indices(parse(Sensitivity, block), design, means)

    name = "sensitivity_" + "".join(c if c.isalnum() else "_" for c in metric)
    write_frame(folder.path / f"{name}.parquet", table)
    table.attrs = {
        "metric": metric,
        "figure": str(style.save(_figure(table, metric), folder.path / f"{name}.png")),
    }
    return table


def _indices(keys: Sensitivity, design: Design, means: Any) -> pd.DataFrame:
    points = keys.design(design.points[0].settings.seed)
    mean_at = dict(zip(dict.fromkeys(points), means, strict=True))
    outputs = np.array([mean_at[point] for point in points])
    if np.ptp(outputs) == 0:
        raise RunError("the metric is the same in every run, so nothing can be ranked")
    analysis = import_extra(f"SALib.analyze.{keys.method}", "sensitivity")
    with warnings.catch_warnings(action="ignore"):
        if keys.method == "morris":
            found = analysis.analyze(keys.problem(), np.array(points), outputs, seed=1)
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
