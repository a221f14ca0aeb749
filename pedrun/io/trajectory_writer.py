"""Trajectory files: frames streamed to Parquet."""

import inspect
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from pedrun.io.atomic import whole_file

SCHEMA = pa.schema(
    [pa.field(name, pa.int64(), nullable=False) for name in ("id", "frame")]
    + [pa.field(name, pa.float64(), nullable=False) for name in ("x", "y")]
    + [pa.field(name, pa.float32(), nullable=False) for name in ("vx", "vy")]
)
_OF_LEVELS = [pa.field("z", pa.float64(), False), pa.field("level", pa.int32(), False)]
UNITS = {"x": "m", "y": "m", "vx": "m/s", "vy": "m/s"}

GROUP_ROWS = 1 << 17  # the best number of rows for one write; each write becomes a row group
# Newer PyArrow cuts pages short unless told not to. Long ones are smaller and quicker to write.
_LONG_PAGES = (
    {"max_rows_per_page": GROUP_ROWS}
    if "max_rows_per_page" in inspect.signature(pq.ParquetWriter).parameters
    else {}
)

Rows = Mapping[str, NDArray[Any]]


def frame_rate(dt: float, every: int) -> float:
    """Frames a second, when one step in `every` is stored."""
    return round(1 / (every * dt), 9)


def stored_frame_rate(path: Path) -> float:
    """Read from the end of the file, so this raises an error for a file that was cut short."""
    return float(pq.read_metadata(path).metadata[b"frame_rate"])


@contextmanager
def trajectory_writer(
    path: Path,
    *,
    frame_rate: float,
    walkable_area: str,
    periodic_length: float,
    run: Any,
    building: Any = None,
    filled_at: Callable[[], Mapping[str, float]] = dict,
) -> Iterator[Callable[[Rows], None]]:
    """Yield a function that appends rows. The file appears when the block completes.

    `periodic_length` is 0 unless x wraps round; `run` describes the run and is stored as JSON.
    So is `building`, the levels and stairs. With it, rows also have `z` and `level`.
    `filled_at` is asked at the end, for the times at which connections reached their capacity.
    """
    units, schema = UNITS, SCHEMA
    if building:
        units, schema = UNITS | {"z": "m"}, pa.schema([*SCHEMA, *_OF_LEVELS])
    schema = schema.with_metadata(
        {
            "frame_rate": repr(frame_rate),
            "walkable_area": walkable_area,
            "units": json.dumps(units),
            "periodic_length": repr(periodic_length),
            "run": json.dumps(run),
        }
        | ({"building": json.dumps(building)} if building else {})
    )
    # The kernel rounds to a binary grid, so splitting bytes leaves planes of zeros for zstd.
    encodings = dict.fromkeys(
        [name for name in schema.names if name not in units], "DELTA_BINARY_PACKED"
    )
    encodings |= dict.fromkeys(units, "BYTE_STREAM_SPLIT")
    with (
        whole_file(path) as draft,
        pq.ParquetWriter(
            draft,
            schema,
            compression="zstd",
            compression_level=-1,
            use_dictionary=False,
            column_encoding=encodings,
            write_statistics=["frame"],
            write_batch_size=GROUP_ROWS,
            **_LONG_PAGES,
        ) as writer,
    ):
        yield lambda rows: writer.write_table(pa.table(dict(rows), schema=schema))
        if times := filled_at():
            writer.add_key_value_metadata({"filled_at": json.dumps(times)})
