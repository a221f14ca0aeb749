"""Notes on doors, stairs and gaps that are too narrow for everyone."""

import functools
from collections.abc import Iterator
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.config.models import Model
from pedrun.config.section import Problem
from pedrun.io.yaml_file import Key
from pedrun.world.building import length_of
from pedrun.world.layout import Layout
from pedrun.world.reachability import NOTABLE_AREA
from pedrun.world.shapes import location, polygons_of
from pedrun.world.walls import edges_of

_NARROWEST = 0.1  # m; a narrower gap is a crack in the drawing
_LONGEST = 3.0  # m; a longer narrow way is not meant as a passage
_THICKEST_WALL = 1.0  # m; a longer way that bodies fit through, such as a row of seats, is no door
_TOLERANCE = 1e-3  # m
_MOST_LISTED = 3


def narrow_passage(key: Key, width: float, model: Model) -> Iterator[Problem]:
    """For the one opening of a built-in scenario."""
    if width < (body := model.body_width()) - _TOLERANCE:
        yield (
            key,
            f"nobody can pass {width:g} m: the bodies of {model.type} are {body:.2f} m wide. They "
            "will get stuck, or squeeze through at a flow that means nothing",
        )


def narrow_openings(layout: Layout, model: Model) -> Iterator[Problem]:
    """A plan's inner doors, stairs and unnamed gaps. Keys are relative to `scenario`."""
    bodies = [group.model(model).body_width() for group in layout.groups if group.walks]
    if not bodies:
        return
    body, least = min(bodies), layout.routing.min_width
    needed, building = max(body, least), layout.building

    def verdict(width: float) -> str:
        if width < body - _TOLERANCE:
            return f"so nobody can pass: the narrowest body is {body:.2f} m wide"
        return f"so nobody with a wider way will pass: routing.min_width is {least:g} m"

    doors = {name: max(map(length_of, door.lines)) for name, door in building.doors.items()}
    stairs = {stair.name: stair.width for stair in building.stairs}
    for section, widths in (("doors", doors), ("stairs", stairs)):
        for name, width in widths.items():
            if width < needed - _TOLERANCE:
                yield (section, name), f"is {width:.2f} m wide, {verdict(width)}"

    levels = [(("levels", level.name), level.floor) for level in building.levels]
    for code, (key, floor) in enumerate(levels or [(("walkable",), layout.walkable)]):
        lines = [line for d in building.doors.values() if d.level == code for line in d.lines]
        named = shapely.MultiLineString([(line[:2], line[2:]) for line in lines])
        gaps = [one for one in _gaps(floor, needed) if not shapely.dwithin(one[0], named, needed)]
        too_tight = [gap for gap, _ in gaps if gap.length < body - _TOLERANCE]
        avoided = [gap for gap, length in gaps[len(too_tight) :] if length < _THICKEST_WALL]
        for own in filter(None, (too_tight, avoided)):
            listed = [f"{gap.length:.2f} m at {location(gap.centroid)}" for gap in own]
            if len(own) > _MOST_LISTED:
                listed[_MOST_LISTED:] = [f"and {len(own) - _MOST_LISTED:,} more"]
            what = "a gap" if len(own) == 1 else "gaps"
            yield key, f"has {what} of only {', '.join(listed)}, {verdict(own[0].length)}"


@functools.lru_cache(maxsize=16)
def _gaps(floor: BaseGeometry, width: float) -> list[tuple[Any, float]]:
    """The short ways between wide floor that are narrower than `width`, narrowest first.

    Each is a line across it, and its rough length.
    """
    edges = edges_of(floor)
    walls: Any = shapely.linestrings(edges.reshape(-1, 2, 2))
    corners: Any = shapely.points(edges[:, :2])
    tree = shapely.STRtree(walls)
    corner, wall = tree.query(corners, "dwithin", width - _TOLERANCE)
    lines: Any = shapely.shortest_line(corners[corner], walls[wall])
    lines = lines[shapely.length(lines) > _NARROWEST]
    # A way is narrowest where the circle on such a line touches the walls, and crosses none.
    middles = shapely.centroid(lines)
    clear = shapely.distance(middles, walls[tree.nearest(middles)])
    lines = lines[(clear > shapely.length(lines) / 2 - 1e-6) & shapely.contains(floor, middles)]
    if not len(lines):
        return []
    # Where two narrow ways cross, there is a spot that is wide enough, but it is no room.
    parts = polygons_of(floor.buffer((_TOLERANCE - width) / 2))
    wide = shapely.MultiPolygon([part for part in parts if part.area > NOTABLE_AREA])
    found = []
    taken: list[Any] = []
    for line in sorted(lines, key=lambda line: round(line.length, 6)):
        way = _way_through(line, floor, wide, width)
        if way is not None and not shapely.dwithin(line.centroid, taken, line.length / 2).any():
            found.append((line, way.length - width))
            taken.append(way)
    return found


def _way_through(line: Any, floor: BaseGeometry, wide: BaseGeometry, width: float) -> Any:
    """The way across a gap's line, from wide floor to wide floor. None unless it is short."""
    start, end = shapely.get_coordinates(line)
    middle, across = (start + end) / 2, (end - start)[::-1] * [1, -1] / line.length
    halves = []
    for sign in (-1, 1):
        ahead = shapely.LineString([middle, middle + sign * (_LONGEST + width) * across])
        parts = polygons_of(ahead.buffer(width / 2, cap_style="flat") & wide)
        ways = [shapely.shortest_line(line.centroid, part) for part in parts]
        if not (ways := [way for way in ways if floor.contains(way)]):
            return None
        halves.append(min(ways, key=lambda way: way.length))
    way = shapely.MultiLineString(halves)
    return way if way.length < _LONGEST + width else None
