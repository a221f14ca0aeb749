"""A digest of the code that decides results."""

import functools
import hashlib
from pathlib import Path

import pedrun_kernels

# These folders only show or schedule results. All other code counts for the engine digest, so a
# new file or folder is covered without being listed.
NOT_IN_DIGEST = ("baseline", "cli", "cluster", "importers", "live", "plots", "replays", "reports")


def engine_sources() -> dict[str, Path]:
    """The source files that can change results, by their paths from the top of their package."""
    packages = (Path(__file__).parents[1], Path(pedrun_kernels.__file__).parent)
    left_out = tuple(f"pedrun/{name}/" for name in NOT_IN_DIGEST)
    found = {
        path.relative_to(package.parent).as_posix(): path
        for package in packages
        for path in package.rglob("[!.]*.py")
    }
    return {name: found[name] for name in sorted(found) if not name.startswith(left_out)}


@functools.cache
def engine_digest() -> str:
    """Two checkouts can share a version number and still differ in what they compute."""
    digest = hashlib.sha256()
    for name, path in engine_sources().items():
        digest.update(f"{name}\0{path.read_text(encoding='utf-8')}\0".encode())
    return digest.hexdigest()[:12]
