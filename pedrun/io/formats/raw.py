"""What a format's reader is given, and the unchecked columns that it returns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

COLUMNS = {
    "id": ("pers_id", "person_id", "ped_id", "pedestrian_id", "agent_id", "track_id", "person"),
    "frame": ("fr", "frame_id", "frame_nr", "frame_no", "frame_number"),
    "x": ("pos_x", "x_pos", "position_x"),
    "y": ("pos_y", "y_pos", "position_y"),
}
TIME_COLUMNS = {
    "id": COLUMNS["id"],
    "time": ("t", "timestamp", "sim_time", "seconds"),
    "x": COLUMNS["x"],
    "y": COLUMNS["y"],
}

# Keys that exports add to a header or a metadata table.
WALKABLE_AREA = "walkable_area"
PERIODIC_LENGTH = "periodic_length"
IDS_PER_LAP = "ids_per_lap"
BUILDING = "building"
WALLS_UNKNOWN = "walls_unknown"


@dataclass(frozen=True)
class InputFile:
    """A trajectory file, and what the user has said about it."""

    name: Path
    """The file as the user named it, for messages."""
    path: Path
    """The file to open. For a gzip file, this is an unpacked copy."""
    start: bytes
    """The first bytes, which show the format."""
    start_text: str
    """The same bytes as text."""
    has_frame_rate: bool
    """Whether the user gave a frame rate."""
    positions: Mapping[str, int] | None
    """Where each column stands, if the user gave the order."""


@dataclass(frozen=True)
class Stated:
    """A value as a file gives it, and the place to name if it is wrong."""

    text: str
    place: str

    def number(self) -> float:
        """The value with a decimal point or comma, or as a fraction; NaN if it is no number."""
        top, _, bottom = re.sub(r"\s", "", self.text).replace(",", ".").partition("/")
        try:
            return float(top) / float(bottom or 1)
        except (ValueError, ZeroDivisionError):
            return float("nan")


@dataclass(frozen=True)
class RawTrajectories:
    """Columns in the file's own order and unit, and all that the file says about them."""

    columns: dict[str, NDArray[Any]]
    """id, x, y, and either frame or time."""
    frame_rates: list[Stated]
    units: list[Stated]
    metadata: Mapping[str, Stated] = field(default_factory=dict)
    lines: NDArray[np.int64] | None = None
    time_unit: str = ""
    """The unit in the title of the time column. Without one, times are in seconds."""
    event_driven: bool = False
    """Whether rows mark the starts and ends of footsteps, and not frames."""
    order_assumed: bool = False
    """Whether the file has no header, so that id and frame may be the other way round."""

    def place(self, row: int) -> str:
        """Where a row stands in the file."""
        return f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"
