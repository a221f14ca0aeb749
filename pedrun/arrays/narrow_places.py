"""The places at which opposing crowds take turns.

The narrow doors, gaps and ends of flights cut the floors into pieces. A piece is a room if people
can wait in it beside a passing stream. Other pieces that touch form a passage. A passage with two
ends is one narrow place. Any other line at the edge of a room is a narrow place of its own.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from pedrun.world.building import length_of, reversed_line
from pedrun.world.connections import Line
from pedrun.world.layout import Layout
from pedrun.world.pieces import Pieces, spread
from pedrun_kernels.state import NONE, NarrowPlace, Records

NARROW = 1.9  # m; where there is this much width, opposing crowds form lanes
_LEAST_ROOM = 10.0  # m2


class Crossing(NamedTuple):
    """The step from the left of a line to its right."""

    level: int
    beyond: int
    line: Line

    def back(self) -> "Crossing":
        return Crossing(self.beyond, self.level, reversed_line(self.line))


class End(NamedTuple):
    """See the fields of Portal."""

    stream: int
    enters: bool


def narrow_places(
    layout: Layout, crossings: Sequence[Crossing]
) -> tuple[Records[NarrowPlace], dict[Crossing, End]]:
    """The places, and the crossings at their ends. Each crossing must be given both ways."""
    narrow = [one for one in dict.fromkeys(crossings) if length_of(one.line) < NARROW]
    found, ends = list(_places(layout, narrow)), dict[Crossing, End]()
    for k, (one, other, _, _) in enumerate(found):
        ends |= {one.back(): End(2 * k + 1, False), other.back(): End(2 * k, False)}
        ends |= {one: End(2 * k, True), other: End(2 * k + 1, True)}
    places = NarrowPlace.zeros(len(found))
    places["width"], places["length"] = np.reshape([row[2:] for row in found], (-1, 2)).T
    places["turn"] = NONE
    return places, ends


def _places(
    layout: Layout, crossings: list[Crossing]
) -> Iterator[tuple[Crossing, Crossing, float, float]]:
    """The two ways into each place, its width and its length."""
    pieces = Pieces(layout.floors, [(c.level, c.line) for c in crossings if c.level == c.beyond])
    areas: Any = shapely.area(pieces.shapes)
    is_room = (areas >= _LEAST_ROOM) & ~shapely.is_empty(shapely.buffer(pieces.shapes, -NARROW / 2))
    sides = {one: pieces.beside((one.level, one.beyond), one.line) for one in crossings}
    steps = {c: (min(left), min(right)) for c, (left, right) in sides.items() if left and right}
    inner = [({a}, {b}) for a, b in steps.values() if not is_room[a] and not is_room[b]]
    exits = set[int]().union(*(pieces.meeting(*own) for own in layout.exit_regions().values()))
    done: set[Crossing] = set()
    for one, (before, behind) in steps.items():
        if not is_room[before] or one in done:
            continue
        passage = set() if is_room[behind] else spread({behind}, inner)
        into = [c for c, (_, piece) in steps.items() if piece in passage]
        mouths = [c for c in into if is_room[steps[c][0]]]
        if len(mouths) == 2:
            widths = [length_of(c.line) for c in into]
            done.update(mouths)
            yield mouths[0], mouths[1], min(widths), areas[list(passage)].sum() / max(widths)
        elif len(mouths) != 1 or not passage & exits:  # nobody comes back from an exit
            done.add(one.back())
            yield one, one.back(), length_of(one.line), 0.0
