"""The layout of a user's floor plan, put together from its parts. Errors name their place."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.config.section import Problem, SettingsError
from pedrun.errors import InputError
from pedrun.scenarios.plan.connections import door_of, exit_of, with_connection
from pedrun.scenarios.plan.exits import Exit, build_doors, refuse_exit_at
from pedrun.scenarios.plan.groups import group_of, visited_goals, within_reach
from pedrun.scenarios.plan.keys import GroupKeys, PlanKeys
from pedrun.scenarios.plan.shapes import PlanShapes, on_floor
from pedrun.scenarios.plan.stairs import (
    levels_without_exit,
    overlapping_ends,
    stair_between,
    stair_end,
    with_jambs,
)
from pedrun.world.building import Building, Level, Stair
from pedrun.world.connections import Connection
from pedrun.world.layout import Goal, Layout


def plan_layout(keys: PlanKeys, mean_speed: float) -> Layout:
    """`mean_speed` is that of `agents`. Raises SettingsError with all that is wrong."""
    return _Reader(keys).layout(mean_speed)


class _Reader:
    def __init__(self, keys: PlanKeys) -> None:
        self.keys, self.level = keys, keys.level_index
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []
        self.shapes = PlanShapes(keys.numbers)
        self.drawn: list[BaseGeometry] = []  # each level's floor, without the passages behind exits
        texts = {("levels", name, "walkable"): own.walkable for name, own in keys.levels.items()}
        floors: dict[Any, str | None] = texts or {("walkable",): keys.walkable}
        for key, text in floors.items():
            with self.errors_at(*key):
                floor, notes = self.shapes.floor(text or "")
                self.drawn.append(floor)
                self.warnings += [(key, note) for note in notes]
        self.floors = list(self.drawn)
        self.exits_by_level: dict[int, dict[str, Exit]] = {}
        self.stop_if_wrong()

    @contextmanager
    def errors_at(self, *key: str | int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems.append((key, str(error)))
        except SettingsError as error:
            self.problems += error.under(*key).problems

    def stop_if_wrong(self) -> None:
        if self.problems:
            raise SettingsError(*self.problems)

    def layout(self, mean_speed: float) -> Layout:
        keys = self.keys
        lines, areas, zones, groups = {}, {}, [], []
        exits, controls = self.exits()
        building = self.levels_and_stairs(exits)
        building = replace(building, doors=self.doors(building.stairs), exits=controls)
        places, levels = {}, {}
        for name, waypoint in keys.waypoints.items():
            with self.errors_at("waypoints", name):
                levels[name] = self.level(waypoint.level)
                places[name] = self.shapes.waypoint(waypoint, self.drawn[levels[name]])
        for name, line in keys.lines.items():
            with self.errors_at("lines", name):
                lines[name] = self.shapes.line(line.line, self.floors[self.level(line.level)])
        for name, area in keys.areas.items():
            with self.errors_at("areas", name):
                areas[name] = on_floor(
                    self.drawn[self.level(area.level)], self.shapes.polygon(area.area)
                )
        for name, zone in keys.zones.items():
            with self.errors_at("zones", name):
                shape = on_floor(
                    self.floors[self.level(zone.level)], self.shapes.polygon(zone.area)
                )
                zones.append((shape, zone.speed_factor))
        for key, people in keys.groups_and_sources():
            with self.errors_at(*key):
                level = self.level(people.level)
                floors = self.drawn[level], self.floors[level]
                groups.append(group_of(key, people, keys, self.shapes, *floors, mean_speed))
        self.stop_if_wrong()
        layout = Layout(
            shapely.union_all(self.floors) if keys.levels else self.floors[0],
            groups,
            visited_goals(keys, exits, Goal(places, levels=levels, is_exit=False), building),
            lines,
            areas,
            zones,
            keys.routing,
            self.warnings,
            building=building,
            line_levels=[self.level(line.level) for line in keys.lines.values()],
            area_levels=[self.level(area.level) for area in keys.areas.values()],
            zone_levels=[self.level(zone.level) for zone in keys.zones.values()],
            all_exits=exits,
        )
        for k, (key, people) in enumerate(keys.groups_and_sources()):
            density = people.density if isinstance(people, GroupKeys) else None
            groups[k] = within_reach(groups[k], layout, density)
            if groups[k].count == 0 and people.count is None:
                self.warnings.append((key, "has no effect: it rounds to 0 people"))
        for name in keys.numbers.keys() - self.shapes.used:
            self.problems.append((("numbers", name), f"has no effect: no shape has ${{{name}}}"))
        self.stop_if_wrong()
        where = "levels" if keys.levels else "walkable"
        self.warnings += [((where,), note) for note in self.shapes.notes]
        return layout

    def levels_and_stairs(self, exits: Goal) -> Building:
        """This adds the flights to the floors."""
        if not self.keys.levels:
            return Building()
        named = zip(self.keys.levels.items(), self.floors, strict=True)
        levels, stairs = [Level(name, floor, own.elevation) for (name, own), floor in named], []
        for name, stair in self.keys.stairs.items():
            lines, ends = {}, []
            for key in ("top", "bottom"):
                with self.errors_at("stairs", name, key, "line"):
                    lines[key] = self.shapes.line(getattr(stair, key).line)
            for key, other in itertools.permutations(lines, 2):
                with self.errors_at("stairs", name, key):
                    level = self.level(getattr(stair, key).level)
                    refuse_exit_at(lines[key], self.exits_by_level.get(level, {}))
                    ends.append(stair_end(levels, level, lines[key], lines[other]))
            if len(ends) == 2:
                with self.errors_at("stairs", name):
                    stairs.append(stair_between(name, *ends))
        self.problems += overlapping_ends(stairs)
        self.stop_if_wrong()
        self.problems += levels_without_exit(levels, stairs, set(exits.levels.values()))
        stairs = with_jambs(stairs, levels)
        for k, (name, keys) in enumerate(self.keys.stairs.items()):
            with self.errors_at("stairs", name):
                stairs[k] = with_connection(stairs[k], keys, len(levels) + k, self.shapes)
        self.floors += [stair.flight for stair in stairs]
        self.drawn += [stair.flight for stair in stairs]
        return Building(levels, stairs)

    def doors(self, stairs: list[Stair]) -> dict[str, Connection]:
        doors, flights = {}, {stair.name: stair for stair in stairs}
        for name, door in self.keys.doors.items():
            with self.errors_at("doors", name):
                level, stair = self.level(door.level), flights.get(door.level or "")
                doors[name] = door_of(door, level, self.floors[level], self.shapes, stair)
        return doors

    def exits(self) -> tuple[Goal, dict[str, Connection]]:
        """All exits as one goal, and those that are controlled.

        This adds the passages behind doors to the floors.
        """
        drawn, levels, built = {}, {}, dict[str, Exit]()
        for name, keys in self.keys.exits.items():
            with self.errors_at("exits", name):
                level = self.level(keys.level)
                drawn[name] = self.shapes.exit(keys.area or keys.line or "", self.drawn[level])
                levels[name] = level
        for level, floor in enumerate(self.drawn):
            own = {name: one for name, one in drawn.items() if levels[name] == level}
            if own:
                self.floors[level], own = build_doors(own, floor)
                self.exits_by_level[level] = own
                built |= own
        exits, controls = {name: built[name] for name in drawn}, {}
        self.warnings += [(("exits", k), note) for k, one in exits.items() for note in one.notes]
        regions = {name: one.region(self.floors[levels[name]]) for name, one in exits.items()}
        widths = {k: max(d.width for d in one.doors) for k, one in exits.items() if not one.areas}
        for name, one in exits.items():
            with self.errors_at("exits", name):
                keys, level = self.keys.exits[name], levels[name]
                control = exit_of(keys, level, one, self.drawn[level], self.shapes)
                if control.is_controlled:
                    controls[name] = control
                if keys.side and not control.way:
                    note = "has no effect: people only ever leave through a door in a wall"
                    self.warnings.append((("exits", name, "from"), note))
        return Goal(regions, door_widths=widths, levels=levels), controls
