"""A trajectory file that is read in parts, so that a long run needs little memory."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from pedrun.errors import InputError
from pedrun.geometry.places import Area, AreaInput, area_from_wkt, read_area
from pedrun.io.formats.parquet import report_damage
from pedrun.io.trajectory_writer import SCHEMA, UNITS
from pedrun.old_formats import upgrade
from pedrun.trajectories.floors import Levels, shortest
from pedrun.trajectories.reading import Trajectories, read_trajectories

_GOLDEN = (5**0.5 - 1) / 2  # Its multiples, modulo 1, spread evenly for any regular pattern of ids.


@dataclass(frozen=True)
class TrajectoryStream:
    frames: NDArray[np.int64]
    """The frames that have people in them, in order."""
    counts: NDArray[np.int64]
    """The number of people in each of those frames."""
    parts: Callable[[NDArray[np.int64]], Iterator[pd.DataFrame]]
    """Yields id, frame, x, y, vx, vy and any level for some of `frames`, given in order."""
    frame_rate: float
    walkable: Area | None
    period: float
    run: Any
    levels: Levels | None = None
    filled_at: dict[str, float] = field(default_factory=dict)
    """The times at which connections reached their capacity."""

    @property
    def times(self) -> NDArray[np.float64]:
        return self.frames / self.frame_rate

    def on(self, codes: Sequence[int]) -> "TrajectoryStream":
        """Only the rows on these levels. Frames and counts stay those of the whole."""

        def parts(wanted: NDArray[np.int64]) -> Iterator[pd.DataFrame]:
            return (part[part["level"].isin(codes)] for part in self.parts(wanted))

        return replace(self, parts=parts) if self.levels else self

    def sample(self, share: float) -> "TrajectoryStream":
        """About this share of the people, spread evenly over their ids. Counts are estimates."""

        def parts(wanted: NDArray[np.int64]) -> Iterator[pd.DataFrame]:
            return (part[part["id"] * _GOLDEN % 1 < share] for part in self.parts(wanted))

        return replace(self, counts=np.ceil(self.counts * share).astype(np.int64), parts=parts)


def is_simulated(path: Path) -> bool:
    """Whether this is a trajectory file as pedrun writes them."""
    try:
        schema = pq.read_schema(path)
    except (pa.ArrowException, OSError):
        return False
    metadata = schema.metadata or {}
    units = UNITS
    if b"building" in metadata and schema.names[len(SCHEMA) :] == ["z", "level"]:
        schema, units = pa.schema(list(schema)[: len(SCHEMA)]), UNITS | {"z": "m"}
    return (
        schema.equals(SCHEMA)
        and {b"frame_rate", b"walkable_area", b"periodic_length", b"run"} <= metadata.keys()
        and metadata.get(b"units") == json.dumps(units).encode()
    )


def open_stream(
    path: Path,
    fps: float | None = None,
    unit: str | None = None,
    walkable: AreaInput | None = None,
    columns: str | Sequence[str] | None = None,
) -> TrajectoryStream:
    """pedrun's own files are streamed. Any other is held in memory, as `measure` holds it."""
    if fps is None and unit is None and columns is None and is_simulated(path):
        return _streamed(path, None if walkable is None else read_area(walkable, "--walkable"))
    whole = read_trajectories(
        path, fps=fps, unit=unit, columns=columns, walkable=walkable, with_levels=True
    )
    table = whole.table
    if "vx" not in table or "vy" not in table:
        table["vx"], table["vy"] = _velocities(whole)
    frames, counts = np.unique(table["frame"].to_numpy(), return_counts=True)
    return TrajectoryStream(
        frames,
        counts,
        lambda wanted: iter([_finite(table[table["frame"].isin(wanted)])]),
        whole.frame_rate,
        whole.walkable_area,
        whole.periodic_length,
        upgrade.run_description(whole.run),
        whole.levels,
    )


def _streamed(path: Path, walkable: Area | None) -> TrajectoryStream:
    def groups(chosen: Any = None, columns: list[str] | None = None) -> Iterator[pd.DataFrame]:
        with report_damage(path), pq.ParquetFile(path) as file:
            for k in range(file.num_row_groups) if chosen is None else chosen:
                yield file.read_row_group(k, columns, use_threads=False).to_pandas()

    def parts(wanted: NDArray[np.int64]) -> Iterator[pd.DataFrame]:
        for part in groups(
            k for k, held in enumerate(group_counts) if held.index.isin(wanted).any()
        ):
            yield _finite(part[part["frame"].isin(wanted)])

    group_counts = [part["frame"].value_counts() for part in groups(columns=["frame"])]
    if not any(map(len, group_counts)):
        raise InputError(f"{path}: holds no positions")
    counts = pd.concat(group_counts).groupby(level=0).sum()
    metadata = pq.read_schema(path).metadata
    return TrajectoryStream(
        counts.index.to_numpy(),
        np.asarray(counts, np.int64),
        parts,
        float(metadata[b"frame_rate"]),
        walkable or area_from_wkt(metadata[b"walkable_area"].decode(), f"{path}, metadata"),
        float(metadata[b"periodic_length"]),
        upgrade.run_description(json.loads(metadata[b"run"])),
        Levels.read(metadata.get(b"building"), path),
        json.loads(pq.read_metadata(path).metadata.get(b"filled_at", "{}")),
    )


def _finite(rows: pd.DataFrame) -> pd.DataFrame:
    """Set undefined velocities to 0: those of a track of one row, or of a run that diverged."""
    return rows.assign(
        **{name: np.nan_to_num(rows[name], posinf=0, neginf=0) for name in ("vx", "vy")}
    )


def _velocities(whole: Trajectories) -> tuple[Any, Any]:
    """The speed that `measure` finds, in the direction of the displacement over the same time."""
    from pedrun.measurement.tracks import (  # compiles, so only where needed
        SPEED_HALF_WINDOW,
        speeds,
    )

    ids, x, y = (whole.table[name].to_numpy() for name in ("id", "x", "y"))
    rows, half_window = np.arange(len(ids)), max(1, round(SPEED_HALF_WINDOW * whole.frame_rate))
    before = np.maximum(rows - half_window, np.searchsorted(ids, ids, "left"))
    after = np.minimum(rows + half_window, np.searchsorted(ids, ids, "right") - 1)
    angle = np.arctan2(y[after] - y[before], shortest(x[after] - x[before], whole.periodic_length))
    speed = speeds(whole)
    return (speed * np.cos(angle)).astype(np.float32), (speed * np.sin(angle)).astype(np.float32)
