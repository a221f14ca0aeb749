"""The trajectories of a results folder as one table."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from pedrun.analysis.columns import FAILED
from pedrun.io.formats.parquet import report_damage
from pedrun.io.trajectory_writer import stored_frame_rate
from pedrun.machine.memory import BYTES_PER_ROW, report_memory_errors, require_memory
from pedrun.selection.runs import read_results

log = logging.getLogger(__name__)


def trajectory_table(folder: Path, wanted: Sequence[str]) -> pd.DataFrame:
    """Of the runs that fit any of `wanted`, or of all, with `run_id` and `time` added."""
    results = read_results(folder)
    choices: Sequence[str | None] = wanted or [None]
    for choice in choices:
        results.choose(choice)  # says why, if there is no such trajectory
    runs = pd.concat(map(results.matching, choices)).drop_duplicates("run_id").sort_index()
    stored = runs.index.isin(results.recorded().index)
    if len(lost := runs[~stored & (runs["status"] != FAILED)]):
        log.warning("Note: the trajectories of %d runs are missing from %s", len(lost), folder)
    ids = pd.Index([str(name) for name in runs["run_id"][stored]])
    tables, rows = [], 0
    with report_memory_errors(folder):
        for k, path in enumerate(map(results.folder.trajectory, ids)):
            with report_damage(path):
                rows += pq.read_metadata(path).num_rows
                require_memory(rows * BYTES_PER_ROW, f"{folder}: the first {k + 1} trajectories")
                table, rate = pd.read_parquet(path), stored_frame_rate(path)
            names = pd.Categorical.from_codes(np.full(len(table), k), ids)
            table.insert(0, "run_id", pd.Series(names))
            table.insert(3, "time", table["frame"] / rate)
            tables.append(table)
        return pd.concat(tables, ignore_index=True)
