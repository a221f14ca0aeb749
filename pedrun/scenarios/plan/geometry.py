"""A user's floor plan, read and checked. Every error names the location."""

import itertools
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.config.scenario import MAX_EXTENT
from pedrun.config.section import Problem, SettingsError
from pedrun.config.stairs import StairUse
from pedrun.errors import InputError
from pedrun.io.shapes import ShapeReader
from pedrun.io.yaml_file import Key
from pedrun.scenarios.plan.exits import Exit, build_doors, line_exit, polygon_exit
from pedrun.scenarios.plan.inner_doors import controlled, door_lines
from pedrun.scenarios.plan.keys import GroupKeys, PlanKeys, SourceKeys, Waypoint
from pedrun.scenarios.plan.stairs import (
    levels_without_exit,
    overlapping_ends,
    stair_between,
    stair_end,
    with_jambs,
)
from pedrun.world.building import Building, Door, Level
from pedrun.world.entrances import entrances_near
from pedrun.world.layout import Goal, Group, Inflow, Layout, Leg, Line
from pedrun.world.reachability import NOTABLE_AREA, cut_off, on_level, walled_off
from pedrun.world.shapes import location, polygons_of
from pedrun.world.walls import wall_rings

NEAREST = "nearest exit"
_NO_STAIRS = " (without stairs)"


def plan_layout(keys: PlanKeys) -> Layout:
    """Raises SettingsError with all that is wrong."""
    return _Reader(keys).layout()


