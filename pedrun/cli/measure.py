"""`pedrun measure`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from pedrun.cli.options import (
    Columns,
    Fps,
    Json,
    Level,
    Line,
    Overwrite,
    Unit,
    Walkable,
)
from pedrun.errors import InputError

_TABLES = ("crossings", "frames", "windows")
_UNITS = {
    "frame_rate": "1/s",
    "duration": "s",
    "flow": "1/s",
    "specific_flow": "1/(m s)",
    "median_gap": "s",
    "density": "1/m2",
    "speed": "m/s",
    "voronoi_density": "1/m2",
}


def measure(
    file: Annotated[Path, typer.Argument(help="A trajectory file, simulated or recorded.")],
    line: Line = None,
    area: Annotated[
        str | None,
        typer.Option(
            metavar="X1,Y1,X2,Y2|WKT|FILE", help="Measure density and speed here, in metres."
        ),
    ] = None,
    window: Annotated[float, typer.Option(metavar="S", help="Seconds per time window.")] = 10.0,
    fps: Fps = None,
    unit: Unit = None,
    columns: Columns = None,
    voronoi: Annotated[
        bool, typer.Option("--voronoi", help="Add the Voronoi density (needs PedPy).")
    ] = False,
    walkable: Walkable = None,
    level: Level = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write crossings.csv, frames.csv and windows.csv."),
    ] = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Measure flow, density and speed in any trajectory file."""
    from pedrun.io.atomic import check_targets
    from pedrun.io.csv_tables import write_csv
    from pedrun.measurement.measure import measure as measure_file

    if overwrite and out is None:
        raise InputError("--overwrite has no effect without --out")
    targets = {name: out / f"{name}.csv" for name in _TABLES} if out else {}
    check_targets(targets.values(), overwrite=overwrite)
    result = measure_file(
        file=file,
        line=line,
        area=area,
        window=window,
        fps=fps,
        unit=unit,
        columns=columns,
        voronoi=voronoi,
        walkable=walkable,
        level=level,
    )
    for name, target in targets.items():
        write_csv(target, [getattr(result, name)])
    windows = result.windows
    if as_json:
        rows = windows.astype(object).where(windows.notna(), None).to_dict("records")
        print(json.dumps({**result.summary, "windows": rows}, indent=2))
        return
    for name, value in result.summary.items():
        number = str(value) if isinstance(value, int) else f"{value or 0:.5g}"
        print(f"{name:16}", "-" if value is None else f"{number} {_UNITS.get(name, '')}".strip())
    if not windows.empty:
        print(f"\n{windows.to_string(index=False, na_rep='-', float_format='{:.3f}'.format)}")


COMMANDS = [measure]
