"""parts/: the outcomes of finished runs, a batch a file.

Files are only ever added under new names, or removed once a new one holds all their runs. So any
number of processes can share the folder with no lock. The summary is built from them.
"""

import logging
import time
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from pedrun.measuring.columns import FAILED, PEOPLE, SERIES, SUMMARY
from pedrun.measuring.metrics import Outcome
from pedrun.storing.atomic import whole_file

log = logging.getLogger(__name__)

FOLDER = "parts"
TYPES = {int: pa.int64(), float: pa.float64(), str: pa.string()}
NESTED = {"people": PEOPLE, "series": SERIES}  # a list column for each of their columns
_MOST_RUNS = 2000  # in a batch


class Entry(NamedTuple):
    """Where a run's outcome is."""

    status: str
    path: Path
    group: int
    row: int


def new_path(folder: Path) -> Path:
    return folder / FOLDER / f"{uuid.uuid4().hex}.parquet"


def rows_table(rows: Sequence[dict[str, Any]]) -> pa.Table:
    """Summary rows as a table with all the standard columns, and NaN turned to null."""
    names = dict.fromkeys(SUMMARY) | {name: None for row in rows for name in row}
    arrays = {}
    for name in names:
        values = [row.get(name) for row in rows]
        whole = any(isinstance(value, int) for value in values)
        kind = SUMMARY[name][0] if name in SUMMARY else int if whole else float
        arrays[name] = pa.array(values, TYPES[kind], from_pandas=True)
    return pa.table(arrays)


def _batch_table(batch: list[Outcome]) -> pa.Table:
    table = rows_table([outcome.row for outcome in batch])
    for name, columns in NESTED.items():
        tables = [getattr(outcome, name) for outcome in batch]
        lengths = [len(next(iter(t.values()), ())) for t in tables]
        offsets = pa.array(np.cumsum([0, *lengths]), pa.int32())
        for column, (kind, _) in columns.items():
            pieces = [t[column] for t in tables if t]
            values = pa.array(
                np.concatenate(pieces) if pieces else [], TYPES[kind], from_pandas=True
            )
            table = table.append_column(
                f"{name}:{column}", pa.ListArray.from_arrays(offsets, values)
            )
    return table


class PartWriter:
    """Collects outcomes, and writes them often at first and about once a minute later on."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.batch: list[Outcome] = []
        self.started = self.written = time.monotonic()

    def add(self, outcome: Outcome) -> None:
        self.batch.append(outcome)
        self.flush_if_due()

    def flush_if_due(self) -> None:
        now = time.monotonic()
        due = now - self.written > min(max((now - self.started) / 20, 0.2), 60)
        if due or len(self.batch) >= _MOST_RUNS:
            self.flush()

    def flush(self) -> None:
        if self.batch:
            with whole_file(new_path(self.folder)) as draft:
                pq.write_table(_batch_table(self.batch), draft, compression="zstd")
            self.batch, self.written = [], time.monotonic()


def read_index(folder: Path) -> dict[str, Entry]:
    """Every stored run by its id. A run that failed once and worked later counts as working."""
    while True:
        index: dict[str, Entry] = {}
        try:
            for path in sorted((folder / FOLDER).glob("[!.]*.parquet")):
                for run_id, entry in _entries(path):
                    if run_id not in index or index[run_id].status == FAILED:
                        index[run_id] = entry
        except FileNotFoundError:  # another process has just merged it into a new file
            continue
        return index


def _entries(path: Path) -> Iterator[tuple[str, Entry]]:
    try:
        with pq.ParquetFile(path) as file:
            for group in range(file.num_row_groups):
                table = file.read_row_group(group, ["run_id", "status"], use_threads=False)
                pairs = zip(table["run_id"].to_pylist(), table["status"].to_pylist(), strict=True)
                for row, (run_id, status) in enumerate(pairs):
                    yield run_id, Entry(status, path, group, row)
    except pa.ArrowInvalid:
        log.warning("%s is damaged; its runs count as missing", path)


def read_entries(entries: Sequence[Entry]) -> pa.Table:
    """These runs' outcomes, in this order."""
    wanted: dict[tuple[Path, int], list[int]] = {}
    for position, entry in enumerate(entries):
        wanted.setdefault((entry.path, entry.group), []).append(position)
    tables = []
    for (path, group), positions in wanted.items():
        with pq.ParquetFile(path) as file:
            rows = [entries[position].row for position in positions]
            tables.append(file.read_row_group(group, use_threads=False).take(rows))
    order = np.argsort([position for positions in wanted.values() for position in positions])
    return pa.concat_tables(tables, promote_options="permissive").take(order)
