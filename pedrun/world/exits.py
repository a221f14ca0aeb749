"""A layout's exits, as pages show them."""

from collections.abc import Mapping
from typing import Any

from pedrun.world.building import Door
from pedrun.world.layout import Layout

_TIMES = ("open", "close")


def described_exits(layout: Layout) -> list[dict[str, Any]]:
    """The name and area (WKT) of each exit; with levels, also its level.

    One that opens late or closes has these times too, as `open` and `close`.
    A periodic floor has none.
    """
    return [
        {"name": name, "area": area.wkt}
        | ({"level": level} if layout.building.levels else {})
        | _times(layout.building.control_of(name))
        for name, (level, region) in ({} if layout.period else layout.drawn_exits()).items()
        if (area := region & layout.walkable).area > 0 and area.geom_type.endswith("Polygon")
    ]


def _times(door: Door) -> dict[str, float]:
    return {key: getattr(door, key) for key in _TIMES if getattr(door, key) != getattr(Door, key)}


def stored_control(described: Mapping[str, Any]) -> Door:
    """The times of one of `described_exits`. In a file without them, it is always open."""
    return Door(**{key: described[key] for key in _TIMES if key in described})
