"""The runs of a results folder: choosing them, naming them, and their rows of the tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from pedrun.analysis.columns import FINISHED
from pedrun.analysis.jams import jammed
from pedrun.analysis.run_ids import point_ids, point_of
from pedrun.config.section import SettingsError, unknown
from pedrun.errors import InputError, abridged
from pedrun.old_formats import upgrade
from pedrun.results.folder import Folder
from pedrun.results.manifest import Manifest
from pedrun.scenarios.base import layout_of
from pedrun.wording.labels import short
from pedrun.wording.parameter_sets import with_parameter_sets
from pedrun.wording.text_tables import cell, point_name
from pedrun.world.layout import Layout

SummaryRow = Mapping[Any, Any]
"""A row of the summary."""


@dataclass(frozen=True)
class Results:
    """What is stored in a folder, whichever version made it."""

    folder: Folder
    manifest: Manifest
    summary: pd.DataFrame

    @property
    def points(self) -> "pd.Series[str]":
        return point_ids(self.summary)

    def recorded(self) -> pd.DataFrame:
        """The runs that have a trajectory file."""
        stored = {path.stem for path in self.folder.path.glob("trajectories/*.parquet")}
        return self.summary[self.summary["run_id"].isin(stored)]

    def matching(self, wanted: str | None) -> pd.DataFrame:
        """The run with this id, or those that fit all of KEY=VALUE,KEY=VALUE."""
        runs = self.summary
        if wanted is not None:
            for condition in wanted.split(","):
                key, equals, value = (part.strip() for part in condition.partition("="))
                runs = (
                    self._having(runs, key, value) if equals else self._having(runs, "run_id", key)
                )
        return runs

    def choose(self, wanted: str | None) -> SummaryRow:
        """The first matching run that has a trajectory file."""
        runs, path = self.matching(wanted), self.folder.path
        runs = runs[runs.index.isin(self.recorded().index)]
        if runs.empty:
            which = "" if wanted is None else f" of --run {wanted}"
            why = "they need output.every above 0"
            if self.manifest.every:
                why = "a failed run leaves none, and `pedrun sweep` restores deleted ones"
            raise InputError(f"{path}: has no trajectories{which}; {why}")
        return runs.head(1).to_dict("records")[0]

    def _having(self, runs: pd.DataFrame, name: str, value: str) -> pd.DataFrame:
        known = [*self.manifest.keys, "replicate", "status", "run_id"]
        keys = [key for key in known if key == name] or [k for k in known if short(k) == name]
        if len(keys) != 1:
            raise InputError(f"--run: {unknown(name, known)}")
        column = runs[keys[0]]
        texts = column.map(cell)
        fits = (texts == value) | (column.astype(str) == value)
        if pd.api.types.is_numeric_dtype(column):
            fits |= column == pd.to_numeric(value, errors="coerce")
        if not fits.any():
            listed = abridged(texts.unique(), 12)
            raise InputError(
                f"{self.folder.path}: --run fits no run with {keys[0]}={value}; there are "
                f"{listed}. Give a run's id, or KEY=VALUE with any of {', '.join(known[:-1])}"
            )
        return runs[fits]

    def title(self, run: SummaryRow) -> str:
        parts = [point_name(run, self.manifest.keys, self.manifest) or self.manifest.name]
        parts += [f"replicate {run['replicate']}"] * (self.manifest.replicates > 1)
        if run["status"] != FINISHED:
            return f"{', '.join(parts)} ({run['status']})"
        return ", ".join(parts) + " (gridlocked)" * bool(jammed(pd.DataFrame([run])).any())

    def warmup(self, run: SummaryRow) -> float:
        return float(run.get("time.warmup", self.manifest.settings["time"].get("warmup")) or 0)


def read_results(path: Path) -> Results:
    folder = Folder(path)
    summary, manifest = upgrade.table("summary", folder.table()), folder.manifest()
    return Results(folder, manifest, with_parameter_sets(summary, manifest))


def run_choices(run: str | Sequence[str]) -> list[str]:
    """The argument `run` of a public function is one choice or several."""
    return [run] if isinstance(run, str) else list(run)


def trajectory_files(sources: list[Path], runs: list[str]) -> list[tuple[Path, str]]:
    """The trajectory files to show, each with its title."""
    for source in (source for source in sources if not source.exists()):
        raise InputError(f"{source}: not found; expected a trajectory file or a results folder")
    folders = sum(source.is_dir() for source in sources)
    if runs and not folders:
        raise InputError("--run chooses from a results folder, but only files are given")
    if len(sources) == 1 and len(runs) == 2:
        sources = sources * 2
    elif len(runs) > folders:
        raise InputError("one or two runs are shown; give at most one --run for each")
    wanted = iter(runs * 2)  # With two folders, a single --run applies to both.
    shown = []
    for source in sources:
        if not source.is_dir():
            shown.append((source, source.name))
            continue
        results = read_results(source)
        run = results.choose(next(wanted, None))
        prefix = f"{source.resolve().name}: " if len(set(sources)) > 1 else ""
        shown.append((results.folder.trajectory(run["run_id"]), prefix + results.title(run)))
    return shown


def rows_of(table: Path, run_ids: Sequence[str]) -> pd.DataFrame | None:
    """Some runs' rows of a people or series table; None if there are none."""
    if not table.is_file() or not len(run_ids):
        return None
    try:
        rows = pd.read_parquet(table, filters=[("run_id", "in", list(run_ids))])
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{table}: is damaged ({error}). `pedrun merge` rebuilds it") from None
    return upgrade.table(table.stem, rows) if len(rows) else None


def people_beside(trajectory: Path, run: Any) -> pd.DataFrame | None:
    """The people of a trajectory file that still lies in its results folder."""
    if not isinstance(run, dict) or "run_id" not in run:
        return None
    return rows_of(trajectory.resolve().parent.parent / "people.parquet", [str(run["run_id"])])


def spread(items: Sequence[Any], most: int) -> list[Any]:
    """At most so many items, evenly spaced from the first to the last."""
    places = np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)
    return [items[place] for place in places]


def layouts_of(results: Results, run_ids: Sequence[str]) -> list[Layout | None]:
    """Made anew from the stored settings. None where this version reads them differently."""
    try:
        points = results.manifest.point_settings()
        settings = [points.get(point_of(run_id)) for run_id in run_ids]
        return [layout_of(one) if one else None for one in settings]
    except (InputError, SettingsError):
        return [None] * len(run_ids)
