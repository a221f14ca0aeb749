"""parts/: the outcomes of finished runs, one batch in each file.

Files are only ever added under new names, or removed once a new one holds all their runs. So any
number of processes can share the folder with no lock. The summary is built from them.
"""

import functools
import logging
import re
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterator, Sequence, Set
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from pedrun.analysis.columns import FAILED, PEOPLE, SERIES, SUMMARY
from pedrun.analysis.metrics import Outcome
from pedrun.errors import RunError
from pedrun.io.atomic import remove, unless_removed, whole_file

log = logging.getLogger(__name__)

T = TypeVar("T")

FOLDER = "parts"
ATTEMPTS = 20  # at reading files that other processes keep replacing
_NAME = re.compile(r"[0-9a-f]{32}\.parquet")
TYPES = {int: pa.int64(), float: pa.float64(), str: pa.string()}
NESTED = {"people": PEOPLE, "series": SERIES}  # a list column for each of their columns
_MOST_RUNS = 2000  # in a batch
_SMALL_BYTES = 250_000
_MOST_SMALL = 32  # files of one writer; then they become one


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
        self.small: list[Path] = []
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
            self._write(_batch_table(self.batch))
            self.batch, self.written = [], time.monotonic()
        if len(self.small) >= _MOST_SMALL:
            self.compact()

    def compact(self) -> None:
        """Make one file of this writer's small ones, so that many shards leave few files."""
        if len(self.small) > 1:
            paths, self.small = self.small, []
            tables = {}
            for path in paths:
                with unless_removed(), _unless_damaged(path):  # a merge may have removed it
                    tables[path] = _read(path)
            if len(tables) > 1:
                self._write(pa.concat_tables(tables.values(), promote_options="permissive"))
                for path in tables:
                    remove(path)

    def _write(self, table: pa.Table) -> None:
        path = new_path(self.folder)
        with whole_file(path) as draft:
            pq.write_table(table, draft, compression="zstd", write_page_checksum=True)
            size = draft.stat().st_size
        if size < _SMALL_BYTES:
            self.small.append(path)


def _open(path: Path) -> pq.ParquetFile:
    return pq.ParquetFile(path, page_checksum_verification=True)


def _read(path: Path) -> pa.Table:
    with _open(path) as file:
        return file.read(use_threads=False)


def listing(folder: Path) -> list[Path]:
    """The parts. A file with a name that `new_path` does not give belongs to the user."""
    return sorted(path for path in (folder / FOLDER).glob("*") if _NAME.fullmatch(path.name))


def read_index(folder: Path, verify: Set[str] = frozenset()) -> dict[str, Entry]:
    """Every stored run by its id. A run that failed once and worked later counts as working.

    The runs in `verify` are read in full, and left out if their data are damaged.
    """
    read: dict[Path, list[tuple[str, Entry]]] = {}
    attempts: Counter[Path] = Counter()
    # Other processes combine files into new ones meanwhile: go on until no listed file is new.
    while not read.keys() >= set(paths := listing(folder)):
        for path in set(paths) - read.keys():
            with unless_removed():
                read[path] = list(_entries(path, verify))
            attempts[path] += 1
            if attempts[path] == ATTEMPTS:  # NFS may list a removed file for a while
                read.setdefault(path, [])
    index: dict[str, Entry] = {}
    for path in paths:
        for run_id, entry in read[path]:
            if run_id not in index or index[run_id].status == FAILED:
                index[run_id] = entry
    return index


def locate(folder: Path, run_ids: Sequence[str]) -> tuple[list[Entry], int]:
    """The entries of runs that must be stored, and the number of all stored runs."""
    index = read_index(folder, set(run_ids))
    if lost := sum(run_id not in index for run_id in run_ids):
        raise RunError(
            f"{lost:,} stored runs can no longer be read from {folder / FOLDER}. "
            "Run the same sweep again; it does only what is missing."
        )
    return [index[run_id] for run_id in run_ids], len(index)


def read_runs(folder: Path, run_ids: Sequence[str]) -> pa.Table:
    """The summary rows of these stored runs, in this order."""
    if not run_ids:
        return rows_table([])
    return retried(lambda: read_entries(locate(folder, run_ids)[0], nested=False))


def retried(action: Callable[[], T]) -> T:
    """Start an action again if another process removes a part that it is reading."""
    for _ in range(ATTEMPTS):
        with unless_removed():
            return action()
    return action()


def _entries(path: Path, verify: Set[str]) -> Iterator[tuple[str, Entry]]:
    with _unless_damaged(path), _open(path) as file:
        for group in range(file.num_row_groups):
            with _unless_damaged(path):
                table = file.read_row_group(group, ["run_id", "status"], use_threads=False)
                run_ids, statuses = table["run_id"].to_pylist(), table["status"].to_pylist()
                if not verify.isdisjoint(run_ids):
                    file.read_row_group(group, use_threads=False).validate(full=True)
                for row, (run_id, status) in enumerate(zip(run_ids, statuses, strict=True)):
                    yield run_id, Entry(status, path, group, row)


@contextmanager
def _unless_damaged(path: Path) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, KeyError, ValueError) as error:
        if not is_damage(error):
            raise
        _warn_damaged(path, path.stat().st_mtime_ns)  # stat raises if the file was only removed


def is_damage(error: Exception) -> bool:
    """Whether an error in reading Parquet is the file's fault. The system's have an errno."""
    return not isinstance(error, MemoryError) and not getattr(error, "errno", None)


@functools.cache
def _warn_damaged(path: Path, modified: int) -> None:
    """Once for each state of a file, though a command reads the parts several times."""
    log.warning("%s is damaged; the runs that cannot be read from it count as missing", path)


def read_entries(entries: Sequence[Entry], nested: bool = True) -> pa.Table:
    """These runs' outcomes, in this order; their people and series too if `nested`."""
    wanted: dict[tuple[Path, int], list[int]] = {}
    for position, entry in enumerate(entries):
        wanted.setdefault((entry.path, entry.group), []).append(position)
    tables = []
    for (path, group), positions in wanted.items():
        with _open(path) as file:
            rows = [entries[position].row for position in positions]
            names = [n for n in file.schema_arrow.names if n.partition(":")[0] not in NESTED]
            table = file.read_row_group(group, None if nested else names, use_threads=False)
            tables.append(table.take(rows))
    order = np.argsort([position for positions in wanted.values() for position in positions])
    return pa.concat_tables(tables, promote_options="permissive").take(order)
