"""A layout's exits, as pages show them."""

from typing import Any

from pedrun.world.layout import Layout


def described_exits(layout: Layout) -> list[dict[str, Any]]:
    """The name and area (WKT) of each exit that someone may take; with levels, also its level.

    A periodic floor has none, and the own goals of re-enacted people are not exits.
    """
    goals = [] if layout.period else [goal for goal in layout.exit_goals() if not goal.aim]
    exits = {
        name: {"name": name, "area": area.wkt}
        | ({"level": goal.levels[name]} if layout.building.levels else {})
        for goal in goals
        for name, region in goal.regions.items()
        if (area := region & layout.walkable).area > 0 and area.geom_type.endswith("Polygon")
    }
    return list(exits.values())
