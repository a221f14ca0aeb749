"""Tables as CSV files in which a spreadsheet finds no formulas."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pedrun.io.atomic import whole_file

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_csv(path: Path, parts: Iterable[pd.DataFrame]) -> None:
    """Write the parts of one table, one below the other, as UTF-8 with a header."""
    with whole_file(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        for number, part in enumerate(parts):
            text = part.rename(columns=_escaped)
            for name in text.columns:
                if text[name].dtype.kind not in "biufmM":
                    text[name] = pd.Series(map(_escaped, text[name]), text.index, dtype=object)
            # With both characters as the line end, a cell that holds either is quoted.
            text.to_csv(file, index=False, header=number == 0, lineterminator="\r\n")


def _escaped(value: Any) -> Any:
    """A cell's text, behind an apostrophe if a spreadsheet would evaluate it."""
    if isinstance(value, list | dict | np.ndarray):
        return json.dumps(value, default=lambda item: np.asarray(item).tolist())
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value
