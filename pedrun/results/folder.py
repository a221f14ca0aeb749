"""A results folder: which designs it accepts, what it still lacks, and its tables."""

import logging
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pedrun.analysis.columns import FAILED
from pedrun.config.keys import flatten
from pedrun.config.section import shown, unknown
from pedrun.design.expansion import make_design
from pedrun.design.runs import Design
from pedrun.errors import InputError, RunError
from pedrun.io.atomic import write_text
from pedrun.results import manifest as manifests
from pedrun.results import parts
from pedrun.results.manifest import Manifest

log = logging.getLogger(__name__)

MISSING = "missing"
TABLES = ("summary", "people", "series")
_SHARDS = "shards.txt"
_FIGURE = ".figure"  # holds the name of the one drawn from the tables
_ELSEWHERE = "Nothing was changed. Choose another folder with --out, or move this one away."


@dataclass(frozen=True)
class Folder:
    path: Path

    def trajectory(self, run_id: str) -> Path:
        return self.path / "trajectories" / f"{run_id}.parquet"

    @property
    def slurm(self) -> Path:
        """Holds the job scripts and logs."""
        return self.path / "slurm"

    def manifest(self) -> Manifest:
        return manifests.read_manifest(self.path)

    def design(self) -> Design:
        """The design that the folder was made for. Only the version that made it may go on."""
        manifest = self.manifest()
        if not manifest.is_current:
            raise InputError(
                f"{self.path} holds results of pedrun {manifest.pedrun_version} (engine "
                f"{manifest.engine}), and this is engine {manifests.engine_digest()}, whose "
                f"results may differ. They can still be read, but not added to. {_ELSEWHERE}"
            )
        design = make_design(manifest.document(), base_only=manifest.base_only, checked=True)
        if design.points_digest != manifest.points:
            raise InputError(
                f"{self.path}: its settings no longer give the points that they gave: a default "
                f"has changed, or SciPy's samples (it had {manifest.libraries['scipy']}), or "
                f"{manifests.FILE} was edited. {_ELSEWHERE}"
            )
        return design

    def stands_for(self, design: Design) -> bool:
        """False once another process has claimed the folder for other runs."""
        now = self.manifest()
        return (now.points, now.runs, now.keys) == (
            design.points_digest,
            len(design),
            list(design.keys),
        )

    def claim(self, design: Design, *, write: bool = True) -> Design:
        """Make the folder ready for a design, unless that would mix or drop results.

        Returns the design that the folder stands for: this one, or an earlier one that includes it.
        """
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path} is a file; --out takes a folder")
        new = manifests.manifest_of(design)
        ours = [self.path / f"{name}.parquet" for name in TABLES] + [self.path / "trajectories"]
        if any(path.exists() for path in [*ours, self.path / manifests.FILE]):
            if not (self.path / manifests.FILE).exists():
                raise InputError(f"{self.path} holds results but no {manifests.FILE}. {_ELSEWHERE}")
            old = self.manifest()
            if old.is_current and _recipe(old) == _recipe(new):
                return design
            earlier = self.design()
            if old.libraries["numpy"] != new.libraries["numpy"]:
                log.warning("%s was begun with another NumPy, whose draws may differ", self.path)
            if earlier.every != design.every or not _includes(design, earlier):
                if earlier.every == design.every and _includes(earlier, design):
                    log.info("%s holds a larger sweep, and keeps all of it", self.path)
                    return earlier
                if self._is_in_use():
                    differences = "\n".join(_differences(earlier, design))
                    raise InputError(
                        f"{self.path} holds results of other settings:\n{differences}\n{_ELSEWHERE}"
                    )
        if write:
            try:
                self.drop_tables()
                manifests.write_manifest(self.path, new)
            except (PermissionError, NotADirectoryError) as error:
                raise InputError(f"{self.path} cannot be written: {error.strerror}") from None
        return design

    def _is_in_use(self) -> bool:
        """Whether it holds any result, or shards may be on their way to it."""
        patterns = ("summary.parquet", "parts/*.parquet", "trajectories/*.parquet", _SHARDS)
        return any(any(self.path.glob(pattern)) for pattern in patterns)

    def figure(self, name: str) -> Path:
        """Where the figure of the tables goes. It is dropped with them."""
        write_text(self.path / parts.FOLDER / _FIGURE, name)
        return self.path / f"{name}.png"

    def drop_tables(self) -> None:
        """Remove what is built from the parts, before it stops being true."""
        for name in TABLES:
            (self.path / f"{name}.parquet").unlink(missing_ok=True)
        with suppress(FileNotFoundError):
            note = self.path / parts.FOLDER / _FIGURE
            (self.path / f"{Path(note.read_text('utf-8')).name}.png").unlink(missing_ok=True)
            note.unlink()

    def shard_count(self) -> int | None:
        """Of the latest sharded sweep here."""
        path = self.path / _SHARDS
        text = path.read_text().strip() if path.exists() else ""
        return int(text) if text.isdecimal() else None

    def note_shard_count(self, count: int | None) -> None:
        if count is None:
            (self.path / _SHARDS).unlink(missing_ok=True)
        elif count != self.shard_count():
            write_text(self.path / _SHARDS, f"{count}\n")

    def statuses(self, design: Design) -> list[str]:
        """Of each run in design order. One whose trajectory file has gone is missing again."""
        index = parts.read_index(self.path)
        stored = {path.stem for path in self.path.glob("trajectories/*.parquet")}
        found = []
        for run in design:
            status = index[run.id].status if run.id in index else MISSING
            lost = design.every and status != FAILED and run.id not in stored
            found.append(MISSING if lost else status)
        return found

    def table(self, name: str = "summary") -> pd.DataFrame:
        """A table of a complete sweep, whichever version made it."""
        if name not in TABLES:
            raise InputError(unknown(name, TABLES, "table"))
        runs, summary = self.manifest().runs, self.path / "summary.parquet"
        try:
            if summary.exists() and len(table := pd.read_parquet(summary)) == runs:
                return (
                    table if name == "summary" else pd.read_parquet(self.path / f"{name}.parquet")
                )
        except (ValueError, FileNotFoundError) as error:
            raise InputError(
                f"{self.path}: a table is damaged ({error}). `pedrun merge` rebuilds it"
            ) from None
        raise RunError(
            f"{self.path} has no summary of all its {runs:,} runs yet. "
            "Finish the sweep, or run `pedrun merge` after shards"
        )


