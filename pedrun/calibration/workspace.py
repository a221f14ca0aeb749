"""The folder of a validation or calibration, which never mixes two of them."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from pedrun.config.keys import flatten
from pedrun.errors import InputError
from pedrun.io.atomic import read_if_present, write_text
from pedrun.results.engine_digest import scoring_digest
from pedrun.results.folder import ELSEWHERE
from pedrun.results.own_files import is_own
from pedrun.version import __version__

_FILE = "recipe.json"
_EVALUATIONS = "evaluations.parquet"
_OUTPUTS = ("scorecard.parquet", "points.parquet", "scorecard.png")


def claim_workspace(folder: Path, kind: str, recipe: dict[str, Any]) -> None:
    """Record what the folder is for. Refuse if it holds other results, or a file is in the way."""
    about = {"format_version": 1, "kind": kind, "pedrun_version": __version__}
    new = json.loads(json.dumps(about | {"engine": scoring_digest()} | recipe))
    outputs = [*_OUTPUTS, *["model.yaml"] * (kind == "calibration")]
    try:
        old = _stored_recipe(folder)
        if old is None and any(folder.glob("*.parquet")):
            raise InputError(f"{folder} holds other results. {ELSEWHERE}")
        if old is not None and any((folder / name).exists() for name in (_EVALUATIONS, *outputs)):
            before, now = flatten(old), flatten(new)
            if changed := [key for key in before | now if before.get(key) != now.get(key)]:
                raise InputError(
                    f"{folder} holds results that differ in {', '.join(changed[:8])}. {ELSEWHERE}"
                )
        for path in (folder / name for name in outputs):
            if os.path.lexists(path) and not is_own(path):
                raise InputError(_in_the_way(path))
        write_text(folder / _FILE, json.dumps(new, indent=1) + "\n")
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"{folder} cannot be used: {error}") from None


def _stored_recipe(folder: Path) -> dict[str, Any] | None:
    path = folder / _FILE
    if not os.path.lexists(path):
        return None
    with suppress(ValueError):
        recipe = json.loads(read_if_present(path) or b"")
        if isinstance(recipe, dict) and recipe.keys() >= {"kind", "pedrun_version", "engine"}:
            return recipe
    raise InputError(_in_the_way(path))


def _in_the_way(path: Path) -> str:
    return (
        f"{path} would be replaced, and pedrun did not write it as it is. Nothing was changed. "
        "Move that file away, or choose another folder with --out."
    )
