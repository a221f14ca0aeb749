"""Errors in reading a Parquet file, in plain words."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa

from pedrun.errors import InputError


@contextmanager
def report_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except MemoryError:  # Arrow's is also an ArrowException, but the file is not at fault.
        raise
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path}: damaged or cut-off Parquet file: {error}") from error
