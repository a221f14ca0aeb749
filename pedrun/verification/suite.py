"""A model run through the verification cases."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from pedrun.analysis.columns import FINISHED, STALLED
from pedrun.authoring.shipped import shipped_files
from pedrun.config.models import MODELS, Model
from pedrun.config.section import word
from pedrun.errors import InputError
from pedrun.io.yaml_file import read_yaml
from pedrun.machine.cores import cores_for
from pedrun.plugins.loading import Plugins, with_plugins
from pedrun.results.engine_digest import engine_digest
from pedrun.results.folder import Folder
from pedrun.results.own_files import write_own, write_own_table
from pedrun.selection.runs import read_results
from pedrun.studies import scenario_file
from pedrun.studies.expansion import make_design
from pedrun.studies.scenario_file import resolve_model
from pedrun.sweeps.execution import progress_bar, run_design
from pedrun.verification import imo, rimea
from pedrun.verification.case import Case, Finding, Runs
from pedrun.verification.page import FAILED, PASSED, REPORTED, verification_page
from pedrun.wording.parameter_sets import parameter_set
from pedrun.wording.text_tables import status_counts

CASES = {
    (standard, case.number): case
    for standard, cases in (("RiMEA", rimea.CASES), ("IMO", imo.CASES))
    for case in cases
}


@with_plugins
def verify(
    model: str | os.PathLike[str] | Mapping[str, Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    cases: str | Sequence[str] = (),
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    progress: bool = False,
    plugins: Plugins = None,
) -> pd.DataFrame:
    """Run the cases after the RiMEA and IMO tests, and return a row for each. It certifies nothing.

    Args:
        model: A model's name, which stands for its `calibrated` preset if it has one; or a mapping
            like a scenario file's `model` section, or a file with such a section.
        overrides: Dotted `model.*` keys and their values.
        cases: Only these, such as "imo", "rimea12" or "rimea12b".
        out: For the page, the table and each case's results. Default: a folder in results/ that
            is named for the parameters. `table.attrs["page"]` names the page.
        jobs: Cores to use; default all.
        progress: Show a progress bar.
        plugins: Files with models of your own.

    The columns are case, file, criterion, result and verdict: `passed`, `failed`, or `reported`
    where the standard sets no criterion.
    """
    if isinstance(model, str) and (kind := MODELS.get(word(model))) and kind.calibrated:
        model = {"type": model, "preset": "calibrated"}
    resolved, cores = resolve_model(model, overrides or {}), cores_for(jobs)
    chosen = _chosen([cases] if isinstance(cases, str) else cases)
    folder, rows = Path(out or _default_folder(resolved)), []
    with progress_bar(len(chosen), progress, "case") as bar:
        for standard, number in chosen:
            case = CASES[standard, number]
            name = f"{standard.lower()}/{case.file}"
            text, met = _finding(case, shipped_files()[name], resolved, folder / name, cores)
            verdict = REPORTED if met is None else PASSED if met else FAILED
            rows.append([f"{standard} {number}", name, case.criterion, text, verdict])
            bar.update()
    table = pd.DataFrame(rows, columns=["case", "file", "criterion", "result", "verdict"])
    write_own_table(folder / "verification.parquet", table)
    page = verification_page(table, resolved, len(CASES))
    table.attrs["page"] = str(write_own(folder / "verification.html", page.encode()))
    table.attrs["model"] = parameter_set(resolved.model_dump()).description
    return table


def _chosen(wanted: Sequence[str]) -> list[tuple[str, str]]:
    chosen = set()
    for text in wanted:
        name = "".join(filter(str.isalnum, text)).lower()
        fitting = {
            (standard, number)
            for standard, number in CASES
            if name in [standard.lower() + end for end in ("", number, number.rstrip("abcd"))]
        }
        if not fitting:
            raise InputError(
                f"--case is {text!r}; expected rimea or imo, or one of rimea1 to rimea16 and imo1 "
                "to imo12"
            )
        chosen |= fitting
    return [key for key in CASES if key in chosen or not wanted]


def _default_folder(model: Model) -> Path:
    files = [p.read_bytes() for p in shipped_files().values() if p.parent.name in ("rimea", "imo")]
    tag = hashlib.sha256(repr((model.model_dump(), engine_digest(), files)).encode()).hexdigest()
    return Path("results", f"verify-{model.type}-{tag[:6]}")


def _finding(case: Case, file: Path, model: Model, folder: Path, jobs: int) -> Finding:
    data = read_yaml(file).data | {"model": model.model_dump()}
    if axes := {k: v for k, v in data.pop("sweep", {}).items() if k != "model.type"}:
        data["sweep"] = axes
    try:
        design = make_design(scenario_file.load(data))
    except InputError as error:  # such as bodies that are too large for a density
        return Finding(f"cannot be set up: {str(error).splitlines()[0]}", False)
    statuses = run_design(design, Folder(folder), jobs=jobs)["status"]
    if not statuses.isin([FINISHED, *[STALLED] * case.may_stall]).all():
        return Finding(status_counts(statuses).rstrip("."), False)
    text, met = case.judge(Runs(read_results(folder)))
    stalls = int((statuses == STALLED).sum())
    return Finding(text + f"; {stalls} stalled" * bool(stalls), met)
