"""A results folder: what it is meant to hold, what it still lacks, and its tables.

manifest.json always describes the tables. While a finished sweep is being enlarged, its manifest
and tables stay, and the manifest of the larger sweep waits in parts/ until all runs are stored.
"""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import pyarrow as pa

from pedrun.analysis.columns import FAILED
from pedrun.config.section import unknown
from pedrun.errors import InputError, RunError
from pedrun.io.atomic import is_removed, read_if_present, remove, write_text
from pedrun.io.trajectory_writer import frame_rate, stored_frame_rate
from pedrun.plugins.records import require
from pedrun.results import manifest as manifests
from pedrun.results import merging, own_files, parts
from pedrun.results.engine_digest import engine_digest
from pedrun.results.manifest import Manifest
from pedrun.results.run_list import RunList
from pedrun.studies.expansion import make_design
from pedrun.studies.runs import Design, Run

log = logging.getLogger(__name__)

MISSING = "missing"
TABLES = ("summary", "people", "series")
ELSEWHERE = "Nothing was changed. Choose another folder with --out, or move this one away."
_SHARDS = "shards.txt"
_ENLARGED = f"{parts.FOLDER}/enlarged.json"
_FIGURE = f"{parts.FOLDER}/.figure"  # holds the name of the figure that shows the tables


