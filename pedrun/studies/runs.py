"""The runs of a sweep, in order, and how they are dealt out to shards."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from pedrun.analysis.run_ids import digest_of, run_id_of
from pedrun.config.settings import Settings
from pedrun.errors import InputError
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


def parse_shard(text: str) -> tuple[int, int]:
    """`I/N` as (index, count)."""
    found = re.fullmatch(r"\s*([0-9]{1,9})\s*/\s*([0-9]{1,9})\s*", text)
    if not found:
        raise InputError(f"--shard {text}: write I/N, as in 0/4 for the first of four")
    return int(found[1]), int(found[2])


def check_shard(index: int, count: int) -> None:
    if not 0 <= index < count:
        raise InputError(f"--shard {index}/{count}: I counts from 0, and must be below N")


def shard_of(position: int, count: int) -> int:
    """The shard of the run at this position in design order.

    Each round of `count` runs starts one shard further on. Otherwise an axis as long as the
    number of shards would give all its costly points to one of them.
    """
    return (position + position // count) % count
