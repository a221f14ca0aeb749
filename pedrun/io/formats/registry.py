"""The table of trajectory formats. A file's content decides its format, not its name."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from pedrun.errors import InputError
from pedrun.io.formats import (
    crowdit,
    hdf5,
    jupedsim,
    obsmat,
    parquet,
    pathfinder,
    text_table,
    vadere,
    viswalk,
)
from pedrun.io.formats.compression import unpacked
from pedrun.io.formats.raw import InputFile, RawTrajectories
from pedrun.io.text import decode_start, read_start

_START_BYTES = 1 << 16


class Format(NamedTuple):
    matches: Callable[[InputFile], bool]
    read: Callable[[InputFile], RawTrajectories]
    takes_columns: bool = False


# The first format that matches is used.
FORMATS = {
    "Parquet": Format(parquet.matches, parquet.read),
    "JuPedSim SQLite": Format(jupedsim.matches, jupedsim.read),
    "HDF5": Format(hdf5.matches, hdf5.read),
    "Pathfinder JSON": Format(pathfinder.matches, pathfinder.read),
    "Vadere": Format(vadere.matches, vadere.read),
    "Viswalk": Format(viswalk.matches, viswalk.read),
    "crowd:it": Format(crowdit.matches, crowdit.read, takes_columns=True),
    "ETH obsmat": Format(obsmat.matches, obsmat.read),
    "text table": Format(lambda file: True, text_table.read, takes_columns=True),
}

_UNREADABLE = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it or save it as CSV",
    b"\x1f\x8b": "compressed twice; unpack it first",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"BZh9": "compressed with bzip2; unpack it, or use gzip",
}


def read_raw(
    name: Path, *, has_frame_rate: bool, positions: Mapping[str, int] | None
) -> RawTrajectories:
    """Read a trajectory file of any format, without checking its values."""
    if name.is_dir():
        raise InputError(
            f"{name}: is a folder; expected one trajectory file, such as "
            f"{name / 'trajectories' / '<run_id>.parquet'}"
        )
    with unpacked(name) as path:
        start = read_start(path, _START_BYTES)
        for signature, what in _UNREADABLE.items():
            if start.startswith(signature):
                raise InputError(f"{name}: is {what}")
        file = InputFile(name, path, start, decode_start(start), has_frame_rate, positions)
        title, found = next(entry for entry in FORMATS.items() if entry[1].matches(file))
        if positions and not found.takes_columns:
            raise InputError(f"{name}: --columns has no effect on a {title} file; leave it out")
        return found.read(file)
