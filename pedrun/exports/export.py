"""Exports of a trajectory file or a results folder: which files, and where they go."""

import logging
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

from pedrun.errors import InputError
from pedrun.exports.formats import (
    with_an_id_for_each_visit,
    write_archive_text,
    write_jupedsim_sqlite,
)
from pedrun.geometry.places import AreaInput
from pedrun.io.atomic import check_targets
from pedrun.io.csv_tables import write_csv
from pedrun.io.formats.parquet import report_damage
from pedrun.machine.memory import report_memory_errors
from pedrun.selection.runs import read_results, run_choices
from pedrun.trajectories.reading import Trajectories, read_trajectories

log = logging.getLogger(__name__)

_WRITERS = {"txt": write_archive_text, "sqlite": write_jupedsim_sqlite}
_FORMATS = (*_WRITERS, "csv")
_TABLES = ("summary", "people", "series")


def export(
    source: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str],
    format: str | None = None,
    run: str | Sequence[str] = (),
    run_id: str | None = None,
    fps: float | None = None,
    unit: str | None = None,
    columns: str | Sequence[str] | None = None,
    walkable: AreaInput | None = None,
    level: str | None = None,
    overwrite: bool = False,
) -> list[Path]:
    """Write trajectories or result tables for other tools, and return the files written.

    Args:
        source: A trajectory file of any format that `measure` reads, or a results folder.
        out: A file ending in .txt, .sqlite or .csv, or else a folder.
        format: "txt" (archive text) or "sqlite" (JuPedSim) for trajectories, "csv" for the tables
            of a results folder. By default the ending of `out`, or else "csv".
        run: Only these runs of a results folder, each an id or "KEY=VALUE,...", as for `report`.
        run_id: The same as `run` with one id.
        fps: Frames per second, if the file does not state it.
        unit: The file's "m", "cm" or "mm", if it does not state it.
        columns: The order of a text table's columns, such as "frame,id,x,y", if it has no header.
        walkable: The walkable area to store, if the file has none.
        level: Only this level or stair of a building. Without it, txt has z, and sqlite is refused.
        overwrite: Replace existing files. Without it, nothing is written if one exists.
    """
    source, out = Path(source), Path(out)
    if not source.exists():
        raise InputError(f"{source}: not found; expected a trajectory file or a results folder")
    ending = "" if out.is_dir() else out.suffix[1:].lower()
    one_file = ending in _FORMATS
    kind = format.lower() if format is not None else ending if one_file else "csv"
    if kind not in _FORMATS:
        raise InputError(f"--format is {format!r}; expected txt, sqlite or csv")
    if one_file and kind != ending:
        raise InputError(f"--format is {kind}, but --out ends in .{ending}; change one")
    if kind == "csv" and any(value is not None for value in (fps, unit, columns, walkable)):
        raise InputError("--fps, --unit, --columns and --walkable have no effect on --format csv")
    if kind == "csv" and level is not None:
        raise InputError("--level has no effect on --format csv")
    wanted = run_choices(run)
    files, run_ids = _sources(source, kind, wanted + ([] if run_id is None else [run_id]))
    if one_file and kind != "csv" and len(files) > 1:
        raise InputError(
            f"{source}: has {len(files)} runs, but {out} can hold one; choose it with --run, "
            f"or give a folder as --out with --format {kind}"
        )
    targets = {out: files[0]} if one_file else {out / f"{f.stem}.{kind}": f for f in files}
    for target, file in targets.items():
        if target.exists() and target.samefile(file):
            raise InputError(f"{target}: is the file to be exported; choose another --out")
    check_targets(targets, overwrite=overwrite)
    for target, file in targets.items():
        if kind == "csv":
            write_csv(target, _table_parts(file, run_ids))
        else:
            with report_memory_errors(file):
                whole = read_trajectories(
                    file, fps=fps, unit=unit, columns=columns, walkable=walkable, with_levels=True
                )
                if whole.levels and walkable is not None:
                    raise InputError(f"{file}: holds the floor of each level; leave out --walkable")
                _WRITERS[kind](target, _chosen_level(whole, level, kind, file))
    return list(targets)


def _chosen_level(whole: Trajectories, name: str | None, kind: str, file: Path) -> Trajectories:
    code = whole.level_code(name, file)
    if code is None:
        if whole.levels and kind == "sqlite":
            raise InputError(
                f"{file}: has levels, and JuPedSim's format holds only one; choose it with "
                f"--level: {whole.levels.listed}"
            )
        return whole
    part = whole.on_level(code)
    if part.table.empty:
        raise InputError(f"{file}: nobody is ever on {name!r}; choose another --level")
    return with_an_id_for_each_visit(part)


def _sources(source: Path, kind: str, wanted: list[str]) -> tuple[list[Path], list[str]]:
    """The files to export, and the ids of the runs that were asked for."""
    if not source.is_dir():
        if wanted:
            raise InputError(f"{source}: is one file; --run chooses from a results folder")
        if kind == "csv":
            raise InputError(
                f"{source}: trajectories are exported with --format txt or sqlite; csv is for "
                "the tables of a results folder"
            )
        return [source], []
    summary = source / "summary.parquet"
    if not summary.is_file():
        raise InputError(f"{source}: has no summary.parquet; expected a finished results folder")
    runs = [str(run) for part in _table_parts(summary, []) for run in part.get("run_id", ())]
    ids = list(dict.fromkeys(_run_id(source, one, runs, kind) for one in wanted))
    if kind == "csv":
        return [file for name in _TABLES if (file := source / f"{name}.parquet").is_file()], ids
    stored = {file.stem: file for file in source.glob("trajectories/*.parquet")}
    chosen = ids or runs
    files = [stored[run] for run in chosen if run in stored]
    if not files:
        which = f" of run {', '.join(ids)}" if ids else ""
        raise InputError(f"{source}: has no trajectories{which}; they need output.every above 0")
    if len(files) < len(chosen):
        missing = ", ".join(run for run in chosen if run not in stored)
        log.warning("%s: has no trajectories of these runs: %s", source, missing)
    return files, ids


def _run_id(source: Path, wanted: str, runs: list[str], kind: str) -> str:
    """An id as it is, or that of the first run which fits the conditions."""
    if wanted in runs:
        return wanted
    if "=" not in wanted:
        known = ", ".join(runs[:5]) + (f" and {len(runs) - 5} more" if len(runs) > 5 else "")
        raise InputError(
            f"{source}: has no run {wanted!r}; its runs are {known}. Give one of them, or "
            "conditions such as replicate=0"
        )
    results = read_results(source)
    fitting = results.matching(wanted)["run_id"]
    first = str(fitting.iloc[0] if kind == "csv" else results.choose(wanted)["run_id"])
    if len(fitting) > 1:
        log.warning("Note: --run %s fits %d runs; only %s is exported", wanted, len(fitting), first)
    return first


def _table_parts(path: Path, run_ids: list[str]) -> Iterator[pd.DataFrame]:
    """A Parquet table in parts; the first is empty, so that there is always a header."""
    with report_damage(path), pq.ParquetFile(path) as file:
        yield pd.DataFrame(columns=file.schema_arrow.names)
        for batch in file.iter_batches():
            part = batch.to_pandas(integer_object_nulls=True, ignore_metadata=True)
            yield part[part["run_id"].astype(str).isin(run_ids)] if run_ids else part