def _recipe(manifest: Manifest) -> tuple[object, ...]:
    return manifest.source, manifest.keys, manifest.files, manifest.base_only, manifest.points


def _includes(design: Design, other: Design) -> bool:
    digests = {point.settings.digest for point in design.points}
    return design.replicates >= other.replicates and all(
        point.settings.digest in digests for point in other.points
    )


def _differences(old: Design, new: Design) -> list[str]:
    """For each key, the values that the folder has and the new design lacks."""

    def values(design: Design) -> dict[str, dict[str, None]]:
        found = {"output.every": {str(design.every): None}}
        for point in design.points[:: len(design.points) // 500 + 1]:
            for key, value in flatten(point.settings.to_dict()).items():
                found.setdefault(key, {})[shown(value)] = None
        return found

    def listed(items: dict[str, None]) -> str:
        return ", ".join(list(items)[:12] + ["..."] * (len(items) > 12)) or "not set"

    before, now = values(old), values(new)
    changed = [
        key
        for key in before | now
        if not before.get(key, {"": None}).keys() <= now.get(key, {}).keys()
    ]
    kinds = [key for key in changed if key.endswith(".type")]
    lines = [
        f"  {key}: {listed(before.get(key, {}))} there, {listed(now.get(key, {}))} here"
        for key in (kinds or changed)[:10]
    ]
    if old.replicates > new.replicates:
        lines.append(f"  replicates: {old.replicates} there, {new.replicates} here")
    return lines or ["  the same values, in other combinations, or a long text that differs"]
