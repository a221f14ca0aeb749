"""The floors of a trajectory file: levels, stairs, storeys, and an x that wraps round."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.errors import InputError, abridged

_LARGEST_LANDING = 30.0  # m2
_GAP = 1e-3  # m; a stair's end lies on a wall to within this


@dataclass(frozen=True)
class Storey:
    """A level, with the flights and landings below it that fit into the same drawing."""

    name: str
    codes: list[int]
    """The values of a trajectory's column `level` that belong to it."""
    walkable: BaseGeometry
    walls: BaseGeometry
    flights: dict[str, BaseGeometry]


@dataclass(frozen=True)
class Flight:
    top: int
    bottom: int
    head: BaseGeometry
    foot: BaseGeometry


@dataclass(frozen=True)
class Levels:
    """Each flight counts as a further level, after those with an elevation."""

    names: list[str]
    floors: list[BaseGeometry]
    elevations: list[float]
    flights: dict[int, Flight]
    described: Any
    """As in the file's metadata."""

    @classmethod
    def of(cls, described: Any) -> Self | None:
        """From what `Building.described` gives."""
        if not described:
            return None
        levels, stairs = described["levels"], described["stairs"]
        names = [str(part["name"]) for part in (*levels, *stairs)]
        flights = {
            code: Flight(
                names.index(stair["top"]["level"]),
                names.index(stair["bottom"]["level"]),
                shapely.from_wkt(stair["top"]["line"]),
                shapely.from_wkt(stair["bottom"]["line"]),
            )
            for code, stair in enumerate(stairs, len(levels))
        }
        floors = [shapely.from_wkt(part["walkable_area"]) for part in (*levels, *stairs)]
        return cls(
            names, floors, [float(level["elevation"]) for level in levels], flights, described
        )

    @classmethod
    def read(cls, text: str | bytes | None, path: Path) -> Self | None:
        try:
            return cls.of(json.loads(text)) if text else None
        except (ValueError, KeyError, TypeError, shapely.errors.ShapelyError) as error:
            raise InputError(f"{path}, metadata: `building` is damaged ({error!r})") from None

    def code(self, name: str, path: Path) -> int:
        if name not in self.names:
            raise InputError(f"{path}: has no level {name!r}; expected one of {self.listed}")
        return self.names.index(name)

    @property
    def listed(self) -> str:
        return abridged(self.names, 40)

    @cached_property
    def storeys(self) -> list[Storey]:
        """From the top down. Nothing within a storey overlaps."""
        groups: list[list[int]] = []

        def add(code: int, *beside: int) -> None:
            floor = self.floors[code]
            for group in (group for other in beside for group in groups if other in group):
                if all((floor & self.floors[k]).area < _GAP for k in group):
                    return group.append(code)
            return groups.append([code])

        for level in sorted(range(len(self.elevations)), key=lambda k: -self.elevations[k]):
            down = [code for code, flight in self.flights.items() if flight.top == level]
            arriving = [code for code, flight in self.flights.items() if flight.bottom == level]
            is_landing = down and self.floors[level].area <= _LARGEST_LANDING
            add(level, *(arriving if is_landing else ()))
            for code in down:
                add(code, level)
        return [self._storey(group) for group in groups]

    def storey_of(self, code: int) -> Storey:
        return next(storey for storey in self.storeys if code in storey.codes)

    def divided(self, storey: Storey) -> BaseGeometry:
        """Its floor, slit where two parts touch in plan but nobody can walk across."""
        own = [flight for code, flight in self.flights.items() if code in storey.codes]
        feet = [flight.foot for flight in own if flight.bottom not in storey.codes]
        inner = shapely.union_all([storey.walls, *feet]) - storey.walkable.boundary.buffer(_GAP)
        return storey.walkable - inner.buffer(2 * _GAP, cap_style="square")

    def above_others(self) -> list[str]:
        """The names of the storeys that cover a part of a lower one."""
        return [
            storey.name
            for k, storey in enumerate(self.storeys, 1)
            if any((storey.walkable & lower.walkable).area > _GAP for lower in self.storeys[k:])
        ]

    def walls(self, code: int) -> BaseGeometry:
        """The edges of a level or a flight, which are open where the two meet."""
        ends = [f.head for k, f in self.flights.items() if code in (k, f.top)]
        ends += [f.foot for k, f in self.flights.items() if code in (k, f.bottom)]
        openings = shapely.union_all([end.buffer(_GAP) for end in ends])
        return self.floors[code].boundary - openings

    def _storey(self, codes: list[int]) -> Storey:
        return Storey(
            self.names[codes[0]],
            codes,
            shapely.union_all([self.floors[code] for code in codes]),
            shapely.union_all([self.walls(code) for code in codes]),
            {self.names[code]: self.floors[code] for code in codes if code in self.flights},
        )


def shortest(dx: Any, period: float) -> Any:
    """A step along x, taken over the periodic boundary where that is shorter."""
    return dx - period * np.round(dx / period) if period else dx
