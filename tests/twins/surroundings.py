"""Who is in sight, and from which points the walls act."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.polygon import orient

from twins.people import dot, left_of, length


class WallPoint(NamedTuple):
    position: np.ndarray
    segments: list  # the wall that it lies on, or the two that meet in it
    outline: shapely.LineString

    def shifted(self, distance):
        """The point that far along the outline."""
        here = self.outline.project(shapely.Point(self.position))
        return np.array(self.outline.interpolate((here + distance) % self.outline.length).coords[0])


class Surroundings:
    def __init__(self, floor, period=0.0, walled=True):
        if period:
            floor = shapely.union_all([translate(floor, k * period) for k in range(-1, 2)])
        self.floor, self.period = orient(floor), period
        self.padded = self.floor.buffer(1e-9, join_style="mitre")
        shapely.prepare(self.padded)
        rings = [self.floor.exterior, *self.floor.interiors] if walled else []
        self.rings = [(_corners(ring), shapely.LineString(ring.coords)) for ring in rings]

    def sees(self, here, there):
        ends = np.stack(np.broadcast_arrays(here, there), axis=-2)
        return shapely.covers(self.padded, shapely.linestrings(ends))

    def nearest_images(self, me, others):
        position = others.position.copy()
        if self.period:
            position[:, 0] -= self.period * np.round((position - me.position)[:, 0] / self.period)
        return others._replace(position=position)

    def wall_points(self, me):
        """Local minima of the distance along the outline, in sight and not beyond the goal."""
        for corners, outline in self.rings:
            for k, start in enumerate(corners):
                before, end = corners[k - 1], corners[(k + 1) % len(corners)]
                arriving, leaving, to_me = start - before, end - start, me.position - start
                share = dot(to_me, leaving) / dot(leaving, leaving)
                if 0 <= share <= 1 and dot(to_me, left_of(leaving)) > 0:
                    point = WallPoint(start + share * leaving, [(start, end)], outline)
                elif share < 0 < dot(to_me, arriving) and dot(left_of(arriving), leaving) < 0:
                    point = WallPoint(start, [(before, start), (start, end)], outline)
                else:
                    continue
                ahead = dot(point.position - me.position, me.direction)
                if ahead < me.remaining and self.sees(me.position, point.position):
                    yield point


def _corners(ring):
    points = np.array(ring.coords)[:-1]
    arriving, leaving = points - np.roll(points, 1, 0), np.roll(points, -1, 0) - points
    sine = dot(left_of(arriving), leaving) / length(arriving) / length(leaving)
    return points[abs(sine) > 1e-7]
