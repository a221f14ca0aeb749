"""Two trajectory files or runs, measured by the same code."""

import logging
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from pedrun.comparisons.page import comparison_page
from pedrun.comparisons.sides import described, measure_side, parameter_lines
from pedrun.errors import InputError
from pedrun.geometry.places import AreaInput, read_area, read_line
from pedrun.io.atomic import check_targets, write_text
from pedrun.machine.memory import report_memory_errors
from pedrun.selection.runs import run_choices, trajectory_files
from pedrun.trajectories.reading import Trajectories, read_trajectories

log = logging.getLogger(__name__)

PathLike = str | os.PathLike[str]

_ON_FLOOR = 0.9  # with this share of its positions on the other side's floor, a side shares it


def compare(
    a: PathLike,
    b: PathLike,
    *,
    line: str | Sequence[float] | None = None,
    area: AreaInput | None = None,
    run: str | Sequence[str] = (),
    fps: float | Sequence[float] | None = None,
    unit: str | Sequence[str] | None = None,
    columns: str | Sequence[str] | None = None,
    walkable: AreaInput | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
) -> pd.DataFrame:
    """Measure two trajectory files or runs alike, and return a table with a row a measure.

    Its columns are `unit`, `a`, `b`, `difference` (b - a) and `change` (as a share of a).
    `attrs` has the `titles` of the two sides, the `passages`, which are the times behind N(t),
    and a line on the `parameters` of each side that pedrun simulated.

    Args:
        a: A trajectory file of any format that `measure` reads, or a results folder.
        b: Another.
        line: X1, Y1, X2, Y2 in metres, where crossings and flow are counted.
        area: Where density, speed and neighbour distances are measured, as for `measure`.
        run: A folder's run, as an id or "KEY=VALUE,...", or one for each. Default: its first.
        fps: Frames per second, for a file that does not state it; or one for each file.
        unit: "m", "cm" or "mm", likewise.
        columns: The order of the columns of a table without a header, such as "frame,id,x,y".
        walkable: The floor. Default: a file's own, or else that of the other.
        out: A file ending in .html, for a page with the table, curves and maps.
        overwrite: Replace that file if it exists.
    """
    ends = None if line is None else read_line(line, "--line")
    shape = None if area is None else read_area(area, "--area")
    floor = None if walkable is None else read_area(walkable, "--walkable")
    if out is not None:
        if Path(out).suffix.lower() != ".html":
            raise InputError(f"--out is {str(out)!r}; expected a file ending in .html")
        check_targets([Path(out)], overwrite=overwrite)
    runs = run_choices(run)
    files, titles = zip(*trajectory_files([Path(a), Path(b)], runs), strict=True)
    if out is not None and Path(out).exists() and any(map(Path(out).samefile, files)):
        raise InputError(f"{out}: is a file to be compared; choose another --out")

    with report_memory_errors(f"{a} and {b}"):
        both = _read(files, {"fps": fps, "unit": unit}, columns)
        sides = []
        for title, own, other in zip(titles, both, both[::-1], strict=True):
            own = replace(own, walkable_area=floor or own.walkable_area or _shared(other, own))
            if own.walkable_area is None:
                log.warning("Note: %s has no floor; wall distances need --walkable", title)
            sides.append(measure_side(title, own, ends, shape))
        table = pd.DataFrame({"a": sides[0].figures, "b": sides[1].figures}, dtype=float)
        table.insert(0, "unit", [described(name)[0] for name in table.index])
        table["difference"] = table["b"] - table["a"]
        table["change"] = table["difference"] / table["a"].where(table["a"] > 0)
        table.index.name = "measure"
        if out is not None:
            write_text(Path(out), comparison_page(table, sides, ends, shape))
    table.attrs = {
        "titles": list(titles),
        "passages": [side.passages.tolist() for side in sides],
        "parameters": parameter_lines(sides),
    }
    return table


def _read(files: Sequence[Path], options: dict[str, Any], columns: Any) -> list[Trajectories]:
    """An option that is given once goes to the files that cannot be read without it."""
    shared, own = ({} if columns is None else {"columns": columns}), ({}, {})  # type: ignore[var-annotated]
    for name, value in options.items():
        values = [value] if isinstance(value, str | int | float) else list(value or ())
        if len(values) > 2:
            raise InputError(f"--{name} is given {len(values)} times; give one, or one for each")
        if len(values) == 2:
            own[0][name], own[1][name] = values
        elif values:
            shared[name] = values[0]
    plain = {}
    for k, file in enumerate(files if shared else ()):
        with suppress(InputError):
            plain[k] = read_trajectories(file, **own[k])
    if len(plain) == len(files):  # then they must agree with what both files state
        plain = {}
    return [plain.get(k) or read_trajectories(f, **shared, **own[k]) for k, f in enumerate(files)]


def _shared(owner: Trajectories, other: Trajectories) -> Any:
    floor, table = owner.walkable_area, other.table
    if floor is None or shapely.intersects_xy(floor, table["x"], table["y"]).mean() < _ON_FLOOR:
        return None
    return floor
