"""summary.parquet, people.parquet and series.parquet, built from the parts in design order."""

import json
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pedrun.analysis.columns import SUMMARY
from pedrun.design.runs import Design, Run
from pedrun.io.atomic import UNFINISHED, whole_file
from pedrun.results import parts

_WINDOW_BYTES = 8_000_000  # of stored parts that are held in memory at a time
_ABANDONED = 60.0  # s; an unfinished file that is this old has lost its writer


def write_tables(folder: Path, design: Design) -> None:
    """All runs of the design must be stored. The parts that they came from become one."""
    while True:
        listed, index = parts.listing(folder), parts.read_index(folder)
        # A part that holds a run of a larger design, begun meanwhile, must stay.
        compact = len(listed) > 1 and len(index) == len(design)
        with suppress(FileNotFoundError):  # another process is merging too: look again
            _write(folder, design, [index[run.id] for run in design], compact)
            break
    for path in listed if compact else ():
        path.unlink(missing_ok=True)
    for place in (folder, folder / parts.FOLDER, folder / "trajectories"):
        for draft in place.glob(f".*{UNFINISHED}"):
            with suppress(FileNotFoundError):
                done = draft.name[1:].partition(".")[0] in index
                if done or time.time() - draft.stat().st_mtime > _ABANDONED:
                    draft.unlink()


def _write(folder: Path, design: Design, entries: list[parts.Entry], compact: bool) -> None:
    sources = sorted({entry.path for entry in entries})
    size = sum(path.stat().st_size for path in sources)
    window = max(min(len(entries) * _WINDOW_BYTES // size, 10_000), 1)
    schemas = [pq.read_schema(path) for path in sources]
    schema = pa.unify_schemas(schemas, promote_options="permissive")
    nested = {name: [f"{name}:{c}" for c in columns] for name, columns in parts.NESTED.items()}
    rows = []
    with ExitStack() as stack:
        writers: dict[str, Any] = {}

        def append(name: str, path: Path, table: pa.Table) -> None:
            if name not in writers:
                draft = stack.enter_context(whole_file(path))
                writer = pq.ParquetWriter(draft, table.schema, compression="zstd")
                writers[name] = stack.enter_context(writer)
            writers[name].write_table(table)

        for start in range(0, len(entries), window):
            table = parts.read_entries(entries[start : start + window])
            table = pa.concat_tables([schema.empty_table(), table], promote_options="permissive")
            if compact:
                append("parts", parts.new_path(folder), table)
            for name, columns in nested.items():
                append(name, folder / f"{name}.parquet", _unnested(table, columns))
            rows.append(table.drop_columns([c for columns in nested.values() for c in columns]))
    with whole_file(folder / "summary.parquet") as draft:
        pq.write_table(with_keys(pa.concat_tables(rows), design.keys, list(design)), draft)


def _unnested(table: pa.Table, columns: list[str]) -> pa.Table:
    run_ids = table["run_id"].take(pc.list_parent_indices(table[columns[0]].combine_chunks()))
    flat = {name.partition(":")[2]: pc.list_flatten(table[name]) for name in columns}
    return pa.table({"run_id": run_ids, **flat})


def with_keys(rows: pa.Table, keys: Sequence[str], runs: Sequence[Run]) -> pa.Table:
    """Summary rows with a column for each swept key, and all columns in a fixed order."""
    extra = sorted(name for name in rows.column_names if name not in SUMMARY)
    rows = rows.select([*SUMMARY, *extra])
    for k, key in enumerate(keys):
        values = [run.point.values[k] for run in runs]
        kinds = {type(value) for value in values if value is not None}
        if len(kinds) > 1 and kinds != {int, float}:
            values = [v if v is None or isinstance(v, str) else json.dumps(v) for v in values]
        rows = rows.add_column(2 + k, key, pa.array(values))
    return rows
