"""The folder of a validation or calibration, which never mixes two of them."""

import json
from pathlib import Path
from typing import Any

from pedrun.config.keys import flatten
from pedrun.errors import InputError
from pedrun.io.atomic import write_text
from pedrun.results.manifest import engine_digest
from pedrun.version import __version__

_FILE = "recipe.json"


def claim_workspace(folder: Path, kind: str, recipe: dict[str, Any]) -> None:
    """Record what the folder is for, or refuse if it holds something else."""
    about = {"format_version": 1, "kind": kind, "pedrun_version": __version__}
    new = json.loads(json.dumps(about | {"engine": engine_digest()} | recipe))
    try:
        if (folder / _FILE).exists() and any(folder.glob("*.parquet")):
            old, now = (
                flatten(json.loads((folder / _FILE).read_text(encoding="utf-8"))),
                flatten(new),
            )
            if changed := [key for key in old | now if old.get(key) != now.get(key)]:
                raise InputError(
                    f"{folder} holds results that differ in {', '.join(changed[:8])}. "
                    "Nothing was changed. Choose another folder with --out, or move this one away."
                )
        elif any(folder.glob("*.parquet")) or (folder / "model.yaml").exists():
            raise InputError(f"{folder} holds other results. Choose another folder with --out")
        write_text(folder / _FILE, json.dumps(new, indent=1) + "\n")
    except (json.JSONDecodeError, FileExistsError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"{folder} cannot be used: {error}") from None
