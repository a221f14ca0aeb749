"""A layout's exits, as pages show them."""

from collections.abc import Mapping
from typing import Any

from pedrun.world.building import Door
from pedrun.world.layout import Layout

_TIMES = ("open", "close")


def described_exits(layout: Layout) -> list[dict[str, Any]]:
    """The name and area (WKT) of each exit that someone may take; with levels, also its level.

    One that opens late or closes has these times too, as `open` and `close`.
    A periodic floor has none, and the own goals of re-enacted people are not exits.
    """
    goals = [] if layout.period else [goal for goal in layout.exit_goals() if not goal.aim]
    exits = {
        name: {"name": name, "area": area.wkt}
        | ({"level": goal.levels[name]} if layout.building.levels else {})
        | _times(layout.building.control_of(name))
        for goal in goals
        for name, region in goal.regions.items()
        if (area := region & layout.walkable).area > 0 and area.geom_type.endswith("Polygon")
    }
    return list(exits.values())


def _times(door: Door) -> dict[str, float]:
    return {key: getattr(door, key) for key in _TIMES if getattr(door, key) != getattr(Door, key)}


def stored_control(described: Mapping[str, Any]) -> Door:
    """The times of one of `described_exits`. In a file without them, it is always open."""
    return Door(**{key: described[key] for key in _TIMES if key in described})
