"""The parts of a building: levels, and the doors, stairs and exits that connect them.

Levels are numbered in the order of the file. The flights of the stairs follow as further levels.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.world.connections import Connection
from pedrun.world.connections import Line as Line
from pedrun_kernels.geometry import Floats


@dataclass(frozen=True)
class Level:
    name: str
    floor: BaseGeometry
    elevation: float


@dataclass(frozen=True)
class StairEnd:
    level: int
    line: Line  # a part of a wall: the level's floor is on its left, and the flight on its right
    elevation: float

    @property
    def points(self) -> Floats:
        return np.reshape(self.line, (2, 2))

    def distances(self, x: Floats, y: Floats) -> Floats:
        """From the line, towards the flight."""
        ax, ay, bx, by = self.line
        return ((x - ax) * (by - ay) - (y - ay) * (bx - ax)) / length_of(self.line)


@dataclass(frozen=True)
class Stair:
    name: str
    top: StairEnd
    bottom: StairEnd
    width: float
    connection: Connection = field(default_factory=Connection)  # its line lies across the middle

    @property
    def ring(self) -> Floats:
        """The flight's corners, anticlockwise."""
        return np.concatenate([self.top.points[::-1], self.bottom.points[::-1]])

    @cached_property
    def flight(self) -> BaseGeometry:
        return shapely.Polygon(self.ring)

    @property
    def descent(self) -> Floats:
        """From the middle of the top to that of the bottom, in plan."""
        descent: Floats = self.bottom.points.mean(axis=0) - self.top.points.mean(axis=0)
        return descent

    @property
    def run(self) -> float:
        return math.sqrt((self.descent * self.descent).sum())

    @property
    def rise(self) -> float:
        return self.top.elevation - self.bottom.elevation

    @property
    def degrees(self) -> float:
        return round(math.degrees(math.atan2(self.rise, self.run)), 6)

    def heights(self, x: Floats, y: Floats) -> Floats:
        above, below = self.top.distances(x, y), self.bottom.distances(x, y)
        return self.bottom.elevation + self.rise * np.clip(below / (above + below), 0, 1)


@dataclass(frozen=True)
class Building:
    """All of it is empty for a plan of one floor without doors."""

    levels: list[Level] = field(default_factory=list)
    stairs: list[Stair] = field(default_factory=list)
    doors: dict[str, Connection] = field(default_factory=dict)
    exits: dict[str, Connection] = field(default_factory=dict)  # those that are controlled

    @property
    def level_names(self) -> list[str]:
        return [part.name for part in self.levels] + [part.name for part in self.stairs]

    @property
    def counted(self) -> list[str]:
        """The doors and stairs, as their columns in the summary begin."""
        return [f"door.{name}" for name in self.doors] + [f"stair.{s.name}" for s in self.stairs]

    @cached_property
    def connections(self) -> dict[str, Connection]:
        """By names such as door.NAME, stair.NAME and exit.NAME, in the kernels' order."""
        own = [*self.doors.values(), *(stair.connection for stair in self.stairs)]
        exits = {f"exit.{name}": one for name, one in self.exits.items()}
        return dict(zip(self.counted, own, strict=True)) | exits

    @property
    def has_gates(self) -> bool:
        """Whether a connection can keep people waiting."""
        slow = (own.opens_late or own.max_flow < math.inf for own in self.connections.values())
        return bool(self.stairs) or any(slow)

    def control_of(self, exit_name: str) -> Connection:
        return self.exits.get(exit_name, Connection())

    def described(self) -> dict[str, Any] | None:
        """For the metadata of a trajectory file; see docs/buildings.md. None without levels."""

        def wkt(line: Line) -> str:
            return shapely.LineString([line[:2], line[2:]]).wkt

        def end(own: StairEnd) -> dict[str, str]:
            return {"level": self.levels[own.level].name, "line": wkt(own.line)}

        levels = [
            {"name": level.name, "elevation": level.elevation, "walkable_area": level.floor.wkt}
            for level in self.levels
        ]
        stairs = [
            {
                "name": s.name,
                "walkable_area": s.flight.wkt,
                "top": end(s.top),
                "bottom": end(s.bottom),
            }
            for s in self.stairs
        ]
        return {"levels": levels, "stairs": stairs} if levels else None

    def heights(self, levels: np.ndarray, x: Floats, y: Floats) -> Floats:
        """The z of points on the given levels."""
        z = np.array([level.elevation for level in self.levels] + [0.0] * len(self.stairs))[levels]
        on_stairs = np.flatnonzero(levels >= len(self.levels))
        for k, stair in enumerate(self.stairs, len(self.levels)):
            own = on_stairs[levels[on_stairs] == k]
            z[own] = stair.heights(x[own], y[own])
        return np.asarray(z, float)


def length_of(line: Line) -> float:
    dx, dy = line[2] - line[0], line[3] - line[1]
    return math.sqrt(dx * dx + dy * dy)


def lengthened(line: Line, by: float) -> Line:
    """At each end."""
    ax, ay, bx, by_ = line
    dx, dy = (bx - ax) * by / length_of(line), (by_ - ay) * by / length_of(line)
    return ax - dx, ay - dy, bx + dx, by_ + dy


def reversed_line(line: Line) -> Line:
    return line[2], line[3], line[0], line[1]


def line_between(start: Floats, end: Floats) -> Line:
    return float(start[0]), float(start[1]), float(end[0]), float(end[1])