class _Reader:
    def __init__(self, keys: PlanKeys) -> None:
        self.keys = keys
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []
        self.shapes = ShapeReader(keys.numbers)
        self.drawn: list[BaseGeometry] = []  # each level's floor, without the passages behind exits
        texts = {("levels", name, "walkable"): own.walkable for name, own in keys.levels.items()}
        floors: dict[Any, str | None] = texts or {("walkable",): keys.walkable}
        for key, text in floors.items():
            with self.errors_at(*key):
                self.drawn.append(self.floor(key, text or ""))
        self.floors = list(self.drawn)
        self.stop_if_wrong()

    @contextmanager
    def errors_at(self, *key: str | int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems.append((key, str(error)))

    def stop_if_wrong(self) -> None:
        if self.problems:
            raise SettingsError(*self.problems)

    def level(self, name: str | None) -> int:
        return 0 if name is None else [*self.keys.levels, *self.keys.stairs].index(name)

    def layout(self) -> Layout:
        keys = self.keys
        lines, areas, zones, groups = {}, {}, [], []
        exits, controls = self.exits()
        building = replace(self.levels_and_stairs(exits), doors=self.doors(), exits=controls)
        goals = {f"exit {name}": exits.only(name) for name in exits.regions} | {NEAREST: exits}
        for name, waypoint in keys.waypoints.items():
            with self.errors_at("waypoints", name):
                levels = {name: self.level(waypoint.level)}
                goals[f"waypoint {name}"] = Goal({name: self.waypoint(waypoint)}, levels=levels)
        for name, line in keys.lines.items():
            with self.errors_at("lines", name):
                lines[name] = self.line(line.line, self.floors[self.level(line.level)])
        for name, area in keys.areas.items():
            with self.errors_at("areas", name):
                areas[name] = _on(self.drawn[self.level(area.level)], self.polygon(area.area))
        for name, zone in keys.zones.items():
            with self.errors_at("zones", name):
                shape = _on(self.floors[self.level(zone.level)], self.polygon(zone.area))
                zones.append((shape, zone.speed_factor))
        for key, people in keys.groups_and_sources():
            with self.errors_at(*key):
                groups.append(self.group(key, people))
        self.stop_if_wrong()
        layout = Layout(
            shapely.union_all(self.floors) if keys.levels else self.floors[0],
            groups,
            _visited(goals, groups, building),
            lines,
            areas,
            zones,
            keys.routing,
            self.warnings,
            building=building,
            line_levels=[self.level(line.level) for line in keys.lines.values()],
            area_levels=[self.level(area.level) for area in keys.areas.values()],
            zone_levels=[self.level(zone.level) for zone in keys.zones.values()],
        )
        for k, (key, people) in enumerate(keys.groups_and_sources()):
            density = people.density if isinstance(people, GroupKeys) else None
            groups[k] = self.within_reach(groups[k], layout, density)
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
                    lines[key] = self.line(getattr(stair, key).line)
            for key, other in itertools.permutations(lines, 2):
                with self.errors_at("stairs", name, key):
                    level = self.level(getattr(stair, key).level)
                    ends.append(stair_end(levels, level, lines[key], lines[other]))
            if len(ends) == 2:
                with self.errors_at("stairs", name):
                    stairs.append(stair_between(name, *ends))
        self.problems += overlapping_ends(stairs)
        self.stop_if_wrong()
        self.problems += levels_without_exit(levels, stairs, set(exits.levels.values()))
        stairs = with_jambs(stairs, levels)
        self.floors += [stair.flight for stair in stairs]
        self.drawn += [stair.flight for stair in stairs]
        return Building(levels, stairs)

    def doors(self) -> dict[str, Door]:
        doors = {}
        for name, door in self.keys.doors.items():
            with self.errors_at("doors", name):
                level = self.level(door.level)
                lines = door_lines(self.line(door.line), self.floors[level])
                doors[name] = controlled(door, level, lines)
        return doors

    def shape(self, text: str) -> BaseGeometry:
        return self.shapes.read(text)

    def polygon(self, text: str) -> BaseGeometry:
        return shapely.union_all(self.parts(text))

    def parts(self, text: str) -> list[BaseGeometry]:
        shape = self.shape(text)
        parts = polygons_of(shape)
        if not parts:
            raise InputError(f"must be a polygon, not {shape.wkt[:40]}")
        if sum(map(shapely.get_num_coordinates, parts)) < shapely.get_num_coordinates(shape):
            raise InputError("holds lines or points beside polygons. Draw a wall as a thin hole")
        return [_valid(part) for part in parts]

    def floor(self, key: Key, text: str) -> BaseGeometry:
        parts = self.parts(text)
        floor = shapely.union_all(parts)
        inner, outer = shapely.STRtree(parts).query(parts, predicate="covered_by")
        for k in inner[inner != outer][:3]:
            message = f"the polygon at {location(parts[k])} lies within another and has no effect"
            self.warnings.append((key, f"{message}. If it is a wall, make it a hole"))
        x0, y0, x1, y1 = floor.bounds if not floor.is_empty else (0, 0, 0, 0)
        size = f"{x1 - x0:,.6g} by {y1 - y0:,.6g}"
        if max(x1 - x0, y1 - y0) > MAX_EXTENT:
            raise InputError(
                f"measures {size}, and the limit is {MAX_EXTENT:,.0f} m. "
                "Is it in millimetres? Give it in metres"
            )
        if floor.area < 0.25:
            raise InputError(
                f"measures {size} and has no room to walk. Is it in degrees? Use metres"
            )
        shapely.prepare(floor)
        return floor

    def exits(self) -> tuple[Goal, dict[str, Door]]:
        """All exits as one goal, and those that close or cap the flow.

        This adds the passages behind doors to the floors.
        """
        drawn, levels, built = {}, {}, dict[str, Exit]()
        for name, keys in self.keys.exits.items():
            with self.errors_at("exits", name):
                level = self.level(keys.level)
                drawn[name] = self.exit(keys.area or keys.line or "", self.drawn[level])
                levels[name] = level
        for level, floor in enumerate(self.drawn):
            own = {name: one for name, one in drawn.items() if levels[name] == level}
            if own:
                self.floors[level], own = build_doors(own, floor)
                built |= own
        exits, controls = {name: built[name] for name in drawn}, {}
        self.warnings += [(("exits", k), note) for k, one in exits.items() for note in one.notes]
        regions = {name: one.region(self.floors[levels[name]]) for name, one in exits.items()}
        widths = {k: max(d.width for d in one.doors) for k, one in exits.items() if not one.areas}
        for name, one in exits.items():
            control = controlled(self.keys.exits[name], levels[name], one.thresholds())
            if control.is_controlled:
                controls[name] = control
        return Goal(regions, door_widths=widths, levels=levels), controls

    def exit(self, text: str, floor: BaseGeometry) -> Exit:
        shape = self.shape(text)
        if polygons_of(shape):
            return polygon_exit(self.polygon(text), floor)
        if shapely.get_dimensions(shape) != 1 or not shape.length:
            raise InputError(f"must be a polygon or a line, not {shape.wkt[:40]}")
        return line_exit(shapely.line_merge(shape), floor)

    def waypoint(self, waypoint: Waypoint) -> BaseGeometry:
        shape, floor = self.shape(waypoint.at), self.drawn[self.level(waypoint.level)]
        if shape.geom_type != "Point" or shape.is_empty:
            if waypoint.radius:
                raise InputError("radius has no effect on a polygon")
            return _on(floor, self.polygon(waypoint.at))
        if not shapely.dwithin(floor, shape, 0.01):
            raise InputError(f"at {location(shape)} lies outside the walkable area")
        disc = _on(floor, shape.buffer(waypoint.radius or 1.0, quad_segs=4))
        # The disc may reach through a wall; only the point's own side counts.
        own: BaseGeometry = min(polygons_of(disc), key=shape.distance)
        return own

    def line(self, text: str, floor: BaseGeometry | None = None) -> Line:
        shape = self.shape(text)
        ends = shapely.get_coordinates(shape)
        if len(ends) != 2 or shape.length == 0:
            raise InputError("must be a line between two points: LINESTRING (0 0, 0 2)")
        if floor is not None and not shape.intersects(floor):
            raise InputError(f"at {location(shape)} lies outside the walkable area")
        return ends[0, 0], ends[0, 1], ends[1, 0], ends[1, 1]

    def group(self, key: tuple[str, int], people: GroupKeys | SourceKeys) -> Group:
        level, stairs = self.level(people.level), people.stairs or StairUse()
        drawn, floor = self.drawn[level], self.floors[level]
        suffix = _NO_STAIRS if self.keys.stairs and not stairs.allowed else ""
        legs = [Leg(_named("waypoint", leg.to, suffix), leg.wait) for leg in people.journey]
        exits = _named("exit", people.exit, suffix) if people.exit else {NEAREST + suffix: 1.0}
        legs.append(Leg(exits))
        area = _on(drawn, self.polygon(people.area)) if people.area else drawn
        shared: dict[str, Any] = {
            "name": people.name or f"{key[0][:-1]} {key[1]}",
            "key": key,
            "legs": legs,
            "room": drawn,
            "level": level,
            "quickest": people.exit_choice == "quickest",
            "stairs": stairs,
            "speed": people.desired_speed,
            "parameters": people.model,
        }
        if isinstance(people, SourceKeys):
            stop = people.start + people.total / people.rate
            inflow = Inflow(people.start, stop, people.arrivals == "random")
            return Group(**shared, count=people.total, area=area, inflow=inflow, stream=(1, key[1]))
        shared |= {"delay": people.delay, "stream": (0, key[1])}
        if people.positions:
            positions = self.shapes.points(people.positions)
            if people.make_room:
                near = entrances_near(floor, positions)
                positions = [(x, y) for x, y in near.places.tolist()]
                return Group(**shared, count=len(positions), positions=positions, entrances=near)
            points: Any = shapely.points(positions)
            walls = floor.boundary
            shapely.prepare(walls)
            wrong = ~shapely.contains(drawn, points) | shapely.dwithin(
                walls, points, wall_rings(floor)[1]
            )
            if wrong.any():
                raise InputError(
                    f"the start at {location(points[wrong][0])} is in a wall or outside"
                )
            return Group(**shared, count=len(points), positions=positions)
        count = round(people.density * area.area) if people.density else people.count or 0
        return Group(**shared, count=count, area=area)

    def within_reach(self, group: Group, layout: Layout, density: float | None) -> Group:
        """The group without the part of its area that has no way to its goals.

        A dead end is left as it is, for `unreachable_goals` to refuse.
        """
        if group.area is None or not group.walks:
            return group
        own, width = [layout.goals[name] for name in group.goal_names], self.keys.routing.min_width
        closed = on_level(cut_off, layout, group.level, own, width)
        lost = polygons_of(group.area & closed)
        kept = shapely.union_all(polygons_of(group.area - closed))
        size = sum(part.area for part in lost)
        too_narrow = (
            size - (group.area & on_level(walled_off, layout, group.level, own, width)).area
        )
        # If a narrow door holds back most of the crowd, placing them behind it would hide that.
        if size < 1e-6 or kept.area < max(too_narrow, NOTABLE_AREA):
            return group
        if size > NOTABLE_AREA:
            way = f"way of {width:g} m (routing.min_width)" if too_narrow > NOTABLE_AREA else "way"
            at = location(max(lost, key=lambda part: part.area))
            message = f"{size:,.2f} m2 of its floor, at {at}, have no {way} to its goals"
            self.warnings.append((group.key, f"{message}. Nobody is placed there"))
        return replace(
            group, area=kept, count=round(density * kept.area) if density else group.count
        )


def _on(floor: BaseGeometry, shape: BaseGeometry) -> BaseGeometry:
    inside = shapely.union_all(polygons_of(shape & floor))
    if inside.area < 1e-6:
        raise InputError(f"at {location(shape)} lies outside the walkable area; it must overlap it")
    return inside


def _named(kind: str, weights: dict[str, float], suffix: str) -> dict[str, float]:
    return {f"{kind} {name}{suffix}": weight for name, weight in weights.items() if weight > 0}


def _visited(goals: dict[str, Goal], groups: list[Group], building: Building) -> dict[str, Goal]:
    """The goals that someone may head for. If their own exit closes, people take the nearest."""
    closes, every = any(door.close < math.inf for door in building.controls), {}
    for suffix in ("", _NO_STAIRS):
        for name, goal in goals.items():
            fallback = NEAREST + suffix if closes and name.startswith("exit ") else None
            every[name + suffix] = replace(goal, by_stairs=not suffix, fallback=fallback)
    names = {name for group in groups for name in group.goal_names}
    fallbacks = {every[name].fallback for name in names}
    return {name: goal for name, goal in every.items() if name in names or name in fallbacks}


def _valid(polygon: Any) -> BaseGeometry:
    """Holes may touch or overlap each other and the outline, as drawn walls do."""
    if polygon.is_valid:
        valid: BaseGeometry = polygon
        return valid
    rings = [shapely.Polygon(ring) for ring in (polygon.exterior, *polygon.interiors)]
    for ring in rings:
        if not ring.is_valid:
            at = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(ring))
            where = f" at ({float(at[1]):.2f}, {float(at[2]):.2f})" if at else ""
            raise InputError(f"an outline crosses or touches itself{where}")
        if not ring.intersects(rings[0]):
            raise InputError(f"the hole at {location(ring)} lies outside its outline")
    return rings[0] - shapely.union_all(rings[1:])
