"""The pieces into which lines cut the floors of a building."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.world.building import lengthened
from pedrun.world.connections import Line
from pedrun.world.shapes import polygons_of

_CUT = 1e-4  # m; half the width of the strip that a line takes from the floor


class Pieces:
    """They are numbered level by level. Each line is given with its level."""

    def __init__(self, floors: Sequence[BaseGeometry], lines: Sequence[tuple[int, Line]]) -> None:
        shapes, levels = list[Any](), list[int]()
        for level, floor in enumerate(floors):
            cuts = [_shape(lengthened(line, 10 * _CUT)) for on, line in lines if on == level]
            strips = shapely.union_all([cut.buffer(_CUT) for cut in cuts])
            shapes += polygons_of(floor - strips if cuts else floor)
            levels += [level] * (len(shapes) - len(levels))
        self.shapes, self.levels = np.array(shapes, object), np.array(levels)
        self._tree = shapely.STRtree(self.shapes)

    def meeting(self, level: int, shape: BaseGeometry) -> set[int]:
        found = self._tree.query(shape, "intersects")
        return set(found[self.levels[found] == level].tolist())

    def beside(self, levels: tuple[int, int], line: Line) -> tuple[set[int], set[int]]:
        """The pieces on the left of a line on one level, and on its right on another."""
        left, right = (
            self.meeting(level, _shape(lengthened(line, -0.01)).offset_curve(side * 3 * _CUT))
            for level, side in zip(levels, (1, -1), strict=True)
        )
        return left, right


def spread(reached: set[int], links: Iterable[tuple[set[int], set[int]]]) -> set[int]:
    """These pieces, and all that links lead to from them."""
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
