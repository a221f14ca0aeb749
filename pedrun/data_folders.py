"""Keeps libraries from importing a user's data folder as a package.

Python imports any folder beside a script or a notebook. pandas looks for an optional package
`bottleneck`, Numba for `coverage`, and both fail if they get a folder of results.
"""

import importlib.util
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any


@contextmanager
def data_folders_hidden() -> Iterator[None]:
    """Within the block, importing such a folder raises ModuleNotFoundError."""
    names = {name for name in _folder_names() if name not in sys.modules and _is_data(name)}
    modules: dict[str, Any] = sys.modules
    modules.update(dict.fromkeys(names))
    try:
        yield
    finally:
        for name in names:
            modules.pop(name, None)


def _folder_names() -> Iterator[str]:
    for parent in {".", *sys.path[:1]}:
        with suppress(OSError), os.scandir(parent or ".") as entries:
            yield from [e.name for e in entries if e.name.isidentifier() and e.is_dir()]


def _is_data(name: str) -> bool:
    """Whether an import of this name would find only folders without any package in them."""
    spec = importlib.util.find_spec(name)
    if spec is None or spec.origin is not None:
        return False
    folders = spec.submodule_search_locations or ()
    return not any(any(Path(folder).glob("*/__init__.py")) for folder in folders)
