"""The floor that one-way and reserved connections cut off from a goal."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.world.connections import BACKWARDS, FORWARDS, Line
from pedrun.world.layout import Goal, Layout
from pedrun.world.pieces import Pieces, spread


class _Link(NamedTuple):
    """One direction of a connection's line, and the pieces on both sides of it."""

    before: set[int]
    behind: set[int]
    key: str
    shut: bool


class Sections:
    """The pieces into which such connections cut the floors, for those barred from some of them."""

    def __init__(self, layout: Layout, barred: frozenset[str]) -> None:
        self.barred, building = barred, layout.building
        doors = {
            key: own
            for key, own in building.connections.items()
            if not key.startswith("stair.") and (own.way or (key in barred and not own.at_edge))
        }
        lines = [(own.level, line) for own in doors.values() for line in own.lines]
        self.pieces = Pieces(layout.floors, lines)
        self.links: dict[object, _Link] = {}  # by the line and direction
        for key, own in doors.items():
            for line in own.lines:
                shut = key in barred and not own.at_edge
                self._link(key, (own.level, own.level), line, shut, own.way)
        for flight, stair in enumerate(building.stairs, len(building.levels)):
            key, way = f"stair.{stair.name}", stair.connection.way
            self._link(key, (stair.top.level, flight), stair.top.line, key in barred, way)
            self._link(key, (stair.bottom.level, flight), stair.bottom.line, key in barred, -way)

    def _link(self, key: str, levels: tuple[int, int], line: Line, shut: bool, way: int) -> None:
        left, right = self.pieces.beside(levels, line)
        start, end = (levels, *np.round(line[:2], 3)), (levels, *np.round(line[2:], 3))
        for place, link in (
            ((start, end), _Link(left, right, key, shut or way == BACKWARDS)),
            ((end, start), _Link(right, left, key, shut or way == FORWARDS)),
        ):
            if link.shut or place not in self.links:  # each door in an opening must allow it
                self.links[place] = link

    def cut_off(self, level: int, goal: Goal) -> BaseGeometry:
        """The floor of a level from which the goal cannot be reached."""
        ends = (
            self.pieces.meeting(goal.levels.get(name, 0), region)
            for name, region in goal.regions.items()
            if not (goal.is_exit and f"exit.{name}" in self.barred)
        )
        links = [(behind, before) for before, behind, _, shut in self.links.values() if not shut]
        lost = self.pieces.levels == level
        lost[list(spread(set[int]().union(*ends), links))] = False
        return shapely.union_all([shapely.Polygon(), *self.pieces.shapes[lost]])

    def in_the_way(self, level: int, start: BaseGeometry) -> Iterator[str]:
        """The connections that keep people who start here from going farther."""
        links = [(before, behind) for before, behind, _, shut in self.links.values() if not shut]
        reached = spread(self.pieces.meeting(level, start), links)
        for before, behind, key, shut in self.links.values():
            if shut and before & reached and behind - reached:
                yield key


@functools.lru_cache(maxsize=16)
def sections_of(layout: Layout, barred: frozenset[str]) -> Sections | None:
    """None if these people may use every connection in both directions."""
    one_way = any(own.way for own in layout.building.connections.values())
    return Sections(layout, barred) if barred or one_way else None
