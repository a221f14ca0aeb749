"""Trajectory files that a scenario names. What a run needs of them is kept in the document."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from pedrun.config.section import Number, Section, SettingsError, parse, setting
from pedrun.errors import InputError
from pedrun.io.formats.raw import COLUMNS, TIME_COLUMNS
from pedrun.io.table import Table, read_rows, read_table
from pedrun.io.table_layout import has_header, layout_by_position
from pedrun.io.text import read_blocks
from pedrun.io.yaml_file import Document

FPS_HELP = "Frames per second, if the file does not state it."
UNIT_HELP = "Unit of length, `m`, `cm` or `mm`, if the file does not state it."
COLUMNS_HELP = "The columns of a table without a header, such as `frame,id,x,y`."


def _joined(value: Any) -> Any:
    return ",".join(map(str, value)) if isinstance(value, list) else value


ColumnNames = Annotated[str, BeforeValidator(_joined, json_schema_input_type=str | list[str])]


class TrajectoryFile(Section):
    file: str = setting(..., "The file to read. The path starts at the scenario file's folder.")
    fps: Number | None = setting(None, FPS_HELP, gt=0)
    unit: str | None = setting(None, UNIT_HELP)
    columns: ColumnNames | None = setting(None, COLUMNS_HELP)

    def read(self, folder: Path) -> Any:
        from pedrun.trajectories.reading import (
            read_trajectories,  # slow to import, and rarely needed
        )

        try:
            return read_trajectories(
                folder / self.file, fps=self.fps, unit=self.unit, columns=self.columns
            )
        except InputError as error:
            raise InputError(re.sub(r"(?<= )--(fps|unit|columns)\b", r"`\1`", str(error))) from None

    def kept(self, document: Document, extract: Callable[[Path], Any]) -> Any:
        """What `extract` takes from the file, given its folder. A stored document has it."""
        name = self.model_dump_json(exclude_none=True)
        if name not in document.files:
            try:
                document.files[name] = json.dumps(extract(document.folder))
            except ValueError as error:  # an InputError, or a name that no file can have
                raise SettingsError((("file",), str(error))) from None
        return json.loads(document.files[name])


class PositionsFile(TrajectoryFile):
    """A table with the columns x and y, or any trajectory file. Often its name alone is enough."""

    time: Number | None = setting(
        None,
        "Moment of a trajectory file to take the positions from (by default its first frame), s.",
    )

    def positions(self, folder: Path) -> list[list[float]]:
        path = folder / self.file
        if (self.fps, self.columns, self.time) == (None, None, None) and (
            plain := _plain_table(path)
        ):
            return self._in_metres(path, plain)
        trajectories = self.read(folder)
        table = trajectories.table
        times = table["frame"].to_numpy() / trajectories.frame_rate
        first, last = times.min(), times.max()
        wanted = first if self.time is None else self.time
        if not first - 1e-6 <= wanted <= last + 1e-6:
            raise InputError(f"{path}: runs from {first:g} to {last:g} s; time is {wanted:g}")
        rows = table[times == times[np.abs(times - wanted).argmin()]]
        return rows[["x", "y"]].to_numpy().round(4).tolist()  # type: ignore[no-any-return]

    def _in_metres(self, path: Path, table: Table) -> list[list[float]]:
        per_metre = {"m": 1, "cm": 100, "mm": 1000}
        units = ({*table.units.values(), self.unit} - {None, ""}) or {"m"}
        if len(units) > 1 or not units <= per_metre.keys():
            given = " and ".join(sorted(map(str, units)))
            raise InputError(f"{path}: the unit is given as {given}; expected one of m, cm and mm")
        places = np.column_stack([table.columns["x"], table.columns["y"]])
        return (places / per_metre[str(units.pop())]).tolist()  # type: ignore[no-any-return]


def _plain_table(path: Path) -> Table | None:
    """The columns x and y, unless the file holds trajectories."""
    try:
        start = next(read_blocks(path), "")
    except InputError:  # the reader of trajectories says what is wrong
        return None
    places = {name: COLUMNS[name] for name in "xy"}
    if not has_header(path, start, places):
        try:
            layout = layout_by_position(path, start, {"x": 0, "y": 1})
        except InputError:
            return None
        return read_rows(path, lambda _: layout) if layout.width == 2 else None
    if has_header(path, start, {"frame": (*COLUMNS["frame"], "time", *TIME_COLUMNS["time"])}):
        return None
    with suppress(InputError):  # there need be no ids, and they need not be numbers
        ids = read_table(path, {"id": COLUMNS["id"]}).columns["id"]
        if len(np.unique(ids)) < len(ids):
            return None
    return read_table(path, places)


def named_file(value: Any) -> Any:
    return value if isinstance(value, dict | Section) else {"file": value}


def with_positions(group: Any, index: int, document: Document) -> Any:
    """A plan's group, with the positions of its `positions_file` in that key's place."""
    if not isinstance(group, dict) or group.get("positions") is not None:
        return group
    rest = dict(group)
    if (given := rest.pop("positions_file", None)) is None:
        return group
    try:
        source = parse(PositionsFile, named_file(given))
        return {"make_room": True} | rest | {"positions": source.kept(document, source.positions)}
    except SettingsError as error:
        raise error.under("groups", index, "positions_file") from None
