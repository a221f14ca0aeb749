"""A user's floor plan, read and checked. Every error names the location."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.config.scenario import MAX_EXTENT
from pedrun.config.section import Problem, SettingsError
from pedrun.errors import InputError
from pedrun.io.shapes import ShapeReader
from pedrun.scenarios.plan.exits import Exit, build_doors, line_exit, polygon_exit
from pedrun.scenarios.plan.keys import GroupKeys, PlanKeys, SourceKeys, Waypoint
from pedrun.world.entrances import entrances_near
from pedrun.world.layout import Goal, Group, Inflow, Layout, Leg, Line
from pedrun.world.reachability import NOTABLE_AREA, cut_off, walled_off
from pedrun.world.shapes import location, polygons_of
from pedrun.world.walls import wall_rings

NEAREST = "nearest exit"


def plan_layout(keys: PlanKeys) -> Layout:
    """Raises SettingsError with all that is wrong."""
    return _Reader(keys).layout()


class _Reader:
    def __init__(self, keys: PlanKeys) -> None:
        self.keys = keys
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []
        self.shapes = ShapeReader(keys.numbers)
        with self.errors_at("walkable"):
            self.walkable = self.drawn_floor = self.floor()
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

    def layout(self) -> Layout:
        keys = self.keys
        lines, areas, zones, groups, exits = {}, {}, [], [], self.exits()
        goals = {f"exit {name}": exits.only(name) for name in exits.regions} | {NEAREST: exits}
        for name, waypoint in keys.waypoints.items():
            with self.errors_at("waypoints", name):
                goals[f"waypoint {name}"] = Goal({name: self.waypoint(waypoint)})
        for name, text in keys.lines.items():
            with self.errors_at("lines", name):
                lines[name] = self.line(text)
        for name, text in keys.areas.items():
            with self.errors_at("areas", name):
                areas[name] = self.on_floor(self.polygon(text))
        for name, zone in keys.zones.items():
            with self.errors_at("zones", name):
                area = self.on_floor(self.polygon(zone.area), self.walkable)
                zones.append((area, zone.speed_factor))
        for key, people in keys.groups_and_sources():
            with self.errors_at(*key):
                groups.append(self.group(key, people))
        self.stop_if_wrong()
        for k, (key, people) in enumerate(keys.groups_and_sources()):
            density = people.density if isinstance(people, GroupKeys) else None
            groups[k] = self.within_reach(groups[k], goals, density)
            if groups[k].count == 0 and people.count is None:
                self.warnings.append((key, "has no effect: it rounds to 0 people"))
        for name in keys.numbers.keys() - self.shapes.used:
            self.problems.append((("numbers", name), f"has no effect: no shape has ${{{name}}}"))

        visited = {name for group in groups for leg in group.legs for name in leg.weights}
        goals = {name: goal for name, goal in goals.items() if name in visited}
        self.stop_if_wrong()
        self.warnings += [(("walkable",), note) for note in self.shapes.notes]
        return Layout(
            self.walkable, groups, goals, lines, areas, zones, keys.routing, self.warnings
        )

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

    def floor(self) -> BaseGeometry:
        parts = self.parts(self.keys.walkable or "")
        floor = shapely.union_all(parts)
        inner, outer = shapely.STRtree(parts).query(parts, predicate="covered_by")
        for k in inner[inner != outer][:3]:
            message = f"the polygon at {location(parts[k])} lies within another and has no effect"
            self.warnings.append((("walkable",), f"{message}. If it is a wall, make it a hole"))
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

    def on_floor(self, shape: BaseGeometry, floor: BaseGeometry | None = None) -> BaseGeometry:
        """By default on the floor as it was drawn, without the passages behind doors."""
        inside = shapely.union_all(polygons_of(shape & (floor or self.drawn_floor)))
        if inside.area < 1e-6:
            raise InputError(
                f"at {location(shape)} lies outside the walkable area; it must overlap it"
            )
        return inside

    def exits(self) -> Goal:
        """All exits as one goal. This adds the passages behind doors to the walkable area."""
        drawn = {}
        for name, text in self.keys.exits.items():
            with self.errors_at("exits", name):
                drawn[name] = self.exit(text)
        self.walkable, exits = build_doors(drawn, self.drawn_floor)
        self.warnings += [(("exits", k), note) for k, one in exits.items() for note in one.notes]
        regions = {name: one.region(self.walkable) for name, one in exits.items()}
        widths = {k: max(d.width for d in one.doors) for k, one in exits.items() if not one.areas}
        return Goal(regions, door_widths=widths)

    def exit(self, text: str) -> Exit:
        shape = self.shape(text)
        if polygons_of(shape):
            return polygon_exit(self.polygon(text), self.drawn_floor)
        if shapely.get_dimensions(shape) != 1 or not shape.length:
            raise InputError(f"must be a polygon or a line, not {shape.wkt[:40]}")
        return line_exit(shapely.line_merge(shape), self.drawn_floor)

    def waypoint(self, waypoint: Waypoint) -> BaseGeometry:
        shape = self.shape(waypoint.at)
        if shape.geom_type != "Point" or shape.is_empty:
            if waypoint.radius:
                raise InputError("radius has no effect on a polygon")
            return self.on_floor(self.polygon(waypoint.at))
        if not shapely.dwithin(self.drawn_floor, shape, 0.01):
            raise InputError(f"at {location(shape)} lies outside the walkable area")
        disc = self.on_floor(shape.buffer(waypoint.radius or 1.0, quad_segs=4))
        # The disc may reach through a wall; only the point's own side counts.
        own: BaseGeometry = min(polygons_of(disc), key=shape.distance)
        return own

    def line(self, text: str) -> Line:
        shape = self.shape(text)
        ends = shapely.get_coordinates(shape)
        if len(ends) != 2 or shape.length == 0:
            raise InputError("must be a line between two points: LINESTRING (0 0, 0 2)")
        if not shape.intersects(self.walkable):
            raise InputError(f"at {location(shape)} lies outside the walkable area")
        return ends[0, 0], ends[0, 1], ends[1, 0], ends[1, 1]

    def group(self, key: tuple[str, int], people: GroupKeys | SourceKeys) -> Group:
        legs = [Leg(_named("waypoint", leg.to), leg.wait) for leg in people.journey]
        legs.append(Leg(_named("exit", people.exit) if people.exit else {NEAREST: 1}))
        area = self.on_floor(self.polygon(people.area)) if people.area else self.drawn_floor
        shared: dict[str, Any] = {
            "name": people.name or f"{key[0][:-1]} {key[1]}",
            "key": key,
            "legs": legs,
            "room": self.drawn_floor,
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
                near = entrances_near(self.walkable, positions)
                positions = [(x, y) for x, y in near.places.tolist()]
                return Group(**shared, count=len(positions), positions=positions, entrances=near)
            points: Any = shapely.points(positions)
            walls = self.walkable.boundary
            shapely.prepare(walls)
            wrong = ~shapely.contains(self.drawn_floor, points) | shapely.dwithin(
                walls, points, wall_rings(self.walkable)[1]
            )
            if wrong.any():
                raise InputError(
                    f"the start at {location(points[wrong][0])} is in a wall or outside"
                )
            return Group(**shared, count=len(points), positions=positions)
        count = round(people.density * area.area) if people.density else people.count or 0
        return Group(**shared, count=count, area=area)

    def within_reach(self, group: Group, goals: dict[str, Goal], density: float | None) -> Group:
        """The group without the part of its area that has no way to its goals.

        A dead end is left as it is, for `unreachable_goals` to refuse.
        """
        if group.area is None or not group.walks:
            return group
        own, width = [goals[name] for name in group.goal_names], self.keys.routing.min_width
        closed = cut_off(self.walkable, own, width)
        lost = polygons_of(group.area & closed)
        kept = shapely.union_all(polygons_of(group.area - closed))
        size = sum(part.area for part in lost)
        too_narrow = size - (group.area & walled_off(self.walkable, own, width)).area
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


def _named(kind: str, weights: dict[str, float]) -> dict[str, float]:
    return {f"{kind} {name}": weight for name, weight in weights.items() if weight > 0}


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
