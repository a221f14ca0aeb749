"""Removes a folder's earlier results, and no other file."""

import logging
from contextlib import suppress
from pathlib import Path

from pedrun.errors import InputError
from pedrun.io.atomic import remove
from pedrun.results import locks, own_files, parts
from pedrun.results.folder import TABLES, Folder
from pedrun.results.manifest import FILE, manifest_of
from pedrun.results.run_list import RunList
from pedrun.studies.runs import Design

log = logging.getLogger(__name__)

# Made from the results by other commands. Only those that still match their markers are removed.
_DERIVED = ("report/*", "replay*.html", "replay*.png", "sensitivity_*")


def earlier_runs(folder: Folder) -> set[str] | None:
    """The ids of all runs that were begun in a folder. None if it is no results folder."""
    if not (folder.path / FILE).is_file():
        return None
    manifests = folder.manifest(), folder.largest()  # These refuse a file that is not pedrun's.
    ids = set(parts.read_index(folder.path))
    for manifest in manifests:
        with suppress(InputError):
            ids.update(folder.runs(manifest).ids)
    return ids


def begin_anew(folder: Folder, design: Design) -> None:
    """Empty a results folder for a design.

    The manifest is replaced last, so an interruption leaves an unfinished sweep, not a mixed one.
    """
    if earlier_runs(folder) is None:
        return
    with locks.alone_in(folder.path) as alone:
        if not alone:
            raise InputError(f"{folder.path} is in use by another sweep. Nothing was changed.")
        log.info("Replacing the results in %s", folder.path)
        for path in _files(folder, earlier_runs(folder) or set()):
            remove(path)
        folder.note_shard_count(None)
        folder.begin(manifest_of(design), RunList.of(design))


def _files(folder: Folder, run_ids: set[str]) -> list[Path]:
    home = folder.path
    derived = [path for pattern in _DERIVED for path in home.glob(pattern)]
    of_runs = [*home.glob("trajectories/*.parquet"), *folder.tracebacks().values()]
    return [
        *(home / f"{name}.parquet" for name in TABLES),
        *(path for path in derived if own_files.is_own(path, home)),
        *(path for path in of_runs if path.stem in run_ids),
        *parts.listing(home),
    ]
