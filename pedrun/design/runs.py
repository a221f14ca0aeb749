"""The runs of a sweep, in order."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from pedrun.analysis.run_ids import digest_of, run_id_of
from pedrun.config.settings import Settings
from pedrun.io.yaml_file import Document


@dataclass(frozen=True, slots=True)
class Point:
    values: tuple[Any, ...]  # of the swept keys
    settings: Settings


@dataclass(frozen=True, slots=True)
class Run:
    point: Point
    replicate: int

    @property
    def id(self) -> str:
        """Depends on the run's own settings alone, so it survives changes to the sweep."""
        return run_id_of(self.point.settings.digest, self.replicate)


@dataclass(frozen=True)
class Design:
    name: str
    keys: tuple[str, ...]
    points: list[Point]
    replicates: int
    every: int
    document: Document
    base_only: bool  # the document's sweep and replicates are left out
    sampled: bool
    warnings: list[str] = field(default_factory=list)  # about settings that have no effect

    @cached_property
    def points_digest(self) -> str:
        return digest_of(point.settings.digest for point in self.points)

    def __len__(self) -> int:
        return len(self.points) * self.replicates

    def __getitem__(self, index: int) -> Run:
        point, replicate = divmod(index, self.replicates)
        return Run(self.points[point], replicate)

    def __iter__(self) -> Iterator[Run]:
        return (Run(point, k) for point in self.points for k in range(self.replicates))
