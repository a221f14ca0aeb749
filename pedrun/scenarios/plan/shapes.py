"""A plan's shapes, each read from its text and checked for its purpose."""

import shapely
from shapely.geometry.base import BaseGeometry

from pedrun.config.scenario import MAX_EXTENT
from pedrun.errors import InputError
from pedrun.geometry.shapes import ShapeReader
from pedrun.scenarios.plan.exits import Exit, line_exit, polygon_exit
from pedrun.scenarios.plan.keys import Waypoint
from pedrun.world.layout import Line
from pedrun.world.shapes import location, polygons_of, valid_polygon
from pedrun_kernels.geometry import Floats


class PlanShapes(ShapeReader):
    """Every method raises InputError for a shape that cannot be used."""

    def polygon(self, text: str) -> BaseGeometry:
        return shapely.union_all(self.parts(text))

    def parts(self, text: str) -> list[BaseGeometry]:
        shape = self.read(text)
        parts = polygons_of(shape)
        if not parts:
            raise InputError(f"must be a polygon, not {shape.wkt[:40]}")
        if sum(map(shapely.get_num_coordinates, parts)) < shapely.get_num_coordinates(shape):
            raise InputError("holds lines or points beside polygons. Draw a wall as a thin hole")
        valid = [valid_polygon(part) for part in parts]
        for part in (part for part in parts if not part.is_valid):
            for hole in map(shapely.Polygon, part.interiors):
                if not hole.intersects(shapely.Polygon(part.exterior)):
                    raise InputError(f"the hole at {location(hole)} lies outside its outline")
        return valid

    def floor(self, text: str) -> tuple[BaseGeometry, list[str]]:
        """With notes on polygons that have no effect."""
        parts = self.parts(text)
        floor = shapely.union_all(parts)
        inner, outer = shapely.STRtree(parts).query(parts, predicate="covered_by")
        notes = [
            f"the polygon at {location(parts[k])} lies within another and has no effect. "
            "If it is a wall, make it a hole"
            for k in inner[inner != outer][:3]
        ]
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
        return floor, notes

    def exit(self, text: str, floor: BaseGeometry) -> Exit:
        shape = self.read(text)
        if polygons_of(shape):
            return polygon_exit(self.polygon(text), floor)
        if shapely.get_dimensions(shape) != 1 or not shape.length:
            raise InputError(f"must be a polygon or a line, not {shape.wkt[:40]}")
        return line_exit(shapely.line_merge(shape), floor)

    def waypoint(self, waypoint: Waypoint, floor: BaseGeometry) -> BaseGeometry:
        shape = self.read(waypoint.at)
        if shape.geom_type != "Point" or shape.is_empty:
            if waypoint.radius:
                raise InputError("radius has no effect on a polygon")
            return on_floor(floor, self.polygon(waypoint.at))
        if not shapely.dwithin(floor, shape, 0.01):
            raise InputError(f"at {location(shape)} lies outside the walkable area")
        disc = on_floor(floor, shape.buffer(waypoint.radius or 1.0, quad_segs=4))
        # The disc may reach through a wall; only the point's own side counts.
        own: BaseGeometry = min(polygons_of(disc), key=shape.distance)
        return own

    def point(self, text: str) -> Floats:
        shape = self.read(text)
        if shape.geom_type != "Point" or shape.is_empty:
            raise InputError(f"must be a point, such as POINT (0 3), not {shape.wkt[:40]}")
        point: Floats = shapely.get_coordinates(shape)[0]
        return point

    def line(self, text: str, floor: BaseGeometry | None = None) -> Line:
        shape = self.read(text)
        ends = shapely.get_coordinates(shape)
        if len(ends) != 2 or shape.length == 0:
            raise InputError("must be a line between two points: LINESTRING (0 0, 0 2)")
        if floor is not None and not shape.intersects(floor):
            raise InputError(f"at {location(shape)} lies outside the walkable area")
        return ends[0, 0], ends[0, 1], ends[1, 0], ends[1, 1]


def on_floor(floor: BaseGeometry, shape: BaseGeometry) -> BaseGeometry:
    inside = shapely.union_all(polygons_of(shape & floor))
    if inside.area < 1e-6:
        raise InputError(f"at {location(shape)} lies outside the walkable area; it must overlap it")
    return inside
