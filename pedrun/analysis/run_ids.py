"""A run's id: the digest of its point's settings, and the number of its replicate."""

import hashlib
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

_SEPARATOR = "-r"


def run_id_of(point: str, replicate: int) -> str:
    return f"{point}{_SEPARATOR}{replicate}"


def point_of(run_id: str) -> str:
    return run_id.rpartition(_SEPARATOR)[0]


def point_ids(summary: "pd.DataFrame") -> "pd.Series[str]":
    """For each run, what it shares with the other replicates of its point."""
    return summary["run_id"].str.rpartition(_SEPARATOR)[0]


def digest_of(points: Iterable[str]) -> str:
    """Equal for the same points in the same order."""
    return hashlib.sha256("".join(points).encode()).hexdigest()[:16]
