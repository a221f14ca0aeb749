"""Copies of a sweep's plug-ins, so that an edit cannot reach tasks that wait in the queue."""

import os
from pathlib import Path

from pedrun.errors import InputError
from pedrun.io.atomic import read_if_present
from pedrun.results.folder import Folder
from pedrun.results.manifest import plugins_of
from pedrun.results.own_files import write_own
from pedrun.studies.runs import Design


def frozen_plugins(design: Design, folder: Folder) -> dict[Path, bytes]:
    """Where each copy goes, and its content. Nothing is written."""
    copies = {
        folder.slurm / "plugins" / record["digest"] / f"{name}.py": record["source"].encode()
        for name, record in plugins_of(design).items()
    }
    for path, content in copies.items():
        if os.path.lexists(path) and (path.is_symlink() or read_if_present(path) != content):
            raise InputError(f"{path} was changed, and tasks would run it. Move it away first")
    return copies


def freeze(copies: dict[Path, bytes], folder: Folder) -> None:
    for path, content in copies.items():
        write_own(path, content, folder.path)
