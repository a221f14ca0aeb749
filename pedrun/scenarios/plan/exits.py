"""The forms of an exit: an area of the floor, a line across the floor, or a door in a wall."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.errors import InputError
from pedrun.scenarios.plan import passages
from pedrun.scenarios.plan.passages import TOLERANCE, WallOpening
from pedrun.world.building import Line, line_between
from pedrun.world.shapes import location, polygons_of

_HALF_STRIP = 0.005  # m; a line across the floor becomes a strip of twice this width
_NEAR_WALL = 0.5  # m; a line that stays this near to a wall was probably meant to be on it
_SHORTEST = 0.1  # m; in a shorter passage, the exit may begin before the wall
_SHORT = 1.2  # m; a shorter passage gets a note


@dataclass(frozen=True)
class Exit:
    areas: list[BaseGeometry] = field(default_factory=list)
    doors: list[WallOpening] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def region(self, walkable: BaseGeometry) -> BaseGeometry:
        """Where people leave, given the floor with its passages."""
        ends = [part for door in self.doors for part in polygons_of(door.exit() & walkable)]
        return shapely.union_all([*self.areas, *ends])

    def thresholds(self) -> list[Line]:
        """The lines that close it. None unless every way to it leads through a passage."""
        if self.areas or any(door.depth < _SHORTEST for door in self.doors):
            return []
        return [line_between(*door.ends) for door in self.doors]


def polygon_exit(drawn: BaseGeometry, floor: BaseGeometry) -> Exit:
    areas, found, notes = [], [], []
    for part in polygons_of(drawn):
        if beside := passages.doors_beside(part, floor):
            found += beside
            notes += _several_doors(beside)
        elif (part & floor).area >= 1e-6:
            areas += (pieces := polygons_of(part & floor))
            notes += _through_wall(pieces)
    if not areas and not found:
        raise _off_the_floor(drawn, floor)
    return Exit(areas, found, notes)


def line_exit(drawn: BaseGeometry, floor: BaseGeometry) -> Exit:
    exits = [_one_line(line, floor) for line in shapely.get_parts(drawn)]
    return Exit(
        [area for one in exits for area in one.areas],
        [door for one in exits for door in one.doors],
        [note for one in exits for note in one.notes],
    )


def _one_line(line: shapely.LineString, floor: BaseGeometry) -> Exit:
    if line.length <= 2 * TOLERANCE + 1e-3:
        raise InputError(
            f"is a line of {line.length:.2f} m; it must be as long as the door is wide"
        )
    found = passages.doors_along(line, floor)
    rest = shapely.get_parts(passages.beside_doors(line, found) & floor)
    # A line across an opening often runs on along the walls beside it. Those are not doors.
    if across := [part for part in rest if part.length > 2 * TOLERANCE]:
        strip = shapely.union_all([part.buffer(_HALF_STRIP, cap_style="flat") for part in across])
        pieces = polygons_of(strip & floor)
        notes = _through_wall(pieces)
        gaps = shapely.distance(
            floor.boundary, shapely.line_interpolate_point(line, [0, 0.5, 1], normalized=True)
        )
        if (
            gaps.max() < _NEAR_WALL
            and shapely.contains(floor, line)
            and gaps[::2].min() > TOLERANCE
        ):
            notes.append(
                f"lies {gaps.min():.2f} m from a wall, so it is not a door and no jambs limit its "
                f"flow. For a door, draw it within {TOLERANCE:g} m of the wall"
            )
        return Exit(pieces, [], notes)
    if not found:
        raise _off_the_floor(line, floor)
    notes, width = _several_doors(found), sum(door.width for door in found)
    if width < line.length - 2 * TOLERANCE:
        notes.append(f"is {line.length:.2f} m long, but only {width:.2f} m of it are on a wall")
    return Exit([], found, notes)


def _through_wall(pieces: list[BaseGeometry]) -> list[str]:
    if len(pieces) < 2:
        return []
    least = location(min(pieces, key=lambda piece: piece.area))
    return [f"reaches through a wall, so people can also leave at {least}"]


def _several_doors(found: list[WallOpening]) -> list[str]:
    if len(found) < 2:
        return []
    listed = ", ".join(
        f"{door.width:.2f} m at {location(door.wall.centroid)}" for door in found[:4]
    )
    return [f"touches {len(found)} walls, and is a door in each: {listed}"]


def _off_the_floor(drawn: BaseGeometry, floor: BaseGeometry) -> InputError:
    gap = drawn.distance(floor)
    how = f"{gap:.2f} m from it" if gap > TOLERANCE else "and along none of its walls"
    return InputError(
        f"at {location(drawn.centroid)} lies outside the walkable area, {how}. An exit must "
        f"overlap the floor, or lie along a wall within {TOLERANCE:g} m of it"
    )


def build_doors(
    exits: Mapping[str, Exit], floor: BaseGeometry
) -> tuple[BaseGeometry, dict[str, Exit]]:
    """The floor with a passage behind each door, and the exits with their passages' depths."""
    every = passages.fitted([door for one in exits.values() for door in one.doors], floor)
    walkable, built = passages.with_passages(floor, every), {}
    for name, one in exits.items():
        own, every = every[: len(one.doors)], every[len(one.doors) :]
        notes = [
            f"has room for a passage of only {door.depth:.2f} m behind the wall at "
            f"{location(door.wall.centroid)}. People leave before they are clear of the door, "
            "so its flow may be too high"
            for door in own
            if door.depth < _SHORT
        ]
        built[name] = replace(one, doors=own, notes=one.notes + notes[:1])
    return walkable, built


def refuse_exit_at(stair_end: Line, exits: Mapping[str, Exit]) -> None:
    """One stretch of wall cannot lead both out and onto a stair."""
    strip = shapely.LineString([stair_end[:2], stair_end[2:]]).buffer(TOLERANCE, cap_style="flat")
    for name, one in exits.items():
        if any((door.wall & strip).length > TOLERANCE for door in one.doors):
            raise InputError(f"at {location(strip.centroid)} lies on the exit {name!r}; move one")
