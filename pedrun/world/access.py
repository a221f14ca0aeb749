"""The floor that one-way and reserved connections cut off from a goal."""

import functools
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.world.building import lengthened
from pedrun.world.connections import BACKWARDS, FORWARDS, Line
from pedrun.world.layout import Goal, Layout
from pedrun.world.shapes import polygons_of

_CUT = 1e-4  # m; half the width of the strip that a line takes from the floor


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
        pieces, levels = list[Any](), list[int]()
        for level, floor in enumerate(layout.floors):
            lines = [line for own in doors.values() if own.level == level for line in own.lines]
            cuts = [_shape(lengthened(line, 10 * _CUT)).buffer(_CUT) for line in lines]
            pieces += polygons_of(floor - shapely.union_all(cuts) if cuts else floor)
            levels += [level] * (len(pieces) - len(levels))
        self.pieces, self.levels = np.array(pieces, object), np.array(levels)
        self.tree = shapely.STRtree(self.pieces)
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
        left, right = (
            self._meeting(level, _shape(lengthened(line, -0.01)).offset_curve(side * 3 * _CUT))
            for level, side in zip(levels, (1, -1), strict=True)
        )
        start, end = (levels, *np.round(line[:2], 3)), (levels, *np.round(line[2:], 3))
        for place, link in (
            ((start, end), _Link(left, right, key, shut or way == BACKWARDS)),
            ((end, start), _Link(right, left, key, shut or way == FORWARDS)),
        ):
            if link.shut or place not in self.links:  # each door in an opening must allow it
                self.links[place] = link

    def _meeting(self, level: int, shape: BaseGeometry) -> set[int]:
        found = self.tree.query(shape, "intersects")
        return set(found[self.levels[found] == level].tolist())

    def cut_off(self, level: int, goal: Goal) -> BaseGeometry:
        """The floor of a level from which the goal cannot be reached."""
        ends = (
            self._meeting(goal.levels.get(name, 0), region)
            for name, region in goal.regions.items()
            if not (goal.is_exit and f"exit.{name}" in self.barred)
        )
        links = [(behind, before) for before, behind, _, shut in self.links.values() if not shut]
        lost = self.levels == level
        lost[list(_spread(set[int]().union(*ends), links))] = False
        return shapely.union_all([shapely.Polygon(), *self.pieces[lost]])

    def in_the_way(self, level: int, start: BaseGeometry) -> Iterator[str]:
        """The connections that keep people who start here from going farther."""
        links = [(before, behind) for before, behind, _, shut in self.links.values() if not shut]
        reached = _spread(self._meeting(level, start), links)
        for before, behind, key, shut in self.links.values():
            if shut and before & reached and behind - reached:
                yield key


@functools.lru_cache(maxsize=16)
def sections_of(layout: Layout, barred: frozenset[str]) -> Sections | None:
    """None if these people may use every connection in both directions."""
    one_way = any(own.way for own in layout.building.connections.values())
    return Sections(layout, barred) if barred or one_way else None


def _spread(reached: set[int], links: Iterable[tuple[set[int], set[int]]]) -> set[int]:
    onward: dict[int, set[int]] = {}
    for starts, ends in links:
        for start in starts:
            onward.setdefault(start, set()).update(ends)
    todo = list(reached)
    while todo:
        new = onward.get(todo.pop(), set()) - reached
        reached, todo = reached | new, [*todo, *new]
    return reached


def _shape(line: Line) -> shapely.LineString:
    return shapely.LineString([line[:2], line[2:]])
