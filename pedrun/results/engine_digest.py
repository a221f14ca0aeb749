"""Digests of the code that decides results. They ignore comments, docstrings and blank lines."""

import functools
import hashlib
import re
from collections.abc import Mapping
from pathlib import Path

import pedrun_kernels

# Folders and modules of pedrun/. All other code counts for the engine, so a new file or folder is
# covered without being listed.
# fmt: off
SCORING = (
    "analysis/experiments.py", "analysis/jams.py", "calibration/", "config/calibration.py",
    "measurement/",
)
"""These compare runs with experiments. They decide a score, and nothing in a results folder."""
NO_EFFECT = (
    # Commands, and the files that they start from, whose settings are in each run's id.
    "__init__.py", "__main__.py", "api.py", "authoring/", "cli/", "configs/", "data_folders.py",
    "errors.py", "importers/", "live/",
    # When and where runs are done, and which folder takes them.
    "cluster/", "machine/", "results/claims.py", "results/clearing.py", "results/locks.py",
    "results/own_files.py", "sweeps/estimate.py", "sweeps/memory.py", "sweeps/status.py",
    # What is worked out from stored results, anew each time.
    "analysis/replicates.py", "analysis/statistics.py", "baseline/", "calibration/sensitivity.py",
    "comparisons/", "old_formats/", "selection/", "verification/",
    # Words, figures, pages and exports.
    "calibration/scorecards.py", "exports/", "io/csv_tables.py", "pages/", "plots/", "replays/",
    "reports/", "scenarios/openings.py", "scenarios/presentation.py", "wording/",
)
# fmt: on
_SUFFIXES = (".py", ".csv", ".json", ".toml", ".yaml")

# Python's own tokenizer and parser are many times slower, and their output differs by version.
_COMMENT_OR_STRING = re.compile(
    r"#[^\n]*"
    r'|"""(?:[^"\\]++|\\.|"(?!""))*+"""'
    r"|'''(?:[^'\\]++|\\.|'(?!''))*+'''"
    r'|"(?:[^"\\\n]++|\\.)*+"'
    r"|'(?:[^'\\\n]++|\\.)*+'",
    re.DOTALL,
)
_STRING_ON_ITS_OWN_LINE = re.compile(r'(\n *+r?"[0-9a-f]++"(?=\n))')


@functools.cache
def engine_digest() -> str:
    """Two checkouts can share a version number and still differ in what they compute."""
    return _digest(sources_without(NO_EFFECT + SCORING))


@functools.cache
def scoring_digest() -> str:
    """Of the engine, and of the experiments and measures with which its runs are scored."""
    return _digest(sources_without(NO_EFFECT))


def sources_without(left_out: tuple[str, ...]) -> dict[str, Path]:
    """The files of code and data in both packages, by their paths from the top of the package."""
    prefixes, found = tuple(f"pedrun/{name}" for name in left_out), {}

    def add(folder: Path, above: str) -> None:
        for path in folder.iterdir():
            name = above + path.name + "/" * path.is_dir()
            if path.name.startswith((".", "__pycache__")) or name.startswith(prefixes):
                continue
            if name.endswith("/"):
                add(path, name)
            elif name.endswith(_SUFFIXES):
                found[name] = path

    add(Path(__file__).parents[1], "pedrun/")
    add(Path(pedrun_kernels.__file__).parent, "pedrun_kernels/")
    return dict(sorted(found.items()))


def code_of(source: str) -> str:
    """Python 3.11 source without comments, docstrings and blank lines.

    Each string is written in hexadecimal, so that its brackets and line ends do not look like code.
    """
    text = _COMMENT_OR_STRING.sub(
        lambda found: "" if found[0][0] == "#" else f'"{found[0].encode().hex()}"', source
    )
    text = "\n".join(["", *filter(None, map(str.rstrip, text.split("\n"))), ""])
    pieces, depth = _STRING_ON_ITS_OWN_LINE.split(text), 0
    for k in range(1, len(pieces), 2):
        before = pieces[k - 1]
        depth += sum(map(before.count, "([{")) - sum(map(before.count, ")]}"))
        if not depth and not before.endswith("\\"):  # it is a whole statement
            pieces[k] = ""
    return "".join(pieces)


def _digest(sources: Mapping[str, Path]) -> str:
    digest = hashlib.sha256()
    for name, path in sources.items():
        text = path.read_text(encoding="utf-8")
        digest.update(f"{name}\0{code_of(text) if name.endswith('.py') else text}\0".encode())
    return digest.hexdigest()[:12]