@dataclass(frozen=True)
class Folder:
    path: Path
    _warnings: set[str] = field(default_factory=set, compare=False, repr=False)

    def trajectory(self, run_id: str) -> Path:
        return self.path / "trajectories" / f"{run_id}.parquet"

    def traceback(self, run_id: str) -> Path:
        return self.path / "failures" / f"{run_id}.txt"

    def tracebacks(self) -> dict[str, Path]:
        return {path.stem: path for path in self.path.glob("failures/*.txt")}

    @property
    def slurm(self) -> Path:
        """Holds the job scripts and logs."""
        return self.path / "slurm"

    def reserved_paths(self) -> list[Path]:
        """What a results folder keeps under fixed names, beside its manifest."""
        names = [f"{name}.parquet" for name in TABLES] + ["trajectories", _SHARDS, _ENLARGED]
        return [self.path / name for name in names]

    def manifest(self) -> Manifest:
        """Of the sweep that the tables show, or will show."""
        return manifests.read_manifest(self.path)

    def largest(self) -> Manifest:
        """Of the largest sweep that was begun here."""
        return manifests.manifest_at(self.path / _ENLARGED) or self.manifest()

    def design(self) -> Design:
        """Of the largest sweep. Only the version that made the folder may go on with it."""
        manifest = self.largest()
        if not manifest.is_current:
            raise InputError(
                f"{self.path} holds results of pedrun {manifest.pedrun_version} (engine "
                f"{manifest.engine}), and this is engine {engine_digest()}, whose "
                f"results may differ. They can still be merged and read, but not added to. "
                f"{ELSEWHERE}"
            )
        require(manifest.plugins, self.path)
        design = make_design(manifest.document(), base_only=manifest.base_only, checked=True)
        if design.points_digest != manifest.points:
            raise InputError(
                f"{self.path}: its settings no longer give the points that they gave: a default "
                f"has changed, or SciPy's samples (it had {manifest.libraries['scipy']}), or "
                f"{manifests.FILE} was edited. {ELSEWHERE}"
            )
        return design

    def runs(self, manifest: Manifest) -> RunList:
        """The runs of one of this folder's manifests, whichever version made it."""
        return RunList.recover(self.path, manifest)

    def stands_for(self, design: Design) -> bool:
        """False once another process has claimed the folder for other runs."""
        return self.largest().runs_key == manifests.manifest_of(design).runs_key

    def holds_results(self) -> bool:
        """Whether it holds any result, or shards may be on their way to it."""
        patterns = ("summary.parquet", "trajectories/*.parquet", _SHARDS)
        found = any(any(self.path.glob(pattern)) for pattern in patterns)
        return found or bool(parts.listing(self.path))

    def has_tables(self) -> bool:
        return (self.path / "summary.parquet").exists()

    def begin(self, manifest: Manifest, runs: RunList) -> None:
        """Make this sweep the folder's only one."""
        self._replace_manifest(manifest, runs)
        remove(self.path / _ENLARGED)

    def enlarge(self, manifest: Manifest, runs: RunList) -> None:
        """Make a sweep that includes all earlier runs the largest."""
        if self.has_tables() and self.manifest().runs < manifest.runs:
            runs.store(self.path)
            manifests.write_manifest(self.path / _ENLARGED, manifest)
        else:
            self.begin(manifest, runs)

    def build_tables(self, manifest: Manifest, runs: RunList) -> None:
        """Of the largest sweep or of a part of it. All of these runs must be stored."""
        largest = self.largest()
        if manifest != self.manifest():
            if manifest != largest:
                manifests.write_manifest(self.path / _ENLARGED, largest)
            self._replace_manifest(manifest, runs)
        if manifest == largest:
            remove(self.path / _ENLARGED)
        before = read_if_present(self.path / "summary.parquet")
        merging.write_tables(self.path, runs)
        if before not in (None, read_if_present(self.path / "summary.parquet")):
            self._remove_figure()

    def _replace_manifest(self, manifest: Manifest, runs: RunList) -> None:
        for name in TABLES:
            remove(self.path / f"{name}.parquet")
        self._remove_figure()
        runs.store(self.path)
        manifests.write_manifest(self.path / manifests.FILE, manifest)

    def save_figure(self, name: str, picture: bytes) -> Path:
        """Store the figure of the tables. It is removed when they change."""
        path = own_files.write_own(self.path / f"{name}.png", picture)
        write_text(self.path / _FIGURE, path.stem)
        return path

    def _remove_figure(self) -> None:
        if (stem := read_if_present(self.path / _FIGURE)) is not None:
            own_files.remove_own(self.path / f"{Path(stem.decode(errors='replace')).name}.png")
            remove(self.path / _FIGURE)

    def shard_count(self) -> int | None:
        """Of the latest sharded sweep here."""
        text = (read_if_present(self.path / _SHARDS) or b"").strip()
        return int(text) if text.isdigit() else None

    def note_shard_count(self, count: int | None) -> None:
        if count is None:
            remove(self.path / _SHARDS)
        elif count != self.shard_count():
            write_text(self.path / _SHARDS, f"{count}\n")

    def stored_statuses(self, run_ids: Sequence[str]) -> list[str]:
        """Of these runs, as the parts give them."""
        index = parts.read_index(self.path, set(run_ids))
        return [index[run_id].status if run_id in index else MISSING for run_id in run_ids]

    def statuses(self, runs: Sequence[Run], every: int) -> list[str]:
        """Of these runs. One whose trajectory file is lost or unusable is missing again."""
        statuses = self.stored_statuses([run.id for run in runs])
        for k, run in enumerate(runs if every else ()):
            rate = frame_rate(run.point.settings.dt, every)
            if statuses[k] not in (MISSING, FAILED) and not self.has_trajectory(run.id, rate):
                statuses[k] = MISSING
        return statuses

    def has_trajectory(self, run_id: str, rate: float | None = None) -> bool:
        """Whether the run's file is whole, and has this frame rate if one is given."""
        path = self.trajectory(run_id)
        try:
            found = stored_frame_rate(path)
        except (pa.ArrowException, OSError, LookupError, TypeError, ValueError) as error:
            if isinstance(error, OSError) and is_removed(error):
                return False
            if not parts.is_damage(error):
                raise
            self._warn(f"{path} is damaged or cut short")
            return False
        if rate not in (None, found):
            self._warn(f"{path} has {found:g} frames a second, not {rate:g}")
        return rate in (None, found)

    def table(self, name: str = "summary") -> pd.DataFrame:
        """A table of a complete sweep, whichever version made it."""
        if name not in TABLES:
            raise InputError(unknown(name, TABLES, "table"))
        runs = self.manifest().runs
        if not self.has_tables() or len(summary := self._read("summary")) != runs:
            raise RunError(
                f"{self.path} has no summary of all its {runs:,} runs yet. "
                "Finish the sweep, or run `pedrun merge` after shards"
            )
        if (planned := self.largest().runs) != runs:
            self._warn(
                f"Note: the tables of {self.path} hold {runs:,} runs. A larger sweep of "
                f"{planned:,} was begun there, and is not in them yet."
            )
        return summary if name == "summary" else self._read(name)

    def _read(self, name: str) -> pd.DataFrame:
        path = self.path / f"{name}.parquet"
        try:
            return pd.read_parquet(path, page_checksum_verification=True)
        except (pa.ArrowException, OSError, ValueError) as error:
            if not isinstance(error, FileNotFoundError) and not parts.is_damage(error):
                raise
            raise InputError(f"{path} is damaged ({error}). `pedrun merge` rebuilds it") from None

    def _warn(self, message: str) -> None:
        if message not in self._warnings:
            self._warnings.add(message)
            log.warning("%s", message)
