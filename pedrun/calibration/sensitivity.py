"""Which settings matter: Morris's elementary effects and Sobol's indices, through SALib."""

import json
import logging
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pedrun.analysis.columns import FINISHED, SUMMARY
from pedrun.analysis.jams import jammed
from pedrun.api import is_results_folder, prepare
from pedrun.config.section import parse, unknown
from pedrun.config.sensitivity import Sensitivity
from pedrun.errors import InputError, RunError, import_extra
from pedrun.io.yaml_file import Document
from pedrun.old_formats import upgrade
from pedrun.plots import style
from pedrun.plugins.loading import Plugins, with_plugins
from pedrun.results.folder import Folder
from pedrun.results.manifest import FILE, Manifest
from pedrun.results.own_files import write_own, write_own_table
from pedrun.studies.scenario_file import ScenarioInput
from pedrun.sweeps.execution import run_design
from pedrun.sweeps.status import merge_folder
from pedrun.wording.labels import metrics_for
from pedrun.wording.parameter_sets import parameter_lines, sets_in

log = logging.getLogger(__name__)

Points = list[tuple[float, ...]]

# Our column, and SALib's name for it. The first ranks the keys.
_INDICES = {
    "morris": {"mu_star": "mu_star", "mu_star_ci": "mu_star_conf", "mu": "mu", "sigma": "sigma"},
    "sobol": {"total": "ST", "total_ci": "ST_conf", "first": "S1", "first_ci": "S1_conf"},
}
_TITLES = {"mu_star": "μ*: mean size of the effect", "total": "total", "first": "first order"}


@with_plugins
def sensitivity(
    scenario: ScenarioInput,
    *,
    metric: str | None = None,
    unfinished: float | None = None,
    out: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    progress: bool = False,
    plugins: Plugins = None,
) -> pd.DataFrame:
    """Run what `out` lacks of a file's `sweep.sensitivity`, and rank its keys, a row each.

    `metric` is a summary column, by default the scenario's main one. Runs that do not finish
    count as `unfinished`; without it they raise RunError. Columns that end in `_ci` are half
    widths of 95 % bootstrap intervals. A folder of an older version is analysed as it is.
    """
    folder, study, summary = _results(scenario, out, overrides, jobs, progress)
    manifest = folder.manifest()
    metric = metric or metrics_for(manifest, summary)[0]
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
    replicates = int(summary["replicate"].max()) + 1
    means = values.fillna(unfinished or 0.0).to_numpy().reshape(-1, replicates)
    points = _points(study, manifest, summary.iloc[::replicates])
    table = _indices(study, points, means.mean(axis=1))

    name = "sensitivity_" + "".join(c if c.isalnum() else "_" for c in metric)
    write_own_table(folder.path / f"{name}.parquet", table)
    figure = write_own(folder.path / f"{name}.png", style.rendered(_figure(table, metric), "png"))
    table.attrs = {"metric": metric, "figure": str(figure)}
    table.attrs["parameters"] = parameter_lines(sets_in(summary, manifest), manifest)
    return table


def _results(
    scenario: ScenarioInput,
    out: str | os.PathLike[str] | None,
    overrides: Mapping[str, Any] | None,
    jobs: int | None,
    progress: bool,
) -> tuple[Folder, Sensitivity, pd.DataFrame]:
    """The folder, the study, and its summary once what was missing has been run."""
    if is_results_folder(scenario) and out is None and not overrides:
        folder = Folder(Path(scenario))
        if not folder.largest().is_current:
            return _older_results(folder)
    design, folder = prepare(scenario, out, overrides)
    study = _study(design.document)
    if (folder.path / FILE).is_file() and not (stored := folder.largest()).is_current:
        source = json.loads(json.dumps(design.document.data))
        if (stored.source, stored.files) == (source, design.document.files):
            return _older_results(folder)
    return folder, study, run_design(design, folder, jobs=jobs, progress=progress)


def _older_results(folder: Folder) -> tuple[Folder, Sensitivity, pd.DataFrame]:
    _study(folder.largest().document())
    summary, manifest = merge_folder(folder), folder.manifest()
    log.warning(
        "Note: these are the stored runs of pedrun %s (engine %s). For runs of this version, "
        "choose another folder with --out.",
        manifest.pedrun_version,
        manifest.engine,
    )
    return folder, _study(manifest.document()), summary


def _study(document: Document) -> Sensitivity:
    sweep = document.data.get("sweep") or {}
    if sweep.get("sensitivity") is None or len(sweep) > 1:
        message = "must hold a `sensitivity` block and nothing else"
        raise InputError(document.problem(("sweep",), message))
    return parse(Sensitivity, sweep["sensitivity"])


def _points(study: Sensitivity, manifest: Manifest, rows: pd.DataFrame) -> Points:
    """SALib's points, checked against those that were run. `rows` has one run of each."""
    stored = rows[list(study.ranges)].to_numpy(float)
    for seed in upgrade.sample_seeds(manifest.settings["seed"]):
        points = study.design(seed)
        if np.array_equal(list(dict.fromkeys(points)), stored):
            return points
    raise RunError(
        "the stored runs are not at the points that SALib gives for these settings. Either a key "
        "has no effect for this model, or the runs were made with another version of SALib"
    )


def _indices(study: Sensitivity, points: Points, means: Any) -> pd.DataFrame:
    mean_at = dict(zip(dict.fromkeys(points), means, strict=True))
    outputs = np.array([mean_at[point] for point in points])
    if np.ptp(outputs) == 0:
        raise RunError("the metric is the same in every run, so nothing can be ranked")
    analysis = import_extra(f"SALib.analyze.{study.method}", "sensitivity")
    with warnings.catch_warnings(action="ignore"):
        if study.method == "morris":
            found = analysis.analyze(study.problem(), np.array(points), outputs, seed=1)
        else:
            found = analysis.analyze(study.problem(), outputs, calc_second_order=False, seed=1)
    columns = {
        ours: np.asarray(found[theirs], float) for ours, theirs in _INDICES[study.method].items()
    }
    table = pd.DataFrame({"key": list(study.ranges), **columns})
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
