"""Which designs a results folder accepts. Results of different settings are never mixed."""

import logging
import os
import time

from pedrun.config.keys import flatten
from pedrun.config.section import shown
from pedrun.errors import InputError, abridged
from pedrun.results import locks, parts
from pedrun.results.folder import ELSEWHERE, Folder
from pedrun.results.manifest import FILE, Manifest, manifest_of
from pedrun.results.run_list import RunList
from pedrun.studies.runs import Design

log = logging.getLogger(__name__)

_LOCK_ATTEMPTS = 60  # another process holds the lock only briefly while it writes the manifest
_LOCK_PAUSE = 0.05  # s


def claim(folder: Folder, design: Design, *, write: bool = True) -> Design:
    """Make the folder ready for a design, unless that would mix or drop results.

    Returns the design that the folder stands for: this one, or an earlier one that includes it.
    """
    if folder.path.exists() and not folder.path.is_dir():
        raise InputError(f"{folder.path} is a file; --out takes a folder")
    new = manifest_of(design)
    try:
        for _ in range(_LOCK_ATTEMPTS):
            if (whole := _share(folder, design, new, write)) is not None:
                return whole
            if not write:
                return design
            with locks.alone_in(folder.path) as alone:
                if alone:
                    # Another process may have claimed the folder since the last look.
                    if (whole := _share(folder, design, new, write)) is None:
                        folder.begin(new, RunList.of(design))
                    return design if whole is None else whole
            time.sleep(_LOCK_PAUSE)
    except (PermissionError, NotADirectoryError, FileExistsError) as error:
        raise InputError(f"{error.filename} cannot be written: {error.strerror}") from None
    differences = "\n".join(_differences(folder.design(), design))
    raise InputError(
        f"{folder.path} is in use by a sweep with other settings:\n{differences}\n{ELSEWHERE}"
    )


def _share(folder: Folder, design: Design, new: Manifest, write: bool) -> Design | None:
    """The larger of the folder's design and this one. None if the folder holds nothing yet."""
    taken = [path for path in folder.reserved_paths() if os.path.lexists(path)]
    taken += parts.listing(folder.path)
    # The manifest is written first, so looking for it last is safe beside another process.
    if not (folder.path / FILE).exists():
        if taken:
            raise InputError(
                f"{folder.path} holds {taken[0].relative_to(folder.path)} but no {FILE}, and "
                f"pedrun needs that name for its results. {ELSEWHERE}"
            )
        return None
    old = folder.largest()
    if old.is_current and _recipe(old) == _recipe(new):
        return design
    if old.plugins != new.plugins and not folder.holds_results():
        return None
    earlier = folder.design()
    if write and old.libraries["numpy"] != new.libraries["numpy"]:
        log.warning("%s was begun with another NumPy, whose draws may differ", folder.path)
    if _includes(design, earlier):
        if write:
            folder.enlarge(new, RunList.of(design))
        return design
    if _includes(earlier, design):
        if write:
            log.info("%s holds a larger sweep, and keeps all of it", folder.path)
        return earlier
    if folder.holds_results():
        differences = "\n".join(_differences(earlier, design))
        raise InputError(
            f"{folder.path} holds results of other settings:\n{differences}\n{ELSEWHERE} "
            "`sweep` and `run` replace them if given --overwrite."
        )
    return None


def _recipe(manifest: Manifest) -> tuple[object, ...]:
    return manifest.source, manifest.files, manifest.base_only, manifest.runs_key


def _includes(design: Design, other: Design) -> bool:
    digests = {point.settings.digest for point in design.points}
    return (
        design.every == other.every
        and design.replicates >= other.replicates
        and all(point.settings.digest in digests for point in other.points)
    )


def _differences(old: Design, new: Design) -> list[str]:
    """For each key, the values that the folder has and the new design lacks."""

    def values(design: Design) -> dict[str, dict[str, None]]:
        found = {"output.every": {str(design.every): None}}
        for point in design.points[:: len(design.points) // 500 + 1]:
            for key, value in flatten(point.settings.to_dict()).items():
                found.setdefault(key, {})[shown(value)] = None
        return found

    def listed(items: dict[str, None]) -> str:
        return abridged(items, 12) or "not set"

    before, now = values(old), values(new)
    changed = [
        key
        for key in before | now
        if not before.get(key, {"": None}).keys() <= now.get(key, {}).keys()
    ]
    kinds = [key for key in changed if key.endswith(".type")]
    lines = [
        f"  {key}: {listed(before.get(key, {}))} there, {listed(now.get(key, {}))} here"
        for key in (kinds or changed)[:10]
    ]
    if old.replicates > new.replicates:
        lines.append(f"  replicates: {old.replicates} there, {new.replicates} here")
    return lines or ["  the same values, in other combinations, or a long text that differs"]
