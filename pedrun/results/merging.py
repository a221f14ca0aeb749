"""summary.parquet, people.parquet and series.parquet, built from the parts in design order.

The tables get the columns that the parts have, so the parts of any older version can be merged.
"""

import json
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pedrun.analysis.columns import SUMMARY
from pedrun.io.atomic import drafts_in, remove, unless_removed, whole_file
from pedrun.results import parts
from pedrun.results.run_list import RunList

_WINDOW_BYTES = 8_000_000  # of stored parts that are held in memory at a time
_ABANDONED = 60.0  # s; nothing is still writing to an unfinished file that is this old


def write_tables(folder: Path, runs: RunList) -> None:
    """All of these runs must be stored. The parts that they came from become one."""

    def attempt() -> list[Path]:
        listed = parts.listing(folder)
        entries, stored = parts.locate(folder, runs.ids)
        # A part that holds a run of a larger design must stay.
        compact = len(listed) > 1 and stored == len(entries)
        _write(folder, runs, entries, compact)
        return listed if compact else []

    for path in parts.retried(attempt):
        remove(path)
    done = set(runs.ids)
    for place in (folder, folder / parts.FOLDER, folder / "trajectories"):
        for draft, name in drafts_in(place):
            with unless_removed():
                if Path(name).stem in done or time.time() - draft.stat().st_mtime > _ABANDONED:
                    draft.unlink()


def _write(folder: Path, runs: RunList, entries: list[parts.Entry], compact: bool) -> None:
    sources = sorted({entry.path for entry in entries})
    size = sum(path.stat().st_size for path in sources)
    window = max(min(len(entries) * _WINDOW_BYTES // size, 10_000), 1)
    schemas = [pq.read_schema(path) for path in sources]
    schema = pa.unify_schemas(schemas, promote_options="permissive")
    nested = {name: [c for c in schema.names if c.startswith(f"{name}:")] for name in parts.NESTED}
    rows = []
    with ExitStack() as stack:
        writers: dict[str, Any] = {}

        def append(name: str, path: Path, table: pa.Table) -> None:
            if name not in writers:
                draft = stack.enter_context(whole_file(path))
                writer = pq.ParquetWriter(
                    draft, table.schema, compression="zstd", write_page_checksum=True
                )
                writers[name] = stack.enter_context(writer)
            writers[name].write_table(table)

        for start in range(0, len(entries), window):
            table = parts.read_entries(entries[start : start + window])
            table = pa.concat_tables([schema.empty_table(), table], promote_options="permissive")
            if compact:
                append("parts", parts.new_path(folder), table)
            for name, columns in nested.items():
                if columns:
                    append(name, folder / f"{name}.parquet", _unnested(table, columns))
            rows.append(table.drop_columns([c for columns in nested.values() for c in columns]))
    summary = with_keys(pa.concat_tables(rows), runs.keys, runs.values)
    with whole_file(folder / "summary.parquet") as draft:
        pq.write_table(summary, draft, write_page_checksum=True)


def _unnested(table: pa.Table, columns: list[str]) -> pa.Table:
    run_ids = table["run_id"].take(pc.list_parent_indices(table[columns[0]].combine_chunks()))
    flat = {name.partition(":")[2]: pc.list_flatten(table[name]) for name in columns}
    return pa.table({"run_id": run_ids, **flat})


def with_keys(rows: pa.Table, keys: Sequence[str], swept: Sequence[Sequence[Any]]) -> pa.Table:
    """Summary rows with a column for each swept key, and all columns in a fixed order.

    `swept` has the keys' values for each row.
    """
    standard = [name for name in SUMMARY if name in rows.column_names]
    rows = rows.select([*standard, *sorted(set(rows.column_names) - set(standard))])
    for k, key in enumerate(keys):
        values = [row[k] for row in swept]
        kinds = {type(value) for value in values if value is not None}
        if len(kinds) > 1 and kinds != {int, float}:
            values = [v if v is None or isinstance(v, str) else json.dumps(v) for v in values]
        rows = rows.add_column(2 + k, key, pa.array(values))
    return rows
