"""The runs of a stored sweep: their ids and swept values, in design order.

A run's id is a digest of its settings, so it changes when a default or a key does. The list is
therefore stored in the folder, and later versions need not compute it.
"""

import hashlib
import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pyarrow as pa
import pyarrow.parquet as pq

from pedrun.analysis.run_ids import digest_of, point_of, run_id_of
from pedrun.errors import InputError
from pedrun.io.atomic import read_if_present, write_text
from pedrun.old_formats import upgrade
from pedrun.results import parts
from pedrun.results.manifest import FILE, Manifest
from pedrun.studies.expansion import make_design
from pedrun.studies.runs import Design

Points = dict[str, Sequence[Any]]
"""The values of the swept keys, by the digest of each point's settings."""


@dataclass(frozen=True)
class RunList:
    keys: Sequence[str]
    points: Points
    replicates: int

    @classmethod
    def of(cls, design: Design) -> Self:
        points: Points = {point.settings.digest: point.values for point in design.points}
        return cls(design.keys, points, design.replicates)

    @classmethod
    def recover(cls, folder: Path, manifest: Manifest) -> Self:
        """The first list found whose points have the digest that the manifest records."""
        for points in _candidates(folder, manifest):
            if digest_of(points) == manifest.points:
                return cls(manifest.keys, points, manifest.replicates)
        raise InputError(
            f"{folder}: its settings no longer give the points that they gave, so its runs cannot "
            f"be matched to their swept values. Either {FILE} was edited, or the samples of "
            f"SciPy (it had {manifest.libraries.get('scipy')}) or SALib have changed. Install the "
            "versions that made the folder, and merge again"
        )

    @cached_property
    def ids(self) -> list[str]:
        return [run_id_of(digest, k) for digest in self.points for k in range(self.replicates)]

    @property
    def values(self) -> list[Sequence[Any]]:
        """Of the swept keys, for each run."""
        return [values for values in self.points.values() for _ in range(self.replicates)]

    def store(self, folder: Path) -> None:
        write_text(_path(folder, digest_of(self.points), self.keys), json.dumps(self.points))


def _path(folder: Path, digest: str, keys: Sequence[str]) -> Path:
    tag = hashlib.sha256(json.dumps([digest, *keys]).encode()).hexdigest()[:16]
    return folder / parts.FOLDER / f"points-{tag}.json"


def _candidates(folder: Path, manifest: Manifest) -> Iterator[Points]:
    with suppress(ValueError):
        yield json.loads(read_if_present(_path(folder, manifest.points, manifest.keys)) or b"")
    with suppress(pa.ArrowException, OSError, LookupError, ValueError):
        rows = pq.read_table(folder / "summary.parquet").select(["run_id", *manifest.keys])
        yield {
            point_of(row["run_id"]): [row[key] for key in manifest.keys] for row in rows.to_pylist()
        }
    with suppress(ValueError):
        yield upgrade.run_list(manifest.source, manifest.files, manifest.base_only)
    with suppress(InputError):
        design = make_design(manifest.document(), base_only=manifest.base_only, checked=True)
        yield RunList.of(design).points
