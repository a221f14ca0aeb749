"""The floor of a drawing: its walkable outlines without its obstacles."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import shapely

from pedrun.errors import InputError, quoted
from pedrun.io.dxf.entities import Drawing, Item, read_drawing
from pedrun.io.dxf.layers import Layers
from pedrun.io.dxf.outlines import GRID, outlines, position, with_holes

_LEAST_AREA = 1e-3  # m2; smaller pieces of floor are what rounding leaves along walls


@contextmanager
def errors_in(file: Path) -> Iterator[None]:
    """Put the file's name before the messages of errors."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}: {str(error).removeprefix(f'{file}: ')}") from None
    except shapely.errors.ShapelyError as error:
        raise InputError(f"{file}: has a shape that cannot be used: {error}") from None


def read_floor(path: Path) -> tuple[str, list[str]]:
    """The floor as WKT, from layers with the standard names, and notes on what was left out."""
    with errors_in(path):
        drawing = read_drawing(path, Layers())
        return as_wkt(floor_of(drawing)), drawing.notes


def as_wkt(shape: Any) -> str:
    return str(shapely.to_wkt(shape, rounding_precision=4))


def by_layer(drawing: Drawing, role: str) -> dict[str, list[Item]]:
    layers: dict[str, list[Item]] = {}
    for item in drawing.items.get(role, []):
        layers.setdefault(item.layer.lower(), []).append(item)
    return layers


def floor_of(drawing: Drawing) -> Any:
    """This adds to the drawing's notes."""
    unread = [layer for layer, count in drawing.unread.items() if count]
    areas = []
    for items in by_layer(drawing, "walkable").values():
        if found := outlines(items):
            areas.append(with_holes(found))
            if (holes := shapely.union_all(found) - areas[-1]).area > _LEAST_AREA:
                drawing.notes.append(
                    f"Layer {items[0].layer!r}: outlines within others are taken as obstacles, "
                    f"such as the one at {position(holes.representative_point().coords[0])}."
                )
    if not areas:
        others = f" Other layers with lines: {quoted(unread)}." if unread else ""
        raise InputError(
            f"has no outline on a visible layer 'jps-walkablearea' in model space.{others} "
            "Name the floor's layer with `pedrun import` --walkable"
        )
    outline = shapely.union_all(areas)
    walls = [w for items in by_layer(drawing, "obstacles").values() for w in _walls(items, outline)]
    floor = shapely.set_precision(outline - shapely.union_all([shapely.Polygon(), *walls]), GRID)
    parts = [part for part in shapely.get_parts(floor) if part.area >= _LEAST_AREA]
    if not parts:
        raise InputError("has no floor left beside its obstacles. Is the unit right?")
    drawing.notes += [
        f"Layer {layer!r}: not read: lines and outlines ({drawing.unread[layer]}). "
        "If they are walls, name the layer with `pedrun import` --obstacles."
        for layer in unread
    ]
    return shapely.set_precision(parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts), 0)


def _walls(items: list[Item], floor: Any) -> Iterator[Any]:
    for item in (item for item in items if item.width):
        line = shapely.LineString(item.points)
        yield line.buffer(item.width / 2, cap_style="flat", join_style="mitre")
    try:
        found = outlines([item for item in items if not item.width])
    except InputError as error:
        raise InputError(f"{error}. A wall may also be one polyline with a width") from None
    # An obstacle is solid, but one round most of the floor is the outer face of the outer wall.
    if any(p.area > floor.area / 2 and (p & floor).area > floor.area / 2 for p in found):
        yield with_holes(found)
    else:
        yield from found
